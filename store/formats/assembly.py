"""From a file's draft and the options to an instance."""

from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR

from engine.model import Customer, Depot, Fleet, Instance, Item, Metric, listed
from store.formats.draft import Draft
from store.formats.options import FileOptions
from store.formats.report import Report, quoted
from store.formats.units import KILOGRAMS, converted, floor_text


def assemble(name: str, draft: Draft, options: FileOptions, report: Report) -> Instance:
    depot_id = find_depot(draft, options, report)
    fleet = _fleet(draft, options, report)
    _check_places(draft, report)
    report.check()
    assert fleet is not None
    unit = fleet.floor.unit if fleet.floor else ""
    customers = []
    for place in draft.places:
        if place.id == depot_id:
            depot = _as_depot(place, draft, report)
        else:
            with report.catching(draft.rows[place.id]):
                customers.append(in_unit(place, draft.size_unit, unit))
    with report.catching():
        instance = Instance(
            name,
            depot,
            tuple(customers),
            fleet,
            Metric.MATRIX if draft.matrix is not None else draft.metric,
            draft.matrix,
            draft.geographic,
            draft.weight_unit or options.capacity_unit or draft.capacity_unit,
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


def in_unit(customer: Customer, unit: str, wanted: str) -> Customer:
    """The customer with its items' sizes changed from `unit` to `wanted`."""
    if unit == wanted or not unit or not wanted:
        return customer
    changed = {
        item: Item(
            converted(item.length, unit, wanted, ROUND_CEILING),
            converted(item.width, unit, wanted, ROUND_CEILING),
            item.rotate,
        )
        for item in set(customer.items)
    }
    return replace(customer, items=tuple(changed[item] for item in customer.items))


def _as_depot(place: Customer, draft: Draft, report: Report) -> Depot:
    if place.weight or place.items:
        said = f"{place.id} is the depot, so its weight and items are not delivered."
        report.warn(said, draft.rows[place.id])
    return Depot(place.id, place.position, place.name)


def _fleet(draft: Draft, options: FileOptions, report: Report) -> Fleet | None:
    usual = options.default_fleet if draft.capacity is None else None
    capacity, unit = options.capacity, options.capacity_unit
    if capacity is None:
        capacity, unit = draft.capacity or (usual and usual.capacity), draft.capacity_unit
    floor = options.floor or draft.floor or (usual and usual.floor)
    if floor is None and any(place.items for place in draft.places):
        report.fault("Customers have items, so the floor is needed. Give --floor, as in 2.4x7.2m.")
    elif floor is not None and draft.size_unit and not floor.unit:
        report.warn(
            f"The floor {floor_text(floor)} has no unit, so it was taken to be in "
            f"{draft.size_unit}, like the items. If not, add the unit to --floor."
        )
        floor = replace(floor, unit=draft.size_unit)
    if capacity is None:
        report.fault("The weight that a vehicle carries is needed. Give --capacity.")
        return None
    if unit and draft.weight_unit and unit != draft.weight_unit:
        if draft.weight_unit not in KILOGRAMS:
            report.fault(f"The capacity is in {unit}, but weights are in {draft.weight_unit}.")
            return None
        capacity = converted(capacity, unit, draft.weight_unit, ROUND_FLOOR)
    vehicles = options.vehicles
    if vehicles is None:
        vehicles = draft.vehicles or (usual.vehicles if usual else None)
    with report.catching():
        return Fleet(capacity, floor, vehicles)
    return None


def _check_places(draft: Draft, report: Report) -> None:
    if draft.matrix is not None:
        if missing := [id_ for id_ in draft.rows if id_ not in draft.matrix.rows]:
            report.fault(f"The distance matrix lacks {listed(missing)}.")
        return
    unplaced = [place.id for place in draft.places if place.position is None]
    if draft.metric is Metric.MATRIX:  # one was given, and its faults are noted
        return
    if unplaced and len(unplaced) == len(draft.places):
        report.fault(
            "There are no positions. Add columns x and y or lat and lon, or give --matrix."
        )
        return
    for id_ in unplaced:
        columns = "lat and lon" if draft.geographic else "x and y"
        report.fault(f"{id_} has no position.", draft.rows[id_], columns)
