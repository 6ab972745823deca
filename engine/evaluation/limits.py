"""The limits that can stand in a route's way, each with its words."""

from typing import NamedTuple

from engine.model import Dimension


class Limit(NamedTuple):
    name: str  # as in "the limit that binds is weight"
    excess: str = "no time on"  # as in "too heavy for 3 vehicles"
    of_goods: bool = False  # it holds or not for a trip's stops, in whatever order


BANNED = Limit("which vehicles may serve whom", "not allowed on", of_goods=True)
FLOOR_AREA = Limit("floor area", "too large for", of_goods=True)
STOP_COUNT = Limit("the number of stops", "over the stop limit on", of_goods=True)
TRIPS = Limit("the number of trips")
WINDOW = Limit("the customers' windows")
SHIFT = Limit("the end of the shift")  # or the depot's hours
TIME_OUT = Limit("the longest time out")


def limit_of(dimension: Dimension) -> Limit:
    return Limit(dimension.name, dimension.excess, of_goods=True)
