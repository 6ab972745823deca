"""The standing plan that serves steady days best.

It searches briefly at a few levels of risk and dispatches the same days from each plan. The best
level gets the rest of the search. Then customers go to the vehicles that served them most, and days
that played no part so far say whether that helped, and what a typical day is like.

A large instance has one search, which is `hurried`, and days only as far as the time allows.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice, tee
from random import Random
from statistics import fmean, median_low
from typing import TypeVar

from engine.compiling import warm_up
from engine.dispatch.day import Mode, Standing
from engine.dispatch.price import default_price
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.screening import why_impossible, why_unreachable
from engine.kernels.budget import Budget
from engine.kernels.problem import make_problem
from engine.kernels.variants import variant_for
from engine.model import Customer, Instance, goods_fields
from engine.options import AUTO_RISK, MAX_RISK, Method, Options, Rules
from engine.plan import Plan, Seconds, Trace, TypicalDay
from engine.progress import OnProgress, Progress, Stage
from engine.search.fallback import stoppable
from engine.search.planning import make_plan
from engine.search.scope import Scope
from engine.search.size import is_large, must_hurry, seconds_of
from engine.standing.promise import mean_risk, typical_day
from engine.standing.routes import StandingRoutes, Visits
from engine.standing.simulated_days import DayResult, Served, dispatch_days
from engine.stopping import with_checkpoints

Orders = Sequence[Customer]
_T = TypeVar("_T")

_LEVELS = (MAX_RISK, 0.25, 0.08)  # the next is tried for as long as lower is better
# Shares of the time: for one level, the bounds of its search in that, and when later steps end.
_TRIAL, _TRIAL_SEARCH = 0.16, (0.04, 0.1)
_SEARCH_UNTIL, _TUNE_UNTIL = 0.66, 0.8
# The fewest days that say anything, and the most that are worth the time.
_TO_COMPARE, _TO_TUNE, _TO_JUDGE = (5, 30), (8, 60), (4, 60)
_SEARCH_A_CUSTOMER = 0.01  # seconds of a trial; a small instance gains more from further days
_TUNING_PRICE = 0.4  # of the usual one: stops that move readily show where they belong
# To plan the steps by. They are not measured, so that a replay takes the same steps.
_SECONDS_A_DAY, _SECONDS_AN_ORDER = 0.03, 0.0012


def seconds_a_day(instance: Instance, orders: float) -> float:
    """About how long a steady day takes to dispatch."""
    return _SECONDS_A_DAY + _SECONDS_AN_ORDER * orders * (1 + instance.timed)


def plan_for_steady_days(
    instance: Instance,
    probabilities: Mapping[str, float],
    options: Options,
    *,
    history: Sequence[Orders] = (),
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
) -> Plan:
    """As `solve`. `history` has the orders of past days, the earliest first."""
    scope = Scope(instance, probabilities, options, on_progress)
    for risk, homes in ((MAX_RISK, False), (0.0, True)):
        warm_up(Method.SEARCH, on_progress, variant_for(instance, probabilities, risk, homes))
    days = _Days(instance, probabilities, history, options.seed)
    report = on_progress or (lambda _: None)
    return _Planner(days, scope, options, pinned, report, should_stop, replay).plan(start)


class _Days:
    """Days to learn from, and other days to judge by. Past days are shared between the two."""

    def __init__(
        self,
        instance: Instance,
        probabilities: Mapping[str, float],
        history: Sequence[Orders],
        seed: int,
    ) -> None:
        self.instance, self.probabilities, self._seed = instance, probabilities, seed
        self._judged, self._learnt = history[::-2], history[-2::-2]
        self.judges_recorded = len(self._judged) >= _TO_COMPARE[0]
        self._sizes: dict[str, list[Customer]] = defaultdict(list)
        for order in (order for day in self._learnt for order in day):
            self._sizes[order.id].append(order)
        self.uncertain = any(chance < 1 for chance in probabilities.values())
        self.vary = self.uncertain or bool(history)
        orders = fmean(map(len, history)) if history else sum(probabilities.values())
        self.seconds = seconds_a_day(instance, orders)

    def to_learn_from(self, step: int) -> Iterator[Orders]:
        return self._made_up(f"{self._seed} {step}")

    def to_judge_by(self) -> Iterator[Orders]:
        if self.judges_recorded:
            return iter(self._judged)
        return self._made_up(f"{self._seed} unseen")

    def _made_up(self, seed: str) -> Iterator[Orders]:
        """Each is followed by its opposite, so that the mean of a few is near that of all."""
        random, customers = Random(seed), self.instance.customers
        while True:
            draws = [random.random() for _ in customers]
            for day in (draws, [1 - draw for draw in draws]):
                present = (
                    c for c, d in zip(customers, day, strict=True) if d < self.probabilities[c.id]
                )
                yield [
                    random.choice(self._sizes.get(customer.id, [customer])) for customer in present
                ]

    def size_ratios(self) -> dict[str, float]:
        """Each customer's average past order against its usual one, where that ratio is highest."""
        ratios = {}
        for usual in with_checkpoints(self.instance.customers):
            if past := self._sizes.get(usual.id):
                stated = (each for each in self.instance.dimensions if each.amount(usual))
                totals = (each.total(past) / each.amount(usual) for each in stated)
                ratios[usual.id] = float(max(totals, default=len(past))) / len(past)
        return ratios

    def with_mean_sizes(self, rules: Rules, whole: Container[str]) -> Instance:
        """The instance in which everybody orders as much as on the average past day.

        Only those whose usual order goes `whole` change, so the parts of the others stay.
        """
        dimensions = self.instance.dimensions

        def sized(usual: Customer) -> Customer:
            past = self._sizes.get(usual.id, ())
            if usual.id not in whole or all(order == usual for order in past):
                return usual
            means = {each: round(each.total(past) / len(past), 3) for each in dimensions}
            # More items than usual might not go on one floor, which would refuse the whole search.
            items = usual.items[: median_low(len(order.items) for order in past)]
            mean = replace(usual, items=items, **goods_fields(means))
            return usual if why_impossible(self.instance, mean, rules) else mean

        instance = replace(
            self.instance, customers=tuple(map(sized, with_checkpoints(self.instance.customers)))
        )
        if instance.timed and instance != self.instance:
            # A larger order may be left with vehicles that cannot be there in time.
            evaluator = Evaluator(make_problem(instance, self.probabilities, rules))
            pairs = enumerate(
                zip(self.instance.customers, with_checkpoints(instance.customers), strict=True), 1
            )
            sizes = (usual if why_unreachable(evaluator, n) else mean for n, (usual, mean) in pairs)
            instance = replace(instance, customers=tuple(sizes))
        return instance


class _Planner:
    def __init__(
        self,
        days: _Days,
        scope: Scope,
        options: Options,
        pinned: Sequence[Sequence[str]],
        report: OnProgress,
        should_stop: Callable[[], bool] | None,
        replay: Trace | None,
    ) -> None:
        self._days, self._instance, self._options = days, days.instance, options
        self._scope = scope
        self._pinned, self._report, self._should_stop = pinned, report, should_stop
        self._replays, self._traces = None if replay is None else _split(replay), list[Trace]()
        seconds = math.inf if options.counts_iterations else options.seconds
        self._budget = Budget(seconds, should_stop, self._next_replay())
        self._seconds = seconds_of(options)
        self._price = default_price(self._instance, options.rules)
        self._searched_instance, self._ratios = self._instance, dict[str, float]()
        self._hurries = must_hurry(scope.instance, scope.probabilities, options)
        wanted = _SEARCH_A_CUSTOMER * len(self._instance.customers) / self._seconds
        self._trial_search = min(max(wanted, _TRIAL_SEARCH[0]), _TRIAL_SEARCH[1])
        self._done = 0.0
        self._best: Progress | None = None

    def plan(self, start: Plan | None) -> Plan:
        with stoppable(self._instance, self._budget):
            return self._planned(start)

    def _planned(self, start: Plan | None) -> Plan:
        risk = MAX_RISK if self._days.uncertain else 0.0
        if self._hurries:
            risk, self._ratios = AUTO_RISK, self._days.size_ratios()
        else:
            whole = self._scope.instance.by_id
            self._searched_instance = self._days.with_mean_sizes(self._options.rules, whole)
            if risk and self._affordable(_TRIAL - self._trial_search) >= _TO_COMPARE[0]:
                risk, start = self._best_level(start)
        tunes = self._days.uncertain and not self._pinned
        tunes &= self._affordable(_TUNE_UNTIL - _SEARCH_UNTIL) >= _TO_TUNE[0]
        until = _SEARCH_UNTIL if tunes else 1 - min(0.2, 12 * self._days.seconds / self._seconds)
        if self._affordable(1 - until) <= _TO_JUDGE[0]:
            until = 1.0
        began = self._budget.elapsed
        share = max(until - self._used(), 0.05)
        share = min(share, 6 * self._trial_search) if tunes else share
        searched = self._search(risk, share, start, proofs=True)
        plans = [searched if self._hurries else self._standing_plan(searched)]
        if tunes and (tuned := self._tuned(plans[0])):
            plans.append(tuned)
        plan, typical = self._judged(plans, mean_risk(searched) if self._hurries else risk)
        total, ordering = self._budget.elapsed, searched.seconds.route
        return replace(
            plan,
            typical_day=typical,
            seconds=Seconds(total - ordering, ordering, total),
            curve=tuple((round(began + second, 3), cost) for second, cost in searched.curve),
            trace=_joined([self._budget.trace, *self._traces]),
        )

    def _best_level(self, start: Plan | None) -> tuple[float, Plan]:
        best: tuple[float, Plan, Sequence[DayResult]] | None = None
        for risk in _LEVELS:
            plan = self._search(risk, self._trial_search, start, proofs=False)
            if best and not plan.within_fleet:
                break
            days = islice(self._days.to_learn_from(0), len(best[2]) if best else _TO_COMPARE[1])
            slack = 1.5 if best else 1.0  # it should get through the same days
            until = self._used() + (_TRIAL - self._trial_search) * slack
            results = [each for [each], _ in self._driven([plan], days, until, self._price)]
            if best and not (
                results and self._score(results) < self._score(best[2][: len(results)])
            ):
                break
            best = risk, plan, results
            if not (results and plan.overbooked and plan.within_fleet):  # lower cannot help
                break
        assert best is not None
        return best[:2]

    def _standing_plan(self, searched: Plan) -> Plan:
        """For the instance's own sizes, and within the fleet if any days can be."""
        resized = self._searched_instance != self._instance
        folds = self._days.uncertain and not (searched.within_fleet or self._pinned)
        if not (resized or folds):
            return searched
        homes = self._homes(searched)
        if folds:
            homes.fit_into_fleet()
        return self._scope.completed(homes.plan(self._options, None if resized else searched))

    def _tuned(self, plan: Plan) -> Plan | None:
        visits: Visits = Counter()
        days, count = islice(self._days.to_learn_from(1), _TO_TUNE[1]), 0
        for _, served in self._driven([plan], days, _TUNE_UNTIL, self._price * _TUNING_PRICE):
            visits.update(served)
            count += 1
        return (
            None if count < _TO_TUNE[0] else self._in_time(partial(self._following, plan, visits))
        )

    def _following(self, plan: Plan, visits: Visits) -> Plan | None:
        homes = self._homes(plan)
        if not homes.follow(visits):
            return None
        homes.fit_into_fleet()
        return self._scope.completed(homes.plan(self._options, plan))

    def _judged(self, plans: Sequence[Plan], risk: float) -> tuple[Plan, TypicalDay | None]:
        fewest, until = _TO_JUDGE[0] if self._days.vary else 1, 1.0
        days = islice(self._days.to_judge_by(), _TO_JUDGE[1] if self._days.vary else 1)
        if self._options.counts_iterations:  # there is no limit to keep, so there is a result
            until = max(
                1, self._done + (fewest + 0.5) * len(plans) * self._days.seconds / self._seconds
            )
        by_day = [results for results, _ in self._driven(plans, days, until, self._price)]
        if len(by_day) < fewest:
            return plans[0], None
        by_plan = zip(plans, zip(*by_day, strict=True), strict=True)
        plan, results = min(by_plan, key=lambda pair: self._score(pair[1]))
        recorded = self._days.judges_recorded
        return plan, typical_day(results, risk, self._price, recorded)

    def _score(self, results: Sequence[DayResult]) -> tuple[int, float]:
        cost = sum(day.cost + day.forgone + self._price * day.moved for day in results)
        return sum(day.unserved for day in results), cost

    def _driven(
        self, plans: Sequence[Plan], days: Iterable[Orders], until: float, price: float
    ) -> Iterator[tuple[list[DayResult], Served]]:
        """Steady days from each plan until that share of the time, and who served whom last."""
        standings = [Standing(self._instance, plan, self._options.rules) for plan in plans]
        one_day = len(plans) * self._days.seconds / self._seconds
        # Few customers make few different days.
        days, ahead = tee(islice(days, max(_TO_TUNE[0], 2 * len(self._instance.customers))))
        planned = ((standing, orders) for orders in ahead for standing in standings)
        # Days that share the cores each end later, which only a limit of many days can afford.
        threads = min(self._options.threads, max(1, self._affordable(until - self._done) // 2))
        stop = self._should_stop or (lambda: False)
        found = dispatch_days(planned, Mode.STEADY, price, threads=threads, should_stop=stop)
        with closing(found):
            for _ in days:
                if self._budget.spent() or self._used() + one_day > until:
                    return
                day = self._in_time(lambda: list(islice(found, len(plans))))
                if not day or self._budget.reading(lambda: int(stop())):  # which cuts it short
                    return
                results, served = zip(*day, strict=True)
                self._done += one_day
                self._tell(Progress(Stage.SIMULATING), 0.0)
                yield list(results), served[-1]

    def _in_time(self, work: Callable[[], _T]) -> _T | None:
        """On a large instance, one step can take longer than all the time that is left."""
        return self._budget.attempt(work) if is_large(self._instance) else work()

    def _search(self, risk: float, share: float, start: Plan | None, proofs: bool) -> Plan:
        iterations = self._options.iterations and max(1, round(self._options.iterations * share))
        seconds = self._options.seconds * share
        plan = make_plan(
            self._searched_instance,
            self._days.probabilities,
            replace(self._options, risk=risk, seconds=seconds, iterations=iterations),
            start=start,
            pinned=self._pinned,
            proofs=proofs,
            sizes=self._ratios,
            on_progress=lambda progress: self._tell(progress, share, final=proofs),
            should_stop=self._should_stop,
            replay=self._next_replay(),
        )
        self._traces.append(plan.trace)
        self._done += share
        return plan

    def _tell(self, progress: Progress, share: float, final: bool = False) -> None:
        elapsed, done = self._budget.elapsed, self._done + share * progress.fraction
        fraction = done if self._options.counts_iterations else elapsed / self._seconds
        # Trials start anew, each at another risk, so only the last search has a best so far.
        if final and progress.best_length is not None:
            self._best = progress
        length, cost = (
            (self._best.best_length, self._best.best_cost) if self._best else (None, None)
        )
        plan = progress.plan if self._searched_instance == self._instance else None
        self._report(Progress(progress.stage, min(fraction, 0.99), elapsed, length, plan, cost))

    def _used(self) -> float:
        """The share that is gone, of the time or of the work that the iterations stand for."""
        used = self._budget.used()
        return max(used, self._done) if self._options.counts_iterations else used

    def _affordable(self, share: float) -> int:
        """About how many days can be dispatched in that share of the time."""
        return int(share * self._seconds / self._days.seconds)

    def _homes(self, plan: Plan) -> StandingRoutes:
        return StandingRoutes(
            make_problem(self._scope.instance, self._scope.probabilities, self._options.rules), plan
        )

    def _next_replay(self) -> Trace | None:
        return None if self._replays is None else next(self._replays, ())


def _joined(traces: Iterable[Trace]) -> Trace:
    return tuple(value for trace in traces for value in (len(trace), *trace))


def _split(joined: Trace) -> Iterator[Trace]:
    values = iter(joined)
    return (tuple(islice(values, length)) for length in values)
