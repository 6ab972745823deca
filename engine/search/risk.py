"""The overflow risk of a route: days for the fast estimate, and the check with the packer."""

import math
import time
from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from engine.kernels.jit import kernel, plain_int
from engine.kernels.problem import Goods, Ints, Problem
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import Bench
from engine.search.overbooking import DAYS, ENUMERATED_STOPS, TIGHT, Days

Flags = NDArray[np.bool_]

MOST_OVERBOOKED_STOPS = 500
HURRY = 8  # how many times fewer days a hurried check samples
_FIRST_SAMPLE, _USUAL_SAMPLE, _LARGEST_SAMPLE = 500, 4000, 100_000
_HURRIED_ENUMERATION = 9  # stops; about as many days as a first sample
_TIMED_DAYS = 200


def made_up_days(problem: Problem, packer: Packer, risk: float) -> Days:
    goods, nodes = problem.goods, len(problem.probability)
    if risk == 0 or (problem.probability == 1).all():
        nothing = np.zeros((1, 1), np.float32)
        return Days(0.0, 0.0, 0.0, np.zeros((1, 1), np.uint8), nothing, nothing, _one_day())
    random = np.random.Generator(np.random.PCG64(2))
    floor = goods.floor_width * goods.floor_length
    # Half a step of room keeps a load that meets a limit exactly from rounding over it.
    shares = np.column_stack(
        (
            goods.weight / (goods.capacity + 0.5),
            goods.area / (floor + 0.5),
            np.full(nodes, (goods.max_stops < nodes - 1) / (goods.max_stops + 0.5)),
        )
    )
    return Days(
        risk=risk,
        deviations=max(0.0, 0.8 * NormalDist().inv_cdf(1 - risk)),
        # Failures are taken to rise with the square of the share beyond this.
        easy=1 - 3 * _lost_floor(packer, random),
        present=_sample(random, problem.probability, DAYS).astype(np.uint8),
        shares=shares.astype(np.float32, order="C"),
        sums=np.zeros((4, DAYS), np.float32),
        stops=_one_day(),
    )


def _one_day() -> Ints:
    return np.zeros(ENUMERATED_STOPS, np.int64)


def _sample(random: np.random.Generator, chances: NDArray[np.float64], days: int) -> Flags:
    """By customer and day. Each customer orders on just its share of the days, to cut the noise."""
    steps = (np.arange(days) + 0.5) / days
    return np.array([random.permutation(steps < chance) for chance in chances])


def _lost_floor(packer: Packer, random: np.random.Generator) -> float:
    """The share of the floor that these goods typically leave unusable, found by trying."""
    goods = packer.goods
    floor, failures = goods.floor_width * goods.floor_length, []
    for _ in range(300):
        nodes = random.permutation(len(goods.area) - 1)[:60] + 1
        filled = np.cumsum(goods.area[nodes], dtype=float) / floor
        if len(tight := np.flatnonzero((filled > TIGHT) & (filled <= 1))):
            stops = nodes[: random.choice(tight) + 1].tolist()
            failures.append(packer.pack_seeded(stops, 0, DEFAULT_EFFORT) is None)
    return (1 - TIGHT) * (sum(failures) + 0.5) / (len(failures) + 1)


class RiskCheck:
    """Measures routes with the packer and the effort that a day's dispatch uses.

    While `hurried` says so, new routes get fewer days, and so a wider margin below the limit.
    """

    def __init__(
        self, problem: Problem, limit: float, hurried: Callable[[], bool] = lambda: False
    ) -> None:
        self._problem, self._limit, self._hurried = problem, limit, hurried
        self._packer = Packer(problem.goods)
        self._known: dict[tuple[int, ...], tuple[float, bool]] = {}

    def seconds_for(self, nodes: Sequence[int]) -> float:
        """How long a check of this route takes without hurry, as timed on a few days."""
        chances = self._problem.probability[list(nodes)]
        days = _sample(np.random.Generator(np.random.PCG64(4)), chances, _TIMED_DAYS).T
        started = time.perf_counter()
        self._overflows(np.array(nodes), days)
        needed = 2 ** len(nodes) if len(nodes) <= ENUMERATED_STOPS else self._enough
        return (time.perf_counter() - started) * needed / _TIMED_DAYS

    @property
    def _enough(self) -> float:
        return min(_LARGEST_SAMPLE, max(_USUAL_SAMPLE, 40 / self._limit))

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
            unsure = ((chances > 0) & (chances < 1)).sum()
            hurried = unsure > _HURRIED_ENUMERATION and self._hurried()
            if unsure <= ENUMERATED_STOPS and not hurried:
                self._known[key] = self._enumerate(np.array(key), chances)
            else:
                enough = self._enough / (HURRY if hurried else 1)
                self._known[key] = self._draw(np.array(key), chances, enough)
        return self._known[key]

    def _enumerate(self, nodes: Ints, chances: NDArray[np.float64]) -> tuple[float, bool]:
        unsure = np.flatnonzero((chances > 0) & (chances < 1))
        days = np.tile(chances == 1, (2 ** len(unsure), 1))
        days[:, unsure] = np.arange(len(days))[:, None] >> np.arange(len(unsure)) & 1
        weights = np.where(days, chances, 1 - chances).prod(axis=1)
        risk = float(weights[self._overflows(nodes, days)].sum())
        risk = self._limit if math.isclose(risk, self._limit, rel_tol=1e-12) else risk
        return risk, risk <= self._limit

    def _draw(self, nodes: Ints, chances: NDArray[np.float64], enough: float) -> tuple[float, bool]:
        """Sample until the answer is clear. In doubt, a standard error counts against the route."""
        random = np.random.Generator(np.random.PCG64(nodes.tolist()))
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
        cells, bench = self._packer.cells.count, self._packer.bench
        _overflows(goods, bench, cells, nodes, np.ascontiguousarray(days), nodes.copy(), result)
        return result


@kernel
def _overflows(
    goods: Goods, bench: Bench, cells: int, nodes: Ints, days: Flags, present: Ints, result: Flags
) -> None:
    """`Packer.pack` for the stops present on each day, without the cost of a call from Python."""
    for day in range(len(days)):
        count = weight = items = plain_int(0)
        for stop in range(len(nodes)):
            if days[day, stop]:
                node = present[count] = nodes[stop]
                count += 1
                weight += goods.weight[node]
                items += goods.first_item[node + 1] - goods.first_item[node]
        result[day] = weight > goods.capacity or count > goods.max_stops
        if items > cells and not result[day]:
            seed, effort = plain_int(0), plain_int(DEFAULT_EFFORT)
            result[day] = find_load(goods, bench, present[:count], seed, effort) == NOT_FOUND
