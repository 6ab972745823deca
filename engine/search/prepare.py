"""What all annealers of one search share, computed once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.screening import vehicles_needed
from engine.geography.distances import Floats
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS, Ints, Orders, Problem, VehicleData
from engine.kernels.variants import Variant
from engine.packing.packer import Packer
from engine.packing.skyline import Records
from engine.search.job import Job
from engine.search.moves.overbooking import SampledDays
from engine.search.moves.state import (
    MEAN,
    NOWHERE,
    PLACE,
    TRIP,
    VEHICLE,
    FleetState,
    SearchData,
    group_records,
)
from engine.search.risk import MOST_OVERBOOKED_STOPS, made_up_days
from engine.stopping import with_checkpoints

_NEIGHBOURS = 128
_TWO_OPT_SLACK, _TWO_OPT_PENALTY = 0.5, 1.5  # typical legs; the second for a usual order too much
_LEAST_PRIZE = 1e-9  # since 0 says that a customer must be served


@dataclass(frozen=True, eq=False)
class Shared:
    evaluator: Evaluator
    data: SearchData
    orders: Orders
    days: SampledDays | None
    fleet: FleetState | None
    places: Records
    own_loads: Sequence[Sequence[Ints | None]]
    penalties: dict[str, float]  # to start with, by the field of the status; 0 forbids
    leg: float  # a typical distance between neighbours, the scale of the temperature


def prepare(job: Job, variant: Variant) -> Shared:
    problem, packer = job.problem, Packer(job.evaluator)
    orders, distance, customers = problem.orders, problem.distance, len(problem.instance.customers)
    groups = _groups(problem, packer, variant.risk)
    days = made_up_days(problem, packer, job.options.risk, groups) if variant.risk else None
    needed, places = vehicles_needed(problem), _places(job)
    if job.prizes is not None:
        needed = 0
    elif len(groups) == 1 and days is None:
        groups["count"] = min(max(groups["count"][0], needed), customers)
    distances = problem.network.distance
    incoming = distances.transpose(0, 2, 1)
    symmetric = problem.instance.matrix is None or np.array_equal(distances, incoming)
    most_stops = max(_most_stops(orders, vehicle, customers) for vehicle in set(problem.vehicles))
    moments = _moments(problem, days)
    certain, neighbours = bool((problem.probability == 1).all()), _neighbours(distance, customers)
    own = slice(1, customers + 1)
    near = np.take_along_axis(distance[own], neighbours[own, 1:9], axis=1)
    leg = (float(near.mean()) if near.any() else float(distance[0].mean())) or 1.0
    data = SearchData(
        distance=distances,
        incoming=distances if symmetric else np.ascontiguousarray(incoming),
        probability=problem.probability,
        neighbours=neighbours,
        moments=moments,
        groups=groups,
        limits=orders.demand.shape[1],
        customers=customers,
        certain=certain,
        overbooks=days is not None,
        least_routes=math.ceil(moments[..., MEAN].sum(axis=0).max()) if days else needed,
        most_stops=max(most_stops, min(customers + 1, MOST_OVERBOOKED_STOPS if days else 0)),
        two_opt_slack=_TWO_OPT_SLACK * leg * (certain and _only_distance_decides(job)),
        two_opt_penalty=_TWO_OPT_PENALTY * leg / float(_usual_demand(problem)[FIRST_DIMENSION]),
    )
    fleet = _fleet(job) if variant.fleet else None
    pace = _pace(problem)
    # No penalty would keep a plan within its limits against prizes that outweigh all cost.
    strict = days is not None or (job.prizes is not None and job.prizes.outweigh_cost)
    price = 0.0 if strict else 10 * leg * cost_rate(problem)
    penalties = {
        "penalty": price / _usual_demand(problem)[FIRST_DIMENSION],
        "late_penalty": price / (10 * 1000 * leg * pace) if fleet and fleet.timed else 0.0,
    }
    return Shared(job.evaluator, data, orders, days, fleet, places, job.own_loads, penalties, leg)


def _only_distance_decides(job: Job) -> bool:
    """Between routes within their limits, which is all that the estimates of 2-opt know of."""
    problem, (vehicle, *others) = job.problem, job.problem.vehicles
    round_trips = vehicle.trips == 1 and vehicle.end == vehicle.depot
    more = others or len(problem.orders.width) or problem.order_matters or job.prizes or job.homes
    return round_trips and not more


def cost_rate(problem: Problem, groups: Sequence[int] | None = None) -> float:
    """What a unit of distance typically costs, with vehicles of these groups."""
    pace = _pace(problem)
    rates = np.array([each.distance_cost + each.minute_cost * pace for each in problem.vehicles])
    if rate := float((rates if groups is None else rates[list(groups)]).mean()):
        return rate
    # Only the vehicles count, and a drive from the depot is taken to be worth a tenth of one.
    fixed = max(vehicle.fixed_cost for vehicle in problem.vehicles)
    return 0.1 * fixed / (float(problem.distance[0].mean()) or 1.0) or 1.0


def _pace(problem: Problem) -> float:
    """Typical minutes for a unit of distance."""
    network, distance = problem.network, float(problem.distance[0].sum())
    return (distance and float(network.duration[0, 0].sum()) * network.pace / distance) or 1.0


def _usual_demand(problem: Problem) -> Floats:
    usual: Floats = np.maximum(1.0, [column.mean() for column in problem.orders.demand.T])
    return usual


def _groups(problem: Problem, packer: Packer, risk: bool) -> Records:
    groups = group_records(problem.vehicles)
    groups["cells"] = [cells.count for cells in packer.cells]
    # Whether a route may be overbooked depends on all limits, and its load on the floor alone.
    random, keys = np.random.Generator(np.random.PCG64(6)), dict[object, int]()
    for group, each in zip(groups, problem.vehicles, strict=True):
        alike = (each.floor, each.limits) if risk else each.floor
        group["key"] = keys.setdefault(alike, int(random.integers(1, 2**62)) if keys else 0)
    return groups


def _fleet(job: Job) -> FleetState:
    """The arrays that change are left to each annealer."""
    problem, evaluator = job.problem, job.evaluator
    orders, vehicles, nodes = problem.orders, problem.vehicles, len(problem.distance)
    customers = range(1, len(problem.instance.customers) + 1)
    timed = problem.can_fail_in_order or any(vehicle.minds_duration for vehicle in vehicles)
    usable, alone = problem.admits.copy(), np.ones_like(problem.admits)
    least_alone, known = np.full(nodes, math.inf), dict[VehicleData, int]()
    for group, vehicle in enumerate(vehicles):
        fits = np.asarray((orders.demand <= vehicle.limits).all(axis=1))
        fits[: len(customers) + 1] &= [load is not None for load in job.own_loads[group]]
        usable[:, group] &= fits
        if (twin := known.setdefault(_as_walked(problem, vehicle), group)) != group:
            alone[:, group] = alone[:, twin]
        elif timed:
            alone[customers, group] = [
                evaluator.drivable(group, [[node]]) for node in with_checkpoints(customers)
            ]
        distance = problem.network.distance[vehicle.roads]
        there_and_back = distance[vehicle.depot] + distance[:, vehicle.end]
        cost = vehicle.fixed_cost + vehicle.distance_cost * there_and_back
        least_alone = np.minimum(least_alone, cost)
    usual = _usual_demand(problem)
    sizes = {(each.limits, each.floor, each.fixed_cost, each.distance_cost) for each in vehicles}
    return FleetState(
        usable=usable,
        alone=usable & alone,
        least_alone=least_alone,
        network=problem.network,
        timed=timed,
        walks=problem.needs_walk,
        several_trips=any(vehicle.trips > 1 for vehicle in vehicles),
        sizes_differ=len(sizes) > 1,
        prizes=job.prizes is not None,
        overload_rates=usual[FIRST_DIMENSION] / usual,
        move_price=float(job.homes.price) if job.homes else 0.0,
        trips=np.zeros(0, TRIP),
        earlier_trips=np.zeros(0, TRIP),
        vehicles=np.zeros(0, VEHICLE),
        in_use=np.zeros(0, np.int64),
        times=np.zeros((0, 0, 0, 0)),
        chain=np.zeros(0, np.int64),
        path=np.zeros(0, np.int64),
    )


def _as_walked(problem: Problem, vehicle: VehicleData) -> VehicleData:
    """Equal for vehicles that can drive the same routes, if they can carry them."""
    limits = vehicle.limits if problem.network.walks_loads else ()
    free = vehicle._replace(fixed_cost=0.0, distance_cost=0.0, minute_cost=0.0)
    return free._replace(count=0, limits=limits, floor_width=0, floor_length=0)


def _places(job: Job) -> Records:
    problem = job.problem
    places = np.zeros(len(problem.distance), PLACE)
    places["key"] = np.random.Generator(np.random.PCG64(1)).integers(1, 2**62, len(places))
    places["pin"], places["price"] = NOWHERE, np.inf
    shares = problem.orders.demand / np.maximum(problem.vehicles[0].limits, 1)
    places["bulk"] = np.delete(shares, STOPS, axis=1).max(axis=1)
    # Where a trip ends makes no other load of it.
    places["key"][len(problem.instance.customers) + 1 :] = places["key"][0]
    for stop, prize in job.prizes.values.items() if job.prizes else ():
        node = problem.instance.nodes[stop]
        places["prize"][node] = max(prize * problem.probability[node], _LEAST_PRIZE)
    places["standing"] = NOWHERE
    if job.homes is not None:
        groups = {group.single: index for index, group in enumerate(problem.groups) if group.single}
        homes = (job.homes.vehicles.get(place.id, "") for place in problem.instance.places)
        places["standing"][: len(problem.instance.places)] = [
            groups.get(home, NOWHERE) for home in homes
        ]
    return places


def _moments(problem: Problem, days: SampledDays | None) -> Floats:
    if days is None:
        return np.zeros((0, 0, 0))
    chance = problem.probability[:, None]
    return np.stack((chance * days.shares, chance * (1 - chance) * days.shares**2), axis=-1)


def _neighbours(distance: Floats, customers: int) -> Ints:
    count = min(_NEIGHBOURS, customers)
    result = np.zeros((len(distance), count), np.int64)
    if customers <= _NEIGHBOURS:
        rows = distance[1 : customers + 1, 1 : customers + 1].copy()
        np.fill_diagonal(rows, -1)
        result[1 : customers + 1] = np.argsort(rows, axis=1, kind="stable") + 1
        return result
    for node in with_checkpoints(range(1, customers + 1)):
        row = distance[node, 1 : customers + 1].copy()
        row[node - 1] = -1
        # Any part of the row bounds the distance, and one of nearby numbers bounds it closely.
        first = max(0, min(node - 3 * count, customers - 6 * count))
        nearest = np.flatnonzero(
            row <= np.partition(row[first : first + 6 * count], count - 1)[count - 1]
        )
        result[node] = nearest[np.argsort(row[nearest], kind="stable")[:count]] + 1
    return result


def _most_stops(orders: Orders, vehicle: VehicleData, customers: int) -> int:
    limits = np.array(vehicle.limits) * (1 + 1e-12)
    limits[AREA] *= 1.001
    smallest = np.sort(orders.demand[1 : customers + 1], axis=0).cumsum(axis=0, dtype=float)
    return int((smallest <= limits).all(axis=1).sum())
