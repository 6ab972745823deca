"""What an instance and a day's one-off stop keep from a road server or a map."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from engine.errors import InputError
from engine.model.fleet import VehicleType
from engine.model.matrix import Matrix
from engine.model.orders import Order
from engine.model.places import Point
from engine.model.sizes import CAR, VehicleSize

LEAST_FACTOR, MOST_FACTOR = 0.5, 5.0
MAP = "map:"  # before a map's name, in place of a server's address


@dataclass(frozen=True, slots=True)
class Roads:
    """Where an instance's distances and driving times came from."""

    server: str
    factor: float = 1.0  # the times are the server's, multiplied by this
    estimated: tuple[str, ...] = ()  # the places for which the server could not be asked
    size: VehicleSize = CAR  # of the vehicles whose roads the instance's own matrices are
    unreachable: tuple[str, ...] = ()  # for those
    bars: bool = False  # vehicles are barred from the stops that they cannot reach

    def __post_init__(self) -> None:
        if not LEAST_FACTOR <= self.factor <= MOST_FACTOR:
            raise InputError(
                f"The truck factor must be from {LEAST_FACTOR:g} to {MOST_FACTOR:g}, as in 1.2, "
                f"not {self.factor:g}."
            )
        object.__setattr__(self, "factor", float(self.factor))
        object.__setattr__(self, "estimated", tuple(self.estimated))
        object.__setattr__(self, "size", VehicleSize(*self.size))
        object.__setattr__(self, "unreachable", tuple(self.unreachable))

    @property
    def map(self) -> str:
        """Its name, or blank for a server."""
        return self.server.removeprefix(MAP) if self.server.startswith(MAP) else ""


@dataclass(frozen=True, slots=True)
class RoadSet:
    """The distances and driving times of one size of vehicle."""

    size: VehicleSize
    matrix: Matrix
    durations: Matrix
    unreachable: tuple[str, ...] = ()  # their figures lead as near as the roads allow

    @property
    def matrices(self) -> tuple[Matrix, Matrix]:
        return self.matrix, self.durations

    def changed(self, change: Callable[[Matrix], Matrix], unreachable: Sequence[str]) -> "RoadSet":
        return RoadSet(self.size, change(self.matrix), change(self.durations), tuple(unreachable))


@dataclass(frozen=True, slots=True)
class VehicleWithRoads(VehicleType):
    """Hired in a size that the fleet lacks. Its roads go by position, and have no truck factor."""

    roads: RoadSet = field(kw_only=True, repr=False)

    @classmethod
    def of(cls, plain: VehicleType, roads: RoadSet) -> "VehicleWithRoads":
        return cls(**_values(plain), roads=roads)


def without_own_roads(vehicle: VehicleType) -> VehicleType:
    return VehicleType(**_values(vehicle))


def _values(vehicle: VehicleType) -> dict[str, Any]:
    return {each.name: getattr(vehicle, each.name) for each in fields(VehicleType)}


def road_set_for(size: VehicleSize, sets: Sequence[RoadSet]) -> RoadSet:
    """Its own; else that of the smallest vehicle that is no smaller; else the largest's."""
    if own := next((each for each in sets if each.size == size), None):
        return own
    rising = sorted(sets, key=lambda each: each.size.filled)
    return next((each for each in rising if size.fits_within(each.size)), rising[-1])


@dataclass(frozen=True, slots=True)
class Leg:
    """The roads between two positions, both ways. Minutes are the server's, without the factor."""

    start: Point
    end: Point
    km: float
    minutes: float
    km_back: float
    minutes_back: float
    size: VehicleSize = CAR


@dataclass(frozen=True, slots=True)
class OneOffStop(Order):
    """It is in no matrix, so it carries its own row and column, and its day needs no server."""

    legs: tuple[Leg, ...] = field(default=(), kw_only=True, repr=False)
    unreachable_for: tuple[VehicleSize, ...] = field(default=(), kw_only=True, repr=False)
