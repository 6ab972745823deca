"""What all annealers of one search share, computed once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.distances import Floats
from engine.evaluation.screening import vehicles_needed
from engine.kernels.problem import Goods, Ints, Problem
from engine.packing.packer import Packer
from engine.packing.skyline import Records
from engine.search.job import Job
from engine.search.overbooking import Days
from engine.search.risk import MOST_OVERBOOKED_STOPS, made_up_days
from engine.search.state import NOWHERE, PLACE, Land

_NEIGHBOURS = 128


@dataclass(frozen=True, eq=False)
class Shared:
    land: Land
    goods: Goods
    days: Days
    places: Records
    own_loads: Sequence[Ints]
    penalty: float  # to start with, for one unit of overweight; 0 if that is never allowed
    leg: float  # a typical distance between neighbours, the scale of the temperature


def prepare(job: Job) -> Shared:
    problem, risk = job.problem, job.options.risk
    goods, distance, nodes = problem.goods, problem.distance, len(problem.distance)
    packer = Packer(goods)
    fleet = problem.instance.fleet.vehicles or nodes
    days = made_up_days(problem, packer, risk)
    needed, places = vehicles_needed(problem), _places(problem, days)
    symmetric = problem.instance.matrix is None or np.array_equal(distance, distance.T)
    land = Land(
        distance=distance,
        incoming=distance if symmetric else np.ascontiguousarray(distance.T),
        probability=problem.probability,
        neighbours=_neighbours(distance),
        certain=bool((problem.probability == 1).all()),
        overbooks=days.risk > 0,
        fleet=min(fleet if days.risk else max(fleet, needed), nodes),
        least_routes=math.ceil(places["mean"].sum(axis=0).max()) if days.risk else needed,
        cell_count=packer.cells.count,
        most_stops=max(_most_stops(goods), min(nodes, MOST_OVERBOOKED_STOPS if days.risk else 0)),
    )
    near = np.take_along_axis(distance, land.neighbours[:, 1:9], axis=1)[1:]
    leg = float(near.mean()) if near.any() else float(distance[0].mean())
    leg = leg or 1.0
    penalty = 0.0 if days.risk else 10 * leg / max(1.0, float(goods.weight.mean()))
    return Shared(land, goods, days, places, job.own_loads, penalty, leg)


def _places(problem: Problem, days: Days) -> Records:
    places = np.zeros(len(problem.distance), PLACE)
    places["key"] = np.random.Generator(np.random.PCG64(1)).integers(1, 2**62, len(places))
    places["home"], places["route"], places["price"] = NOWHERE, NOWHERE, np.inf
    if days.risk:
        chance = problem.probability[:, None]
        places["mean"] = chance * days.shares
        places["variance"] = chance * (1 - chance) * days.shares**2
        places["mean"][0] = 0
    return places


def _neighbours(distance: Floats) -> Ints:
    count = min(_NEIGHBOURS, len(distance) - 1)
    result = np.zeros((len(distance), count), np.int64)
    for node in range(1, len(distance)):
        row = distance[node, 1:].copy()
        row[node - 1] = -1
        nearest = np.flatnonzero(row <= np.partition(row, count - 1)[count - 1])
        result[node] = nearest[np.argsort(row[nearest], kind="stable")[:count]] + 1
    return result


def _most_stops(goods: Goods) -> int:
    by_weight = (np.cumsum(np.sort(goods.weight[1:])) <= goods.capacity).sum()
    floor = goods.floor_width * goods.floor_length
    by_area = (np.cumsum(np.sort(goods.area[1:]), dtype=float) <= floor * 1.001).sum()
    return int(min(by_weight, by_area, goods.max_stops))
