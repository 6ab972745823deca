"""The overflow risk of a route: the days behind the fast estimate, and the check with the packer."""

import math
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from engine.jit import kernel
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import Bench
from engine.problem import Goods, Ints, Problem
from engine.search.overbooking import Days

Flags = NDArray[np.bool_]

_ESTIMATE_DAYS = 2048
_ENUMERATED_STOPS = 10
_FIRST_SAMPLE, _LARGEST_SAMPLE = 500, 100_000
_TIGHT = 0.7  # below this share of the floor, packing is taken to succeed
_AIM = 0.9  # the estimate aims below the limit, so that few routes need mending


def made_up_days(problem: Problem, packer: Packer, risk: float) -> Days:
    goods, nodes = problem.goods, len(problem.probability)
    if risk == 0 or (problem.probability == 1).all():
        nothing = np.zeros((1, 1), np.float32)
        return Days(0.0, 0.0, np.zeros((1, 1), np.uint8), nothing, nothing)
    random = np.random.Generator(np.random.PCG64(2))
    floor = goods.floor_width * goods.floor_length * _usable_floor(packer, random)
    # Half a step of room keeps a load that meets a limit exactly from rounding over it.
    shares = np.column_stack(
        (
            goods.weight / (goods.capacity + 0.5),
            goods.area / (floor + 0.5),
            np.full(nodes, (goods.max_stops < nodes - 1) / (goods.max_stops + 0.5)),
        )
    )
    return Days(
        risk=_AIM * risk,
        deviations=max(0.0, 0.8 * NormalDist().inv_cdf(1 - risk)),
        present=_sample(random, problem.probability, _ESTIMATE_DAYS).astype(np.uint8),
        shares=shares.astype(np.float32, order="C"),
        sums=np.zeros((3, _ESTIMATE_DAYS), np.float32),
    )


def _sample(random: np.random.Generator, chances: NDArray[np.float64], days: int) -> Flags:
    """By customer and day. Each customer orders on just its share of the days, to cut the noise."""
    steps = (np.arange(days) + 0.5) / days
    return np.array([random.permutation(steps < chance) for chance in chances])


def _usable_floor(packer: Packer, random: np.random.Generator) -> float:
    """The share of the floor at which these goods typically stop fitting, found by trying."""
    goods = packer.goods
    floor, failures = goods.floor_width * goods.floor_length, []
    for _ in range(150):
        nodes = random.permutation(len(goods.area) - 1)[:60] + 1
        filled = np.cumsum(goods.area[nodes], dtype=float) / floor
        if len(tight := np.flatnonzero((filled > _TIGHT) & (filled <= 1))):
            stops = nodes[: random.choice(tight) + 1].tolist()
            failures.append(packer.pack_seeded(stops, 0, DEFAULT_EFFORT) is None)
    return 1 - (1 - _TIGHT) * sum(failures) / max(len(failures), 1)


class RiskCheck:
    """Measures routes with the packer and the effort that a day's dispatch uses."""

    def __init__(self, problem: Problem, limit: float) -> None:
        self._problem, self._limit = problem, limit
        self._packer = Packer(problem.goods)
        self._known: dict[tuple[int, ...], tuple[float, bool]] = {}

    def risk(self, nodes: Sequence[int]) -> float:
        return self._measured(nodes)[0]

    def allows(self, nodes: Sequence[int]) -> bool:
        return self._measured(nodes)[1]

    def sample_day(self, nodes: Sequence[int]) -> tuple[Sequence[int], Ints]:
        """A day of ordinary size on which the orders fit."""
        chances = self._problem.probability[list(nodes)]
        days = _sample(np.random.Generator(np.random.PCG64(3)), chances, 64).T
        for day in sorted(days, key=lambda day: abs(day.sum() - max(1.0, chances.sum()))):
            present = [node for node, orders in zip(nodes, day, strict=True) if orders]
            if (packed := self._packer.pack(present)) is not None:
                return present, packed
        return [], np.empty((0, 5), np.int64)

    def _measured(self, nodes: Sequence[int]) -> tuple[float, bool]:
        key = tuple(nodes if self._problem.goods.lifo else sorted(nodes))
        if key not in self._known:
            chances = self._problem.probability[list(key)]
            few = ((chances > 0) & (chances < 1)).sum() <= _ENUMERATED_STOPS
            self._known[key] = (self._enumerate if few else self._draw)(np.array(key), chances)
        return self._known[key]

    def _enumerate(self, nodes: Ints, chances: NDArray[np.float64]) -> tuple[float, bool]:
        unsure = np.flatnonzero((chances > 0) & (chances < 1))
        days = np.tile(chances == 1, (2 ** len(unsure), 1))
        days[:, unsure] = np.arange(len(days))[:, None] >> np.arange(len(unsure)) & 1
        weights = np.where(days, chances, 1 - chances).prod(axis=1)
        risk = float(weights[self._overflows(nodes, days)].sum())
        return risk, risk <= self._limit

    def _draw(self, nodes: Ints, chances: NDArray[np.float64]) -> tuple[float, bool]:
        """Sample until the answer is clear. In doubt, a standard error counts against the route."""
        random = np.random.Generator(np.random.PCG64(nodes.tolist()))
        enough = min(_LARGEST_SAMPLE, max(4000, 40 / self._limit))
        days = overflows = 0
        while True:
            more = max(days, _FIRST_SAMPLE)
            overflows += int(self._overflows(nodes, _sample(random, chances, more).T).sum())
            days += more
            risk, error = overflows / days, math.sqrt(self._limit * (1 - self._limit) / days)
            if abs(risk - self._limit) > 3 * error or days >= enough:
                return risk, risk + error <= self._limit

    def _overflows(self, nodes: Ints, days: Flags) -> Flags:
        goods, result = self._problem.goods, np.zeros(len(days), np.bool_)
        cells, bench = self._packer.grid.cells, self._packer.bench
        _overflows(goods, bench, cells, nodes, np.ascontiguousarray(days), nodes.copy(), result)
        return result


@kernel
def _overflows(
    goods: Goods, bench: Bench, cells: int, nodes: Ints, days: Flags, present: Ints, result: Flags
) -> None:
    """`Packer.pack` for the stops present on each day, without the cost of a call from Python."""
    for day in range(len(days)):
        count = weight = items = np.int64(0)
        for stop in range(len(nodes)):
            if days[day, stop]:
                node = present[count] = nodes[stop]
                count += 1
                weight += goods.weight[node]
                items += goods.first_item[node + 1] - goods.first_item[node]
        result[day] = weight > goods.capacity or count > goods.max_stops
        if items > cells and not result[day]:
            seed, effort = np.int64(0), np.int64(DEFAULT_EFFORT)
            result[day] = find_load(goods, bench, present[:count], seed, effort) == NOT_FOUND
