"""The overflow risk of a route: days for the fast estimate, and the check with the packer."""

import math
import time
from collections.abc import Callable, Sequence
from itertools import compress
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.evaluation.evaluator import Evaluator, Trips
from engine.evaluation.late_days import may_be_late_on_quiet_days
from engine.evaluation.walk import path_of
from engine.geography.distances import Floats
from engine.kernels.jit import kernel, plain_int
from engine.kernels.network import Network
from engine.kernels.problem import AREA, STOPS, Ints, Orders, Problem, Sides
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import PackerWorkspace, Records
from engine.search.moves.overbooking import DAYS, ENUMERATED_STOPS, SUM_ROWS, TIGHT, SampledDays
from engine.search.moves.rules import walk
from engine.search.moves.state import Flags, group_records
from engine.stopping import with_checkpoints

MOST_OVERBOOKED_STOPS = 500
HURRY = 8  # how many times fewer days a hurried check samples
_FIRST_SAMPLE, _USUAL_SAMPLE, _LARGEST_SAMPLE = 500, 4000, 100_000
_HURRIED_ENUMERATION = 9  # stops; about as many days as a first sample
_TIMED_DAYS = 200
_SHUFFLED_AT_ONCE = 500  # customers
_LATE_DAYS = 120  # that the search's sample holds for a vehicle at the limit


def made_up_days(problem: Problem, packer: Packer, risk: float, groups: Records) -> SampledDays:
    """This also fills in the groups' `scaled` and `easy`."""
    orders, nodes = problem.orders, len(problem.probability)
    random = np.random.Generator(np.random.PCG64(2))
    # Half a step of room keeps a load that meets a limit exactly from rounding over it.
    limits = np.array([vehicle.limits for vehicle in problem.vehicles]) + 0.5
    shares = orders.demand / limits.max(axis=0)
    if problem.vehicles[0].limits[STOPS] >= len(problem.instance.customers):
        shares[:, STOPS] = 0
    groups["scaled"][:, : limits.shape[1]] = limits / limits.max(axis=0)
    lost = {floor: packer.floors.index(floor) for floor in packer.floors}
    losses = {floor: _lost_floor(packer, group, random) for floor, group in lost.items()}
    # Failures are taken to rise with the square of the share beyond this.
    groups["easy"] = [1 - 3 * losses[floor] for floor in packer.floors]
    # Rows that are a power of two apart would compete for the same lines of the processor's cache.
    present = np.zeros((nodes, DAYS + 64), np.uint8)
    present[:, :DAYS] = _sample(random, problem.probability, DAYS)
    timed = min(DAYS, max(_FIRST_SAMPLE, int(_LATE_DAYS / risk)))
    return SampledDays(
        risk=risk,
        deviations=max(0.0, 0.8 * NormalDist().inv_cdf(1 - risk)),
        timed=timed if problem.can_fail_in_order else 0,
        shortcuts=problem.has_shortcuts,
        present=present,
        shares=shares.astype(np.float32),
        sums=np.zeros((SUM_ROWS, DAYS), np.float32),
        late=np.zeros(DAYS, np.uint8),
        stops=np.zeros(0, np.int64),
    )


def _sample(random: np.random.Generator, chances: NDArray[np.float64], days: int) -> Flags:
    """By customer and day. Each customer orders on just its share of the days, to cut the noise."""
    steps = (np.arange(days) + 0.5) / days
    present: Flags = steps < chances[:, None]
    for first in with_checkpoints(range(0, len(chances), _SHUFFLED_AT_ONCE)):
        rows = present[first : first + _SHUFFLED_AT_ONCE]
        random.permuted(rows, axis=1, out=rows)
    return present


def _lost_floor(packer: Packer, group: int, random: np.random.Generator) -> float:
    """The share of the floor that these goods typically leave unusable, found by trying."""
    problem, failures = packer.evaluator.problem, []
    for _ in range(300):
        nodes = random.permutation(len(problem.instance.customers))[:60] + 1
        filled = np.cumsum(problem.orders.demand[nodes, AREA], dtype=float)
        filled /= max(1, problem.vehicles[group].limits[AREA])
        if len(tight := np.flatnonzero((filled > TIGHT) & (filled <= 1))):
            stops = nodes[: random.choice(tight) + 1].tolist()
            failures.append(packer.pack_seeded(stops, 0, DEFAULT_EFFORT, group) is None)
    return (1 - TIGHT) * (sum(failures) + 0.5) / (len(failures) + 1)


class _Booking(NamedTuple):
    """The stops that a trip's risk depends on: its own, or all of a vehicle that can be late."""

    group: int
    path: tuple[int, ...]  # with a 0 after each trip, if it has to be walked
    first: int  # the trip's own stops are path[first:end]
    end: int


class RiskCheck:
    """Measures a trip of a vehicle with the packer's usual effort.

    A day's dispatch tries harder before it moves a stop, so it overflows a little less often.
    While `hurried` says so, new routes get fewer days, and so a wider margin below the limit.
    """

    def __init__(
        self, evaluator: Evaluator, limit: float, hurried: Callable[[], bool] = lambda: False
    ) -> None:
        self._evaluator, self._problem = evaluator, evaluator.problem
        self._limit, self._hurried, self._packer = limit, hurried, Packer(evaluator)
        self._records = group_records(evaluator.vehicles)
        self._known: dict[_Booking, tuple[float, bool]] = {}

    def seconds_for(self, group: int, trips: Trips, index: int = 0) -> float:
        """How long a check of this trip takes without hurry, as timed on a few days."""
        booking = self._booking(group, trips, index)
        chances = self._problem.probability[list(booking.path)]
        days = _sample(np.random.Generator(np.random.PCG64(4)), chances, _TIMED_DAYS).T
        started = time.perf_counter()
        self._overflows(booking, days)
        needed = 2 ** len(chances) if len(chances) <= ENUMERATED_STOPS else self._enough
        return (time.perf_counter() - started) * needed / _TIMED_DAYS

    @property
    def _enough(self) -> float:
        return min(_LARGEST_SAMPLE, max(_USUAL_SAMPLE, 40 / self._limit))

    def risk(self, group: int, trips: Trips, index: int = 0) -> float:
        return self._measured(self._booking(group, trips, index))[0]

    def allows(self, group: int, trips: Trips, index: int = 0) -> bool:
        return self._measured(self._booking(group, trips, index))[1]

    def sample_day(self, group: int, nodes: Sequence[int]) -> tuple[Sequence[int], Ints]:
        """A day of ordinary size on which the orders fit, and are on time."""
        chances = self._problem.probability[list(nodes)]
        days = _sample(np.random.Generator(np.random.PCG64(3)), chances, 64).T
        for day in days[np.argsort(abs(days.sum(axis=1) - max(1.0, chances.sum())), kind="stable")]:
            present = list(compress(nodes, day))
            packed = self._packer.pack(present, group=group)
            if packed is not None and self._evaluator.drivable(group, [present]):
                return present, packed
        return [], np.empty((0, 5), np.int64)

    def _booking(self, group: int, trips: Trips, index: int) -> _Booking:
        nodes = trips[index]
        evaluator = self._evaluator
        if evaluator.drivable(group, trips) and not may_be_late_on_quiet_days(
            evaluator, group, trips
        ):
            path = tuple(nodes if self._problem.orders.lifo else sorted(nodes))
            # The walk passes a trip that starts overloaded, but may refuse its lighter days.
            if self._problem.network.walks_loads:
                path = (*nodes, 0)
            return _Booking(group, path, 0, len(nodes))
        first = sum(len(trip) + 1 for trip in trips[:index])
        path = tuple(path_of(trips))
        return _Booking(group, path, first, first + len(nodes))

    def _measured(self, booking: _Booking) -> tuple[float, bool]:
        if booking not in self._known:
            chances = self._problem.probability[list(booking.path)]
            unsure = ((chances > 0) & (chances < 1)).sum()
            hurried = unsure > _HURRIED_ENUMERATION and self._hurried()
            if unsure <= ENUMERATED_STOPS and not hurried:
                self._known[booking] = self._enumerate(booking, chances)
            else:
                enough = self._enough / (HURRY if hurried else 1)
                self._known[booking] = self._draw(booking, chances, enough)
        return self._known[booking]

    def _enumerate(self, booking: _Booking, chances: Floats) -> tuple[float, bool]:
        unsure = np.flatnonzero((chances > 0) & (chances < 1))
        days = np.tile(chances == 1, (2 ** len(unsure), 1))
        days[:, unsure] = np.arange(len(days))[:, None] >> np.arange(len(unsure)) & 1
        weights = np.where(days, chances, 1 - chances).prod(axis=1)
        risk = float(weights[self._overflows(booking, days)].sum())
        risk = self._limit if math.isclose(risk, self._limit, rel_tol=1e-12) else risk
        return risk, risk <= self._limit

    def _draw(self, booking: _Booking, chances: Floats, enough: float) -> tuple[float, bool]:
        """Sample until the answer is clear. In doubt, a standard error counts against the route."""
        random = np.random.Generator(np.random.PCG64(booking.path))
        days = overflows = 0
        while True:
            more = max(days, _FIRST_SAMPLE)
            overflows += int(self._overflows(booking, _sample(random, chances, more).T).sum())
            days += more
            risk, error = overflows / days, math.sqrt(self._limit * (1 - self._limit) / days)
            if abs(risk - self._limit) > 3 * error or days >= enough:
                return risk, risk + error <= self._limit

    def _overflows(self, booking: _Booking, days: Flags) -> Flags:
        problem, packer, path = self._problem, self._packer, np.array(booking.path)
        orders, vehicle = problem.orders, problem.vehicles[booking.group]
        result, own = np.zeros(len(days), np.bool_), np.arange(booking.first, booking.end)
        if not path[-1]:
            record, days = self._records[booking.group], np.ascontiguousarray(days)
            _late_days(problem.network, record, path, days, path.copy(), result)
        if not orders.lifo:
            own = own[np.argsort(path[own])]
        present, cells = np.ascontiguousarray(days[:, own]), packer.cells[booking.group].count
        result |= (present @ orders.demand[path[own]] > vehicle.limits).any(axis=1)
        _unpackable_days(
            orders, vehicle.floor, packer.workspace, cells, path[own], present, path.copy(), result
        )
        return result


@kernel
def _late_days(
    network: Network, vehicle: Any, path: Ints, days: Flags, present: Ints, result: Flags
) -> None:
    for day in range(len(days)):
        count = plain_int(0)
        for stop in range(len(path)):
            present[count] = path[stop]
            count += days[day, stop]
        result[day] = walk(network, vehicle, present, count).late > 0


@kernel
def _unpackable_days(
    orders: Orders,
    floor: Sides,
    workspace: PackerWorkspace,
    cells: int,
    nodes: Ints,
    days: Flags,
    present: Ints,
    result: Flags,
) -> None:
    """Of the days that pass so far. `Packer.pack`, without the cost of a call from Python."""
    for day in range(len(days)):
        count = items = plain_int(0)
        for stop in range(len(nodes)):
            if days[day, stop]:
                node = present[count] = nodes[stop]
                count += 1
                items += orders.first_item[node + 1] - orders.first_item[node]
        if items > cells and not result[day]:
            seed, effort = plain_int(0), plain_int(DEFAULT_EFFORT)
            found = find_load(orders, floor, workspace, present[:count], seed, effort)
            result[day] = found == NOT_FOUND
