"""Loads that come off in the order of the stops, also where the rules do not ask for LIFO."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from engine.arrays import np
from engine.compiling import warm_packer
from engine.dispatch.blocking import blocked, may_be_repacked, pushed_to_cab, shown_load
from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import AREA, ITEM, LENGTH, WIDTH, Ints, Problem, X, Y, make_problem
from engine.model import Instance
from engine.options import Rules
from engine.packing import DEFAULT_EFFORT
from engine.plan import Placements, Plan
from engine.progress import OnProgress

if TYPE_CHECKING:
    from engine.packing.packer import Packer

# The packer counts its work, of which a million takes about 25 ms.
TICK_WORK, SEARCH_WORK, _SHEET_WORK = 600_000, 4_000_000, 40_000_000
_EFFORTS = (8, 40, 200, 1_000, 5_000, 20_000)
_ORDER_SHARE = 0.75  # of the work; the rest is for the loads that do not come off in order
_MOST_OTHERS, _COUNTING_WORK = 200, 3_000  # loads for one trip, and the work of judging one


class Trip(NamedTuple):
    group: int
    nodes: Sequence[int]


def unloadable(
    problem: Problem, trips: Sequence[Trip], usual: Callable[[int], Placements], work: int
) -> list[Placements]:
    """For each trip a load that comes off in order, or else one with few items in the way.

    `usual` gives some valid load for the trip of an index. The emptiest trips are tried first,
    and all of them briefly before any for long.
    """
    from engine.packing.packer import Packer

    orders = problem.orders._replace(lifo=True)
    packer = Packer(Evaluator(replace(problem, orders=orders)))
    done, found = packer.workspace.work, dict[int, Ints]()

    def floor_use(index: int) -> float:
        group, nodes = trips[index]
        area = packer.evaluator.demand_of(nodes)[AREA]
        return area / max(1, problem.vehicles[group].limits[AREA])

    waiting = sorted(range(len(trips)), key=floor_use)
    for seed, effort in enumerate(_EFFORTS):
        for index in waiting:
            if seed and done[0] > _ORDER_SHARE * work:
                break
            group, nodes = trips[index]
            if (packed := packer.pack_seeded(nodes, seed, effort, group)) is not None:
                found[index] = packed
        waiting = [index for index in waiting if index not in found]
    loads = {index: problem.load(packed) for index, packed in found.items()}
    if waiting:
        free = Packer(Evaluator(problem))
        share = max(work - done[0], (1 - _ORDER_SHARE) * work) / len(waiting)
        loads |= {i: _least_blocked(free, trips[i], usual(i), share) for i in waiting}
    return [loads[index] for index in range(len(trips))]


def _least_blocked(packer: "Packer", trip: Trip, load: Placements, work: float) -> Placements:
    """The best of `load` and of others that are packed regardless of order, either way round."""
    problem, done, (group, nodes) = packer.evaluator.problem, packer.workspace.work, trip
    turn = np.zeros(len(problem.distance), np.int64)
    turn[list(nodes)] = range(len(nodes))

    def in_the_way(packed: Ints) -> int:
        """Pairs of a stop and a later stop's item between its own and the door."""
        left, near, turns = packed[:, X], packed[:, Y], turn[problem.orders.owner[packed[:, ITEM]]]
        right = left + packed[:, WIDTH]
        same_lane = (left[:, None] < right) & (left < right[:, None])
        own, other = np.nonzero(same_lane & (near[:, None] < near) & (turns[:, None] < turns))
        return len(np.unique(turns[own] * len(packed) + other))

    def mirrored(packed: Ints) -> Ints:
        ends, result = packed[:, Y] + packed[:, LENGTH], packed.copy()
        result[:, Y] = ends.max(initial=0) - ends
        return result

    found, until = [problem.packed(load)], done[0] + work
    for seed in range(1, _MOST_OTHERS):
        if done[0] >= until:
            break
        done[0] += _COUNTING_WORK
        if (packed := packer.pack_seeded(nodes, seed, DEFAULT_EFFORT, group)) is not None:
            found.append(packed)
    # What the driver is told counts, but it is too slow to work out for them all.
    likely = sorted([*found, *map(mirrored, found)], key=in_the_way)[: 1 + len(found) // 8]
    loads = [load, *(problem.load(p) for p in likely if p is not found[0])]
    stops = problem.stops(nodes)
    best = min(loads, key=lambda each: sum(map(len, blocked(stops, each).values())))
    return load if best is load else pushed_to_cab(best)


def in_delivery_order(
    instance: Instance, plan: Plan, rules: Rules, on_progress: OnProgress | None = None
) -> Plan:
    """The plan with the loads to print: each comes off in order, or has few items in the way."""
    untidy = [route for route in plan.routes if may_be_repacked(route)]
    if not untidy:
        return plan
    warm_packer(on_progress)
    problem = make_problem(instance, dict.fromkeys(instance.by_id, 1.0), rules)
    shown = list(map(shown_load, untidy))
    trips = [
        Trip(problem.group_of(r.vehicle_id, r.vehicle_type) or 0, [instance.nodes[s] for s in ids])
        for r, (ids, _) in zip(untidy, shown, strict=True)
    ]
    loads = unloadable(problem, trips, lambda index: shown[index][1], _SHEET_WORK)
    better = {
        route.stops: replace(route, sample_day=replace(route.sample_day, load=load))
        if route.sample_day
        else replace(route, load=load)
        for route, load in zip(untidy, loads, strict=True)
    }
    return replace(plan, routes=tuple(better.get(route.stops, route) for route in plan.routes))
