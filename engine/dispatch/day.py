"""A day: its orders, and the routes that serve them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property

from engine.dispatch.vehicles import Vehicles, vehicle_label
from engine.errors import InputError
from engine.model import Customer, Instance
from engine.options import Rules
from engine.plan import Load, Plan, Route
from engine.roads import with_orders


class Mode(StrEnum):
    KEEP = "keep"
    REPLAN = "replan"


class Cause(StrEnum):
    """Why a stop is not on its standing route."""

    NO_ROOM = "no_room"
    NO_VEHICLE = "no_vehicle"
    VEHICLE_OUT = "vehicle_out"
    NEW_CUSTOMER = "new_customer"
    ONE_OFF = "one_off"
    BY_HAND = "by_hand"
    REPLANNED = "replanned"


_CAUSES = {
    Cause.NO_ROOM: "no room",
    Cause.NO_VEHICLE: "too few vehicles",
    Cause.VEHICLE_OUT: "vehicle out",
    Cause.NEW_CUSTOMER: "not in the standing plan",
    Cause.ONE_OFF: "one-off stop",
    Cause.BY_HAND: "by hand",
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
        """Each customer's standing route, counted from 1."""
        routes = enumerate(self.plan.routes, 1)
        return {stop: number for number, route in routes for stop in route.stops}

    def vehicles(self, out: Iterable[int] = ()) -> Vehicles:
        return Vehicles(len(self.plan.routes), self.instance.fleet.vehicles, frozenset(out))

    def with_orders(self, orders: Sequence[Customer]) -> Instance:
        """The instance whose customers are these orders, with the day's goods."""
        return with_orders(self.instance, orders)


@dataclass(frozen=True, slots=True)
class DayRoute:
    number: int  # of the vehicle; see engine.dispatch.vehicles
    stops: tuple[str, ...]
    length: float
    weight: Decimal
    load: Load


@dataclass(frozen=True, slots=True)
class Move:
    customer: str
    origin: int | None  # the standing route, if there is one
    destination: int
    cause: Cause

    @property
    def remark(self) -> str:
        cause = _CAUSES[self.cause]
        return cause if self.origin is None else f"from route {self.origin}: {cause}"


@dataclass(frozen=True, slots=True)
class Unserved:
    customer: str
    reason: str


@dataclass(frozen=True, slots=True)
class Offer:
    """What moving a stop to a vehicle adds to the day's distance, or why it cannot go there."""

    vehicle: int
    added: float | None
    refusal: str = ""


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

    @property
    def length(self) -> float:
        return sum((route.length for route in self.routes), 0.0)

    @property
    def vehicles(self) -> int:
        return len(self.routes)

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
        routes = (Route(r.stops, r.length, r.weight, False, 0.0, r.load) for r in self.routes)
        return Plan(self.mode.value, tuple(routes), self.fleet.available)

    def same_as(self, other: "Day") -> bool:
        """Whether the same goods go the same ways, however that came about."""
        mine, theirs = (
            (day.by_id, day.fleet, day.pinned, [(r.number, r.stops) for r in day.routes])
            for day in (self, other)
        )
        return mine == theirs

    def label(self, number: int) -> str:
        return vehicle_label(number, self.fleet.standing)

    def serving(self, stop: str) -> DayRoute:
        if stop not in self.route_of:
            raise InputError(f"{stop} is on no route.")
        return self.route_of[stop]

    def with_pin(self, stop: str, pinned: bool) -> "Day":
        self.serving(stop)
        pins = self.pinned | {stop} if pinned else self.pinned - {stop}
        return replace(self, pinned=pins, adjusted=True)
