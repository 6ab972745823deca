"""The instance: a depot, a fleet, and customers with their items.

Sizes and weights are exact decimals. Every class checks its values, so an instance that exists is
well formed.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.errors import InputError

# With these limits an amount has 15 digits at most, so it survives JSON and sums fit 64 bits.
MAX_DECIMALS = 6
MAX_AMOUNT = Decimal(10) ** 8
MAX_COORDINATE = 1e12
MAX_CUSTOMERS = 10_000
MAX_ITEMS_PER_CUSTOMER = 1_000


def exact(value: Decimal | float | str, what: str, *, positive: bool = False) -> Decimal:
    """`value` as a size or weight; `what` names it in the error."""
    try:
        amount = Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{what} must be a number, not {value!r}.") from None
    if not amount.is_finite():
        raise InputError(f"{what} must be a finite number, not {value}.")
    if amount < 0 or (positive and amount == 0):
        raise InputError(f"{what} must be {'above 0' if positive else '0 or more'}, not {value}.")
    if amount > MAX_AMOUNT:
        raise InputError(f"{what} must be {MAX_AMOUNT:,} at most, not {value}.")
    if amount != round(amount, MAX_DECIMALS):
        raise InputError(f"{what} can have {MAX_DECIMALS} decimals at most, not {value}.")
    return plain(amount)


def plain(amount: Decimal) -> Decimal:
    """The same amount without trailing zeros or an exponent, so that it prints well."""
    return Decimal(f"{amount.normalize() + 0:f}")


def checked_probability(value: float, what: str = "A probability") -> float:
    if not 0 <= value <= 1:
        raise InputError(f"{what} must lie between 0 and 1, not {value}.")
    return float(value)


class Metric(StrEnum):
    """Where distances come from."""

    EUCLIDEAN = "euclidean"
    ROUNDED = "rounded"  # VRPLIB's EUC_2D
    GREAT_CIRCLE = "great_circle"  # kilometres
    MATRIX = "matrix"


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


@dataclass(frozen=True, slots=True)
class Customer:
    id: str
    position: Point | None = None
    weight: Decimal = Decimal(0)
    items: tuple[Item, ...] = ()
    name: str = ""
    probability: float | None = None  # the file's own; a scenario overrides it

    def __post_init__(self) -> None:
        if not self.id.strip():
            raise InputError("A customer needs an id.")
        object.__setattr__(self, "weight", exact(self.weight, f"The weight of {self.id}"))
        object.__setattr__(self, "items", tuple(self.items))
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
    def label(self) -> str:
        """How messages name the customer."""
        return f"{self.id} ({self.name})" if self.name else self.id


@dataclass(frozen=True, slots=True)
class Floor:
    width: Decimal
    length: Decimal
    unit: str = ""  # "m", "cm", "mm", ... or none

    def __post_init__(self) -> None:
        object.__setattr__(self, "width", exact(self.width, "The floor's width", positive=True))
        object.__setattr__(self, "length", exact(self.length, "The floor's length", positive=True))

    @property
    def area(self) -> Decimal:
        return self.width * self.length

    @property
    def label(self) -> str:
        return f"{self.width} × {self.length} {self.unit}".rstrip()


@dataclass(frozen=True, slots=True)
class Fleet:
    """Identical vehicles. With no floor only weight limits a load; `vehicles=None` is no limit."""

    capacity: Decimal
    floor: Floor | None = None
    vehicles: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "capacity", exact(self.capacity, "The capacity", positive=True))
        if self.vehicles is not None and self.vehicles < 1:
            raise InputError(f"The fleet needs 1 vehicle or more, not {self.vehicles}.")

    def floor_use(self, areas: Iterable[Decimal], vehicles: int = 1) -> float | None:
        """The share of that many floors that these areas cover; None without a floor."""
        if self.floor is None:
            return None
        return float(sum(areas, Decimal(0)) / (self.floor.area * vehicles))


@dataclass(frozen=True, eq=False)
class Matrix:
    """One-way distances: `values[i, j]` leads from `ids[i]` to `ids[j]`. Spare ids are allowed."""

    ids: tuple[str, ...]
    values: NDArray[np.float64]

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=np.float64)
        if values.shape != (len(self.ids), len(self.ids)) or len(set(self.ids)) < len(self.ids):
            raise InputError("A distance matrix needs exactly one row and one column for each id.")
        if not ((values >= 0) & (values <= MAX_COORDINATE)).all():
            raise InputError("Every distance must be a number from 0 to 10^12.")
        np.fill_diagonal(values, 0)
        values.flags.writeable = False
        object.__setattr__(self, "ids", tuple(self.ids))
        object.__setattr__(self, "values", values)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Matrix)
            and self.ids == other.ids
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash(self.ids)

    @cached_property
    def rows(self) -> Mapping[str, int]:
        return {id_: row for row, id_ in enumerate(self.ids)}


@dataclass(frozen=True)
class Instance:
    """`metric` is `MATRIX` exactly when there is a matrix; positions then only serve the map."""

    name: str
    depot: Depot
    customers: tuple[Customer, ...]
    fleet: Fleet
    metric: Metric = Metric.EUCLIDEAN
    matrix: Matrix | None = None
    geographic: bool = False  # positions are degrees
    weight_unit: str = ""
    distance_unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(self.customers))
        object.__setattr__(self, "metric", Metric(self.metric))
        if self.metric is Metric.GREAT_CIRCLE:
            object.__setattr__(self, "geographic", True)
            object.__setattr__(self, "distance_unit", "km")
        if len(self.customers) > MAX_CUSTOMERS:
            raise InputError(
                f"There are {len(self.customers):,} customers; the limit is {MAX_CUSTOMERS:,}."
            )
        counts = Counter(place.id for place in self.places)
        if repeated := [id_ for id_, count in counts.items() if count > 1]:
            raise InputError(f"These ids are used twice: {listed(repeated)}.")
        if self.fleet.floor is None and any(customer.items for customer in self.customers):
            raise InputError("Customers have items, but the fleet has no floor. Give --floor.")
        self._check_places()

    def _check_places(self) -> None:
        if (self.metric is Metric.MATRIX) != (self.matrix is not None):
            raise InputError("The metric `matrix` and a distance matrix go together.")
        if self.matrix is not None:
            if missing := [place.id for place in self.places if place.id not in self.matrix.rows]:
                raise InputError(f"The distance matrix lacks {listed(missing)}.")
        elif missing := [place.id for place in self.places if place.position is None]:
            raise InputError(f"These have no position: {listed(missing)}.")
        for place in self.places if self.geographic else ():
            at = place.position
            if at is not None and (abs(at.y) > 90 or abs(at.x) > 180):
                raise InputError(f"{place.id} is not on Earth: latitude {at.y}, longitude {at.x}.")

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        """The depot, then the customers. A place's index here is its node number."""
        return (self.depot, *self.customers)

    @cached_property
    def nodes(self) -> Mapping[str, int]:
        return {place.id: node for node, place in enumerate(self.places)}

    @cached_property
    def by_id(self) -> Mapping[str, Customer]:
        return {customer.id: customer for customer in self.customers}

    def floor_use(self, stops: Iterable[str]) -> float | None:
        """Of one vehicle that carries all these orders. It is above 1 if they are overbooked."""
        return self.fleet.floor_use(self.by_id[stop].area for stop in stops)


Probabilities = float | Mapping[str, float] | None


def resolve_probabilities(instance: Instance, given: Probabilities = None) -> dict[str, float]:
    """One probability a customer. Whom `given` leaves out has the file's probability, else 1."""
    if given is not None and not isinstance(given, Mapping):
        return dict.fromkeys(instance.by_id, checked_probability(given, "p"))
    chosen = given or {}
    if unknown := [id_ for id_ in chosen if id_ not in instance.by_id]:
        raise InputError(f"Probabilities are given for unknown customers: {listed(unknown)}.")
    return {
        customer.id: checked_probability(
            chosen.get(customer.id, 1.0 if customer.probability is None else customer.probability),
            f"The probability of {customer.id}",
        )
        for customer in instance.customers
    }


def listed(names: Sequence[str], most: int = 10) -> str:
    """Names for a message, cut short when there are many."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")
