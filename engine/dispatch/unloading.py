"""Loads that come off in the order of the stops, also where the rules do not ask for LIFO."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from random import Random
from typing import TYPE_CHECKING, NamedTuple

from engine.compiling import warm_packer
from engine.dispatch.blocking import blocked, pushed_to_cab
from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import Ints, Problem, make_problem
from engine.model import Instance, plain
from engine.options import Rules
from engine.plan import Load, Plan, Route
from engine.progress import OnProgress

if TYPE_CHECKING:
    from engine.packing.packer import Packer

# The packer counts its work, of which a million takes about 25 ms.
TICK_WORK, SEARCH_WORK, _SHEET_WORK = 600_000, 4_000_000, 40_000_000
_EFFORTS = (8, 40, 200, 1_000, 5_000, 20_000)
_ORDER_SHARE = 0.75  # of the work; the rest is for the loads that do not come off in order
_EFFORT_OF_A_DETOUR, _MOST_DETOURS = 20, 200


class Trip(NamedTuple):
    group: int
    nodes: Sequence[int]


def unloadable(
    problem: Problem, trips: Sequence[Trip], usual: Callable[[int], Load], work: int
) -> list[Load]:
    """For each trip a load that comes off in order, or else one with few items in the way.

    `usual` gives some valid load for the trip of an index. The emptiest trips are tried first,
    and all of them briefly before any for long.
    """
    from engine.packing.packer import Packer

    orders = problem.orders._replace(lifo=True)
    packer = Packer(Evaluator(replace(problem, orders=orders, clock=None)))
    done, found = packer.workspace.work, dict[int, Ints]()

    def floor_use(index: int) -> float:
        group, nodes = trips[index]
        return sum(packer.evaluator.area[n] for n in nodes) / max(
            1, problem.vehicles[group].floor_area
        )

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
    for left, index in enumerate(waiting):
        until = done[0] + (work - done[0]) // (len(waiting) - left)
        loads[index] = _least_blocked(packer, trips[index], usual(index), until)
    return [loads[index] for index in range(len(trips))]


def _least_blocked(packer: "Packer", trip: Trip, load: Load, until: int) -> Load:
    """`load`, the same back to front, or one for an order with one stop out of its turn."""
    problem, random, (group, nodes) = packer.evaluator.problem, Random(0), trip
    stops = problem.stops(nodes)

    def others() -> Iterator[Load]:
        end = max((box.y + box.length for box in load), default=Decimal(0))
        yield tuple(replace(box, y=plain(end - box.y - box.length)) for box in load)
        for seed in range(_MOST_DETOURS):
            if packer.workspace.work[0] >= until:
                return
            order = list(nodes)
            order.insert(random.randrange(len(order)), order.pop(random.randrange(len(order))))
            if (packed := packer.pack_seeded(order, seed, _EFFORT_OF_A_DETOUR, group)) is not None:
                yield problem.load(packed)

    def to_move(each: Load) -> int:
        return sum(map(len, blocked(stops, each).values()))

    best, fewest = load, to_move(load)
    for other in others() if fewest else ():
        if (count := to_move(other)) < fewest:
            best, fewest = other, count
        if fewest <= 1:
            break
    return load if best is load else pushed_to_cab(best)


def in_delivery_order(
    instance: Instance, plan: Plan, rules: Rules, on_progress: OnProgress | None = None
) -> Plan:
    """The plan with the loads to print: each comes off in order, or has few items in the way."""

    def shown(route: Route) -> tuple[Sequence[str], Load]:
        day = route.sample_day
        return (day.stops, day.load) if day else (route.stops, route.load or ())

    untidy = [route for route in plan.routes if blocked(*shown(route))]
    if not untidy:
        return plan
    warm_packer(on_progress)
    problem = make_problem(instance, dict.fromkeys(instance.by_id, 1.0), rules)
    trips = [
        Trip(
            problem.group_of(r.vehicle_id, r.vehicle_type) or 0,
            [instance.nodes[s] for s in shown(r)[0]],
        )
        for r in untidy
    ]
    loads = unloadable(problem, trips, lambda index: shown(untidy[index])[1], _SHEET_WORK)
    better = {
        route.stops: replace(route, sample_day=replace(route.sample_day, load=load))
        if route.sample_day
        else replace(route, load=load)
        for route, load in zip(untidy, loads, strict=True)
    }
    return replace(plan, routes=tuple(better.get(route.stops, route) for route in plan.routes))
