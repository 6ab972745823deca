"""Unused columns of depots, of positions, and of the order of stops."""

import re
from collections.abc import Mapping
from itertools import pairwise

from engine.errors import setting
from store.formats.parsing.columns import Column, header_words
from store.formats.parsing.vocabulary import POSITIONS
from store.formats.report import Answer, Question, quoted
from store.formats.unused.columns import Candidate, Unused, any_word
from store.formats.values.ends import depot_named

_START = any_word(r"start\w* origin from source site location standort")
_END = any_word(r"end\w* finish destination return to ziel")
_DEPOT = any_word(r"depot warehouse hub dc plant origin source lager")
_WHICH = ("id", "code", "name", "no", "home", "own", "assigned", "serving")
_SEQUENCE = any_word(r"pos\w* ord\w* rank rang folge volgorde index step nr no")
_LATITUDE = any_word(r"lat latitude latitud")
_LONGITUDE = any_word(r"lon lng long longitude longitud")
_DEGREES = re.compile(r"-?(1[0-7]\d|\d\d?)[.,]\d{3,}")


def judge_fleet_depots(unused: Unused, depots: Mapping[str, str]) -> None:
    """`depots` has the names by id."""
    for each in unused:
        if not each.holds(lambda text: depot_named(text, depots)):
            continue
        has = unused.table.by_field
        field = "end" if each.says(_END) or "depot" in has else "depot"
        if field in has or ("depot" in has and not unused.differ(each.column, has["depot"])):
            continue
        # Numbers may be anything, and a second column of depots need not be the end.
        is_named = each.says(_END if field == "end" else _START)
        if is_named or (field == "depot" and not each.holds(str.isdigit)):
            unused.take(each.column, field)
        elif len(depots) > 1:
            verb = "ends" if field == "end" else "starts"
            answer = Answer(f"Where the vehicle {verb}", {each.header: field})
            usual = "its own depot" if field == "end" else "the first depot"
            follows = f"every vehicle {verb} at {usual}"
            unused.doubt([each.column], "the ids of depots", follows, [answer])


def judge_customer_depots(unused: Unused, depots: Mapping[str, str]) -> None:
    """Under the header depot, a name that is no depot's is then a fault, unless all are."""
    for each in unused:
        named = [text for text in each.values if depot_named(text, depots)]
        if not named or "depot" in unused.table.by_field:
            continue
        header = [word for word in header_words(each.column.written) if word not in _WHICH]
        is_whole, are_several = len(named) == len(each.values), len(depots) > 1
        if header == ["depot"] and (is_whole or are_several):
            unused.take(each.column, "depot")
        elif are_several and is_whole and (each.says(_DEPOT) or not each.holds(str.isdigit)):
            answer = Answer("The depot that must serve it", {each.header: "depot"})
            follows = "any depot may serve any customer"
            unused.doubt([each.column], "the ids of depots", follows, [answer])


def judge_positions(unused: Unused, *, needed: bool) -> None:
    table = unused.table
    degrees = [each for each in unused if each.holds(_DEGREES.fullmatch)]
    pairs = [pair for pair in pairwise(degrees) if pair[0].column.index + 1 == pair[1].column.index]
    read = [table.by_field[name] for name in POSITIONS if name in table.by_field]
    for first, second in pairs:
        lat, lon = (second, first) if first.says(_LONGITUDE) else (first, second)
        meanings = {lat.header: "lat", lon.header: "lon"}
        if not read and needed:
            _ask_for_position(unused, lat, lon)
            return
        # One position in all rows is that of a depot.
        is_named = lat.says(_LATITUDE) and lon.says(_LONGITUDE) and len(lat.values) > 1
        if read and is_named and all(unused.differ(lat.column, column) for column in read):
            headers = " and ".join(quoted(column.header) for column in read)
            answer = Answer("Where to deliver", meanings | {column.header: "" for column in read})
            follows = f"vehicles drive only to {headers}"
            unused.doubt([lat.column, lon.column], "other positions", follows, [answer])


def _ask_for_position(unused: Unused, one: Candidate, other: Candidate) -> None:
    answers = [
        Answer(f"{lat} is the latitude, and {lon} the longitude", {lat: "lat", lon: "lon"})
        for lat, lon in ((one.header, other.header), (other.header, one.header))
    ]
    named = f"{quoted(one.header)} and {quoted(other.header)}"
    unused.table.report.ask(
        Question(f"Are {named} the position?", "column", answers),
        f"{named} look like degrees. If they are, name the latitude with "
        + setting("column", "lat")
        + ", and the longitude as lon.",
    )


def judge_stop_numbers(unused: Unused) -> None:
    """Of a table of routes: whole numbers of which no route has one twice."""
    table = unused.table
    for each in () if "stop" in table.by_field else unused:
        routes = _numbers_by_route(each.column, unused)
        if not routes or any(len(set(numbers)) < len(numbers) for numbers in routes):
            continue
        if all(numbers == sorted(numbers) for numbers in routes) or "stop" in table.by_field:
            continue  # the rows' order says the same
        if all(map(_is_a_count, routes)):
            unused.take(each.column, "stop")
            said = "This was taken for the order of the stops. If it is not, remove the column."
            table.report.warn(said, column=each.header)
        elif each.says(_SEQUENCE):
            answer = Answer("The order of the stops", {each.header: "stop"})
            follows = "the stops are driven in the order of the rows"
            unused.doubt([each.column], "what could be the stops' numbers", follows, [answer])


def _numbers_by_route(column: Column, unused: Unused) -> list[list[int]]:
    table, route = unused.table, ("", "")
    routes: dict[tuple[str, str], list[int]] = {}
    for row in unused.rows:
        if name := table.text(row, "route"):
            route = name.casefold(), table.text(row, "trip")
        if re.fullmatch(r"[0-9]{1,6}", text := row.cell(column.index)):
            routes.setdefault(route, []).append(int(text))
        elif text or table.text(row, "id").casefold() not in ("", "depot"):
            return []
    return list(routes.values())


def _is_a_count(numbers: list[int]) -> bool:
    """1, 2, 3 or 10, 20, 30, in any order."""
    ordered = sorted(numbers)
    starts = ((0, 1), (1, 1), (10, 10))
    return any(
        ordered == [first + at * step for at in range(len(ordered))] for first, step in starts
    )
