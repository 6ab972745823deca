"""The limits that can stand in a route's way, each with its words."""

from typing import NamedTuple

from engine.model import Dimension


class Limit(NamedTuple):
    name: str  # as in "the limit that binds is weight"
    excess: str = "no time on"  # as in "too heavy for 3 vehicles"
    of_goods: bool = False  # it holds or not for a trip's stops, in whatever order
    of_time: bool = False


BANNED = Limit("which vehicles may serve whom", "not allowed on", of_goods=True)
FLOOR_AREA = Limit("floor area", "too large for", of_goods=True)
STOP_COUNT = Limit("the number of stops", "over the stop limit on", of_goods=True)
TRIPS = Limit("the number of trips")
WINDOW = Limit("the customers' windows", of_time=True)
SHIFT = Limit("the end of the shift", of_time=True)  # or the depot's hours
TIME_OUT = Limit("the longest time out", of_time=True)
BREAKS = Limit("the drivers' breaks", "no time beside the breaks on", of_time=True)
DRIVING = Limit("the longest time at the wheel", "too much driving for", of_time=True)
RANGE = Limit("the vehicles' range", "beyond the range of")
ABOARD = Limit("the load after pickups", "no room for its pickup on")


def limit_of(dimension: Dimension) -> Limit:
    return Limit(dimension.name, dimension.excess, of_goods=True)
