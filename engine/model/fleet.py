"""Vehicle types, and the fleet that they make up."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal
from functools import cached_property

from engine.errors import InputError
from engine.model.breaks import breaks_of
from engine.model.dimensions import Amounts, checked_amounts
from engine.model.places import Customer, Point
from engine.model.sizes import VehicleSize, check_size
from engine.model.values import check_figures, check_hours, exact, listed

MAX_TRIPS = 1_000
LAST_STOP = "last stop"  # as an end: the vehicle's day is over when it has served that

_NUMBERS = re.compile(r"([1-9][0-9]{0,8})-([1-9][0-9]{0,8})")
_NUMBER = re.compile(r"[1-9][0-9]{0,17}")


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
class VehicleType:
    """Vehicles that are alike. A limit that is None does not bind."""

    name: str
    capacity: Decimal | None
    floor: Floor | None = None
    count: int | None = 1
    _: KW_ONLY
    volume: Decimal | None = None
    capacities: Amounts = ()  # of further dimensions; a mapping will do
    depot: str = ""  # an id; by default the first depot
    end: str | Point = ""  # of its last trip: a depot's id, a position or LAST_STOP; else its depot
    driver: str = ""
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    hour_cost: float = 0.0
    opens: float | None = None  # the shift
    closes: float | None = None
    max_duration: float | None = None  # minutes from the first departure to the last return
    breaks: str = ""  # as in engine.model.breaks
    overtime_after: float | None = None  # minutes of a day, after which
    overtime_cost: float | None = None  # an hour costs this in place of the hour cost
    max_distance: float | None = None  # in a day
    trips: int = 1
    reload: float = 0.0  # minutes between two trips
    gross_weight: float | None = None  # tonnes; this and the next three choose its roads on a map
    vehicle_height: float | None = None  # metres
    vehicle_width: float | None = None
    vehicle_length: float | None = None

    def __post_init__(self) -> None:
        of, owner = f" of {self.name}" if self.name else "", self.name or "a vehicle"
        for name in ("capacity", "volume"):
            if (limit := getattr(self, name)) is not None:
                object.__setattr__(self, name, exact(limit, f"The {name}{of}", positive=True))
        if self.capacities != ():
            capacities = checked_amounts(self.capacities, f"The capacity for {{}}{of}")
            object.__setattr__(self, "capacities", capacities)
        if self.count is not None and self.count < 1:
            raise InputError(f"The fleet needs 1 vehicle{of} or more, not {self.count}.")
        if not 1 <= self.trips <= MAX_TRIPS:
            raise InputError(f"The trips{of} must be from 1 to {MAX_TRIPS:,}, not {self.trips}.")
        check_figures(self, owner, fixed_cost="fixed cost", distance_cost="distance cost")
        check_figures(self, owner, hour_cost="hour cost", reload="reload time")
        check_figures(self, owner, max_duration="longest duration")
        check_figures(self, owner, overtime_after="time before overtime")
        check_figures(self, owner, overtime_cost="overtime cost", max_distance="range")
        if (self.overtime_after is None) != (self.overtime_cost is None):
            raise InputError(f"The overtime of {owner} needs both its start and its cost.")
        check_size(self, owner)
        check_hours(self, owner, self.opens, self.closes)
        object.__setattr__(self, "breaks", " ".join(self.breaks.split()))
        breaks_of(self.breaks, owner)

    @property
    def label(self) -> str:
        """How messages name a vehicle of this type."""
        return self.name or "a vehicle"

    @property
    def size(self) -> tuple[Decimal, ...]:
        """Sorts types from small to large: by weight, else by whatever is known of them."""
        area, further = self.floor.area if self.floor else 0, sum(dict(self.capacities).values())
        others = (self.volume or 0, further, area) if self.capacity is None else ()
        return tuple(map(Decimal, (self.capacity or "Infinity", *others)))

    @property
    def road_size(self) -> VehicleSize:
        return VehicleSize(
            self.gross_weight, self.vehicle_height, self.vehicle_width, self.vehicle_length
        )

    def vehicle_id(self, number: int) -> str:
        """Of its vehicle `number`, counted from 1."""
        if self.name and self.count == 1:
            return self.name
        prefix, offset = self._numbering()
        return f"{prefix}{number + offset}"

    def number_of(self, vehicle_id: str) -> int | None:
        """The reverse of `vehicle_id`; None if that is no vehicle of this type."""
        if self.name and self.count == 1:
            return 1 if vehicle_id == self.name else None
        prefix, offset = self._numbering()
        digits = vehicle_id[len(prefix) :]
        if not (vehicle_id.startswith(prefix) and _NUMBER.fullmatch(digits)):
            return None
        number = int(digits) - offset
        return number if 1 <= number <= (self.count or number) else None

    def may_serve(self, customer: Customer) -> bool:
        """Whether any of its vehicles may."""
        named = set(filter(self.number_of, (*customer.only_vehicles, *customer.not_vehicles)))
        others = len(named) != self.count and customer.admits(self.name)
        return others or any(customer.admits(self.name, name) for name in named)

    def _numbering(self) -> tuple[str, int]:
        """Vans are Van 1, Van 2, ...; the seven vehicles of the type 12-18 are 12 to 18."""
        match = _NUMBERS.fullmatch(self.name)
        if match and int(match[2]) - int(match[1]) + 1 == self.count:
            return "", int(match[1]) - 1
        return f"{self.name} " if self.name else "", 0


@dataclass(frozen=True)
class Fleet:
    """Identical vehicles. With no floor only weight limits a load; None is no limit.

    `Fleet.of` makes any other fleet. Its first three fields are then the largest capacity, the
    largest floor and the number of all vehicles.
    """

    capacity: Decimal | None
    floor: Floor | None = None
    vehicles: int | None = None
    table: tuple[VehicleType, ...] = field(default=(), kw_only=True)  # empty if it adds nothing

    @classmethod
    def of(cls, types: Iterable[VehicleType]) -> "Fleet":
        if not (table := tuple(types)):
            raise InputError("The fleet needs 1 vehicle or more, not 0.")
        return cls(*_summary(table), table=table)

    def __post_init__(self) -> None:
        simple = VehicleType("", self.capacity, self.floor, self.vehicles)
        object.__setattr__(self, "capacity", simple.capacity)
        table = tuple(self.table)
        if len(table) == 1:
            only = replace(table[0], capacity=self.capacity, floor=self.floor, count=self.vehicles)
            table = () if only == simple else (only,)
        elif table:
            if _summary(table) != (self.capacity, self.floor, self.vehicles):
                raise InputError("This fleet has several vehicle types. Change one of those.")
            _check_table(table)
        object.__setattr__(self, "table", table)

    @cached_property
    def types(self) -> tuple[VehicleType, ...]:
        return self.table or (VehicleType("", self.capacity, self.floor, self.vehicles),)

    @cached_property
    def by_name(self) -> dict[str, VehicleType]:
        return {each.name: each for each in self.types}

    def type_named(self, name: str) -> VehicleType:
        """Else the first, since a fleet without names has one only beside hired vehicles."""
        return self.by_name.get(name, self.types[0])

    def type_of(self, vehicle_id: str) -> VehicleType | None:
        named = self.by_name.get(vehicle_id)
        types = self.types if named is None else (named, *self.types)
        return next((each for each in types if each.number_of(vehicle_id)), None)

    def knows(self, name: str) -> bool:
        """Whether that is a type or a vehicle."""
        return name in self.by_name or self.type_of(name) is not None

    def floor_use(
        self, areas: Iterable[Decimal], vehicles: int = 1, vehicle_type: str = ""
    ) -> float | None:
        """The share of that many floors that these areas cover; None without a floor."""
        floor = self.by_name.get(vehicle_type, self).floor
        return None if floor is None else float(sum(areas, Decimal(0)) / (floor.area * vehicles))


def _summary(table: tuple[VehicleType, ...]) -> tuple[Decimal | None, Floor | None, int | None]:
    floors, counts = [each.floor for each in table if each.floor], [each.count for each in table]
    capacities = [each.capacity for each in table]
    return (
        None if None in capacities else max(filter(None, capacities)),
        max(floors, key=lambda floor: floor.area, default=None),
        None if None in counts else sum(filter(None, counts)),
    )


def _check_table(table: tuple[VehicleType, ...]) -> None:
    if not all(each.name.strip() for each in table):
        raise InputError("In a fleet of several vehicle types, each needs a name.")
    twice = [name for name, count in Counter(each.name for each in table).items() if count > 1]
    for several in (each for each in table if each.count != 1):
        others = (other for other in table if other is not several)
        names = (name for other in others for name in {other.name, other.vehicle_id(1)})
        twice += filter(several.number_of, names)
    if twice:
        raise InputError(f"These vehicle names are used twice: {listed(twice)}.")
    if len({each.floor.unit for each in table if each.floor}) > 1:
        raise InputError("All floors of a fleet must be in the same unit.")
