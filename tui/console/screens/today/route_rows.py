"""What the tables of a day's vehicles and stops hold."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from engine.dispatch.day import Cause, Day, DayRoute
from engine.geography.distances import legs
from engine.model import Customer, Instance
from engine.plan import Visit
from store.days.report import blocked_text, cost_text, distance_text, sequence_text
from store.text import amount, clock
from store.text.routes import window_text
from tui.console.widgets.table import Column
from tui.text import dotted, percent

R = TypeVar("R")

UNSERVED = 0  # stands for a vehicle's number in the row of the unserved
_HOME = "stays home"


@dataclass(frozen=True, slots=True)
class VehicleRow:
    """One trip, or a vehicle without any."""

    number: int
    label: str
    text: str
    tone: str = ""
    driver: str = ""
    route: DayRoute | None = None
    shares: tuple[tuple[float, str], ...] = ()  # of the vehicle's weight, volume and floor
    depot: str = ""  # if there are several

    @property
    def key(self) -> tuple[int, int]:
        return self.number, self.route.trip if self.route else 1

    @property
    def stays_home(self) -> bool:
        return self.route is None and self.text.startswith(_HOME)

    def share(self, limit: str) -> float | None:
        return next((share for share, name in self.shares if name == limit), None)

    @property
    def hours(self) -> str:
        times = self.route and self.route.schedule
        return f"{clock(times.departure)}–{clock(times.back)}" if times else ""


@dataclass(frozen=True, slots=True)
class StopRow:
    order: Customer
    position: int | None
    leg: float | None
    note: str
    visit: Visit | None = None
    window: str = ""


def vehicle_rows(day: Day | None, instance: Instance) -> list[VehicleRow]:
    """Here and below, `instance` is the day's own, with its goods and its hired vehicles."""
    if day is None or not day.orders:
        return []
    fleet, late = day.fleet, dict(day.fleet.late)

    def depot(number: int) -> str:
        kind = instance.fleet.by_name.get(fleet.vehicle(number).type)
        return (kind.depot or instance.depot.id) if kind and instance.more_depots else ""

    def without_route(number: int, text: str, tone: str) -> VehicleRow:
        driver = fleet.vehicle(number).driver
        return VehicleRow(number, day.label(number), text, tone, driver, depot=depot(number))

    rows = []
    if day.unserved:
        rows.append(VehicleRow(UNSERVED, "UNSERVED", ", ".join(day.why_unserved), "error"))
    for route in day.routes:
        tone = "warning" if day.move_of.keys() & set(route.stops) else ""
        label = day.label(route.number) if route.trip == 1 else f"  trip {route.trip}"
        text, shares = sequence_text(day, route), tuple(_shares(route, instance))
        at = depot(route.number)
        rows.append(VehicleRow(route.number, label, text, tone, route.driver, route, shares, at))
    rows += [without_route(number, "out for the day", "warning") for number in sorted(fleet.out)]
    idle = sorted(fleet.idle({route.number for route in day.routes}))
    return rows + [without_route(n, _HOME + ", late" * (n in late), "muted") for n in idle]


def _shares(route: DayRoute, instance: Instance) -> Iterator[tuple[float, str]]:
    vehicle = instance.fleet.by_name[route.vehicle_type]
    yield float(route.weight / vehicle.capacity), "weight"
    if vehicle.volume is not None:
        yield float(route.volume / vehicle.volume), "volume"
    if (floor := instance.floor_use(route.stops, route.vehicle_type)) is not None:
        yield floor, "floor"


def stop_rows(day: Day, vehicle: VehicleRow, instance: Instance) -> list[StopRow]:
    def window(stop: str) -> str:
        return window_text(instance, day.by_id[stop]) if instance.timed else ""

    if vehicle.number == UNSERVED:
        return [
            StopRow(day.by_id[id_], None, None, "unserved", window=window(id_))
            for id_ in day.why_unserved
        ]
    if (route := vehicle.route) is None:
        return []
    visits = {visit.customer: visit for visit in route.schedule.visits} if route.schedule else {}
    ways, blocked = zip(route.stops, _legs(route, instance), strict=False), route.blocked
    return [
        StopRow(day.by_id[s], at, leg, _note(day, s, s in blocked), visits.get(s), window(s))
        for at, (s, leg) in enumerate(ways, 1)
    ]


def _legs(route: DayRoute, instance: Instance) -> list[float]:
    return list(legs(instance, route.stops, route.depot or instance.depot.id))


def _note(day: Day, stop: str, blocked: bool) -> str:
    """Short, so that no figure has to make room for it."""
    words = ["pinned"] if stop in day.pinned else []
    if (move := day.move_of.get(stop)) is not None:
        newcomer = "one-off" if move.cause is Cause.ONE_OFF else "new"
        moved = f"from {move.origin}" if day.fleet.alike else "moved"
        words.append(f"* {newcomer if move.origin is None else moved}")
    return " ".join(words + ["blocked"] * blocked)


def details(order: Customer) -> str:
    return dotted(order.address, order.phone, order.notes)


def stop_story(day: Day, stop: str) -> str:
    """Why a stop is unserved or has moved, what is in its way, and what its driver should know."""
    if (order := day.by_id.get(stop)) is None:
        return ""
    move, route = day.move_of.get(stop), day.route_of.get(stop)
    lines = (
        f"* {stop}, {move.remark}" if move else day.why_unserved.get(stop, ""),
        blocked_text(route, stop) if route else "",
        details(order),
    )
    return "\n".join(filter(None, lines))


def vehicle_title(day: Day, row: VehicleRow, instance: Instance) -> str:
    late = dict(day.fleet.late).get(row.number)
    start = "" if late is None else f"not before {clock(late)}"
    if (route := row.route) is None:
        return dotted(row.label, start)
    vehicle = instance.fleet.by_name[route.vehicle_type]

    def part(taken: Decimal, room: Decimal | None, unit: str) -> str:
        return "" if room is None else f"{amount(taken)} of {amount(room, unit)}"

    way = cost_text(route.length, route.cost, instance)
    if route.cost is None and vehicle.volume is None and late is None:
        way += f" with {distance_text(_legs(route, instance)[-1], instance)} back to the depot"
    return dotted(
        day.route_label(route),
        start,
        part(route.weight, vehicle.capacity, instance.weight_unit),
        part(route.volume, vehicle.volume, instance.volume_unit),
        way,
    )


def tours(day: Day) -> tuple[list[list[str]], list[str]]:
    """The way and the depot of vehicles 1, 2, 3 and so on, so that a map numbers them alike."""
    vehicles = range(1, max((route.number for route in day.routes), default=0) + 1)
    trips = [day.trips_of(number) for number in vehicles]
    ways = [[place for trip in own for place in (trip.depot, *trip.stops)][1:] for own in trips]
    return ways, [own[0].depot if own else "" for own in trips]


def suited(columns: list[Column[R]], instance: Instance) -> list[Column[R]]:
    """Without those for which the instance has nothing to show."""
    idle = {"Items": not instance.fleet.floor, "Name": not any(c.name for c in instance.customers)}
    return [column for column in columns if not idle.get(column.title)]


def vehicle_columns(instance: Instance, wide: bool) -> list[Column[VehicleRow]]:
    """Where there is much to show and it is not `wide`, only the tightest limit gets a column."""

    def share(limit: str) -> Column[VehicleRow]:
        return Column(limit.title(), lambda row: row.share(limit), percent, right=True, rare=True)

    crowded = instance.timed or bool(instance.fleet.table)
    fullest = Column[VehicleRow](
        "Full", lambda r: max(r.shares, default=None), lambda s: f"{percent(s[0]):>4} {s[1]}"
    )
    return [
        Column("Vehicle", lambda row: row.label, style=lambda row: row.tone),
        Column("Driver", lambda row: row.driver or None, rare=True),
        Column("Depot", lambda row: row.depot or None, rare=True),
        Column(
            "Stops",
            lambda row: row.route and len(row.route.stops),
            right=True,
            optional=bool(instance.more_depots),
        ),
        *([fullest] if crowded and not wide else map(share, ("weight", "volume", "floor"))),
        Column(
            "Distance",
            lambda row: row.route and row.route.length,
            unit=instance.distance_unit,
            optional=2 * crowded,
        ),
        Column("Cost", lambda row: row.route and row.route.cost, rare=True, optional=1),
        Column("Hours", lambda row: row.hours or None, rare=True, whole=True),
        Column("Sequence", lambda row: row.text, flex=True, style=lambda row: row.tone),
    ]


def stop_columns(instance: Instance, figures: bool) -> list[Column[StopRow]]:
    def wait(row: StopRow) -> int | None:
        return (row.visit and round(row.visit.waiting)) or None

    who: list[Column[StopRow]] = [
        Column("#" if instance.timed else "Stop", lambda row: row.position, right=True),
        Column("Id", lambda row: row.order.id),
        Column("Name", lambda row: row.order.name, flex=True),
    ]
    spare = int(instance.timed)
    rest: list[Column[StopRow]] = [
        Column("Arrives", lambda row: row.visit and row.visit.arrival, clock, rare=True),
        Column("Waits", wait, "{} min".format, rare=True),
        Column(
            "Starts", lambda r: r.visit.start if r.visit and wait(r) else None, clock, rare=True
        ),
        Column("Window", lambda row: row.window or None, rare=True, whole=True),
        Column("Weight", lambda r: r.order.weight, unit=instance.weight_unit, optional=spare),
        Column(
            "Volume",
            lambda r: r.order.volume or None,
            unit=instance.volume_unit,
            rare=True,
            optional=2,
        ),
        Column("Items", lambda row: len(row.order.items), optional=3 * spare),
        Column("Leg", lambda row: row.leg, unit=instance.distance_unit, optional=4 * spare),
        Column("Address", lambda row: row.order.address or None, rare=True, optional=5),
        Column("Note", lambda row: row.note, style=lambda r: "warning" if r.position else "error"),
    ]
    return suited(who + rest, instance) if figures else who
