"""Drive a plan through many days with the real `keep` dispatch, repairs included.

Importing this module does not load Numba, so the console can read its results.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice
from statistics import fmean, stdev
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.dispatch.day import Standing
from engine.errors import InputError
from engine.kernels.problem import make_problem
from engine.model import Customer
from engine.options import Options
from engine.progress import OnProgress, Progress, Stage
from engine.solve import warm_packer

if TYPE_CHECKING:
    from engine.dispatch.repair import Repair

MAX_DAYS = 100_000

# Counted in iterations, so that the same seed gives the same answer on any machine.
_REPLAN_ITERATIONS_PER_ORDER = 500
_REPLAN_WEIGHT = 200  # for progress: about how many kept days take as long as one replanned


class DayResult(NamedTuple):
    orders: int
    length: float
    vehicles: int
    overflowed: int  # standing routes
    moved: int  # customers of the plan that ride on another route
    unserved: int


class Bin(NamedTuple):
    low: float
    high: float  # not included
    days: int


@dataclass(frozen=True, slots=True)
class Replanning:
    """Planning each of the first `days` afresh, beside keeping the standing routes on them."""

    days: int
    mean_length: float
    kept_length: float
    mean_vehicles: float
    moved_share: float

    @property
    def saving(self) -> float:
        return 1 - self.mean_length / self.kept_length if self.kept_length else 0.0


@dataclass(frozen=True)
class Simulation:
    results: tuple[DayResult, ...]
    routes: int  # of the standing plan
    replanned: tuple[DayResult, ...] = ()
    stopped: bool = False  # on request, before the last day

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
        if self.days < 2:
            return None
        return stdev(day.length for day in self.results) / math.sqrt(self.days)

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
    def unserved_share(self) -> float:
        return self.unserved / max(1, self.orders)

    @property
    def replanning(self) -> Replanning | None:
        if not self.replanned:
            return None
        fresh = replace(self, results=self.replanned)
        kept = fmean(day.length for day in self.results[: fresh.days])
        return Replanning(
            fresh.days, fresh.mean_length, kept, fresh.mean_vehicles, fresh.moved_share
        )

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


def simulate(
    standing: Standing,
    probabilities: Mapping[str, float],
    days: int,
    seed: int = 0,
    *,
    replan_days: int = 0,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Random days. They depend on the seed and the probabilities alone, not on the plan."""
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"--days must be from 1 to {MAX_DAYS:,}, not {days}.")
    if seed < 0:
        raise InputError(f"--seed must be 0 or more, not {seed}.")
    warm_packer(on_progress)
    from engine.dispatch.repair import Repair

    problem = make_problem(standing.instance, probabilities, standing.rules)
    repair = Repair(problem, standing.plan, standing.vehicles())

    def random_days() -> Iterator[NDArray[np.bool_]]:
        random = np.random.default_rng(seed)
        for _ in range(days):
            yield random.random(len(problem.probability)) < problem.probability

    kept = (_kept(repair, present.tolist()) for present in random_days())
    orders = (list(compress(standing.instance.customers, day[1:])) for day in random_days())
    return _drive(standing, kept, orders, days, replan_days, on_progress, should_stop)


def simulate_orders(
    standing: Standing,
    orders: Sequence[Sequence[Customer]],
    *,
    replan_days: int = 0,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Given days, each with its own goods and one-off stops."""
    if not orders:
        raise InputError("There are no days to simulate.")
    warm_packer(on_progress)
    from engine.dispatch.day_problem import DayProblem

    days = (DayProblem(standing, day, ()) for day in orders)
    kept = (
        _kept(today.repair, [True] * len(today.instance.places), len(today.impossible))
        for today in days
    )
    return _drive(standing, kept, orders, len(orders), replan_days, on_progress, should_stop)


def _kept(repair: "Repair", present: Sequence[bool], impossible: int = 0) -> DayResult:
    kept = repair.keep(present)
    return DayResult(
        orders=sum(present[1:]) + impossible,
        length=repair.total(kept.routes),
        vehicles=len(kept.routes),
        overflowed=kept.overflowed,
        moved=sum(
            repair.home.get(node, n) != n for n, nodes in kept.routes.items() for node in nodes
        ),
        unserved=len(kept.unserved) + impossible,
    )


def _drive(
    standing: Standing,
    kept: Iterable[DayResult],
    orders: Iterable[Sequence[Customer]],
    days: int,
    replan_days: int,
    on_progress: OnProgress | None,
    should_stop: Callable[[], bool] | None,
) -> Simulation:
    if replan_days < 0:
        raise InputError(f"--replan-days must be 0 or more, not {replan_days}.")
    report, stop = on_progress or (lambda _: None), should_stop or (lambda: False)
    replan_days = min(replan_days, days)
    work = days + _REPLAN_WEIGHT * replan_days
    results: list[DayResult] = []
    for result in kept:
        results.append(result)
        if len(results) % (days // 100 + 1) == 0:
            report(Progress(Stage.SIMULATING, len(results) / work))
        if stop():
            break
    replanned: list[DayResult] = []
    for day in islice(orders, replan_days if len(results) == days else 0):
        result = _replanned(standing, day, report, stop)
        if stop():
            break  # a search that was cut short would understate the saving
        replanned.append(result)
        report(Progress(Stage.SIMULATING, (days + _REPLAN_WEIGHT * len(replanned)) / work))
    stopped = len(results) < days or len(replanned) < replan_days
    return Simulation(tuple(results), len(standing.plan.routes), tuple(replanned), stopped)


def _replanned(
    standing: Standing, orders: Sequence[Customer], report: OnProgress, stop: Callable[[], bool]
) -> DayResult:
    from engine.dispatch.keep import keep
    from engine.dispatch.replan import replan

    def tell_of_compiling(progress: Progress) -> None:
        if progress.stage is Stage.COMPILING:
            report(progress)

    options = Options(iterations=_REPLAN_ITERATIONS_PER_ORDER * max(1, len(orders)))
    day = replan(standing, keep(standing, orders), options, tell_of_compiling, stop)
    return DayResult(len(orders), day.length, day.vehicles, 0, day.changed_route, len(day.unserved))
