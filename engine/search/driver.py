"""The course of a search: build a plan, shrink it to the fleet, anneal, finish."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from engine.kernels.budget import Budget
from engine.options import Options
from engine.packing.packer import own_loads, tiny_problem
from engine.plan import Plan
from engine.progress import Stage
from engine.search.finish import Finisher
from engine.search.job import Job, Outcome
from engine.search.loaded import LoadedRoute
from engine.search.pacing import Pacing
from engine.search.prepare import prepare
from engine.search.reporting import Reporter
from engine.search.risk import RiskCheck
from engine.search.start import complete, given_routes, pinned_nodes
from engine.search.team import Team
from engine.sequencing import order

_HOT, _COLD = 1.4, 0.06  # temperatures, in the unit of `_Course._unit`
_COOLING_WORK = 20_000  # times the customers squared: more adds less than cooling again
_SLICE = 600_000  # steps of work between two looks at the clock: about 15 ms
_SHRINK_UNTIL = 0.6  # then a plan beyond the fleet is at least made short
_POLISH_FROM = 0.97
_LONG_RUN_SECONDS, _FIRST_COOLING = 60.0, 0.03  # the second is a share of the time
_WARM_START = 0.4  # a given plan would be lost at the full temperature


def run(
    job: Job,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
) -> Outcome:
    groups = pinned_nodes(job, pinned)
    shared = prepare(job)
    for slot, group in enumerate(groups):
        shared.places["home"][group] = slot
    options = job.options
    with ThreadPoolExecutor(options.threads) as pool:
        team = Team(shared, options.seed, options.threads, pool)
        complete(team.annealers[0], given_routes(job, start, groups))
        team.install(team.annealers[0].current())
        pacing = Pacing(job, team.leader.best())
        finisher = Finisher(job, shared, pacing.must_hurry)
        reporter = Reporter(job, team, pacing)
        course = _Course(job, team, pacing, finisher, reporter)
        course.shrink()
        course.anneal(_WARM_START if start else 1.0)
        best = course.polish()
    started = job.budget.elapsed
    routes = finisher.ordered(best, lambda *_: reporter.tick(0.99, Stage.ORDERING))
    return Outcome(routes, job.budget.elapsed - started, reporter.curve(routes))


class _Course:
    def __init__(
        self, job: Job, team: Team, pacing: Pacing, finisher: Finisher, reporter: Reporter
    ) -> None:
        self._job, self._team, self._pacing = job, team, pacing
        self._finisher, self._reporter = finisher, reporter
        self._customers = len(job.problem.instance.customers)
        self._end = 1.0
        self._done = 0.0
        self._look()

    def shrink(self) -> None:
        """Take vehicles away one at a time, until the plan is within the fleet."""
        team, hot = self._team, _HOT * self._unit()
        while (excess := team.leader.score[0]) and self._done < _SHRINK_UNTIL:
            if not team.drop_a_route(price=2 * hot):
                break
            while team.leader.score[0] == excess and self._done < _SHRINK_UNTIL:
                self._step(hot / 2, _SLICE // 4)
        team.install(team.leader.best())

    def anneal(self, first_heat: float) -> None:
        """Cool down again and again; a large instance has time for one cooling only."""
        heat, soon = first_heat, self._done + _FIRST_COOLING
        # Plans are poor until a cooling ends, and a long run may well be cancelled before that.
        if _LONG_RUN_SECONDS <= self._job.budget.seconds < math.inf and soon < _POLISH_FROM:
            self._cool(heat, until=soon)
        while self._done < _POLISH_FROM:
            self._cool(heat, until=_POLISH_FROM)
            heat = 1.0

    def polish(self) -> Sequence[LoadedRoute]:
        """End cold, from the best plan, once its risks are checked and mended."""
        team, finisher = self._team, self._finisher
        best = team.best()
        safe = finisher.mended(best)
        team.restart(safe, refused=finisher.over_the_limit(best))
        score, cold = team.leader.score, _COLD * self._unit()
        self._reserve_time(unchecked=0.2)
        self._look()
        while self._done < 1:
            self._step(cold / 2, _SLICE)
        best = team.best()
        if not finisher.over_the_limit(best):
            return finisher.mended(best)
        team.restart(polished := finisher.mended(best))
        return polished if team.leader.score < score else safe

    def _cool(self, heat: float, until: float) -> None:
        team, unit = self._team, self._unit()
        hot, cold = _HOT * heat * unit, _COLD * unit
        enough = _COOLING_WORK * max(self._customers, 10) ** 2
        began, first_work, phase = self._done, team.work, 0.0
        while phase < 1:
            self._step(hot * (cold / hot) ** phase, int(min(_SLICE, enough / 20)))
            by_clock = (self._done - began) / (until - began)
            coolings = (team.work - first_work) / max(by_clock, 1e-9) // enough
            phase = max(phase, by_clock * max(1, coolings))
        team.meet()

    def _unit(self) -> float:
        """The scale of temperatures: between a typical leg and the distance to a neighbour."""
        problem, leader = self._job.problem, self._team.leader
        paths = [[0, *route.nodes, 0] for route in leader.best() if route.nodes]
        legs = np.concatenate([problem.distance[path[:-1], path[1:]] for path in paths])
        # With fewer orders a day, plans differ less from each other.
        rarity = problem.probability[1:].mean() ** 1.5
        return float(math.sqrt(leader.shared.leg * legs.mean()) * rarity) or 1.0

    def _step(self, temperature: float, work: int) -> None:
        wanted, most = self._job.options.iterations, 2**40
        if wanted is not None:
            most = min(wanted - self._team.iterations, math.ceil(wanted / 100))
        self._team.run(temperature, most, work)
        self._look()

    def _look(self) -> None:
        """Read the budget, keeping back the time that finishing will take."""
        job, team = self._job, self._team
        used = job.budget.used()
        if job.options.iterations is not None:
            self._done = max(used, team.iterations / job.options.iterations)
        else:
            if self._done < 0.5:
                self._reserve_time(unchecked=1.0)
            self._done = used / self._end
        self._reporter.tick(min(self._done, 1.0) * 0.99, Stage.SEARCHING)

    def _reserve_time(self, unchecked: float) -> None:
        needed = self._pacing.seconds_to_finish(self._team.leader.sizes(), unchecked)
        self._end = 1 - needed / self._job.budget.seconds


def load_kernels() -> None:
    order.load_kernels()
    problem = tiny_problem()
    RiskCheck(problem, 0.1).risk([1, 2, 3])
    blank = Plan("search", (), None)
    options, budget = Options(iterations=1), Budget(math.inf)
    run(Job(problem, options, budget, lambda _: None, lambda _: blank, own_loads(problem)))
