"""Depots, and customers with their orders."""

from dataclasses import KW_ONLY, dataclass
from decimal import Decimal

from engine.errors import InputError
from engine.model.dimensions import Amounts, checked_amounts
from engine.model.values import (
    MAX_COORDINATE,
    check_figures,
    check_hours,
    checked_probability,
    exact,
)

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

    def __post_init__(self) -> None:
        check_hours(self, self.id, self.opens, self.closes)


@dataclass(frozen=True, slots=True)
class Customer:
    id: str
    position: Point | None = None
    weight: Decimal = Decimal(0)
    items: tuple[Item, ...] = ()
    name: str = ""
    probability: float | None = None  # the file's own; a scenario overrides it
    _: KW_ONLY
    volume: Decimal = Decimal(0)
    amounts: Amounts = ()  # of further dimensions; a mapping will do
    only_vehicles: tuple[str, ...] = ()  # names of vehicle types or of single vehicles
    not_vehicles: tuple[str, ...] = ()
    service: float = 0.0  # minutes
    opens: float | None = None  # service starts within these two
    closes: float | None = None
    ready: float | None = None  # when the goods can leave the depot
    address: str = ""
    phone: str = ""
    notes: str = ""

    def __post_init__(self) -> None:
        if not self.id.strip():
            raise InputError("A customer needs an id.")
        object.__setattr__(self, "weight", exact(self.weight, f"The weight of {self.id}"))
        volume = exact(self.volume, f"The volume of {self.id}") if self.volume else Decimal(0)
        object.__setattr__(self, "volume", volume)
        if self.amounts != ():
            amounts = checked_amounts(self.amounts, f"The {{}} of {self.id}")
            object.__setattr__(self, "amounts", amounts)
        object.__setattr__(self, "items", tuple(self.items))
        for field in ("only_vehicles", "not_vehicles"):
            names = getattr(self, field)
            object.__setattr__(self, field, (names,) if isinstance(names, str) else tuple(names))
        check_figures(self, self.id, service="service time", ready="ready time")
        check_hours(self, self.id, self.opens, self.closes)
        if len(self.items) > MAX_ITEMS_PER_CUSTOMER:
            raise InputError(
                f"{self.id} has {len(self.items):,} items; the limit is {MAX_ITEMS_PER_CUSTOMER:,}."
            )
        if self.probability is not None:
            checked = checked_probability(self.probability, f"The probability of {self.id}")
            object.__setattr__(self, "probability", checked)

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
        return f"{self.id} ({self.name})" if self.name else self.id

    def admits(self, *names: str | None) -> bool:
        """Whether the vehicle with these names, its type's and its own, may serve the customer."""
        if self.only_vehicles and not any(name in self.only_vehicles for name in names):
            return False
        return not any(name in self.not_vehicles for name in names)
