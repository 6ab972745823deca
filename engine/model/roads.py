"""What an instance and a day's one-off stop keep from a road server."""

from dataclasses import dataclass, field

from engine.errors import InputError
from engine.model.orders import Order
from engine.model.places import Point

LEAST_FACTOR, MOST_FACTOR = 0.5, 5.0


@dataclass(frozen=True, slots=True)
class Roads:
    """Where an instance's distances and driving times came from."""

    server: str
    factor: float = 1.0  # the times are the server's, multiplied by this
    estimated: tuple[str, ...] = ()  # the places for which the server could not be asked

    def __post_init__(self) -> None:
        if not LEAST_FACTOR <= self.factor <= MOST_FACTOR:
            raise InputError(
                f"The truck factor must be from {LEAST_FACTOR:g} to {MOST_FACTOR:g}, as in 1.2, "
                f"not {self.factor:g}."
            )
        object.__setattr__(self, "factor", float(self.factor))
        object.__setattr__(self, "estimated", tuple(self.estimated))


@dataclass(frozen=True, slots=True)
class Leg:
    """The roads between two positions, both ways. Minutes are the server's, without the factor."""

    start: Point
    end: Point
    km: float
    minutes: float
    km_back: float
    minutes_back: float


@dataclass(frozen=True, slots=True)
class OneOffStop(Order):
    """It is in no matrix, so it carries its own row and column, and its day needs no server."""

    legs: tuple[Leg, ...] = field(default=(), kw_only=True, repr=False)
