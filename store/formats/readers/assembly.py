"""From a file's contents and the options to an instance."""

from dataclasses import replace
from decimal import ROUND_FLOOR

from engine.errors import setting
from engine.model import Customer, Depot, Fleet, Instance, Metric, listed
from store.formats.options import FileOptions
from store.formats.readers.contents import Contents, with_fleet
from store.formats.report import Report, quoted
from store.formats.values.units import KILOGRAMS, converted, floor_text


def assemble(name: str, contents: Contents, options: FileOptions, report: Report) -> Instance:
    depot_id = find_depot(contents, options, report)
    fleet = _fleet(contents, options, report)
    _check_places(contents, report)
    if depot_id is not None and len(contents.rows) == 1:
        report.fault("There are no customers, only the depot.")
    report.check()
    assert fleet is not None
    depot = next(
        _as_depot(place, contents, report) for place in contents.places if place.id == depot_id
    )
    customers = [place for place in contents.places if place.id != depot_id]
    more = [_as_depot(each, contents, report) for each in customers if each.id in contents.depots]
    customers = [place for place in customers if place.id not in contents.depots]
    with report.catching():
        instance = Instance(
            name,
            depot,
            tuple(customers),
            fleet,
            Metric.MATRIX if contents.matrix is not None else contents.metric,
            contents.matrix,
            contents.geographic,
            contents.weight_unit or with_fleet(options, contents).capacity_unit,
            contents.distance_unit,
            more_depots=tuple(more),
            speed=contents.speed,
            durations=contents.durations,
        )
    report.check()
    return instance


def find_depot(contents: Contents, options: FileOptions, report: Report) -> str | None:
    wanted = (options.depot or "").strip() or contents.depot or "depot"
    alike = [id_ for id_ in contents.rows if id_.casefold() == wanted.casefold()]
    if wanted in contents.rows and (options.depot or contents.depot):
        return wanted
    if len(alike) == 1:
        return alike[0]
    if not (alike or options.depot or contents.depot) and options.default_depot in contents.rows:
        return options.default_depot
    if alike:
        report.fault(f"The depot could be {' or '.join(alike)}. Give " + setting("depot") + ".")
    elif options.depot:
        report.fault(
            setting("depot")
            + f" is {quoted(wanted)}, but the ids are {listed(list(contents.rows))}."
        )
    else:
        report.fault(
            f"No row has the id {quoted(wanted)}. Add one, or name it with "
            + setting("depot")
            + "."
        )
    return None


def _as_depot(place: Customer, contents: Contents, report: Report) -> Depot:
    if place.weight or place.items:
        said = f"{place.id} is the depot, so its weight and items are not delivered."
        report.warn(said, contents.rows[place.id])
    return Depot(place.id, place.position, place.name, opens=place.opens, closes=place.closes)


def _fleet(contents: Contents, options: FileOptions, report: Report) -> Fleet | None:
    options = with_fleet(options, contents)
    capacity, unit, floor = options.capacity, options.capacity_unit, options.floor
    if floor is None and any(place.items for place in contents.places):
        report.fault(
            "Customers have items, so the floor is needed. Give "
            + setting("floor")
            + ", as in 2.4x7.2m."
        )
    elif floor is not None and contents.size_unit and not floor.unit:
        report.warn(
            f"The floor {floor_text(floor)} has no unit, so it was taken to be in "
            f"{contents.size_unit}, like the items. If not, add the unit to "
            + setting("floor")
            + "."
        )
        floor = replace(floor, unit=contents.size_unit)
    if capacity is None:
        if not contents.states_fleet:  # or its capacity is faulty, which is noted
            report.fault(
                "The weight that a vehicle carries is needed. Give " + setting("capacity") + "."
            )
        return None
    if unit and contents.weight_unit and unit != contents.weight_unit:
        if contents.weight_unit not in KILOGRAMS:
            report.fault(f"The capacity is in {unit}, but weights are in {contents.weight_unit}.")
            return None
        capacity = converted(capacity, unit, contents.weight_unit, ROUND_FLOOR)
    with report.catching():
        table = contents.fleet.table if contents.fleet else ()
        return Fleet(capacity, floor, options.vehicles, table=table)
    return None


def _check_places(contents: Contents, report: Report) -> None:
    if contents.matrix is not None:
        if missing := [id_ for id_ in contents.rows if id_ not in contents.matrix.rows]:
            report.fault(f"The distance matrix lacks {listed(missing)}.")
        return
    if contents.metric is Metric.MATRIX:  # one was given, and its faults are noted
        return
    unplaced = [place.id for place in contents.places if place.position is None]
    if unplaced and len(unplaced) == len(contents.places):
        report.fault(
            "There are no positions. Add columns x and y or lat and lon, or give "
            + setting("matrix")
            + "."
        )
        return
    for id_ in unplaced:
        columns = "lat and lon" if contents.geographic else "x and y"
        report.fault(f"{id_} has no position.", contents.rows[id_], columns)
