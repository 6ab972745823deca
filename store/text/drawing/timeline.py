"""The vehicles' day: a row each, with driving, serving and waiting against the clock."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from engine.model import DAY, Instance
from engine.plan import Route, Schedule
from engine.steps import StepKind, steps_of
from store.text import Elapsed, clean, clock, counted, fit, to_ascii
from store.text import width as width_of
from store.text.drawing.canvas import Drawing, Owner, note
from store.text.routes import NO_SCHEDULE, counts_from_start, span_text, vehicle_text

_LEAST_CELLS, _WIDEST_NAME = 12, 24
_TICK_MINUTES = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


class _Doing(IntEnum):
    DRIVING = 0
    SERVING = 1
    WAITING = 2
    AT_DEPOT = 3
    LOADING = 4
    RESTING = 5


_DURING = {  # the steps that take time
    StepKind.VISIT: _Doing.SERVING,
    StepKind.LOADING: _Doing.LOADING,
    StepKind.BREAK: _Doing.RESTING,
}


class _Span(NamedTuple):
    start: float
    end: float
    doing: _Doing
    owner: int


class _Signs(NamedTuple):
    doing: str  # by `_Doing`
    tick: str
    dash: str
    now: str


_UNICODE, _ASCII = _Signs("─█·=▒B", "▏", "–", "┃"), _Signs("-#.=LB", "|", "-", "|")
_Trips = list[tuple[int, Route]]  # of one vehicle, each with its index
_Cells = list[tuple[str, Owner]]


def draw_timeline(
    instance: Instance,
    routes: Sequence[Route],
    *,
    width: int,
    height: int | None = None,
    highlight: int | None = None,
    ascii_only: bool = False,
    now: float | None = None,
) -> Drawing:
    """A cell's owner is an index into `routes`, in which a vehicle's trips follow each other.

    The `highlight` route's vehicle is marked, and stays in sight when not all fit `height`.
    """
    vehicles = _by_vehicle(routes)
    spans = [list(_spans(instance, trips)) for trips in vehicles]
    if not any(spans):
        why = f"Every route is {NO_SCHEDULE}." if vehicles else "No vehicle is out."
        return note(why if instance.timed else "There are no driving times.", width, height or 1)
    signs = _ASCII if ascii_only else _UNICODE
    names = _names(vehicles, highlight, min(width // 4, _WIDEST_NAME), ascii_only)
    timed = ([route for _, route in trips] for trips in vehicles if _schedules(trips))
    from_start = all(counts_from_start(instance, trips) for trips in timed)
    hours = [_hours(trips, signs, from_start) for trips in vehicles]
    left = width_of(names[0]) + 1
    cells = width - left - 1 - max(map(len, hours))
    if cells < _LEAST_CELLS or (height is not None and height < 3):
        return note("No room for a timeline.", width, height or 1)
    axis = _Axis([span for own in spans for span in own], cells)
    rows = [_plain(" " * left + axis.labels(signs, width - left, from_start))]
    mark = axis.cell(now) if now is not None and 0 <= axis.at(now) <= cells else None
    shown = _in_sight(vehicles, highlight, len(vehicles) if height is None else height - 2)
    for row in shown:
        owner, bar = vehicles[row][0][0], _bar(spans[row], axis, signs)
        if not spans[row]:
            bar = _plain(NO_SCHEDULE[:cells])
        elif mark is not None:
            bar[mark] = signs.now, None
        rows.append([*_plain(f"{names[row]} ", owner), *bar, *_plain(f" {hours[row]}")])
    legend = _legend(spans, len(vehicles) - len(shown), signs)
    if now is not None and mark is not None:
        legend = f"{signs.now} now, {clock(now)}  {legend}"
    rows.append(_plain(legend[:width]))
    lines = tuple("".join(sign for sign, _ in row).rstrip() for row in rows)
    owners = (tuple(o for _, o in row[: len(line)]) for row, line in zip(rows, lines, strict=True))
    return Drawing(lines, tuple(owners))


def _by_vehicle(routes: Sequence[Route]) -> list[_Trips]:
    vehicles: list[_Trips] = []
    for index, route in enumerate(routes):
        if route.trip == 1 or not vehicles:
            vehicles.append([])
        if route.stops:
            vehicles[-1].append((index, route))
    return [trips for trips in vehicles if trips]


def _schedules(trips: _Trips) -> list[tuple[int, Schedule]]:
    return [(index, route.schedule) for index, route in trips if route.schedule is not None]


def _spans(instance: Instance, trips: _Trips) -> Iterator[_Span]:
    now = None
    for index, route in trips:
        steps, way = steps_of(instance, route), _Doing.AT_DEPOT
        for at, step in enumerate(steps):
            if step.arrival is None or step.start is None or step.end is None:
                break
            # A break in a wait comes before its stop, which has been reached by then.
            there = next((s.arrival for s in steps[at:] if not s.is_pause), None) or step.arrival
            if now is not None:
                reached = max(now, min(there, step.start))
                if reached > now or (step.kind is StepKind.RELOAD and not steps[0].is_pause):
                    yield _Span(now, reached, way, index)
                yield _Span(reached, step.start, _Doing.WAITING, index)
            if step.kind in _DURING:
                yield _Span(step.start, step.end, _DURING[step.kind], index)
            now, way = step.end, _Doing.DRIVING if step.is_start else way


def _names(vehicles: list[_Trips], highlight: int | None, room: int, ascii_only: bool) -> list[str]:
    """With the drivers, if all of them fit."""
    spell = to_ascii if ascii_only else str
    firsts = [trips[0][1] for trips in vehicles]
    names = [spell(clean(f"{vehicle_text(route)} {route.driver}".strip())) for route in firsts]
    if max(map(width_of, names)) > room:
        names = [spell(clean(vehicle_text(route))) for route in firsts]
    cells = min(room, max(map(width_of, names)))
    marks = (
        "" if highlight is None else "> " if highlight in dict(trips) else "  "
        for trips in vehicles
    )
    return [mark + spell(fit(name, cells)) for mark, name in zip(marks, names, strict=True)]


def _hours(trips: _Trips, signs: _Signs, from_start: bool) -> str:
    known = [schedule for _, schedule in _schedules(trips)]
    return span_text(known[0].start, known[-1].back, from_start, signs.dash) if known else ""


def _in_sight(vehicles: list[_Trips], highlight: int | None, rows: int) -> range:
    marked = next((row for row, trips in enumerate(vehicles) if highlight in dict(trips)), 0)
    first = max(0, min(marked - rows // 2, len(vehicles) - rows))
    return range(first, min(len(vehicles), first + rows))


class _Axis:
    """From a round time before the first departure to the last return."""

    def __init__(self, spans: Sequence[_Span], cells: int) -> None:
        first, last = min(span.start for span in spans), max(span.end for span in spans)
        room = len(clock(last)) + 2  # a tick, its label and a gap
        days = DAY * (1 + math.floor((last - first) / DAY * room / (cells - room)))
        for self.tick in (*_TICK_MINUTES, days):
            self.start = first // min(self.tick, 60) * min(self.tick, 60)
            self.minutes_a_cell = max(last - self.start, self.tick) / cells
            if self.tick / self.minutes_a_cell >= room:
                break
        self.cells = cells

    def at(self, minutes: float) -> float:
        return (minutes - self.start) / self.minutes_a_cell

    def cell(self, minutes: float) -> int:
        return min(self.cells - 1, int(self.at(minutes) + 1e-9))

    def labels(self, signs: _Signs, room: int, from_start: bool) -> str:
        line, time = "", math.ceil(self.start / self.tick) * self.tick
        while self.at(time) < self.cells:
            label = signs.tick + clock(Elapsed(time) if from_start else time)
            if len(line) <= self.cell(time) <= room - len(label):
                line = line.ljust(self.cell(time)) + label
            time += self.tick
        return line


def _bar(spans: Sequence[_Span], axis: _Axis, signs: _Signs) -> _Cells:
    """Of what happens in a cell, it shows what the cells so far have shown too little of."""
    within: list[list[tuple[_Span, float]]] = [[] for _ in range(axis.cells)]
    for span in spans:
        for cell in range(axis.cell(span.start), axis.cell(span.end) + 1):
            share = min(cell + 1, axis.at(span.end)) - max(cell, axis.at(span.start))
            if share > 1e-6:
                within[cell].append((span, share))
    owed = dict.fromkeys(_Doing, 0.0)
    bar = _plain(" " * axis.cells)
    for cell, parts in enumerate(within):
        for span, share in parts:
            owed[span.doing] += share
        if parts:
            span = max(parts, key=lambda part: owed[part[0].doing])[0]
            owed[span.doing] -= sum(share for _, share in parts)
            bar[cell] = signs.doing[span.doing], span.owner
    # A stop that takes no time, the end of a trip and a break must not get lost.
    for span in spans:
        if span.doing is _Doing.SERVING and span.start == span.end:
            bar[axis.cell(span.start)] = signs.doing[span.doing], span.owner
    for span in spans:
        if span.doing in (_Doing.AT_DEPOT, _Doing.LOADING, _Doing.RESTING):
            bar[axis.cell((span.start + span.end) / 2)] = signs.doing[span.doing], span.owner
    return bar


def _legend(spans: list[list[_Span]], hidden: int, signs: _Signs) -> str:
    seen = Counter(
        span.doing
        for own in spans
        for span in own
        if span.end > span.start + 1e-6 or span.doing is not _Doing.WAITING
    )
    words = ("driving", "at a stop", "waiting", "reloading", "loading", "break")
    parts = [f"{signs.doing[doing] * 2} {words[doing]}" for doing in sorted(seen)]
    return "  ".join(([f"{counted(hidden, 'more vehicle')}."] if hidden else []) + parts)


def _plain(text: str, owner: Owner = None) -> _Cells:
    return [(character, owner) for character in text]
