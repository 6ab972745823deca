"""The course of a search: build a plan, shrink it to the fleet, anneal, finish."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from engine.budget import Budget
from engine.job import Job, Outcome
from engine.options import Options
from engine.packing.packer import own_loads, tiny_problem
from engine.plan import Plan
from engine.progress import Stage
from engine.routing import order
from engine.search.finish import Finisher
from engine.search.prepare import prepare
from engine.search.reporting import Reporter
from engine.search.risk import RiskCheck
from engine.search.settings import Settings
from engine.search.start import complete, given_tours, pinned_nodes
from engine.search.team import Team

_SLICE = 600_000  # steps of work between two looks at the clock: about 15 ms
_SHRINK_UNTIL = 0.6  # then a plan beyond the fleet is at least made short
_POLISH_FROM = 0.97
_WARM_START = 0.4  # a given plan would be lost at the full temperature


def run(
    job: Job,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    settings: Settings = Settings(),  # noqa: B008
) -> Outcome:
    groups = pinned_nodes(job, pinned)
    setting = prepare(job)
    for slot, group in enumerate(groups):
        setting.places["home"][group] = slot
    finisher = Finisher(job, setting)
    options = job.options
    with ThreadPoolExecutor(options.threads) as pool:
        team = Team(setting, settings, options.seed, options.threads, pool)
        complete(team.annealers[0], given_tours(job, start, groups))
        team.install(team.annealers[0].current())
        reporter = Reporter(job, team, finisher)
        course = _Course(job, team, settings, finisher, reporter)
        course.shrink()
        course.anneal(_WARM_START if start else 1.0)
    tours = finisher.mended(team.best())
    started = job.budget.elapsed
    routes = finisher.ordered(tours, lambda *_: reporter.tick(0.99, Stage.ORDERING))
    return Outcome(routes, job.budget.elapsed - started, reporter.curve(routes))


class _Course:
    def __init__(
        self, job: Job, team: Team, settings: Settings, finisher: Finisher, reporter: Reporter
    ) -> None:
        self._job, self._team, self._settings = job, team, settings
        self._finisher, self._reporter = finisher, reporter
        self._customers = len(job.problem.instance.customers)
        self._end = 1.0
        self._done = 0.0
        self._look()

    def shrink(self) -> None:
        """Take vehicles away one at a time, until the plan is within the fleet."""
        team, hot = self._team, self._settings.hot * self._unit()
        while (excess := team.leader.score[0]) and self._done < _SHRINK_UNTIL:
            if not team.drop_a_route(price=2 * hot):
                break
            while team.leader.score[0] == excess and self._done < _SHRINK_UNTIL:
                self._step(hot / 2, _SLICE // 4)
        team.install(team.leader.best())

    def anneal(self, first_heat: float) -> None:
        """Cool down again and again; a large instance has time for one cooling only."""
        heat = first_heat
        while self._done < _POLISH_FROM:
            self._cool(heat)
            heat = 1.0
        self._team.install(self._team.best())
        cold = self._settings.cold * self._unit()
        while self._done < 1:
            self._step(cold / 2, _SLICE)

    def _cool(self, heat: float) -> None:
        team, settings, unit = self._team, self._settings, self._unit()
        hot, cold = settings.hot * heat * unit, settings.cold * unit
        enough = settings.cycle * max(self._customers, 10) ** 2
        began, first_work, phase = self._done, team.work, 0.0
        meeting = settings.first_meeting
        while phase < 1:
            self._step(hot * (cold / hot) ** phase, int(min(_SLICE, enough / 20)))
            by_clock = (self._done - began) / (_POLISH_FROM - began)
            phase = max(by_clock, (team.work - first_work) / enough)
            if phase >= meeting and len(team.annealers) > 1:
                team.meet()
                meeting = phase + 1 / settings.meetings
        team.install(team.combine([team.best(), *(other.current() for other in team.annealers)]))

    def _unit(self) -> float:
        leader, blend = self._team.leader, self._settings.blend
        leg = leader.score[1] / (self._customers + leader.status["used"])
        near = leader.setting.leg * self._job.problem.probability[1:].mean() ** self._settings.soft
        return float(near ** (1 - blend) * leg**blend) or 1.0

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
                needed = self._finisher.seconds_needed(team.leader.sizes())
                self._end = 1 - needed / job.budget.seconds
            self._done = max(self._done, used / self._end)
        self._reporter.tick(min(self._done, 1.0) * 0.99, Stage.SEARCHING)


def load_kernels() -> None:
    order.load_kernels()
    problem = tiny_problem()
    RiskCheck(problem, 0.1).risk([1, 2, 3])
    blank = Plan("search", (), None)
    options, budget = Options(iterations=1), Budget(math.inf)
    run(Job(problem, options, budget, lambda _: None, lambda _: blank, own_loads(problem)))
