"""A day: its orders, and the routes that serve them."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import count
from typing import NamedTuple

from engine.dispatch.availability import Availability
from engine.dispatch.hired import day_instance
from engine.dispatch.lineup import Lineup
from engine.dispatch.price import default_price
from engine.dispatch.shifts import Shift, Shifts
from engine.dispatch.under_way import Lateness, UnderWay
from engine.errors import InputError, setting
from engine.model import Customer, Instance
from engine.model.values import DAY
from engine.options import Rules
from engine.plan import Plan, Route
from engine.plan import Unserved as Unserved


class Refused(InputError):
    title = "That change is not possible"


class Mode(StrEnum):
    KEEP = "keep"
    STEADY = "steady"
    REPLAN = "replan"


class Cause(StrEnum):
    """Why a stop is not on its standing vehicle."""

    NO_ROOM = "no_room"
    NO_TIME = "no_time"
    NOT_ALLOWED = "not_allowed"
    NO_VEHICLE = "no_vehicle"
    VEHICLE_OUT = "vehicle_out"
    LEFT = "left"
    NEW_CUSTOMER = "new_customer"
    ONE_OFF = "one_off"
    BY_HAND = "by_hand"
    CHEAPER = "cheaper"
    REPLANNED = "replanned"


_CAUSES = {
    Cause.NO_ROOM: "no room",
    Cause.NO_TIME: "no time",
    Cause.NOT_ALLOWED: "may not serve it",
    Cause.NO_VEHICLE: "too few vehicles",
    Cause.VEHICLE_OUT: "vehicle out",
    Cause.LEFT: "it had left",
    Cause.NEW_CUSTOMER: "not in the standing plan",
    Cause.ONE_OFF: "one-off stop",
    Cause.BY_HAND: "by hand",
    Cause.CHEAPER: "cheaper today",
    Cause.REPLANNED: "replanned",
}


@dataclass(frozen=True)
class Standing:
    """What days are dispatched from. The plan may be for an earlier version of the instance."""

    instance: Instance
    plan: Plan
    rules: Rules

    @cached_property
    def home(self) -> Mapping[str, int]:
        """The number of each customer's standing vehicle."""
        vehicles = enumerate(self.plan.by_vehicle, 1)
        home = {stop: n for n, trips in vehicles for trip in trips for stop in trip.stops}
        return home | {part.customer: home[part.id] for part in self.plan.parts if part.id in home}

    def home_of(self, order: Customer) -> int | None:
        return self.home.get(self.plan.stop_for(order))

    @cached_property
    def _routes_of(self) -> Mapping[int, Sequence[int]]:
        """The numbers of each standing vehicle's routes."""
        numbers = count(1)
        vehicles = enumerate(self.plan.by_vehicle, 1)
        return {number: [next(numbers) for _ in trips] for number, trips in vehicles}

    def closest_route(self, number: int, customers: Sequence[str]) -> tuple[int | None, int]:
        """The standing route of that vehicle which has most of these customers, and how many."""
        shared = (
            (route, len({*customers} & {*self.plan.routes[route - 1].customers}))
            for route in self._routes_of.get(number, ())
        )
        return max(shared, key=lambda pair: pair[1], default=(None, 0))

    @cached_property
    def price(self) -> float:
        """The default price of a change of driver."""
        return default_price(self.instance, self.rules)

    @cached_property
    def shifts(self) -> Shifts:
        """Of a day on which all is as usual."""
        return Shifts(Lineup.of(self.instance.fleet, self.plan))

    def with_late_start(self, shifts: Shifts, id_: str, departure: float | None) -> Shifts:
        """A time in the small hours is that of the next day if the vehicle's hours run into it."""
        if departure is not None:
            if not self.instance.timed:
                problem = "A late start needs driving times. Give "
                raise InputError(problem + setting("speed") + " for the instance.")
            instance = self.with_orders([], shifts)
            opens, closes = instance.shift(instance.fleet.by_name[shifts[id_].vehicle.type])
            if departure < opens and departure + DAY <= min(closes, opens + DAY / 2):
                departure += DAY
        return shifts.with_late(id_, departure)

    def with_orders(self, orders: Sequence[Customer], shifts: Shifts | None = None) -> Instance:
        """The instance whose customers are these orders, with the vehicles that are hired."""
        return day_instance(self.instance, orders, shifts or self.shifts)

    def instance_of(self, day: "Day") -> Instance:
        """The instance for which `day.plan` is a plan."""
        return self.with_orders(day.served, day.shifts)


@dataclass(frozen=True, slots=True)
class Move:
    order: str
    origin: str | None  # the shift that has its customer's standing route, if there is one
    destination: str
    cause: Cause
    origin_name: str = ""  # as the dispatcher knows it
    origin_route: int | None = None  # the standing route, where trips give it another number

    @property
    def remark(self) -> str:
        cause = _CAUSES[self.cause]
        return cause if self.origin is None else f"from {self.origin_name}: {cause}"


class Late(NamedTuple):
    customer: str | None  # None for the vehicle's return
    minutes: float


@dataclass(frozen=True, slots=True)
class Offer:
    """What a change for this vehicle adds to the day's distance and cost, or why it is refused."""

    shift: str
    added: float | None
    refusal: str = ""
    _: KW_ONLY
    cost: float | None = None
    trip: int | None = None  # only for a vehicle that can drive several; 0 is a further one
    late: tuple[Late, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Day:
    mode: Mode
    orders: tuple[Customer, ...]  # see `Order`. The stops of routes are their ids
    routes: tuple[Route, ...]
    moves: tuple[Move, ...]
    unserved: tuple[Unserved, ...]
    shifts: Shifts
    pinned: frozenset[str] = frozenset()  # replanning leaves these on their vehicles
    adjusted: bool = False  # by hand
    price: float | None = None  # of a change of driver, on a steady day
    under_way: UnderWay | None = None
    notices: tuple[str, ...] = field(default=(), compare=False)  # about the last change; not stored

    @property
    def length(self) -> float:
        return sum((route.expected_length for route in self.routes), 0.0)

    @property
    def vehicles(self) -> int:
        return len({route.shift for route in self.routes})

    @property
    def cost(self) -> float:
        return sum((route.expected_cost for route in self.routes), 0.0)

    def trips_of(self, shift: str) -> tuple[Route, ...]:
        return tuple(route for route in self.routes if route.shift == shift)

    @property
    def idle(self) -> list[Shift]:
        """Who stays home and is not out, in order. Of those without names or end, only a few."""
        running = {self.shifts[route.shift].number for route in self.routes}
        return list(map(self.shifts.at, sorted(Availability(self.shifts).idle(running))))

    @property
    def changed_route(self) -> int:
        """How many orders of the standing plan's customers ride with another driver."""
        return sum(move.origin is not None for move in self.moves)

    @cached_property
    def by_id(self) -> Mapping[str, Customer]:
        return {order.id: order for order in self.orders}

    @cached_property
    def route_of(self) -> Mapping[str, Route]:
        return {stop: route for route in self.routes for stop in route.stops}

    @cached_property
    def move_of(self) -> Mapping[str, Move]:
        return {move.order: move for move in self.moves}

    @cached_property
    def why_unserved(self) -> Mapping[str, str]:
        return {entry.order: entry.reason for entry in self.unserved}

    @property
    def missed(self) -> list[str]:
        """The unserved orders that are not optional, the most urgent first."""
        required = (id_ for id_ in self.why_unserved if not self.by_id[id_].optional)
        return sorted(required, key=lambda id_: -self.by_id[id_].priority)

    @property
    def shortfall(self) -> tuple[float, ...]:
        """Their priorities. Of two days with the same orders, the one with the lower is better."""
        return tuple(self.by_id[id_].priority for id_ in self.missed)

    @property
    def uncollected_prizes(self) -> float:
        left = (self.by_id[id_] for id_ in self.why_unserved)
        return sum((order.prize or 0.0 for order in left if order.optional), 0.0)

    @cached_property
    def reached(self) -> frozenset[str]:
        """The stops that lie in the past."""
        positions = self.under_way.positions.items() if self.under_way else ()
        return frozenset(stop for id_, at in positions for stop in at.reached(self.trips_of(id_)))

    @cached_property
    def aboard(self) -> tuple[str, ...]:
        """The stops that are still to come on trips that have left."""
        positions = self.under_way.positions.items() if self.under_way else ()
        return tuple(stop for id_, at in positions for stop in at.ahead(self.trips_of(id_)))

    @property
    def late(self) -> list[Lateness]:
        positions = self.under_way.positions.values() if self.under_way else ()
        return [each for position in positions for each in position.late]

    def trips_left(self, shift: str) -> int:
        """How many of its trips have left."""
        return self.under_way.of(shift).trips if self.under_way else 0

    @property
    def served(self) -> tuple[Customer, ...]:
        return tuple(order for order in self.orders if order.id in self.route_of)

    @property
    def plan(self) -> Plan:
        """The routes as a plan for the served orders, each with probability 1."""
        return Plan(self.mode.value, self.routes, self.available)

    @property
    def available(self) -> int | None:
        """How many vehicles it has, with those that drove before they were out."""
        broken = sum(bool(self.trips_left(shift.id)) for shift in self.shifts.out)
        return None if self.shifts.available is None else self.shifts.available + broken

    def same_as(self, other: "Day") -> bool:
        """Whether the same goods go the same ways, however that came about."""
        mine, theirs = (
            (day.by_id, day.shifts, day.pinned, [(r.shift, r.stops) for r in day.routes])
            for day in (self, other)
        )
        news = [day.under_way.notices if day.under_way else () for day in (self, other)]
        return mine == theirs and news[0] == news[1]

    def label(self, shift: str) -> str:
        return self.shifts.label(shift)

    def route_label(self, route: Route) -> str:
        label = self.label(route.shift)
        return f"{label}, trip {route.trip}" if len(self.trips_of(route.shift)) > 1 else label

    def serving(self, stop: str) -> Route:
        if stop not in self.route_of:
            raise InputError(f"{stop} is on no route.")
        return self.route_of[stop]

    def handed_over(self, heirs: Mapping[str, str]) -> "Day":
        """With the trips of some shifts on others. It is only a start for a change."""

        def heir(shift: str) -> str:
            return heirs.get(shift, shift)

        routes = (replace(route, shift=heir(route.shift)) for route in self.routes)
        moves = (replace(move, destination=heir(move.destination)) for move in self.moves)
        under_way = self.under_way and self.under_way.handed_over(heirs)
        return replace(self, routes=tuple(routes), moves=tuple(moves), under_way=under_way)

    def with_pin(self, stop: str, pinned: bool) -> "Day":
        self.serving(stop)
        pins = self.pinned | {stop} if pinned else self.pinned - {stop}
        return replace(self, pinned=pins, adjusted=True)
