"""Drive a plan through many days with the real dispatch, in any mode.

Importing this module does not load Numba, so the console can read its results.
"""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import compress, islice
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np

from engine.compiling import warm_dispatch
from engine.dispatch.day import Mode, Standing
from engine.dispatch.price import checked_price
from engine.dispatch.repair import Repair
from engine.kernels.problem import make_problem
from engine.model import Customer, Instance
from engine.progress import OnProgress, Progress, Stage
from engine.standing.simulated_days import DayResult as DayResult
from engine.standing.simulated_days import PlannedDay, day_result, dispatch_days

MAX_DAYS = 100_000

# For progress: about how long a day takes in each mode.
_WEIGHTS = {Mode.KEEP: 1, Mode.STEADY: 30, Mode.REPLAN: 200}

_Results = Generator[DayResult, None, None]


class Bin(NamedTuple):
    low: float
    high: float  # not included
    days: int


@dataclass(frozen=True, slots=True)
class Replanning:
    """Planning each of the first `days` afresh, beside what the simulated mode made of them."""

    days: int
    mean_length: float
    kept_length: float
    mean_vehicles: float
    moved_share: float
    mean_cost: float
    kept_cost: float

    @property
    def saving(self) -> float:
        return 1 - self.mean_cost / self.kept_cost if self.kept_cost else 0.0


@dataclass(frozen=True)
class Simulation:
    results: tuple[DayResult, ...]
    routes: int  # of the standing plan
    replanned: tuple[DayResult, ...] = ()
    stopped: bool = False  # on request, before the last day
    mode: Mode = Mode.KEEP
    price: float | None = None  # of a change of driver, on steady days

    @property
    def days(self) -> int:
        return len(self.results)

    @property
    def orders(self) -> int:
        return sum(day.orders for day in self.results)

    @property
    def mean_length(self) -> float:
        return fmean(day.length for day in self.results)

    @property
    def standard_error(self) -> float | None:
        """Of the mean length; one day gives no estimate."""
        return _standard_error([day.length for day in self.results])

    @property
    def mean_cost(self) -> float:
        return fmean(day.cost for day in self.results)

    @property
    def cost_error(self) -> float | None:
        return _standard_error([day.cost for day in self.results])

    @property
    def mean_hours(self) -> float | None:
        """Of all vehicles together, a day."""
        hours = [sum(day.hours) for day in self.results if day.hours is not None]
        return fmean(hours) if hours else None

    @property
    def longest_hours(self) -> float | None:
        """The longest that any vehicle was out on any day."""
        longest = (max(day.hours, default=0.0) for day in self.results if day.hours is not None)
        return max(longest, default=None)

    @property
    def p95_length(self) -> float:
        """At least 95% of the days are no longer than this one."""
        return sorted(day.length for day in self.results)[-(-95 * self.days // 100) - 1]

    @property
    def mean_vehicles(self) -> float:
        return fmean(day.vehicles for day in self.results)

    @property
    def most_vehicles(self) -> int:
        return max(day.vehicles for day in self.results)

    @property
    def overflow_rate(self) -> float:
        """Per standing route and day."""
        return sum(day.overflowed for day in self.results) / max(1, self.routes * self.days)

    @property
    def moved_share(self) -> float:
        """Per order."""
        return sum(day.moved for day in self.results) / max(1, self.orders)

    @property
    def unserved(self) -> int:
        return sum(day.unserved for day in self.results)

    @property
    def mean_forgone(self) -> float:
        return fmean(day.forgone for day in self.results)

    @property
    def unserved_share(self) -> float:
        return self.unserved / max(1, self.orders)

    @property
    def replanning(self) -> Replanning | None:
        if not self.replanned:
            return None
        fresh = replace(self, results=self.replanned)
        kept = replace(self, results=self.results[: fresh.days])
        lengths, costs = (fresh.mean_length, kept.mean_length), (fresh.mean_cost, kept.mean_cost)
        return Replanning(fresh.days, *lengths, fresh.mean_vehicles, fresh.moved_share, *costs)

    def histogram(self, most_bins: int = 12) -> list[Bin]:
        """Days by length, in bins with round edges."""
        lengths = np.array([day.length for day in self.results])
        spread = float(np.ptp(lengths))
        if spread <= 1e-9 * lengths.max():
            spread = float(lengths.max()) / 10 or 1.0
        least = spread / max(1, most_bins - 1)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= least)
        indices = np.floor(lengths / step + 1e-9).astype(int)
        counts = np.bincount(indices - indices.min()).tolist()
        numbered = enumerate(counts, int(indices.min()))
        return [Bin(round(k * step, 12), round((k + 1) * step, 12), days) for k, days in numbered]


def _standard_error(values: Sequence[float]) -> float | None:
    return stdev(values) / math.sqrt(len(values)) if len(values) > 1 else None


def simulate(
    standing: Standing,
    probabilities: Mapping[str, float],
    days: int,
    seed: int = 0,
    *,
    mode: Mode = Mode.KEEP,
    price: float | None = None,
    replan_days: int = 0,
    threads: int = 1,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Random days. They depend on the seed and the probabilities alone, not on the plan."""
    instance = standing.instance
    driver = _Driver(standing, mode, price, threads, on_progress, should_stop)

    def planned() -> Iterator[PlannedDay]:
        return ((standing, o) for o in islice(random_orders(instance, probabilities, seed), days))

    results = driver.dispatched(planned(), driver.mode)
    if driver.mode is Mode.KEEP and not instance.split:
        # One problem serves all days, which is many times quicker.
        warm_dispatch(instance, on_progress)
        problem = make_problem(instance, probabilities, standing.rules)
        repair = Repair(problem, standing.plan, standing.shifts)
        attendance = islice(_attendance(instance, probabilities, seed), days)
        results = (day_result(repair, repair.keep(day), sum(day[1:])) for day in attendance)
    return driver.drive(results, planned(), days, replan_days)


def simulate_orders(
    standing: Standing,
    orders: Sequence[Sequence[Customer]],
    *,
    mode: Mode = Mode.KEEP,
    price: float | None = None,
    replan_days: int = 0,
    threads: int = 1,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Given days, each with its own goods and one-off stops."""
    driver = _Driver(standing, mode, price, threads, on_progress, should_stop)
    days = [(standing, each) for each in orders]
    return driver.drive(driver.dispatched(days, driver.mode), days, len(days), replan_days)


def simulate_on_own_plans(
    standings: Sequence[Standing],
    days: Sequence[tuple[int, Sequence[Customer]]],
    *,
    mode: Mode = Mode.KEEP,
    price: float | None = None,
    replan_days: int = 0,
    threads: int = 1,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """As `simulate_orders`. Each day comes with the place of its plan among `standings`."""
    driver = _Driver(standings[0], mode, price, threads, on_progress, should_stop)
    planned = [(standings[place], orders) for place, orders in days]
    found = driver.drive(driver.dispatched(planned, driver.mode), planned, len(days), replan_days)
    routes = fmean(len(standing.plan.routes) for standing, _ in planned[: found.days])
    return replace(found, routes=round(routes))


def random_orders(
    instance: Instance, probabilities: Mapping[str, float], seed: int | Sequence[int]
) -> Iterator[list[Customer]]:
    """Day after day, without end."""
    days = _attendance(instance, probabilities, seed)
    return (list(compress(instance.customers, present[1:])) for present in days)


def _attendance(
    instance: Instance, probabilities: Mapping[str, float], seed: int | Sequence[int]
) -> Iterator[list[bool]]:
    """Whether each node orders, from the first depot to the last customer."""
    chances = np.array([1.0, *(probabilities[customer.id] for customer in instance.customers)])
    random = np.random.default_rng(seed)
    while True:
        yield (random.random(len(chances)) < chances).tolist()


class _Driver:
    """Takes standing plans through the days."""

    def __init__(
        self,
        standing: Standing,
        mode: Mode,
        price: float | None,
        threads: int,
        on_progress: OnProgress | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self.standing, self.mode, self.price, self.threads = standing, Mode(mode), None, threads
        if self.mode is Mode.STEADY:
            self.price = standing.price if price is None else checked_price(price)
        self.report, self.stop = on_progress or (lambda _: None), should_stop or (lambda: False)

    def dispatched(self, days: Iterable[PlannedDay], mode: Mode) -> _Results:
        found = dispatch_days(
            days,
            mode,
            self.price or 0.0,
            threads=self.threads,
            on_progress=self.report,
            should_stop=self.stop,
        )
        with closing(found):
            yield from (result for result, _ in found)

    def drive(
        self, found: _Results, days: Iterable[PlannedDay], count: int, replan_days: int
    ) -> Simulation:
        replan_days = 0 if self.mode is Mode.REPLAN else min(replan_days, count)
        weight, quick = _WEIGHTS[self.mode], self.mode is Mode.KEEP
        work = weight * count + _WEIGHTS[Mode.REPLAN] * replan_days
        results: list[DayResult] = []
        with closing(found):
            for result in found:
                stop = self.stop()
                # A search that was cut short would overstate the cost, but one day there must be.
                if quick or not (stop and results):
                    results.append(result)
                if not quick or len(results) % (count // 100 + 1) == 0:
                    self.report(Progress(Stage.SIMULATING, weight * len(results) / work))
                if stop:
                    break
        replanned: list[DayResult] = []
        again = islice(days, replan_days if len(results) == count else 0)
        with closing(self.dispatched(again, Mode.REPLAN)) as afresh:
            for result in afresh:
                if self.stop():
                    break
                replanned.append(result)
                done = weight * count + _WEIGHTS[Mode.REPLAN] * len(replanned)
                self.report(Progress(Stage.SIMULATING, done / work))
        stopped = len(results) < count or len(replanned) < replan_days
        routes = len(self.standing.plan.routes)
        return Simulation(tuple(results), routes, tuple(replanned), stopped, self.mode, self.price)
