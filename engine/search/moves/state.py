"""The arrays that one annealer works on.

A route is one trip, kept in a numbered slot. Kernels take `SampledDays` and `FleetState` as
arguments that may be None, and Numba then leaves out all code for those rules.
"""

from collections.abc import Sequence
from typing import NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from engine.geography.distances import Floats
from engine.kernels.network import Network
from engine.kernels.problem import FIGURE_LISTS, FIRST_DIMENSION, MAX_LIMITS, Ints, VehicleData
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

MEAN, VARIANCE = range(2)  # of a day's share of a limit


def _record(integers: str, floats: str = "", **arrays: tuple[type, int]) -> np.dtype[np.void]:
    fields = [
        *((name, np.int64) for name in integers.split()),
        *((name, np.float64) for name in floats.split()),
        *((name, kind, length) for name, (kind, length) in arrays.items()),
    ]
    return np.dtype(fields, align=True)


def _fields(kind: type) -> str:
    return " ".join(name for name, hint in get_type_hints(VehicleData).items() if hint is kind)


_AMOUNTS, _SHARES, _SPAN = (np.int64, MAX_LIMITS), (np.float64, MAX_LIMITS), (np.float64, 4)

# VehicleData, and: a key that groups share if their loads are alike; how many items fit equal
# cells; the share of the floor at which packing starts to fail; the limits of a plan that is only
# passed through; the limits as `SampledDays` scales them.
GROUP = _record(
    f"{_fields(int)} key cells",
    f"{_fields(float)} easy",
    limits=_AMOUNTS,
    **{name: (np.float64, length) for name, length in FIGURE_LISTS.items()},
    passable=_AMOUNTS,
    scaled=_SHARES,
)

# key, order_key: hashes of the set of stops and, under LIFO, of their sequence.
# overload: of all load dimensions, in units of the first.
# fallback: the certificate that holds once the stops of this move are taken out again.
# touched, grown: by this move; the second if it got other stops or another vehicle.
# changed: since the best plan.
# closed: the last move that may not add to it.
# order: sorts the trips of a vehicle. mean, variance: of a day's share of each limit.
TOTALS = _record(
    "size group items key order_key overload certificate fallback touched grown changed closed "
    "vehicle",
    "length order",
    demand=_AMOUNTS,
    mean=_SHARES,
    variance=_SHARES,
)

BEST_ROUTE = _record("size certificate group vehicle", "length order cost")

# pin: the slot that it is pinned to. standing: the group that it pays to stay with.
# price: of leaving it out, while the fleet is being shrunk. bulk: its largest share of a limit.
# prize: what leaving it out of the plan costs; 0 for a customer who must be served.
# position, before: on its route, and the amount of the stops before it, as 2-opt last saw them.
PLACE = _record("key pin standing position before", "price bulk prize")

# minutes: expected driving and service. busy: the same when everybody orders. idle: the chance that
# nobody does. moved: the expected number of stops away from their standing vehicle.
# pace: minutes for a unit of distance. stretch: see timing.py.
# span: its own. before, after: the vehicle's other trips, with their reloading.
# move: the last that changed it. side: which of the slot's two tables of times is in use.
TRIP = _record(
    "move side",
    "minutes busy idle moved prize ready pace stretch",
    span=_SPAN,
    before=_SPAN,
    after=_SPAN,
)

# duration: of a usual day on which it leaves.
# late: in thousandths of a minute. sampled: its risk of being late was checked in this state.
VEHICLE = _record("trips group late sampled", "cost prize idle busy waiting duration")

# slots: routes beyond this are empty. pins: the first slots, which are for pinned stops.
# excess, limit: vehicles beyond the fleet, and their most.
# overload, late: summed; such a plan is only passed through, at the penalty for one unit.
# A penalty of 0 forbids it. resting: absent customers that this move leaves alone.
# forgone: the prizes of those on no route, who do not count as absent.
# boldness: how many times its prize this move pays for a stop, in the hope of its neighbours.
# invited: a group that this move is keen to take a vehicle of.
STATUS = _record(
    "slots pins used excess limit overload late absent resting touched saved changed scan move "
    "invited alone best_excess best_slots entries written",
    "cost forgone penalty late_penalty excess_price discount boldness margin best_cost",
)


def group_records(vehicles: Sequence[VehicleData]) -> Records:
    """With what follows from the vehicles alone. A record is what kernels take as a `vehicle`."""
    groups = np.zeros(len(vehicles), GROUP)
    for field in VehicleData._fields[1:]:
        groups[field] = [getattr(vehicle, field) for vehicle in vehicles]
    limits = np.array([vehicle.limits for vehicle in vehicles])
    groups["limits"][:, : limits.shape[1]] = limits
    groups["passable"] = groups["limits"]
    groups["passable"][:, FIRST_DIMENSION:] += groups["limits"][:, FIRST_DIMENSION:] // 4
    return groups


class SearchData(NamedTuple):
    """What never changes during a search."""

    distance: Floats  # by set of roads, from node to node
    incoming: Floats  # the transpose, so that both directions are read along a row
    probability: Floats
    neighbours: Ints  # by node, nearest first, starting with itself
    moments: Floats  # with a risk, by node and limit: MEAN and VARIANCE
    groups: Records
    limits: int  # how many there are
    customers: int
    certain: bool  # every probability is 1
    overbooks: bool
    least_routes: int  # that any plan is likely to need
    most_stops: int  # that a route has room for
    two_opt_slack: float  # by how much such a move may seem to lengthen the plan; 0 for none
    two_opt_penalty: float  # what a unit of overload counts in that


class FleetState(NamedTuple):
    """For all that goes beyond one kind of vehicle with one load dimension and a floor."""

    usable: Flags  # by node and group: it may serve the customer, and can load its order
    alone: Flags  # it is also on time with no other stop
    least_alone: Floats  # by node: the least cost of that
    network: Network
    timed: bool  # the order of the stops can break a rule, or cost time
    walks: bool  # spans do not decide that, so the walk is asked
    several_trips: bool
    sizes_differ: bool
    prizes: bool
    overload_rates: Floats  # by limit: what a unit counts in an overload
    move_price: float
    trips: Records  # by slot
    earlier_trips: Records  # as they were before this move
    vehicles: Records
    in_use: Ints  # by group
    times: Floats  # by slot, side and gap: see timing.py
    chain: Ints  # room for the slots of one vehicle
    path: Ints  # and for its stops


class State(NamedTuple):
    stops: Ints  # by slot: the depot, the stops, and where the trip ends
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
