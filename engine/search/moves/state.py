"""The arrays that one annealer works on.

A route is one trip, kept in a numbered slot. Kernels take `SampledDays` and `FleetState` as
arguments that may be None, and Numba then leaves out all code for those rules.
"""

from typing import NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from engine.geography.distances import Floats
from engine.kernels.problem import Clock, Ints, VehicleData
from engine.kernels.random_numbers import Random
from engine.packing.skyline import Records

Flags = NDArray[np.bool_]

NOWHERE = -1

# A load certificate says how to get a route's load again. Positive ones point into the seed log.
UNCHECKED = 0
NEEDS_NO_SEARCH = -1  # the items fit equal cells
OVERBOOKED = -2
OWN_LOAD = -3  # of a single stop
FIRST_GIVEN = -4  # this and below: a load that came from outside

WEIGHT, AREA, STOPS, VOLUME = range(LIMITS := 4)


def _record(integers: str, floats: str = "", **arrays: int) -> np.dtype[np.void]:
    fields = [
        *((name, np.int64) for name in integers.split()),
        *((name, np.float64) for name in floats.split()),
        *((name, np.float64, length) for name, length in arrays.items()),
    ]
    return np.dtype(fields, align=True)


def _fields(kind: type) -> str:
    return " ".join(name for name, hint in get_type_hints(VehicleData).items() if hint is kind)


# VehicleData, and: a key that groups share if their loads are alike; how many items fit equal
# cells; the share of the floor at which packing starts to fail; the limits as `SampledDays` scales
# them.
GROUP = _record(f"{_fields(int)} key cells", f"{_fields(float)} easy", limit=LIMITS)

# key, order_key: hashes of the set of stops and, under LIFO, of their sequence.
# overload: weight and volume beyond the limits, in units of weight.
# fallback: the certificate that holds once the stops of this move are taken out again.
# touched, grown: by this move; the second if it got other stops or another vehicle.
# changed: since the best plan.
# closed: the last move that may not add to it.
# order: sorts the trips of a vehicle. mean, variance: of a day's share of each limit.
TOTALS = _record(
    "size weight area volume group items key order_key overload certificate fallback "
    "touched grown changed closed vehicle",
    "length order",
    mean=LIMITS,
    variance=LIMITS,
)

BEST_ROUTE = _record("size certificate group vehicle", "length order cost")

# home: the slot that it is pinned to. standing: the group that it pays to stay with.
# price: of leaving it out, while the fleet is being shrunk.
PLACE = _record("key home standing", "price", mean=LIMITS, variance=LIMITS)

# minutes: expected driving and service. busy: the same when everybody orders. idle: the chance that
# nobody does. moved: the expected number of stops away from their standing vehicle.
# pace: minutes for a unit of distance. stretch: see timing.py.
# span: its own. before, after: the vehicle's other trips, with their reloading.
TRIP = _record("", "minutes busy idle moved ready pace stretch", span=4, before=4, after=4)

# late: in thousandths of a minute. sampled: its risk of being late was checked in this state.
VEHICLE = _record("trips group late sampled", "cost idle busy waiting")

# slots: routes beyond this are empty. pins: the first slots, which are for pinned stops.
# excess, limit: vehicles beyond the fleet, and their most.
# overload, late: summed; such a plan is only passed through, at the penalty for one unit.
# A penalty of 0 forbids it. resting: absent customers that this move leaves alone.
# invited: a group that this move is keen to take a vehicle of.
STATUS = _record(
    "slots pins used excess limit overload late absent resting touched saved changed scan move "
    "invited alone best_excess best_slots entries written",
    "cost penalty late_penalty excess_price discount margin best_cost",
)


class SearchData(NamedTuple):
    """What never changes during a search."""

    distance: Floats
    incoming: Floats  # the transpose, so that both directions are read along a row
    probability: Floats
    neighbours: Ints  # by node, nearest first, starting with itself
    groups: Records
    customers: int
    certain: bool  # every probability is 1
    overbooks: bool
    least_routes: int  # that any plan is likely to need
    most_stops: int  # that a route has room for


class FleetState(NamedTuple):
    """For all that goes beyond one kind of vehicle with a weight and a floor."""

    usable: Flags  # by node and group: it may serve the customer, and can load its order
    alone: Flags  # it is also on time with no other stop
    least_alone: Floats  # by node: the least cost of that
    clock: Clock
    timed: bool
    several_trips: bool
    sizes_differ: bool
    volume_weight: float  # what a unit of volume counts in an overload
    move_price: float
    trips: Records  # by slot
    vehicles: Records
    in_use: Ints  # by group
    times: Floats  # by slot and gap: see timing.py
    chain: Ints  # room for the slots of one vehicle


class State(NamedTuple):
    stops: Ints  # by slot: the depot, the stops, the depot
    crossing: Floats  # by slot and gap: expected length of the leg that crosses the gap
    totals: Records
    places: Records
    route_of: Ints  # by node, and apart from `places` so that it stays in the nearest cache
    status: Records  # one element
    random: Random
    absent: Ints  # customers on no route
    waiting: Ints  # customers that the current move has to insert
    moved: Ints  # customers that it has inserted
    candidates: Ints  # routes that one of them might join
    seen: Ints  # by slot: the last scan that came across it
    buffer: Floats


class UndoLog(NamedTuple):
    """The routes that the current move has touched, as they were before it."""

    slots: Ints
    totals: Records
    stops: Ints  # all in a row
    crossing: Floats


class BestPlan(NamedTuple):
    stops: Ints  # by slot
    routes: Records
    changed: Ints  # the slots in which the current plan differs
