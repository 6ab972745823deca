"""The columns by which one table holds a whole instance, as an export does."""

import numpy as np

from engine.errors import InputError, setting
from engine.model import Matrix, Metric
from store.formats.contents import Contents
from store.formats.matrices.cells import DISTANCE, DRIVING_TIME, Measure
from store.formats.matrices.checks import check_matrix
from store.formats.matrices.reading import matrix_of, places_of
from store.formats.options import FileOptions
from store.formats.parsing.cell_kinds import looks_like_depot
from store.formats.parsing.columns import DISTANCE_TO, FLEET, MINUTES_TO, ROADS_FOR, folded
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.vocabulary import SETTINGS, idle_fields
from store.formats.readers.fleet_table import read_fleet_rows
from store.formats.report import Report, quoted
from store.formats.values.numbers import parse_balance, parse_count
from store.formats.values.units import parse_capacity, parse_floor, parse_speed
from store.formats.values.words import yes_or_no

ROLES = ("depot", "customer", "spare", "vehicle")  # a spare place is only in the matrix
_STALE = "The file's roads are for other places than it has now, so they were left out."
_METRICS = (Metric.EUCLIDEAN, Metric.ROUNDED, Metric.CEILING, Metric.TENTHS)


def read_roles(
    table: HeadedTable, rows: list[Row], contents: Contents, options: FileOptions
) -> list[Row]:
    """The rows of depots and customers. A column such as `type` counts only to tell the depot."""
    if (column := table.by_field.get("role")) is None:
        return rows
    roles = [table.text(row, "role").casefold() for row in rows]
    is_ours = not column.guessed and set(roles) <= {"", *ROLES}
    ticked = "isdepot" in folded(column.header)
    marks = {role for role in set(roles) if looks_like_depot(role) or (ticked and yes_or_no(role))}
    ids = [str(table.text(row, "id")) for row in rows]
    depots = [id_ for id_, role in zip(ids, roles, strict=True) if id_ and role in marks]
    named_otherwise = options.depot or any(id_.casefold() == "depot" for id_ in ids)
    if not is_ours and (named_otherwise or not depots):
        table.drop("role")
        return rows
    contents.depots = list(dict.fromkeys(depots))
    kept = (row for row, role in zip(rows, roles, strict=True) if role not in ("spare", "vehicle"))
    return list(kept) if is_ours else rows


def read_own_columns(
    table: HeadedTable, rows: list[Row], contents: Contents, options: FileOptions
) -> None:
    stale = _has_roads_of_other_places(table, rows)
    if options.matrix is None and not stale and _has_matrix(table, rows, DISTANCE_TO):
        contents.metric = Metric.MATRIX
        contents.matrix = _matrix(table, rows, DISTANCE_TO, DISTANCE)
    if options.durations is None and not stale and _has_matrix(table, rows, MINUTES_TO):
        contents.durations = _matrix(table, rows, MINUTES_TO, DRIVING_TIME)
    _read_settings(table, rows, contents)
    _read_other_roads(table, rows, contents)
    if table.texts(rows, "roads") and not (stale or contents.matrix or options.matrix):
        _warn_of_lost_roads(
            options, table.report, "The file names a road server or a map, but has no roads."
        )
    if vehicles := [row for row in rows if table.text(row, "role").casefold() == "vehicle"]:
        table.read_apart += [column for column in table.columns if column.header.startswith(FLEET)]
        found = read_fleet_rows(table, vehicles)
        contents.states_fleet, contents.fleet = True, found.fleet
        contents.capacity_unit, contents.fleet_volume_unit = found.weight_unit, found.volume_unit
        contents.fleet_load_units = dict(found.load_units)
    timed = bool(contents.speed or contents.durations) and not options.ignore_times
    volume = contents.fleet is not None and any(each.volume for each in contents.fleet.types)
    table.idle &= set(idle_fields(timed=timed, volume=volume))


def _read_other_roads(table: HeadedTable, rows: list[Row], contents: Contents) -> None:
    """A size whose columns are not all there is left out, and so is asked for again."""
    columns = [column for column in table.columns if column.header.startswith(ROADS_FOR)]
    table.read_apart += columns
    if not (contents.roads and contents.matrix):
        return
    headers = {column.header for column in columns}
    for key in dict.fromkeys(c.header.removeprefix(ROADS_FOR).partition(" ")[0] for c in columns):
        prefixes = [f"{ROADS_FOR}{key} {what}" for what in (DISTANCE_TO, MINUTES_TO)]
        if all(prefix + id_ in headers for prefix in prefixes for id_ in contents.matrix.ids):
            km = _matrix(table, rows, prefixes[0], DISTANCE)
            minutes = _matrix(table, rows, prefixes[1], DRIVING_TIME)
            if km and minutes:
                contents.other_roads[key] = km, minutes


def _read_settings(table: HeadedTable, rows: list[Row], contents: Contents) -> None:
    """The fleet and the kind of distances, which stand in one row, usually the depot's."""
    for field in SETTINGS:
        filled = [row for row in rows if table.text(row, field)] if field in table.by_field else []
        if len(filled) > 1:  # a value for each customer is something else
            table.drop(field)
        elif filled:
            with table.report.catching(filled[0].number, table.by_field[field].header):
                text = table.text(filled[0], field)
                if field == "distances" and text.casefold() == Metric.MATRIX:
                    _require_matrix(contents, table.options)
                else:
                    _set(contents, field, text, table.unit(field))


def _require_matrix(contents: Contents, options: FileOptions) -> None:
    if contents.metric is not Metric.MATRIX and options.matrix is None:
        said = "The distances are a matrix's, which this file lacks. Give it with "
        raise InputError(said + setting("matrix") + ", or clear this cell for straight lines.")


def _set(contents: Contents, field: str, text: str, unit: str) -> None:
    contents.states_fleet |= field == "vehicle capacity"
    if field == "vehicle capacity":
        contents.capacity, contents.capacity_unit = parse_capacity(f"{text} {unit}")
    elif field == "vehicle floor":
        contents.floor = parse_floor(f"{text}{unit}")
    elif field == "vehicles":
        contents.vehicles = parse_count(text, "The number of vehicles")
    elif field == "distance unit":
        contents.distance_unit = str(text)
    elif field == "roads":
        contents.roads = str(text) if contents.matrix and contents.durations else ""
    elif field == "balance of hours":
        contents.balance = parse_balance(text)
    elif field == "split large orders":
        if (split := yes_or_no(text)) is None:
            raise InputError(f"{quoted(text)} must be yes or no.")
        contents.split = split
    elif field == "speed":
        contents.speed = parse_speed(text)[0]
    elif text.casefold() not in _METRICS:
        raise InputError(f"{quoted(text)} must be euclidean, rounded, ceiling or tenths.")
    elif contents.metric is not Metric.MATRIX:
        contents.metric = Metric(text.casefold())


def _has_roads_of_other_places(table: HeadedTable, rows: list[Row]) -> bool:
    """Somebody added or removed rows in an export whose matrices came from a road server."""
    columns = [c for c in table.columns if c.header.startswith((DISTANCE_TO, MINUTES_TO))]
    if not (columns and table.texts(rows, "roads")):
        return False
    targets = (c.header for c in columns if c.header.startswith(DISTANCE_TO))
    if set(targets) == {DISTANCE_TO + id_ for id_ in table.texts(rows, "id")}:
        return False
    table.read_apart += columns
    _warn_of_lost_roads(table.options, table.report)
    return True


def _warn_of_lost_roads(options: FileOptions, report: Report, why: str = _STALE) -> None:
    if not (options.roads or options.map or (options.last and options.last.roads)):
        report.warn(
            f"{why} Give " + setting("roads") + " or " + setting("map") + " to get them again."
        )


def drop_roads(contents: Contents, options: FileOptions, report: Report) -> None:
    contents.roads, contents.matrix, contents.durations = "", None, None
    contents.metric = Metric.GREAT_CIRCLE if contents.geographic else Metric.EUCLIDEAN
    _warn_of_lost_roads(options, report)


def check_own_matrices(
    contents: Contents, options: FileOptions, report: Report, *, stale: bool
) -> None:
    """An export may have been edited, so that its roads are `stale`. Depots are settled."""
    if report.faults:
        return
    if stale:
        drop_roads(contents, options, report)
    places = places_of(contents)
    unit = contents.distance_unit if contents.distance_unit in DISTANCE.sizes else ""
    for matrix, measure in ((contents.matrix, DISTANCE), (contents.durations, DRIVING_TIME)):
        if matrix is not None and all(id_ in matrix.rows for id_ in places.ids):
            order = [matrix.rows[id_] for id_ in places.ids]
            check_matrix(matrix.values[np.ix_(order, order)], unit, places, measure, report)


def _has_matrix(table: HeadedTable, rows: list[Row], prefix: str) -> bool:
    return any(column.header == prefix + table.text(rows[0], "id") for column in table.columns)


def _matrix(table: HeadedTable, rows: list[Row], prefix: str, measure: Measure) -> Matrix | None:
    columns = [column for column in table.columns if column.header.startswith(prefix)]
    table.read_apart += columns
    ids = [column.header.removeprefix(prefix) for column in columns]
    lines = [
        Row(row.number, [table.text(row, "id"), *values])
        for row in rows
        if any(values := [row.cell(column.index) for column in columns])
    ]
    return matrix_of(ids, lambda: iter(lines), table.raw, table.options, table.report, measure)
