"""What can be ruled out by arithmetic, before any solving."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from engine.arrays import Floats, np
from engine.errors import InputError, setting
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.limits import FLOOR_AREA, STOP_COUNT, limit_of
from engine.evaluation.obstacles import delays
from engine.evaluation.segments import TOLERANCE
from engine.evaluation.walk import walk, window_at
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS, Problem
from engine.kernels.variants import fleet_rules
from engine.model import Customer, Floor, Instance, Item, VehicleType, clock_time, listed, plain
from engine.model.orders import part_of
from engine.options import Method, Rules
from engine.stopping import with_checkpoints

_MOST_LISTED = 20
SPLIT_ADVICE = " To divide it, use " + setting("split") + "."

Miss = tuple[Decimal, str]  # the need as a multiple of the limit, and the reason


def refuse_impossible_orders(instance: Instance, rules: Rules, divided: bool = False) -> None:
    reasons = (why_refused(instance, order, rules, divided) for order in instance.customers)
    _refuse(reasons, "No vehicle can carry this order")


def why_refused(
    instance: Instance, order: Customer, rules: Rules, divided: bool = False
) -> str | None:
    """Why it stops a run. Unless it is `divided` already, it passes if it is allowed to be."""
    why = None if order.optional else why_impossible(instance, order, rules)
    waits = why and instance.split and not divided and may_be_divided(instance, order, rules)
    return None if waits else why


def refuse_unfit_method(instance: Instance, method: Method) -> None:
    if method is not Method.SEARCH and (rules := fleet_rules(instance)):
        refusal = f"Method {method} cannot obey {listed(rules)}. Use "
        raise InputError(refusal + setting("method", "search") + ".")


def refuse_unreachable_stops(evaluator: Evaluator) -> None:
    customers = enumerate(evaluator.problem.instance.customers, 1)
    nodes = (node for node, customer in customers if not customer.optional)
    in_time = evaluator.problem.instance.has_deadlines
    title = "No vehicle is there in time" if in_time else "No vehicle can serve this stop"
    _refuse((why_unreachable(evaluator, node) for node in nodes), title)


def _refuse(found: Iterable[str | None], title: str) -> None:
    reasons = list(filter(None, with_checkpoints(found)))
    if len(reasons) > _MOST_LISTED:
        reasons[_MOST_LISTED:] = [f"{len(reasons) - _MOST_LISTED:,} more orders do not fit either."]
    if reasons:
        raise InputError("\n".join(reasons), title)


def why_impossible(instance: Instance, customer: Customer, rules: Rules) -> str | None:
    """Why no empty vehicle that may serve this order can take it: the nearest miss."""
    types, misses = instance.fleet.types, []
    for each in _allowed(instance, customer):
        if (miss := _miss(instance, each, customer, rules)) is None:
            return None
        misses.append(miss)
    if customer.depot and not any(instance.supplies(each, customer) for each in types):
        return f"The depot of {customer.label} is {customer.depot}, which has no vehicles."
    if not misses:
        return f"No vehicle may serve {customer.label}: all are ruled out for it."
    reason = min(misses)[1]
    able = [each.name for each in types if _miss(instance, each, customer, rules) is None]
    if able:
        reason += f" {able[0]} could take it, but may not serve it."
    elif len(misses) > 1:
        reason += " No other vehicle comes closer."
    helps = not (instance.split or part_of(customer)) and may_be_divided(instance, customer, rules)
    return reason + SPLIT_ADVICE if helps else reason


def carries_alone(instance: Instance, vehicle: VehicleType, order: Customer, rules: Rules) -> bool:
    """As far as that can be told without packing."""
    return _miss(instance, vehicle, order, rules) is None


def _allowed(instance: Instance, order: Customer) -> Iterator[VehicleType]:
    return (t for t in instance.fleet.types if t.may_serve(order) and instance.supplies(t, order))


def may_be_divided(instance: Instance, order: Customer, rules: Rules) -> bool:
    """Whether each item alone would fit, with its share of the amounts."""

    def takes(vehicle: VehicleType, item: Item | None) -> bool:
        share = item.area / order.area if item else Decimal("1e-9")
        limits = ((each.amount(order), each.capacity(vehicle)) for each in instance.dimensions)
        if any(most is not None and amount * share > most for amount, most in limits):
            return False
        alone = replace(order, items=(item,) if item else ())
        return not (vehicle.floor and _floor_miss(vehicle.floor, "", alone, rules))

    items: set[Item | None] = {*order.items} or {None}
    allowed = list(_allowed(instance, order))
    return all(any(takes(v, item) for v in allowed) for item in items)


def _miss(instance: Instance, vehicle: VehicleType, order: Customer, rules: Rules) -> Miss | None:
    misses = []
    for dimension in instance.dimensions:
        amount, limit = dimension.amount(order), dimension.capacity(vehicle)
        if limit is not None and amount > limit:
            reason = f"The order of {order.label} {dimension.order_does(amount)}, "
            reason += f"but {vehicle.label} {dimension.vehicle_does(limit)}."
            misses.append((amount / limit if limit else Decimal("Infinity"), reason))
    if vehicle.floor and (miss := _floor_miss(vehicle.floor, vehicle.name, order, rules)):
        misses.append(miss)
    return (max(misses)[0], misses[0][1]) if misses else None


def _floor_miss(floor: Floor, name: str, order: Customer, rules: Rules) -> Miss | None:
    unit, the_floor = f" {floor.unit}".rstrip(), f"the floor of {name}" if name else "the floor"
    for item in order.items:
        straight = item.width <= floor.width and item.length <= floor.length
        turned = item.length <= floor.width and item.width <= floor.length
        if not (straight or (turned and item.rotate and rules.rotate)):
            return max(item.width / floor.width, item.length / floor.length), (
                f"An item of {order.label} is {item.width} wide and {item.length}{unit} long"
                f"{' and may not be turned' if turned else ''}, "
                f"but {the_floor} is {floor.width} wide and {floor.length}{unit} long."
            )
    if order.area > floor.area:
        square = f"{unit}²" if unit else ""
        return order.area / floor.area, (
            f"The items of {order.label} cover {plain(order.area)}{square}, "
            f"but {the_floor} has {plain(floor.area)}{square}."
        )
    return None


def why_unreachable(
    evaluator: Evaluator, node: int, groups: Sequence[int] | None = None
) -> str | None:
    """Why none of the vehicles that can carry this order can drive to it, even with no other."""
    problem, network, misses = evaluator.problem, evaluator.problem.network, []
    if not problem.order_matters:
        return None
    for group in range(len(problem.groups)) if groups is None else groups:
        if evaluator.carries(group, [node]):
            if evaluator.drivable(group, [[node]]) or _may_be_on_time(problem, group, node):
                return None
            first = delays(evaluator, group, [[node]])[0]
            misses.append((first.minutes, group, first.reason, first.limit.of_time))
    if not misses:
        return None
    _, group, reason, of_time = min(misses)
    if not of_time:
        return (
            f"Even with no other stop than {problem.instance.customers[node - 1].label}, {reason}."
        )
    opens, closes = window_at(network, problem.vehicles[group], node, math.inf)
    window = "" if closes == math.inf else f"until {clock_time(closes)}"
    window = f"from {clock_time(opens)} {window}".rstrip() if opens else window
    vehicle, customer = problem.vehicles[group], problem.instance.customers[node - 1]
    arrival = max(vehicle.opens + vehicle.loading, network.ready[node]) + evaluator.driving(
        group, vehicle.depot, node
    )
    said = f"{customer.label} can be reached at {clock_time(arrival)} at the earliest"
    if arrival > closes + TOLERANCE:
        return f"{said}, but its window is {window}."
    return f"{said}{window and f', and its window is {window}'}. Even with no other stop, {reason}."


def _may_be_on_time(problem: Problem, group: int, node: int) -> bool:
    """In a matrix, the way past other stops can be quicker than the direct one.

    So the trip is walked once more, in a network of its own with the quickest ways.
    """
    if problem.instance.matrix is None and problem.instance.durations is None:
        return False
    vehicle, network = problem.vehicles[group], problem.network
    own, minutes = [vehicle.depot, node, vehicle.end], np.zeros((3, 3))
    duration = network.duration[vehicle.roads]
    minutes[0, 1] = _quickest(problem, duration, vehicle.depot, node)
    minutes[1, 2] = _quickest(problem, duration.T, vehicle.end, node)
    quickest = network.of_nodes(own)._replace(pace=1.0)
    quickest.duration[vehicle.roads] = minutes
    return not walk(quickest, vehicle._replace(depot=0, end=2), [1, 0], 2).late


def _quickest(problem: Problem, duration: Floats, origin: int, node: int) -> float:
    """Dijkstra's algorithm over the customers, with the service at each on the way."""
    network, unsettled = problem.network, problem.orders.demand[:, STOPS] > 0
    minutes = duration[origin] * network.pace
    while (nearest := np.where(unsettled, minutes, np.inf).argmin()) != node:
        unsettled[nearest] = False
        onward = minutes[nearest] + network.service[nearest] + duration[nearest] * network.pace
        minutes = np.minimum(minutes, onward)
    return float(minutes[node])


def vehicles_needed(problem: Problem) -> int:
    """A lower bound on the vehicles that hold every order at once."""
    return max(needs(problem).values())


def needs(problem: Problem) -> dict[str, int]:
    """That bound by each limit alone: the largest vehicles first, then more of the largest."""
    first, *further = enumerate(map(limit_of, problem.instance.dimensions), FIRST_DIMENSION)
    required = [n for n, order in enumerate(problem.instance.customers, 1) if not order.optional]
    whole, result = problem.orders.demand[required].sum(axis=0).tolist(), {}
    for index, (limit, *_) in (first, (AREA, FLOOR_AREA), (STOPS, STOP_COUNT), *further):
        total = whole[index]
        sizes = sorted(
            ((v.limits[index] * v.trips, v.count) for v in problem.vehicles), reverse=True
        )
        result[limit] = 0
        for size, count in (*sizes, (sizes[0][0], total)):
            taken = max(0, min(count, -(-total // max(size, 1))))
            result[limit], total = result[limit] + taken, total - taken * size
    return result
