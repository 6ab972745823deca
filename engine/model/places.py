"""Depots, and customers with their orders."""

import math
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from engine.errors import InputError
from engine.model.dimensions import NOTHING, Amounts, checked_amounts
from engine.model.priorities import MUST, NORMAL, checked_priority
from engine.model.values import (
    DAY,
    MAX_AMOUNT,
    MAX_COORDINATE,
    check_figures,
    check_hours,
    checked_probability,
    exact,
)
from engine.model.weekdays import Weekdays, checked_weekdays

MAX_ITEMS_PER_CUSTOMER = 1_000


@dataclass(frozen=True, slots=True)
class Point:
    """A position. In a geographic instance `x` is the longitude and `y` the latitude."""

    x: float
    y: float

    def __post_init__(self) -> None:
        for name in ("x", "y"):
            value = float(getattr(self, name))
            if not abs(value) <= MAX_COORDINATE:
                raise InputError(f"A coordinate must be a number within ±10^12, not {value}.")
            object.__setattr__(self, name, value)


@dataclass(frozen=True, slots=True)
class Item:
    """Unturned, `length` runs from cab to door. Both sizes are in the floor's unit."""

    length: Decimal
    width: Decimal
    rotate: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", exact(self.length, "An item's length", positive=True))
        object.__setattr__(self, "width", exact(self.width, "An item's width", positive=True))

    @property
    def area(self) -> Decimal:
        return self.length * self.width


@dataclass(frozen=True, slots=True)
class Depot:
    id: str = "depot"
    position: Point | None = None
    name: str = ""
    _: KW_ONLY
    address: str = ""
    opens: float | None = None
    closes: float | None = None
    service: float = 0.0  # minutes of loading before each trip, and the two rates on top
    service_per_item: float = 0.0
    service_per_weight: float = 0.0

    def __post_init__(self) -> None:
        _check_service(self)
        check_hours(self, self.id, self.opens, self.closes)

    @property
    def label(self) -> str:
        return _label(self)


@dataclass(frozen=True, slots=True)
class Customer:
    id: str
    position: Point | None = None
    weight: Decimal = Decimal(0)
    items: tuple[Item, ...] = ()
    name: str = ""
    probability: float | None = None  # the file's own; a scenario overrides it
    _: KW_ONLY
    volume: Decimal = NOTHING
    amounts: Amounts = ()  # of further dimensions; a mapping will do
    pickup: Decimal = NOTHING  # the weight that is collected, and stays aboard for the trip
    pickup_volume: Decimal = NOTHING
    depot: str = ""  # the id of the one that must serve it
    only_vehicles: tuple[str, ...] = ()  # names of vehicle types or of single vehicles
    not_vehicles: tuple[str, ...] = ()
    service: float = 0.0  # minutes
    service_per_item: float = 0.0  # minutes on top of that
    service_per_weight: float = 0.0
    opens: float | None = None  # service starts within these two
    closes: float | None = None
    more_windows: tuple[tuple[float, float], ...] = ()  # or within one of these
    ready: float | None = None  # when the goods can leave the depot
    priority: float = NORMAL  # see engine.model.priorities; one of its words will do
    prize: float | None = None  # what serving it is worth, if it need not be served
    days: Weekdays = ()  # its delivery days, from 0 for Monday; none for any
    address: str = ""
    phone: str = ""
    notes: str = ""
    position_note: str = ""  # why the position may not be the door's

    def __post_init__(self) -> None:
        if not self.id.strip():
            raise InputError("A customer needs an id.")
        object.__setattr__(self, "weight", exact(self.weight, f"The weight of {self.id}"))
        for field in ("volume", "pickup", "pickup_volume"):
            if (amount := getattr(self, field)) is not NOTHING:
                what = f"The {field.replace('_', ' ')} of {self.id}"
                object.__setattr__(self, field, exact(amount, what) if amount else NOTHING)
        if self.amounts != ():
            amounts = checked_amounts(self.amounts, f"The {{}} of {self.id}")
            object.__setattr__(self, "amounts", amounts)
        object.__setattr__(self, "items", tuple(self.items))
        for field in ("only_vehicles", "not_vehicles"):
            if (names := getattr(self, field)) != ():
                listed = (names,) if isinstance(names, str) else tuple(names)
                object.__setattr__(self, field, listed)
        _check_service(self)
        if self.ready is not None or self.prize is not None:
            check_figures(self, self.id, ready="ready time", prize="prize")
        if self.priority is not NORMAL:
            object.__setattr__(self, "priority", checked_priority(self.priority, self.id))
        self._check_windows()
        if self.days != ():
            object.__setattr__(self, "days", checked_weekdays(self.days, f"A day of {self.id}"))
        if len(self.items) > MAX_ITEMS_PER_CUSTOMER:
            raise InputError(
                f"{self.id} has {len(self.items):,} items; the limit is {MAX_ITEMS_PER_CUSTOMER:,}."
            )
        if self.probability is not None:
            checked = checked_probability(self.probability, f"The probability of {self.id}")
            object.__setattr__(self, "probability", checked)

    def _check_windows(self) -> None:
        """A window that ends before it starts is open early in the morning too."""
        opens, closes = self.opens, self.closes
        check_hours(self, self.id, opens, closes)
        if self.more_windows == () and closes == self.closes:
            return
        more = [(float(first), float(last)) for first, last in self.more_windows]
        if not all(0 <= time <= MAX_AMOUNT for window in more for time in window):
            raise InputError(f"The windows of {self.id} must be times from 0 to {MAX_AMOUNT:,}.")
        stated = more if opens is None or closes is None else [(opens, closes), *more]
        windows = {(first, last + DAY if last < first else last) for first, last in more}
        windows |= {(0.0, float(last)) for first, last in stated if 0 < last < first}
        if any(last < first for first, last in windows):
            raise InputError(f"A window of {self.id} ends before it starts.")
        object.__setattr__(self, "more_windows", tuple(sorted(windows)))

    @property
    def service_minutes(self) -> float:
        """For these goods. What is picked up is handled too."""
        by_weight = self.service_per_weight and self.service_per_weight * self.handled_weight
        return self.service + self.service_per_item * len(self.items) + by_weight

    @property
    def optional(self) -> bool:
        """Whether it is served only where that pays."""
        return self.prize is not None and self.priority < MUST

    @property
    def urgency(self) -> float:
        """Its priority. An optional order comes after all others."""
        return -math.inf if self.optional else self.priority

    @property
    def handled_weight(self) -> float:
        return float(self.weight + self.pickup)

    @property
    def needs_loading(self) -> bool:
        """Whether a vehicle must take something from the depot for it, be the amount unknown."""
        has_goods = self.weight or self.volume or self.amounts or self.items
        return bool(has_goods) or not (self.pickup or self.pickup_volume)

    @property
    def area(self) -> Decimal:
        return sum((item.area for item in self.items), Decimal(0))

    @property
    def customer(self) -> str:
        """Its id. An `Order` can have another than its customer."""
        return self.id

    @property
    def label(self) -> str:
        """How messages name the customer."""
        return _label(self)

    def admits(self, *names: str | None) -> bool:
        """Whether the vehicle with these names, its type's and its own, may serve the customer."""
        if self.only_vehicles and not any(name in self.only_vehicles for name in names):
            return False
        return not any(name in self.not_vehicles for name in names)


def _check_service(place: Depot | Customer) -> None:
    check_figures(place, place.id, service="service time")
    if place.service_per_item or place.service_per_weight:
        check_figures(place, place.id, service_per_item="service time per item")
        check_figures(place, place.id, service_per_weight="service time per weight")


def _label(place: Depot | Customer) -> str:
    return f"{place.id} ({place.name})" if place.name else place.id
