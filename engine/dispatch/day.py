"""A day: its orders, and the routes that serve them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import count
from typing import NamedTuple

from engine.dispatch.blocking import blocked
from engine.dispatch.price import default_price
from engine.dispatch.vehicles import OWN_TYPE, Vehicles, own_id
from engine.errors import InputError, setting
from engine.geography.roads import with_orders
from engine.model import Amounts, Customer, Fleet, Instance
from engine.model.values import DAY
from engine.options import Rules
from engine.plan import Placement, Placements, Plan, Route, Schedule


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
        return {stop: n for n, trips in vehicles for trip in trips for stop in trip.stops}

    @cached_property
    def _routes_of(self) -> Mapping[int, Sequence[int]]:
        """The numbers of each standing vehicle's routes."""
        numbers = count(1)
        vehicles = enumerate(self.plan.by_vehicle, 1)
        return {number: [next(numbers) for _ in trips] for number, trips in vehicles}

    def closest_route(self, number: int, stops: Sequence[str]) -> tuple[int | None, int]:
        """The standing route of that vehicle which has most of these stops, and how many."""
        shared = (
            (route, len({*stops} & {*self.plan.routes[route - 1].stops}))
            for route in self._routes_of.get(number, ())
        )
        return max(shared, key=lambda pair: pair[1], default=(None, 0))

    @cached_property
    def price(self) -> float:
        """The default price of a change of driver."""
        return default_price(self.instance, self.rules)

    def vehicles(self, out: Iterable[int] | Vehicles = ()) -> Vehicles:
        """With these out for the day, or with all that was changed about an earlier day's."""
        if isinstance(out, Vehicles):
            return self._vehicles.carried_over(out)
        return replace(self._vehicles, out=frozenset(out))

    def with_late_start(self, fleet: Vehicles, number: int, departure: float | None) -> Vehicles:
        """A time in the small hours is that of the next day if the vehicle's shift runs into it."""
        if departure is not None:
            if not self.instance.timed:
                problem = "A late start needs driving times. Give "
                raise InputError(problem + setting("speed") + " for the instance.")
            instance = self.with_orders([], fleet)
            opens, closes = instance.shift(instance.fleet.by_name[fleet.vehicle(number).type])
            if departure < opens and departure + DAY <= min(closes, opens + DAY / 2):
                departure += DAY
        return fleet.with_late(number, departure)

    @cached_property
    def _vehicles(self) -> Vehicles:
        return Vehicles.of(self.instance.fleet, self.plan)

    def with_orders(self, orders: Sequence[Customer], vehicles: Vehicles | None = None) -> Instance:
        """The instance whose customers are these orders, with the vehicles that are hired."""
        instance, fleet = self.instance, self.instance.fleet
        if vehicles is not None and vehicles.hired:
            own = (replace(each, name=each.name or OWN_TYPE) for each in fleet.types)
            orders, usual = (
                tuple(_with_hired(customer, fleet, vehicles) for customer in each)
                for each in (orders, instance.customers)
            )
            with_hired = Fleet.of((*own, *(each for _, each in vehicles.hired)))
            instance = replace(instance, customers=usual, fleet=with_hired)
        return with_orders(instance, orders)

    def instance_of(self, day: "Day") -> Instance:
        """The instance for which `day.plan` is a plan."""
        return self.with_orders(day.served, day.fleet)


def _with_hired(customer: Customer, fleet: Fleet, vehicles: Vehicles) -> Customer:
    """With the vehicles that it asks for or bans by the names that they have beside hired ones."""

    def renamed(names: Sequence[str]) -> tuple[str, ...]:
        if vehicles.alike:
            return tuple(own_id(n, fleet.vehicles) if fleet.type_of(n) else n for n in names)
        return (*names, *(hired for hired, like in vehicles.like if like in names))

    only, banned = renamed(customer.only_vehicles), renamed(customer.not_vehicles)
    return (
        replace(customer, only_vehicles=only, not_vehicles=banned) if only or banned else customer
    )


@dataclass(frozen=True, slots=True)
class DayRoute:
    """One trip of one vehicle. The fields after the load are those of a plan's `Route`."""

    number: int  # of the vehicle; see engine.dispatch.vehicles
    stops: tuple[str, ...]
    length: float
    weight: Decimal
    load: Placements
    _: KW_ONLY
    trip: int = 1
    vehicle_type: str = ""
    vehicle_id: str | None = None
    driver: str = ""
    depot: str = field(default="", compare=False)
    volume: Decimal = Decimal(0)
    amounts: Amounts = ()
    end: str = ""
    cost: float | None = None  # None where it is the length
    schedule: Schedule | None = None
    standing_route: int | None = None  # its place in the standing plan's routes, from 1

    @classmethod
    def of(cls, number: int, route: Route, standing_route: int | None) -> "DayRoute":
        shared = {name: getattr(route, name) for name in _SHARED}
        figures = route.stops, route.expected_length, route.weight, route.load or ()
        return cls(number, *figures, **shared, standing_route=standing_route)

    def as_route(self) -> Route:
        shared = {name: getattr(self, name) for name in _SHARED}
        return Route(self.stops, self.length, self.weight, False, 0.0, self.load, **shared)

    @property
    def blocked(self) -> Mapping[str, tuple[Placement, ...]]:
        """By stop, the items of later stops that must be moved to unload it."""
        return blocked(self.stops, self.load)


_SHARED = (
    "trip",
    "vehicle_type",
    "vehicle_id",
    "driver",
    "depot",
    "volume",
    "amounts",
    "end",
    "cost",
    "schedule",
)


@dataclass(frozen=True, slots=True)
class Move:
    customer: str
    origin: int | None  # the standing vehicle, if there is one
    destination: int
    cause: Cause
    origin_name: str = ""  # where its number does not say enough
    origin_route: int | None = None  # the standing route, where trips give it another number

    @property
    def remark(self) -> str:
        cause, origin = _CAUSES[self.cause], self.origin_name or f"route {self.origin}"
        return cause if self.origin is None else f"from {origin}: {cause}"


@dataclass(frozen=True, slots=True)
class Unserved:
    customer: str
    reason: str


class Late(NamedTuple):
    customer: str | None  # None for the vehicle's return
    minutes: float


@dataclass(frozen=True, slots=True)
class Offer:
    """What a change for this vehicle adds to the day's distance and cost, or why it is refused."""

    vehicle: int
    added: float | None
    refusal: str = ""
    _: KW_ONLY
    cost: float | None = None
    trip: int | None = None  # only for a vehicle that can drive several; 0 is a further one
    late: tuple[Late, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Day:
    mode: Mode
    orders: tuple[Customer, ...]  # with the day's weights and items
    routes: tuple[DayRoute, ...]
    moves: tuple[Move, ...]
    unserved: tuple[Unserved, ...]
    fleet: Vehicles
    pinned: frozenset[str] = frozenset()  # replanning leaves these on their vehicles
    adjusted: bool = False  # by hand
    price: float | None = None  # of a change of driver, on a steady day
    notices: tuple[str, ...] = field(default=(), compare=False)  # about the last change; not stored

    @property
    def length(self) -> float:
        return sum((route.length for route in self.routes), 0.0)

    @property
    def vehicles(self) -> int:
        return len({route.number for route in self.routes})

    @property
    def cost(self) -> float:
        return sum(
            (route.length if route.cost is None else route.cost for route in self.routes), 0.0
        )

    def trips_of(self, number: int) -> tuple[DayRoute, ...]:
        return tuple(route for route in self.routes if route.number == number)

    @property
    def changed_route(self) -> int:
        """How many customers of the standing plan ride with another driver."""
        return sum(move.origin is not None for move in self.moves)

    @cached_property
    def by_id(self) -> Mapping[str, Customer]:
        return {order.id: order for order in self.orders}

    @cached_property
    def route_of(self) -> Mapping[str, DayRoute]:
        return {stop: route for route in self.routes for stop in route.stops}

    @cached_property
    def move_of(self) -> Mapping[str, Move]:
        return {move.customer: move for move in self.moves}

    @cached_property
    def why_unserved(self) -> Mapping[str, str]:
        return {entry.customer: entry.reason for entry in self.unserved}

    @property
    def served(self) -> tuple[Customer, ...]:
        return tuple(order for order in self.orders if order.id in self.route_of)

    @property
    def plan(self) -> Plan:
        """The routes as a plan for the served orders, each with probability 1."""
        return Plan(self.mode.value, tuple(r.as_route() for r in self.routes), self.fleet.available)

    def same_as(self, other: "Day") -> bool:
        """Whether the same goods go the same ways, however that came about."""
        mine, theirs = (
            (day.by_id, day.fleet, day.pinned, [(r.number, r.stops) for r in day.routes])
            for day in (self, other)
        )
        return mine == theirs

    def label(self, number: int) -> str:
        return self.fleet.label(number)

    def route_label(self, route: DayRoute) -> str:
        several = len(self.trips_of(route.number)) > 1
        return self.label(route.number) + f", trip {route.trip}" * several

    def serving(self, stop: str) -> DayRoute:
        if stop not in self.route_of:
            raise InputError(f"{stop} is on no route.")
        return self.route_of[stop]

    def on_fleet(self, fleet: Vehicles) -> "Day":
        """With the numbers that its vehicles have in another version of the fleet.

        Routes whose vehicle is gone keep their number if it is free, and else get an unused one.
        """
        named = {r.number: r.vehicle_id for r in self.routes if r.vehicle_type}
        new = {n: found for n, id_ in named.items() if (found := fleet.number_with(id_))}
        taken = set(new.values())
        new |= {r.number: -r.number for r in self.routes if r.number in taken - new.keys()}
        return replace(
            self,
            routes=tuple(replace(r, number=new.get(r.number, r.number)) for r in self.routes),
            moves=tuple(
                replace(m, destination=new.get(m.destination, m.destination)) for m in self.moves
            ),
            fleet=fleet,
        )

    def with_pin(self, stop: str, pinned: bool) -> "Day":
        self.serving(stop)
        pins = self.pinned | {stop} if pinned else self.pinned - {stop}
        return replace(self, pinned=pins, adjusted=True)
