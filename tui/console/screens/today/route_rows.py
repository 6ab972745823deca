"""What the tables of a day's vehicles and stops hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from engine.dispatch.blocking import blocked_on
from engine.dispatch.day import Cause, Day
from engine.dispatch.refusals import NO_VEHICLE
from engine.dispatch.shifts import Shift
from engine.evaluation.limits import in_minutes
from engine.evaluation.screening import SPLIT_ADVICE
from engine.model import Customer, Dimension, Instance
from engine.model.priorities import MUST
from engine.plan import Route
from engine.steps import Step, steps_of, way_of
from store.days.outcomes import Outcomes, Result
from store.days.progress import whereabouts
from store.days.report import blocked_text, cost_text, distance_text, out_text, sequence_text
from store.text import clock, columns
from store.text.columns import (
    ABOARD,
    FIRST_LOAD,
    OTHER_LOADS,
    PICKUPS,
    REST,
    RouteRow,
    StepRow,
    arranged,
)
from store.text.orders import order_facts, short_marks, urgency_text
from store.text.routes import as_time, ending_text, load_figures, span_text, stated_windows
from tui.console.widgets.declared_columns import Looks, console_columns
from tui.console.widgets.table import Column
from tui.text import dotted, percent

R = TypeVar("R")

UNSERVED = ""  # stands for a shift's id in the row of the unserved
_HOME = "stays home"
_OUT_OF_TIME = "at the earliest"  # even alone, so nothing is gained by others making way
# A vehicle's row has these in words of its own, since it may have no route.
_NOT_OF_DAYS = (
    f"route vehicle trip driver depot {FIRST_LOAD} {OTHER_LOADS} floor_use expected_cost "
    "departure return order overflow_risk sequence"
)


@dataclass(frozen=True, slots=True)
class VehicleRow:
    """One trip, or a vehicle without any."""

    shift: str
    label: str
    text: str
    tone: str = ""
    driver: str = ""
    route: Route | None = None
    figures: RouteRow | None = None
    depot: str = ""  # if there are several
    now: str = ""  # where it should be

    @property
    def key(self) -> tuple[str, int]:
        return self.shift, self.route.trip if self.route else 1

    @property
    def stays_home(self) -> bool:
        return self.route is None and self.text.startswith(_HOME)

    @property
    def fullest(self) -> tuple[float, str] | None:
        shares = self.figures.shares if self.figures else {}
        return max(((share, name) for name, share in shares.items()), default=None)

    @property
    def hours(self) -> str:
        times = self.route and self.route.schedule
        from_start = self.figures is not None and self.figures.from_start
        return span_text(times.start, times.back, from_start) if times else ""


@dataclass(frozen=True, slots=True)
class StopRow:
    figures: StepRow
    note: str = ""
    state: str = ""

    @property
    def order(self) -> Customer | None:
        return self.figures.step.order

    @property
    def key(self) -> object:
        """An order's is its id."""
        step = self.figures.step
        return step.order.id if step.order else (step.kind, step.start)


def vehicle_rows(day: Day | None, instance: Instance, runs: bool = False) -> list[VehicleRow]:
    """Here and below, `instance` is the day's own, with its goods and its hired vehicles."""
    if day is None or not day.orders:
        return []

    def depot(shift: Shift) -> str:
        kind = instance.fleet.by_name.get(shift.vehicle.type)
        return (kind.depot or instance.depot.id) if kind and instance.more_depots else ""

    def without_route(shift: Shift, text: str, tone: str) -> VehicleRow:
        label, driver = day.label(shift.id), shift.driver
        return VehicleRow(shift.id, label, text, tone, driver, depot=depot(shift))

    rows = []
    if day.unserved:
        label, tone = ("UNSERVED", "error") if day.missed else ("Left out", "muted")
        rows.append(VehicleRow(UNSERVED, label, ", ".join(_unserved(day)), tone))
    for route in day.routes:
        tone = "warning" if day.move_of.keys() & set(route.stops) else ""
        label = day.label(route.shift) if route.trip == 1 else f"  trip {route.trip}"
        text = sequence_text(day, route)
        figures = RouteRow(instance, route, trips=day.trips_of(route.shift))
        at = depot(day.shifts[route.shift])
        now = whereabouts(day, route) if runs else ""
        if runs and any(each.order in route.stops for each in day.late):
            now, tone = f"{now}, late", "error"
        rows.append(
            VehicleRow(route.shift, label, text, tone, route.driver, route, figures, at, now)
        )
    rows += [
        without_route(shift, out_text(shift), "warning")
        for shift in day.shifts.out
        if not day.trips_of(shift.id)
    ]
    for shift in day.idle:
        rows.append(
            without_route(shift, _HOME if shift.earliest is None else f"{_HOME}, late", "muted")
        )
    return rows


def _unserved(day: Day) -> list[str]:
    """The most urgent first."""
    return sorted(day.why_unserved, key=lambda id_: -day.by_id[id_].urgency)


def stop_rows(
    day: Day, vehicle: VehicleRow, instance: Instance, outcomes: Outcomes, runs: bool
) -> list[StopRow]:
    """Here, `outcomes` are by stop."""
    if vehicle.shift == UNSERVED:
        return [
            StopRow(
                StepRow(instance, Step.unserved(order)), ", ".join(short_marks(order)) or "unserved"
            )
            for order in map(day.by_id.__getitem__, _unserved(day))
        ]
    if vehicle.route is None or vehicle.figures is None:
        return []
    blocked = blocked_on(vehicle.route)

    def note(order: Customer | None) -> str:
        return _note(day, order.id, order.id in blocked) if order else ""

    rows = columns.step_rows(instance, vehicle.figures.route, vehicle.figures.trips)
    late = {each.order: each.minutes for each in day.late}

    def state(order: Customer | None) -> str:
        if order is None:
            return ""
        if (outcome := outcomes.get(order.id)) is not None:
            return outcome.result.value if outcome.result is Result.DELIVERED else "FAILED"
        if order.id in late:
            return f"{in_minutes(late[order.id])} late"
        return "passed" if runs and order.id in day.reached else ""

    return [StopRow(row, note(row.step.order), state(row.step.order)) for row in rows]


def _note(day: Day, stop: str, blocked: bool) -> str:
    """Short, so that no figure has to make room for it."""
    marks = ", ".join(short_marks(day.by_id[stop]))
    words = [word for word in (marks, "pinned" if stop in day.pinned else "") if word]
    if (move := day.move_of.get(stop)) is not None:
        if move.origin is None:
            words.append("* one-off" if move.cause is Cause.ONE_OFF else "* new")
        else:
            words.append(
                f"* from {day.shifts[move.origin].number}" if day.shifts.alike else "* moved"
            )
    return " ".join(words + ["blocked"] * blocked)


def details(order: Customer) -> str:
    rough = order.position_note and f"position: {order.position_note}"
    facts = *order_facts(order), urgency_text(order)
    return dotted(*facts, order.address, rough, order.phone, order.notes)


def _opening_hours(order: Customer) -> str:
    """Its row has only the window in which it is served."""
    return f"Open {stated_windows(order)}" if order.more_windows else ""


def stop_story(day: Day, stop: str, outcomes: Outcomes) -> str:
    """Why a stop is unserved or has moved, what is in its way, and what its driver should know."""
    if (order := day.by_id.get(stop)) is None:
        return ""
    move, route = day.move_of.get(stop), day.route_of.get(stop)
    own = (each for each in outcomes.values() if each.stop == stop)
    lines = (
        " ".join(f"{each.subject} {each.words}, says {each.user}." for each in own),
        f"* {stop}, {move.remark}" if move else _why_unserved(day, stop),
        blocked_text(route, stop) if route else "",
        dotted(_opening_hours(order), details(order)),
    )
    return "\n".join(filter(None, lines))


def _why_unserved(day: Day, stop: str) -> str:
    why = day.why_unserved.get(stop, "")
    if SPLIT_ADVICE in why:
        return why.replace(SPLIT_ADVICE, " Press . to divide it.")
    if why.startswith(NO_VEHICLE):  # no other order could make way
        return f"{why} n hires one."
    if _OUT_OF_TIME in why:
        return f"{why} E changes its times."
    return f"{why} G makes it a must." if why and day.by_id[stop].priority < MUST else why


def vehicle_title(day: Day, row: VehicleRow, instance: Instance) -> str:
    late = None if row.shift == UNSERVED else day.shifts[row.shift].earliest
    start = "" if late is None else f"not before {clock(late)}"
    if row.route is None or row.figures is None:
        return dotted(row.label, start)
    route = row.figures.route
    loads = load_figures(instance, route)
    way = cost_text(route.expected_length, route.cost, instance)
    if route.cost is None and len(loads) <= 1 and late is None and not route.end:
        back = steps_of(instance, route)[-1].leg or 0.0
        way += f" with {distance_text(back, instance)} back to the depot"
    return dotted(day.route_label(row.route), start, ending_text(instance, route), *loads, way)


def tours(day: Day, instance: Instance) -> list[list[str]]:
    """The ways of vehicles 1, 2, 3 and so on, so that a map numbers them alike."""
    shifts = {day.shifts[route.shift].number: route.shift for route in day.routes}
    numbers = range(1, max(shifts, default=0) + 1)
    return [way_of(instance, *day.trips_of(shifts.get(number, UNSERVED))) for number in numbers]


def suited(shown: list[Column[R]], instance: Instance) -> list[Column[R]]:
    """Without those for which the instance has nothing to show."""
    named = columns.has_step_names(instance)
    idle = {"Items": not instance.fleet.floor, "Name": not named}
    return [column for column in shown if not idle.get(column.title)]


def vehicle_columns(instance: Instance, wide: bool) -> list[Column[VehicleRow]]:
    """Where there is much to show and it is not `wide`, only the tightest limit gets a column."""

    def figures(row: VehicleRow) -> RouteRow | None:
        return row.figures

    def fullness(fullest: tuple[float, str]) -> str:
        return f"{percent(fullest[0]):>4}" + f" {fullest[1]}" * (len(shares) > 1)

    crowded = instance.timed or bool(instance.fleet.table)
    shares = columns.share_columns(instance)
    limits = console_columns(shares, {each.name: {"rare": True} for each in shares}, figures)
    if crowded and not wide and shares:
        limits = [Column("Full", lambda row: row.fullest, fullness, whole=True)]
    declared = columns.route_columns(instance, ())
    looks: Looks = {
        "stops": {"right": True, "optional": int(bool(instance.more_depots))},
        "expected_length": {"optional": 2 if crowded else 0},
    }
    stops, distance, *rest = console_columns(
        arranged(
            declared, f"stops expected_length {REST}", _NOT_OF_DAYS, expected_length="Distance"
        ),
        looks,
        figures,
    )
    return [
        Column("Vehicle", lambda row: row.label, style=lambda row: row.tone),
        Column("Driver", lambda row: row.driver or None, rare=True),
        Column("Depot", lambda row: row.depot or None, rare=True),
        Column("Now", lambda row: row.now or None, rare=True, whole=True),
        stops,
        *limits,
        distance,
        Column("Cost", lambda row: row.route and row.route.cost, rare=True, optional=1),
        Column("Hours", lambda row: row.hours or None, rare=True, whole=True),
        *rest,
        Column("Sequence", lambda row: row.text, flex=True, style=lambda row: row.tone),
    ]


def stop_columns(
    instance: Instance, dimensions: Sequence[Dimension], figures: bool
) -> list[Column[StopRow]]:
    """A day's orders may have what the instance has not, so blank columns hide themselves."""

    def start(row: StopRow) -> str | None:
        step = row.figures.step
        waits = round((step.waiting or 0) + step.rested)
        time = as_time(step.start, row.figures.from_start)
        return clock(time) if time is not None and waits else None

    def tone(row: StopRow) -> str:
        return "warning" if row.figures.step.number else "error"

    spare, collects = int(instance.timed), any(each.collects for each in dimensions)
    looks: Looks = {
        "stop": {"right": True},
        "id": {},
        "name": {"flex": True, "rare": not any(c.name for c in instance.customers)},
        "arrival": {"rare": True, "right": True},
        "wait": {
            "rare": True,
            "unit": "",
            "format": "{} min".format,
            "optional": 3 if collects else 1,
        },
        "start": {"rare": True, "right": True, "value": start},
        "window": {"rare": True, "whole": True},
        FIRST_LOAD: {"optional": spare},
        OTHER_LOADS: {"rare": True, "optional": 2},
        PICKUPS: {"rare": True, "optional": 1},
        ABOARD: {"rare": True},
        "items": {"optional": 3 * spare},
        "leg": {"optional": 4 * spare},
        "address": {"rare": True, "optional": 5},
    }
    declared = columns.with_blank_zeros(columns.step_columns(instance, dimensions))
    order, number = REST if figures else "stop id name", "#" if instance.timed else "Stop"
    chosen = arranged(declared, order, without="end numbers part", stop=number)
    shown: list[Column[StopRow]] = console_columns(chosen, looks, lambda row: row.figures)
    if not figures:
        return shown
    state = Column[StopRow](
        "State", lambda row: row.state or None, rare=True, whole=True, style=_state_tone
    )
    note = Column[StopRow]("Note", lambda row: row.note, sparse=instance.timed, style=tone)
    return suited([*shown, state, note], instance)


def _state_tone(row: StopRow) -> str:
    return {"delivered": "good", "passed": "muted"}.get(row.state, "error")
