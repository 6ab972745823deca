"""The limits that can stand in a route's way, each with its words."""

import math
from typing import NamedTuple

from engine.model import Dimension


class Limit(NamedTuple):
    name: str  # as in "the limit that binds is weight"
    excess: str = "no time on"  # as in "too heavy for 3 vehicles"
    of_goods: bool = False  # it holds or not for a trip's stops, in whatever order
    of_time: bool = False


class Obstacle(NamedTuple):
    limit: Limit
    reason: str  # a clause with both figures, such as "there would be 9 stops, but the limit is 8"
    node: int = 0  # the stop at which the rule is broken, if there is one
    minutes: float = 0.0  # late or too long


BANNED = Limit("which vehicles may serve whom", "not allowed on", of_goods=True)
FLOOR_AREA = Limit("floor area", "too large for", of_goods=True)
STOP_COUNT = Limit("the number of stops", "over the stop limit on", of_goods=True)
TRIPS = Limit("the number of trips")
WINDOW = Limit("the customers' windows", of_time=True)
SHIFT = Limit("the end of the shift", of_time=True)  # or the depot's hours
TIME_OUT = Limit("the longest time out", of_time=True)


def limit_of(dimension: Dimension) -> Limit:
    return Limit(dimension.name, dimension.excess, of_goods=True)


def in_minutes(minutes: float) -> str:
    """Rounded up, since no excess is too small to count."""
    return f"{math.ceil(round(minutes, 6)) or 1} min"
