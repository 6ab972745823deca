"""Matrices that are well formed and still wrong. A plan would be proven best on them."""

import numpy as np
from numpy.typing import NDArray

from engine.errors import setting
from engine.geography.distances import Floats, between
from engine.model import Metric, listed
from store.formats.matrices.cells import DISTANCE, Measure
from store.formats.matrices.ids import Places
from store.formats.report import Report
from store.text import counted

Marks = NDArray[np.bool_]

_NO_ROAD = [
    *(float(10**digits - less) for digits in range(4, 13) for less in (0, 1)),
    *(float(2**bits - less) for bits in (15, 16, 30, 31, 32) for less in (0, 1)),
    2147483.647,  # the largest 32-bit number of metres, in km
]
_FAR_ABOVE = 20  # times the longest real leg
_SHORT_SHARE = 0.5  # of the straight line, in a known unit
_SLACK_KM = 1.0  # for positions beside their roads, and distances in whole km
_ROWS_AT_ONCE = 256


def no_road(values: Floats) -> Marks:
    """Programs write a huge round number, or their largest, where they find no way."""
    marked = np.isin(values, _NO_ROAD)
    if not marked.any():
        return marked
    longest = np.nanmax(values, where=~marked, initial=0)
    return marked & (values > (_FAR_ABOVE * longest or 2**30))


def cut_off(usable: Marks) -> list[int]:
    """The places outside the largest group in which each can reach every other."""
    left, largest = np.ones(len(usable), dtype=bool), np.zeros(len(usable), dtype=bool)
    while left.sum() > largest.sum():
        start = int(left.argmax())
        group = _reached(usable, start) & _reached(usable.T, start)
        left &= ~group
        largest = group if group.sum() > largest.sum() else largest
    return [int(at) for at in np.flatnonzero(~largest)]


def _reached(usable: Marks, start: int) -> Marks:
    reached = np.zeros(len(usable), dtype=bool)
    reached[start] = True
    latest = reached.copy()
    while latest.any():
        latest = usable[latest].any(axis=0) & ~reached
        reached |= latest
    return reached


def check_matrix(
    values: Floats, unit: str, places: Places, measure: Measure, report: Report
) -> None:
    """`values` are those of `places`, in their order."""
    if len(values) > 1:
        _check_roads(values, places, measure, report)
        _check_zeros(values, places, measure, report)
        if measure is DISTANCE and not report.faults:
            _check_straight_lines(values, unit, places, report)


def _check_roads(values: Floats, places: Places, measure: Measure, report: Report) -> None:
    if not (marked := no_road(values)).any():
        return
    start, end = (places.ids[int(at)] for at in np.unravel_index(marked.argmax(), marked.shape))
    mark = f"{values[marked][0]:.0f}"
    if apart := [places.label(places.ids[at]) for at in cut_off(~marked)]:
        report.fault(
            f"No road leads to or from {listed(apart)}: the matrix has {mark}, which means "
            "unreachable. Correct the position and make the matrix again, or leave the place out."
        )
    else:
        report.warn(
            f"{counted(int(marked.sum()), 'leg has', 'legs have')} a {measure.noun} that means no "
            f"road, as {mark} from {start} to {end}. It counts in full whenever the stops between "
            "do not order. Give the real detour, or " + setting("fill-gaps") + " for the way back."
        )


def _check_zeros(values: Floats, places: Places, measure: Measure, report: Report) -> None:
    if not values.any():
        if len(set(places.positions.values())) != 1:
            report.fault(f"Every {measure.noun} in the matrix is 0. Were its formulas computed?")
        return
    # Routes that need not return are often written as 0 to the depot.
    depots = np.array([id_ in places.depots for id_ in places.ids])
    free = ~values.any(axis=1) | (~values.any(axis=0) & ~depots)
    if len(values) > 2 and free.any():
        names = [places.label(places.ids[at]) for at in np.flatnonzero(free).tolist()]
        report.fault(
            f"The {measure.noun}s to or from {listed(names)} are all 0, but 0 does not mean "
            "unknown. Give the real ones, or leave the place out."
        )


def _check_straight_lines(values: Floats, unit: str, places: Places, report: Report) -> None:
    """No road is much shorter. Without a known unit, the matrix's usual scale stands for one."""
    placed = [at for at, id_ in enumerate(places.ids) if id_ in places.positions]
    if len(placed) < 2:
        return
    ids = [places.ids[at] for at in placed]
    points = places.points(ids)
    metric = Metric.GREAT_CIRCLE if places.geographic else Metric.EUCLIDEAN
    some = slice(None, None, len(ids) // 100 + 1)
    lines, roads = between(metric, points[some], points), values[np.ix_(placed[some], placed)]
    if not (usable := (lines > 0) & (roads > 0)).any():
        return
    scale = float(np.median(roads[usable] / lines[usable]))
    known = places.geographic and bool(unit)
    if known and scale * DISTANCE.sizes[unit] > 100 and np.median(lines[usable]) > _SLACK_KM:
        times = scale * DISTANCE.sizes[unit]
        report.warn(f"Distances are {times:,.0f} times the straight lines. Are they in {unit}?")
    least = _SHORT_SHARE / DISTANCE.sizes[unit] if known else scale / 5
    slack = _SLACK_KM if places.geographic else float(np.median(lines[usable])) / 2
    short = np.zeros((len(ids), len(ids)), dtype=bool)
    for start in range(0, len(ids), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        lines = between(metric, points[rows], points)
        short[rows] = values[np.ix_(placed[rows], placed)] < least * (lines - slack)
    for at, id_ in enumerate(ids):
        short[:, at] &= id_ not in places.depots or values[:, placed[at]].any()
    if not short.any():
        return
    worst = int((short.sum(axis=0) + short.sum(axis=1)).argmax())
    start = worst if short[worst].any() else int(short[:, worst].argmax())
    end = int(short[worst].argmax()) if start == worst else worst
    line = between(metric, points[[start]], points[[end]])[0, 0]
    said = (
        f"The distance from {places.label(ids[start])} to {places.label(ids[end])} is "
        f"{f'{values[placed[start], placed[end]]:,.6g} {unit}'.strip()}, far too short for a "
        f"straight line of {line:,.1f}{' km' * places.geographic}. "
    )
    if more := int(short.sum()) - 1:
        said += f"{counted(more, 'other leg is', 'other legs are')} too short as well. "
    if known and scale < least:
        report.fault(f"{said}Is the matrix really in {unit}, and in the places' order?")
    else:
        # x and y may be a mere sketch, and a few short legs may come of a rough position.
        mostly = max(short[worst].sum(), short[:, worst].sum()) > len(ids) / 2
        tell = report.fault if places.geographic and mostly else report.warn
        tell(f"{said}Check the distances and the position of {places.label(ids[worst])}.")


def usual_ratio(values: Floats, others: Floats | None) -> float | None:
    """The median, over the legs for which both are known."""
    if others is None or not (usable := (values > 0) & (others > 0)).any():
        return None
    return float(np.median(values[usable] / others[usable]))


def usual_speed(minutes: Floats, km: Floats | None) -> float | None:
    ratio = usual_ratio(minutes, km)
    return ratio and 60 / ratio


def likely_time_unit(speed: float | None) -> str:
    """One in which vehicles drive at a speed that they can. `speed` is what minutes would give."""
    return "min" if speed is None else "s" if speed < 2.5 else "h" if speed > 300 else "min"
