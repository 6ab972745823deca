"""The arrays that one annealer works on."""

from typing import NamedTuple

import numpy as np

from engine.distances import Floats
from engine.kernels.problem import Ints
from engine.kernels.random_numbers import Random
from engine.packing.skyline import Records

NOWHERE = -1

# A receipt says how to get a route's load again. Positive ones point into the book (see memory.py).
UNCHECKED = 0
NEEDS_NO_SEARCH = -1  # the items fit equal cells
OVERBOOKED = -2
FIRST_GIVEN = -3  # this and below: a load that came from outside

TOTALS = np.dtype(
    [
        ("size", np.int64),
        ("weight", np.int64),
        ("area", np.int64),
        ("items", np.int64),
        ("key", np.int64),  # hash of the set of stops
        ("order_key", np.int64),  # hash of their sequence, under LIFO
        ("receipt", np.int64),
        ("length", np.float64),
        ("mean", np.float64, 3),  # of a day's weight, area and stops, as shares of their limits
        ("variance", np.float64, 3),
    ],
    align=True,
)

BEST_ROUTE = np.dtype([("receipt", np.int64), ("length", np.float64)], align=True)

PLACE = np.dtype(
    [
        ("key", np.int64),
        ("home", np.int64),  # the route that it is pinned to
        ("route", np.int64),
        ("price", np.float64),  # of leaving it out, while the fleet is being shrunk
        ("mean", np.float64, 3),
        ("variance", np.float64, 3),
    ],
    align=True,
)

STATUS = np.dtype(
    [
        ("slots", np.int64),  # routes beyond this are empty
        ("used", np.int64),
        ("limit", np.int64),  # on `used`
        ("length", np.float64),
        ("overweight", np.int64),  # summed over the routes; such a plan is only passed through
        ("penalty", np.float64),  # for one unit of that; 0 forbids it
        ("absent", np.int64),
        ("touched", np.int64),
        ("best_length", np.float64),
        ("best_excess", np.int64),  # vehicles beyond the fleet
        ("best_slots", np.int64),
        ("entries", np.int64),
        ("written", np.int64),
    ],
    align=True,
)


class Land(NamedTuple):
    """What never changes during a search."""

    distance: Floats
    incoming: Floats  # the transpose, so that both directions are read along a row
    probability: Floats
    neighbours: Ints  # by node, nearest first, starting with itself
    certain: bool  # every probability is 1
    overbooks: bool
    fleet: int
    least_routes: int  # that any plan is likely to need
    cell_count: int
    most_stops: int  # that a route has room for


class Routes(NamedTuple):
    stops: Ints  # by route: the depot, the stops, the depot
    crossing: Floats  # by route and gap: expected length of the leg that crosses the gap
    totals: Records


class State(NamedTuple):
    routes: Routes
    places: Records
    status: Records  # one element
    random: Random
    absent: Ints  # customers on no route
    waiting: Ints  # customers that the current move has to insert
    moved: Ints  # customers that it has inserted
    buffer: Floats


class Copies(NamedTuple):
    """Routes as they were: before the current move, and in the best plan."""

    touched: Ints
    stops: Ints  # by route
    receipts: Ints  # by route; UNCHECKED if the current move has not touched it
    best_stops: Ints  # all routes in a row, each ending with 0
    best_routes: Records
