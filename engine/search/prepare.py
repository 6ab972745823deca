"""What all annealers of one search share, computed once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.distances import Floats
from engine.job import Job
from engine.packing.packer import Packer
from engine.packing.skyline import Records
from engine.problem import Goods, Ints
from engine.screening import vehicles_needed
from engine.search.overbooking import Days
from engine.search.risk import made_up_days
from engine.search.state import NOWHERE, PLACE, Land

_NEIGHBOURS = 128


@dataclass(frozen=True, eq=False)
class Setting:
    land: Land
    goods: Goods
    days: Days
    places: Records
    own_loads: Sequence[Ints]
    leg: float  # a typical distance between neighbours, the scale of the temperature
    most_stops: int  # that any route can have


def prepare(job: Job) -> Setting:
    problem, risk = job.problem, job.options.risk
    goods, distance, nodes = problem.goods, problem.distance, len(problem.distance)
    packer = Packer(goods)
    fleet = problem.instance.fleet.vehicles or nodes
    symmetric = problem.instance.matrix is None or np.array_equal(distance, distance.T)
    land = Land(
        distance=distance,
        incoming=distance if symmetric else np.ascontiguousarray(distance.T),
        probability=problem.probability,
        neighbours=_neighbours(distance),
        certain=bool((problem.probability == 1).all()),
        fleet=min(fleet if risk else max(fleet, vehicles_needed(problem)), nodes),
        grid_cells=packer.grid.cells,
    )
    places = np.zeros(nodes, PLACE)
    places["key"] = np.random.Generator(np.random.PCG64(1)).integers(1, 2**62, nodes)
    places["home"], places["route"], places["price"] = NOWHERE, NOWHERE, np.inf
    days = made_up_days(problem, packer, risk)
    if days.risk:
        chance = problem.probability[:, None]
        places["mean"] = chance * days.shares
        places["variance"] = chance * (1 - chance) * days.shares**2
    near = np.take_along_axis(distance, land.neighbours[:, 1:9], axis=1)[1:]
    leg = float(near.mean()) if near.any() else float(distance[0].mean())
    most_stops = nodes if days.risk else _most_stops(goods)
    return Setting(land, goods, days, places, job.own_loads, leg or 1.0, most_stops)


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
