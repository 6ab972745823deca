"""The course of a search: build a plan, shrink it to the fleet, anneal, finish."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from itertools import product
from statistics import fmean

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.kernels.budget import Budget
from engine.kernels.problem import make_problem
from engine.kernels.variants import Variant
from engine.model import Fleet, VehicleType
from engine.options import Options
from engine.packing.packer import own_loads, tiny_problem
from engine.plan import Plan
from engine.progress import Stage
from engine.search import tiny
from engine.search.annealer import Annealer
from engine.search.finish import Finisher
from engine.search.job import Job, Outcome
from engine.search.pacing import Pacing
from engine.search.parallel import ParallelSearch
from engine.search.plans import LoadedRoute
from engine.search.prepare import cost_rate, prepare
from engine.search.reporting import Reporter
from engine.search.risk import RiskCheck
from engine.search.size import must_stay_valid, seconds_to_finish
from engine.search.start import Start, complete, pinned_nodes
from engine.stopping import checkpoint

_HOT, _COLD = 1.15, 0.055  # temperatures, in the unit of `_Course._unit`
_COOLING_WORK = 20_000  # times the customers squared: more adds less than cooling again
_SLICE = 600_000  # steps of work between two looks at the clock: about 15 ms
_STEPS, _BRIEF_STEPS = 100, 40  # of temperature, at least, where iterations are counted
_SHRINK_UNTIL = 0.6  # then a plan beyond the fleet is at least made short
_POLISH_FROM = 0.97
_POLISH_FROM_WITH_LATE_DAYS = 0.9  # such routes are slow to mend
_URGENT = 50  # times the usual price of leaving out a customer, when little time is left
_LONG_RUN_SECONDS, _FIRST_COOLING = 60.0, 0.03  # the second is a share of the time
_FEW_CUSTOMERS, _PATIENCE = 8, 6  # the second counts coolings
_LONG_ROUTE, _MOST_HEAT = 30, 2.6  # stops, beyond which a cooling starts hotter in proportion
# Prices adapt by the move, which is too slow for a short run: it could stay a little late or
# overloaded throughout, and end with its first plan. So they also adapt by the share that is done.
_REPRICING = 30.0
_BRIEFLY = (2, 40)  # iterations for each customer, at least and at most
_WARM_START = 0.4  # a given plan would be lost at the full temperature


def run(
    job: Job,
    variant: Variant,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    proofs: bool = True,
    reserve: float | None = None,
) -> Outcome:
    """With `reserve`, the seconds that finishing may take, it hurries: see `cool_briefly`."""
    pins, shared = pinned_nodes(job, pinned), prepare(job, variant)
    if reserve is None and job.fallback and must_stay_valid(job.problem.instance, job.options):
        reserve = seconds_to_finish(job.problem.instance, job.options)
    if reserve is not None:
        shared = replace(shared, penalties=dict.fromkeys(shared.penalties, 0.0))
    for slot, nodes in enumerate(pins):
        shared.places["pin"][nodes] = slot
    options = job.options
    with ThreadPoolExecutor(options.threads) as pool:
        search = ParallelSearch(shared, options.seed, options.threads, pool)
        given = Start(job, shared).routes(start, pins)
        few = variant.fleet and len(job.problem.instance.customers) <= tiny.MOST_CUSTOMERS
        if few and start is None and not pins and job.prizes is None:
            given = tiny.best_routes(job) or given
        complete(search.annealers[0], given)
        search.install(first := search.annealers[0].current())
        pacing = Pacing(job, first)
        finisher = Finisher(job, shared, pacing.must_hurry)
        reporter = Reporter(job, search, pacing)
        reporter.makes_plans = reserve is None and not job.brief
        course = _Course(job, search, pacing, finisher, reporter)
        if reserve is not None:
            course.cool_briefly(1 - reserve / job.budget.seconds, warm_start=start is not None)
        if job.fallback:
            course.after_first_plan()
        course.shrink()
        course.anneal(warm_start=start is not None or reserve is not None)
        best = course.polish()
    started = job.budget.elapsed
    if proofs:
        routes = finisher.ordered(best, lambda *_: reporter.tick(0.99, Stage.ORDERING))
    else:
        routes = finisher.as_they_are(best)
    return Outcome(routes, job.budget.elapsed - started, reporter.curve())


class _Course:
    def __init__(
        self,
        job: Job,
        search: ParallelSearch,
        pacing: Pacing,
        finisher: Finisher,
        reporter: Reporter,
    ) -> None:
        self._job, self._search, self._pacing = job, search, pacing
        self._finisher, self._reporter = finisher, reporter
        self._customers = len(job.problem.instance.customers)
        self._end = 1.0
        self._done = 0.0
        self._cooling_work = _COOLING_WORK * max(self._customers, _FEW_CUSTOMERS) ** 2
        self._settled = False
        days = search.leader.days
        late_days = days is not None and days.timed > 0
        self._polish_from = _POLISH_FROM_WITH_LATE_DAYS if late_days else _POLISH_FROM
        self._look()

    def cool_briefly(self, share: float, warm_start: bool) -> None:
        """Until that share of the time. Then comes a plan, since inserting gives a poor one."""
        search, options, unit = self._search, self._job.options, self._unit()
        hot, cold = _HOT * (_WARM_START if warm_start else 1.0) * unit, _COLD * unit
        least, most = (min(n * self._customers, options.iterations or math.inf) for n in _BRIEFLY)
        began, phase = self._job.budget.used(), 0.0
        while phase < 1:
            self._step(hot * (cold / hot) ** phase, _SLICE)
            used, done = self._job.budget.used(), search.iterations
            by_clock = (used - began) / (share - began) if used < share else 1.0
            phase = max(done / most, min(by_clock, done / least))
        search.meet()
        self._reporter.make_plan()

    def after_first_plan(self) -> None:
        """That has taken time, and shown what finishing takes."""
        self._reserve_time(unchecked=1.0)
        self._look()

    def shrink(self) -> None:
        """Take vehicles away until the plan is within the fleet."""
        search, leader = self._search, self._search.leader
        # The first plan of a mixed fleet can be far beyond it, and one at a time would be slow.
        far_beyond = leader.fleet is not None and leader.score[0] > 1
        if far_beyond and not self._drop(leader.score[0], _SHRINK_UNTIL * 2 / 3):
            best, first = search.leader.best(), search.annealers[0]
            first.status["limit"], first.state.places["price"] = self._customers, math.inf
            complete(first, first.current())
            first.install(best)
        while search.leader.score[0] and self._drop(1, _SHRINK_UNTIL):
            pass
        search.install(search.leader.best())

    def _drop(self, vehicles: int, until: float, urgency: float = 1.0) -> bool:
        """Whether the stops of that many vehicles found other places."""
        search, hot = self._search, _HOT * self._unit()
        excess, given_up = search.leader.score[0], search.work + _PATIENCE * self._cooling_work
        if self._done < until and search.drop_vehicles(2 * hot * urgency, vehicles):
            while (
                search.leader.score[0] == excess and self._done < until and search.work < given_up
            ):
                self._step(hot / 2, _SLICE // 4)
        return search.leader.score[0] < excess

    def anneal(self, warm_start: bool) -> None:
        """Cool down again and again; a large instance has time for one cooling only."""
        stops = fmean(self._search.leader.sizes() or [1])
        full_heat = min(max(1.0, stops / _LONG_ROUTE), _MOST_HEAT)
        heat, soon = _WARM_START if warm_start else full_heat, self._done + _FIRST_COOLING
        # Plans are poor until a cooling ends, and a long run may well be cancelled before that.
        if _LONG_RUN_SECONDS <= self._job.budget.seconds < math.inf and soon < self._polish_from:
            self._cool(heat, until=soon)
        repeats = 0
        while self._done < self._polish_from and not self._settled:
            repeats = repeats + 1 if self._cool(heat, until=self._polish_from) else 0
            heat, self._settled = full_heat, repeats >= self._patience()

    def _patience(self) -> float:
        """How many coolings in a row must end at the best plan before the search stops early."""
        if self._job.options.iterations is not None:
            return math.inf
        if self._customers <= _FEW_CUSTOMERS:
            return _PATIENCE
        # A load that has failed may still be found, with the effort that more time gives it.
        rates = self._search.leader.memory.rates
        return math.inf if (rates["tried"] > rates["found"]).any() else self._customers

    def polish(self) -> Sequence[LoadedRoute]:
        """End cold, from the best plan, once its risks are checked and mended."""
        search, finisher = self._search, self._finisher
        best, excess = search.best(), search.leader.score[0]
        safe = finisher.mended(best)
        if search.leader.days is not None and self._pacing.must_hurry():
            return safe  # what a polish changes would have to be checked again
        search.restart(safe, refused=[r for r in finisher.over_the_limit(best) if r.packed is None])
        score, cold = search.leader.score, _COLD * self._unit()
        self._reserve_time(unchecked=0.2)
        self._look()
        while search.leader.score[0] > excess and self._drop(1, until=1.0, urgency=_URGENT):
            pass  # mending took another vehicle
        search.install(search.leader.best())
        while self._done < 1 and not self._settled:
            self._step(cold / 2, _SLICE)
        best = search.best()
        if not finisher.over_the_limit(best):
            return finisher.mended(best)
        search.restart(polished := finisher.mended(best))
        return polished if search.leader.score < score else safe

    def _cool(self, heat: float, until: float) -> bool:
        """Returns whether it found nothing better, and little that is worse."""
        search, unit, before = self._search, self._unit(), self._search.leader.score
        hot, cold = _HOT * heat * unit, _COLD * unit
        enough = self._cooling_work
        began, first_work, phase = self._done, search.work, 0.0
        while phase < 1:
            self._step(hot * (cold / hot) ** phase, int(min(_SLICE, enough / 20)))
            by_clock = (self._done - began) / (until - began)
            coolings = (search.work - first_work) / max(by_clock, 1e-9) // enough
            phase = max(phase, by_clock * max(1, coolings))
        again = min(annealer.cost for annealer in search.annealers) <= before[1] + 5 * cold
        search.meet()
        # Time that finds no better plan is better spent on the loads that have failed.
        for annealer in search.annealers if search.leader.score == before else ():
            annealer.hasten_retries()
        return search.leader.score == before and (again or self._customers <= _FEW_CUSTOMERS)

    def _unit(self) -> float:
        """The scale of temperatures: between a typical leg and the distance to a neighbour."""
        problem, leader = self._job.problem, self._search.leader
        groups, stops = zip(*(leader.best_stops() or [(0, np.ones(1, np.int64))]), strict=True)
        routes = zip((problem.vehicles[group] for group in groups), stops, strict=True)
        paths = [np.concatenate(([each.depot], nodes, [each.end])) for each, nodes in routes]
        legs = np.concatenate([problem.distance[path[:-1], path[1:]] for path in paths])
        # With fewer orders a day, plans differ less from each other.
        rarity = problem.probability[1 : self._customers + 1].mean() ** 1.5
        distance = float(math.sqrt(leader.shared.leg * legs.mean()) * rarity) or 1.0
        return distance * cost_rate(problem, groups)

    def _step(self, temperature: float, work: int) -> None:
        wanted, most = self._job.options.iterations, 2**40
        if wanted is not None:
            steps = _BRIEF_STEPS if self._job.brief else _STEPS
            most = min(wanted - self._search.iterations, math.ceil(wanted / steps))
        before = self._done
        self._search.run(temperature, most, work)
        checkpoint()
        self._look()
        factor = math.exp(_REPRICING * min(self._done - before, 0.05))
        for annealer, violation in product(self._search.annealers, ("late", "overload")):
            annealer.reprice(violation, factor)

    def _look(self) -> None:
        """Read the budget, keeping back the time that finishing will take."""
        job, search = self._job, self._search
        used = job.budget.used()
        if job.options.iterations is not None:
            self._done = max(used, search.iterations / job.options.iterations)
        else:
            if self._done < 0.5:
                self._reserve_time(unchecked=1.0)
            self._done = used / self._end
        self._reporter.tick(min(self._done, 1.0) * 0.99, Stage.SEARCHING)

    def _reserve_time(self, unchecked: float) -> None:
        needed = self._pacing.seconds_to_finish(self._search.leader.sizes(), unchecked)
        self._end = max(1 - needed / self._job.budget.seconds, 1e-9)


def load_kernels(variant: Variant) -> None:
    problem = tiny_problem()
    if variant.fleet:
        van = VehicleType("van", Decimal(3), problem.instance.fleet.floor, max_duration=1)
        instance = replace(problem.instance, fleet=Fleet.of([van]), speed=60)
        problem = make_problem(instance, dict.fromkeys(instance.by_id, 0.5), problem.rules)
    evaluator, options = Evaluator(problem), Options(risk=0.1 * variant.risk)
    blank, loads = Plan("search", (), None), own_loads(evaluator)
    job = Job(evaluator, options, Budget(math.inf), lambda _: None, lambda _: blank, loads)
    Annealer(prepare(job, variant), 0).install([])
    if variant.risk:
        RiskCheck(evaluator, 0.1).risk(0, [[1, 2, 3]])
