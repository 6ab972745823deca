"""Answers of the table service of OSRM, and of openrouteservice's matrix, which follows it."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.geography.distances import Floats, between
from engine.model import MAX_COORDINATE, MAX_CUSTOMERS, Metric, listed
from store.formats.matrices.cells import DISTANCE, Grid, Measure
from store.formats.matrices.ids import Places
from store.formats.matrices.shapes import in_table_order
from store.formats.report import MOST_COLLECTED, BadValue, Report, quoted

FAR_FROM_ROAD_KM = 2.0  # a server answers even for a position that is far off its map
_NEAR_KM = 0.05  # a point that fits a place so little worse than the best may still be its own
_MOST_MISS_KM = 0.5


@dataclass(frozen=True)
class Waypoints:
    """Where the server put each position on a road, and how many km from it that is."""

    points: Floats
    moved: Floats


def table_in(answer: dict[str, Any], key: str) -> Floats:
    """`distances` or `durations`, with NaN where there is no route."""
    rows = answer.get(key)
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise BadValue(f"has no table of {key}")
    if len({len(row) for row in rows}) > 1:
        raise BadValue(f"has rows of {key} that differ in length")
    if not all({*map(type, row)} <= {int, float, type(None)} for row in rows):
        raise BadValue(f"has {key} that are no numbers")
    try:
        values = np.array(rows, dtype=np.float64)
    except OverflowError:
        raise BadValue(f"has {key} that are far too large") from None
    # OSRM adds up rounded parts, so two points on one spot can be a little less than 0 apart.
    if (values < -10).any() or (values > MAX_COORDINATE).any():
        raise BadValue(f"has {key} below 0 or above 10^12")
    return np.maximum(values, 0)


def waypoints_in(answer: dict[str, Any], key: str, count: int) -> Waypoints | None:
    """`sources` or `destinations`; None unless there is a whole one for each position."""
    try:
        rows = [
            (*each["location"], each.get("distance", each.get("snapped_distance", 0)))
            for each in answer[key]
        ]
        values = np.array(rows, dtype=np.float64)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        return None
    if values.shape != (count, 3) or not (abs(values) <= (180, 90, MAX_COORDINATE)).all():
        return None
    return Waypoints(values[:, :2], values[:, 2] / 1000)


def is_json(text: str) -> bool:
    return "".join(text[:200].split())[:2] in ('{"', "{}", "[[", "[{", "[]")


def read_answer(text: str, places: Places, measure: Measure, report: Report) -> Grid:
    """Both services give seconds, and metres unless openrouteservice was asked for other units."""
    key = "distances" if measure is DISTANCE else "durations"
    answer, unit = _decoded(text, report), ""
    if isinstance(answer, list):  # a bare table, as programs save one
        answer = {key: answer}
    else:
        _check_answer(answer, key, report)
        unit = "s" if measure is not DISTANCE else _distance_unit(answer, report)
    try:
        values = table_in(answer, key)
    except BadValue as error:
        report.refuse(f"This JSON {error.message}. Give an answer of OSRM or openrouteservice.")
    # OSRM's own answers have a code, and mark a gap with null.
    unknown = np.array(answer[key], dtype=np.float64) == -1 if "code" not in answer else False
    values = np.where(unknown, -1, values)
    size = len(values)
    if values.shape != (size, size) or size > MAX_CUSTOMERS + 1:
        report.refuse(
            f"The answer leads from {size:,} places to {values.shape[1]:,}. Ask for all of them "
            "to all of them, without sources and destinations."
        )
    order = _by_position(answer, size, places, report)
    if order is None:
        ids = in_table_order(size, places, report)
    else:
        ids, values = list(places.ids), values[np.ix_(order, order)]
    noun = measure.noun
    gaps = {
        (
            ids[start],
            ids[end],
        ): f"The {noun} from {ids[start]} to {ids[end]} is -1, so it is unknown."
        for start, end in np.argwhere(values < 0)[:MOST_COLLECTED]
    }
    values[values < 0] = np.nan
    if unit:
        return Grid(ids, (values * measure.sizes[unit]).round(9), measure.base, gaps=gaps)
    return Grid(ids, values, gaps=gaps)


def _decoded(text: str, report: Report) -> dict[str, Any] | list[Any]:
    try:
        answer: dict[str, Any] | list[Any] = json.loads(text)
    except json.JSONDecodeError as error:
        report.row_word = "line"
        report.refuse(f"This JSON is damaged or cut short: {error.msg}.", error.lineno)
    except (ValueError, RecursionError):
        report.refuse("This JSON is damaged. Save the server's answer again.")
    return answer


def _check_answer(answer: dict[str, Any], key: str, report: Report) -> None:
    match answer:
        case {"error": {"message": str(said)}} | {"error": str(said)}:
            report.refuse(f"This is a server's refusal, not a matrix: {quoted(said)}.")
        case {"code": str(code)} if code != "Ok":
            said = quoted(str(answer.get("message", code)))
            report.refuse(f"This is a server's refusal, not a matrix: {said}.")
    if key not in answer and answer.keys() & {"distances", "durations"}:
        report.refuse(
            f"The answer has no {key}. Ask OSRM with annotations=distance,duration, or "
            "openrouteservice with both metrics."
        )
    if answer.get("fallback_speed_cells"):
        report.warn("The server found no road for some legs, and gave straight lines for them.")


def _distance_unit(answer: dict[str, Any], report: Report) -> str:
    match answer:
        case {"metadata": {"query": {"units": units}}}:
            if not (unit := DISTANCE.unit_named(str(units))):
                report.refuse(f"The unit {quoted(str(units))} is not known. Ask for m, km or mi.")
            return unit
    return "m"


def _by_position(
    answer: dict[str, Any], size: int, places: Places, report: Report
) -> list[int] | None:
    """The answer's row for each place, where both have positions to tell by."""
    sources, targets = (waypoints_in(answer, key, size) for key in ("sources", "destinations"))
    if sources and targets and not np.allclose(sources.points, targets.points, rtol=0, atol=1e-3):
        report.refuse("The answer's sources are not its destinations. Ask for all to all.")
    if not (sources and places.on_earth):
        return None
    order, strays = [], []
    for at, id_ in enumerate(places.ids):
        apart = between(Metric.GREAT_CIRCLE, places.points([id_]), sources.points)[0]
        # A place is as far from its own waypoint as the server says that it moved it.
        miss = abs(apart - sources.moved)
        in_order = size == len(places.ids) and miss[at] <= miss.min() + _NEAR_KM
        order.append(at if in_order else int(miss.argmin()))
        if apart[order[-1]] > FAR_FROM_ROAD_KM or miss[order[-1]] > _MOST_MISS_KM:
            strays.append(places.label(id_))
    if strays:
        report.refuse(
            f"The answer has no point near {listed(strays)}. Was it asked for "
            "other places, with latitude before longitude, or of a server with another map?"
        )
    uses = Counter(order)
    if shared := [id_ for id_, at in zip(places.ids, order, strict=True) if uses[at] > 1]:
        report.warn(f"These share a point of the answer with another place: {listed(shared)}.")
    return order
