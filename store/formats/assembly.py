"""From a file's draft and the options to an instance."""

from dataclasses import replace
from decimal import ROUND_FLOOR

from engine.model import Customer, Depot, Fleet, Instance, Metric, listed
from store.formats.draft import Draft, with_fleet
from store.formats.options import FileOptions
from store.formats.report import Report, quoted
from store.formats.units import KILOGRAMS, converted, floor_text


def assemble(name: str, draft: Draft, options: FileOptions, report: Report) -> Instance:
    depot_id = find_depot(draft, options, report)
    fleet = _fleet(draft, options, report)
    _check_places(draft, report)
    if depot_id is not None and len(draft.rows) == 1:
        report.fault("There are no customers, only the depot.")
    report.check()
    assert fleet is not None
    depot = next(_as_depot(place, draft, report) for place in draft.places if place.id == depot_id)
    customers = [place for place in draft.places if place.id != depot_id]
    with report.catching():
        instance = Instance(
            name,
            depot,
            tuple(customers),
            fleet,
            Metric.MATRIX if draft.matrix is not None else draft.metric,
            draft.matrix,
            draft.geographic,
            draft.weight_unit or with_fleet(options, draft).capacity_unit,
            draft.distance_unit,
        )
    report.check()
    return instance


def find_depot(draft: Draft, options: FileOptions, report: Report) -> str | None:
    wanted = (options.depot or "").strip() or draft.depot or "depot"
    alike = [id_ for id_ in draft.rows if id_.casefold() == wanted.casefold()]
    if wanted in draft.rows and (options.depot or draft.depot):
        return wanted
    if len(alike) == 1:
        return alike[0]
    if alike:
        report.fault(f"The depot could be {' or '.join(alike)}. Give --depot.")
    elif options.depot:
        report.fault(f"--depot is {quoted(wanted)}, but the ids are {listed(list(draft.rows))}.")
    else:
        report.fault(f"No row has the id {quoted(wanted)}. Add one, or name it with --depot.")
    return None


def _as_depot(place: Customer, draft: Draft, report: Report) -> Depot:
    if place.weight or place.items:
        said = f"{place.id} is the depot, so its weight and items are not delivered."
        report.warn(said, draft.rows[place.id])
    return Depot(place.id, place.position, place.name)


def _fleet(draft: Draft, options: FileOptions, report: Report) -> Fleet | None:
    options = with_fleet(options, draft)
    capacity, unit, floor = options.capacity, options.capacity_unit, options.floor
    if floor is None and any(place.items for place in draft.places):
        report.fault("Customers have items, so the floor is needed. Give --floor, as in 2.4x7.2m.")
    elif floor is not None and draft.size_unit and not floor.unit:
        report.warn(
            f"The floor {floor_text(floor)} has no unit, so it was taken to be in "
            f"{draft.size_unit}, like the items. If not, add the unit to --floor."
        )
        floor = replace(floor, unit=draft.size_unit)
    if capacity is None:
        if not draft.states_fleet:  # or its capacity is faulty, which is noted
            report.fault("The weight that a vehicle carries is needed. Give --capacity.")
        return None
    if unit and draft.weight_unit and unit != draft.weight_unit:
        if draft.weight_unit not in KILOGRAMS:
            report.fault(f"The capacity is in {unit}, but weights are in {draft.weight_unit}.")
            return None
        capacity = converted(capacity, unit, draft.weight_unit, ROUND_FLOOR)
    with report.catching():
        return Fleet(capacity, floor, options.vehicles)
    return None


def _check_places(draft: Draft, report: Report) -> None:
    if draft.matrix is not None:
        if missing := [id_ for id_ in draft.rows if id_ not in draft.matrix.rows]:
            report.fault(f"The distance matrix lacks {listed(missing)}.")
        return
    if draft.metric is Metric.MATRIX:  # one was given, and its faults are noted
        return
    unplaced = [place.id for place in draft.places if place.position is None]
    if unplaced and len(unplaced) == len(draft.places):
        report.fault(
            "There are no positions. Add columns x and y or lat and lon, or give --matrix."
        )
        return
    for id_ in unplaced:
        columns = "lat and lon" if draft.geographic else "x and y"
        report.fault(f"{id_} has no position.", draft.rows[id_], columns)
