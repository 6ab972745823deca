"""Matrices of distances and of driving times, from row to column."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from engine.errors import setting
from engine.geography.distances import Floats, between
from engine.model import Matrix, Metric, listed
from store.formats.contents import Contents
from store.formats.matrices.answers import is_json, read_answer
from store.formats.matrices.cells import DISTANCE, DRIVING_TIME, Grid, Measure
from store.formats.matrices.checks import (
    Marks,
    check_matrix,
    likely_time_unit,
    no_road,
    usual_ratio,
    usual_speed,
)
from store.formats.matrices.ids import Places
from store.formats.matrices.shapes import grid_of, read_grid
from store.formats.options import FileOptions
from store.formats.parsing.raw_table import RawTable, Rows
from store.formats.parsing.source import open_source
from store.formats.report import MOST_SHOWN, Report
from store.text import counted

_LEAST_DETOUR, _MOST_DETOUR = 0.9, 10  # of a road, in straight lines
_BELOW_FEET = 3.2  # a km has 3,281
_SLOWEST, _FASTEST = 2.5, 150  # km/h
_UNIT_WORDS = {"s": "seconds", "h": "hours"}


def add_matrices(contents: Contents, options: FileOptions, report: Report) -> None:
    """Reads the files that the options name. Their faults are told with the table's."""
    if options.matrix is not None:
        contents.metric, contents.matrix = Metric.MATRIX, None
        with report.including():
            grid = _read(options.matrix, DISTANCE, contents, options, report)
            contents.matrix = Matrix(tuple(grid.ids), grid.values)
            contents.distance_unit = grid.unit
            report.detected.append(f"matrix from {options.matrix.name}")
    if options.durations is not None:
        with report.including():
            grid = _read(options.durations, DRIVING_TIME, contents, options, report)
            contents.durations = Matrix(tuple(grid.ids), grid.values)
            report.detected.append(f"driving times from {options.durations.name}")


def places_of(contents: Contents) -> Places:
    return Places(
        list(contents.rows),
        set(contents.depots),
        {place.id: place.name for place in contents.places},
        {place.id: place.position for place in contents.places if place.position},
        contents.geographic,
    )


def _read(
    path: Path, measure: Measure, contents: Contents, options: FileOptions, main: Report
) -> Grid:
    layout = options.layout and replace(options.layout, sheet=None)  # that was the customers'
    source = open_source(path, replace(options, sheet=None, layout=layout))
    places, report = places_of(contents), source.report
    if is_json(source.text):
        grid: Grid | None = read_answer(source.text, places, measure, report)
    else:
        grid = read_grid(source, places, measure)
    report.check()
    assert grid is not None
    present = set(grid.ids)
    if missing := [places.label(id_) for id_ in places.ids if id_ not in present]:
        report.refuse(f"The matrix lacks {listed(missing)}.")
    grid = _completed(_without_faulty_spares(grid, places, report), measure, options, report)
    report.check()
    index = {id_: at for at, id_ in enumerate(grid.ids)}
    order = [index[id_] for id_ in places.ids]
    own = grid.values[np.ix_(order, order)]
    check_matrix(own, grid.unit, places, measure, report)
    report.check()
    if measure is DRIVING_TIME:
        grid = _in_minutes(grid, own, _kilometres(contents, places), report)
    elif not grid.unit:
        grid = _with_likely_unit(grid, usual_ratio(own[0], _straight_lines(places)), report)
    main.warnings += report.warnings
    return grid


def matrix_of(
    ids: Sequence[str],
    rows: Rows,
    raw: RawTable,
    options: FileOptions,
    report: Report,
    measure: Measure,
) -> Matrix | None:
    """One within a customer table. Each row holds an id, then its values for `ids`."""
    faults = len(report.faults)
    grid = grid_of(ids, rows, raw, options.decimal, report, measure)
    grid = grid and _completed(grid, measure, options, report)
    return Matrix(tuple(ids), grid.values) if grid and len(report.faults) == faults else None


def _without_faulty_spares(grid: Grid, places: Places, report: Report) -> Grid:
    """A place that no route visits need not stop the import."""
    own, gaps = set(places.ids), np.isnan(grid.values)
    lacking = (gaps & gaps.T & ~np.eye(len(gaps), dtype=bool)).sum(axis=0)
    kept = [at for at, id_ in enumerate(grid.ids) if id_ in own or not lacking[at]]
    if len(kept) == len(grid.ids):
        return grid
    dropped = [id_ for at, id_ in enumerate(grid.ids) if lacking[at] and id_ not in own]
    report.warn(f"These are no customers and have gaps, so they are left out: {listed(dropped)}.")
    return replace(grid, ids=[grid.ids[at] for at in kept], values=grid.values[np.ix_(kept, kept)])


def _completed(grid: Grid, measure: Measure, options: FileOptions, report: Report) -> Grid:
    """With 0 on the diagonal, and gaps filled from the way back where that is meant or allowed."""
    ids, values, noun = grid.ids, grid.values, measure.noun
    diagonal = np.nan_to_num(values.diagonal())
    if len(set(diagonal)) > 1:
        apart = listed([ids[at] for at in np.flatnonzero(diagonal)])
        said = f"These have a {noun} to themselves, which was taken for 0: {apart}."
        report.warn(f"{said} Are the ids beside the right {noun}s?")
    np.fill_diagonal(values, 0)
    upper = np.triu(np.ones(values.shape, dtype=bool), 1)
    for side in (upper, upper.T) if len(ids) > 2 else ():
        if (values[side] == 0).all() and np.median(values[side.T]) > 0:  # a triangle, with zeros
            values[side] = np.nan
    gaps = np.isnan(values)
    if options.fill_gaps:
        marked = no_road(values)
        gaps |= marked & ~marked.T & ~gaps.T
    if not gaps.any():
        return grid
    one_way = bool((gaps | gaps.T)[upper].all()) and len(ids) > 2
    unfilled = gaps & gaps.T if one_way or options.fill_gaps else gaps
    _report_gaps(grid, unfilled, gaps, measure, report)
    if one_way:
        report.warn(f"Each {noun} is given one way only, so it was taken for the way back too.")
    elif options.fill_gaps:
        legs = [f"{ids[start]} to {ids[end]}" for start, end in np.argwhere(gaps)[:3]]
        report.warn(
            f"{counted(int(gaps.sum()), f'{noun} was', f'{noun}s were')} taken from the way back: "
            f"{', '.join(legs)}{' and others' * bool(gaps.sum() > 3)}."
        )
    return replace(grid, values=np.where(gaps, values.T, values))


def _report_gaps(
    grid: Grid, unfilled: Marks, gaps: Marks, measure: Measure, report: Report
) -> None:
    ids, noun = grid.ids, measure.noun
    isolated = np.flatnonzero((unfilled.sum(axis=0) + unfilled.sum(axis=1)) == 2 * (len(ids) - 1))
    if len(ids) > 2 and len(isolated):
        names = listed([ids[at] for at in isolated])
        report.fault(f"There is no {noun} to or from {names}. Is it out of reach by road?")
        return
    for start, end in np.argwhere(unfilled)[:MOST_SHOWN]:
        origin, to = ids[start], ids[end]
        said = grid.gaps.get((origin, to)) or f"The {noun} from {origin} to {to} is blank."
        if not gaps[end, start]:
            said += " Give it, or " + setting("fill-gaps") + " to take the way back."
        report.fault(said, grid.rows.get(origin, 0), to if grid.rows else "")
    if (rest := int(unfilled.sum()) - MOST_SHOWN) > 0:
        report.fault(f"{rest:,} more {noun}s are missing.")


def _kilometres(contents: Contents, places: Places) -> Floats | None:
    """From the first place to each, if they are known."""
    matrix = contents.matrix
    if matrix is not None and contents.distance_unit in DISTANCE.sizes:
        rows = [matrix.rows.get(id_, 0) for id_ in places.ids]
        return matrix.values[rows[0], rows] * DISTANCE.sizes[contents.distance_unit]
    return _straight_lines(places)


def _straight_lines(places: Places) -> Floats | None:
    if not places.on_earth:
        return None
    points = places.points(places.ids)
    return np.asarray(between(Metric.GREAT_CIRCLE, points[:1], points)[0])


def _with_likely_unit(grid: Grid, per_km: float | None, report: Report) -> Grid:
    """`per_km` is what the matrix usually has for a km of straight line."""
    if per_km is None or _LEAST_DETOUR <= per_km <= _MOST_DETOUR:
        return grid
    said = f"The distances have no unit, and are {per_km:,.4g} for each km of straight line"
    advice = "Give the unit in the matrix's corner or the column's header: km, m, mi or ft."
    if _LEAST_DETOUR <= per_km / 1000 <= _BELOW_FEET:
        report.warn(f"{said}, so they were read as metres. {advice}")
        return replace(grid, unit="m")
    report.warn(f"{said}. So they are hardly km, and speeds and costs may be far off. {advice}")
    return grid


def _in_minutes(grid: Grid, own: Floats, km: Floats | None, report: Report) -> Grid:
    speed = usual_speed(own[0], km)
    unit = grid.unit or likely_time_unit(speed)
    advice = "Give the unit in the matrix's corner or the column's header: s, min or h."
    if grid.in_two_parts and speed and likely_time_unit(speed) == "s":
        unit = "s"
        said = f"As hours and minutes the times give {speed:.2g} km/h"
        report.warn(f"{said}, so they were read as minutes and seconds.")
    elif not grid.unit and unit != "min":
        said = f"No vehicle's speed fits minutes, so the times were read as {_UNIT_WORDS[unit]}."
        report.warn(f"{said} {advice}")
    elif not grid.unit and km is None:
        report.warn(f"The driving times have no unit, and were read as minutes. {advice}")
    size = DRIVING_TIME.sizes[unit]
    if speed and not _SLOWEST <= speed / size <= _FASTEST:
        said = f"Beside the distances, these times give about {speed / size:,.3g} km/h."
        report.warn(f"{said} Check the units of both.")
    return replace(grid, values=(grid.values * size).round(9), unit="min")
