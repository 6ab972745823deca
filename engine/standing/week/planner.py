"""The standing plan for one group of weekdays: tune the usual vehicles, order the stops, judge."""

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiling import warm_up
from engine.dispatch.day import Mode, Standing
from engine.dispatch.price import default_price
from engine.dispatch.replan import default_options
from engine.errors import InputError, StoppedError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.screening import refuse_unreachable_stops
from engine.kernels.budget import Budget
from engine.kernels.problem import make_problem
from engine.kernels.variants import variants_for
from engine.model import Instance
from engine.options import AUTO_RISK, Method, Options
from engine.plan import FEWEST_MADE_UP_DAYS, Plan, Seconds, Trace, TypicalDay, Unserved
from engine.progress import OnProgress, Progress, Stage
from engine.search.fallback import stoppable
from engine.search.moves.state import NOWHERE
from engine.search.planning import checked_plan, make_plan
from engine.search.scope import Scope
from engine.standing.auto_risk import plan_for_steady_days
from engine.standing.promise import mean_risk, typical_day
from engine.standing.routes import Overbooking
from engine.standing.simulated_days import DayResult, dispatch_days
from engine.standing.week.brief import Brief
from engine.standing.week.day_search import DaySearch, servable
from engine.standing.week.large import Steps, affordable_steps, kept_vehicles
from engine.standing.week.made_up import MadeUpDays, Orders
from engine.standing.week.neighbours import customer_positions
from engine.standing.week.ordering import Ordering
from engine.standing.week.recorded import held_out, without
from engine.standing.week.tuning import Tuning, Wishes
from engine.standing.week.vehicles import Vehicles, candidates, without_gaps

# To plan the steps by. It is not measured, so that a replay takes the same steps.
_ITERATIONS_A_SECOND = 50_000
_DAYS = (6, 48)  # the fewest and the most to tune on
_ITERATIONS_AN_ORDER = (300, 1000)  # on each of those: what is wanted, and what is enough
_TO_CHOOSE_OPTIONAL = 30  # iterations for each customer
_ROUNDS, _LEAST_ROUND = 60, 40
_JUDGING_OVERHEAD = 1.5  # a dispatched day against as many iterations of tuning
_TUNING_SHARE = (0.4, 0.92)  # of the time
_LEAST_TUNING = 0.3  # of the judging's iterations, however late it is
_ORDERING_SHARE = 0.6  # of the time, for vehicles that are kept; measuring them takes the rest
_SELDOM_OUT = 0.2  # of the days: such a vehicle is nobody's usual one, if that can be helped
# What keeping a vehicle is worth: a move on this share of the customer's days.
_KEEPING, _AS_ON_OTHER_WEEKDAYS = 0.55, 0.25


def plan_weekdays(
    instance: Instance,
    chances: Mapping[str, float],
    options: Options,
    brief: Brief,
    *,
    judge: bool = True,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
) -> Plan:
    """As `solve`, for steady days. Its iterations are those of the tuning, over all days."""
    options = replace(options, method=Method.SEARCH, risk=AUTO_RISK)
    if (steps := affordable_steps(instance, chances, options, brief)) is Steps.SEARCH:
        return plan_for_steady_days(
            instance,
            chances,
            options,
            history=[day.orders for day in brief.history if day.weekday in brief.weekdays],
            on_progress=on_progress,
            should_stop=should_stop,
            replay=replay,
        )
    scope = Scope(instance, chances, options, on_progress)
    warm_up(Method.SEARCH, on_progress, *variants_for(instance, chances, options))
    stop = should_stop or (lambda: False)
    budget = Budget(math.inf if options.counts_iterations else options.seconds, stop, replay)
    with stoppable(instance, budget), ThreadPoolExecutor(options.threads) as pool:
        if any(order.optional for order in scope.instance.customers):
            scope.leave_out(_not_worth_a_vehicle(scope, chances, options, brief, steps))
        planner = _Planner(scope, options, brief, budget, pool, on_progress, stop)
        judge &= steps is Steps.ALL
        plan = planner.kept() if steps is Steps.KEEPING else planner.plan(judge)
        searched = budget.elapsed
        typical = planner.judged(plan) if judge else None
    seconds = Seconds(searched, 0.0, budget.elapsed)
    return replace(plan, typical_day=typical, seconds=seconds, trace=budget.trace)


def _not_worth_a_vehicle(
    scope: Scope, chances: Mapping[str, float], options: Options, brief: Brief, steps: Steps
) -> Sequence[Unserved]:
    """The planning gives everybody a vehicle, so a short search first says who is worth one."""
    if steps is Steps.KEEPING:
        optional = (order for order in scope.instance.customers if order.optional)
        new = (o for o in optional if not any(o.customer in usual for usual in brief.usual))
        return [Unserved(order.id, "It is optional, and has no usual vehicle.") for order in new]
    iterations = 1000 + _TO_CHOOSE_OPTIONAL * len(scope.whole.customers)
    trial = replace(options, risk=0.0, iterations=iterations, threads=1)
    return make_plan(scope.whole, chances, trial, proofs=False).unserved


class _Planner:
    def __init__(
        self,
        scope: Scope,
        options: Options,
        brief: Brief,
        budget: Budget,
        pool: Executor,
        on_progress: OnProgress | None,
        stop: Callable[[], bool],
    ) -> None:
        instance, self._scope = scope.whole, scope
        chances = {id_: scope.probabilities[id_] for id_ in instance.by_id}
        self._instance, self._chances = scope.instance, scope.probabilities
        self._options, self._brief = options, brief
        self._budget, self._pool, self._stop = budget, pool, stop
        self._report = on_progress or (lambda _: None)
        self._price = default_price(instance, options.rules)
        self._columns = {id_: column for column, id_ in enumerate(scope.instance.by_id)}
        unseen = held_out(brief.history, brief.weekdays)
        seen = without(brief.history, unseen)
        self._made_up = MadeUpDays(instance, chances, options.rules, seen, brief.weekdays)
        self._unseen = [day.orders for day in unseen]
        self._orders = max(1.0, math.fsum(chances.values()))
        by_time = options.seconds * options.threads * _ITERATIONS_A_SECOND * _TUNING_SHARE[0] * 1.5
        self._work = options.iterations or by_time
        self._fraction = 0.0

    @cached_property
    def _to_judge(self) -> Sequence[Orders]:
        seed = f"{self._options.seed} unseen"
        return self._unseen or self._made_up.days(FEWEST_MADE_UP_DAYS, seed)

    def kept(self) -> Plan:
        """Without any tuning."""
        wanted = dict.fromkeys(id_ for usual in self._brief.usual for id_ in usual.values())
        ids = candidates(self._instance, 1, wanted)
        evaluator = Evaluator(make_problem(self._instance, self._chances, self._options.rules, ids))
        vehicles = Vehicles(evaluator, ids)
        refuse_unreachable_stops(evaluator)
        wishes = Wishes(vehicles.allowed, self._bonus(ids))
        usual = kept_vehicles(evaluator.problem, wishes)
        return self._standing_plan(evaluator, vehicles, usual, wishes.bonus, None)

    def plan(self, judge: bool) -> Plan:
        """To `judge` it afterwards, time is kept back."""
        instance, rules = self._instance, self._options.rules
        count = round(self._work / self._orders / _ITERATIONS_AN_ORDER[0])
        made_up = self._made_up.days(min(max(count, _DAYS[0]), _DAYS[1]), f"{self._options.seed}")
        days = [
            servable(self._scope.whole, self._scope.stops_for(orders), self._options)
            for orders in made_up
        ]
        days = [day for day in days if day.customers]
        wanted = (id_ for usual, _ in self._brief.wishes() for id_ in usual.values())
        ids = candidates(instance, self._vehicles_needed(days), wanted)
        evaluator = Evaluator(make_problem(instance, self._chances, rules, ids))
        vehicles = Vehicles(evaluator, ids)
        refuse_unreachable_stops(evaluator)
        if not instance.customers:
            return self._scope.completed(checked_plan(evaluator, self._chances, self._options, []))
        wishes = Wishes(vehicles.allowed, self._bonus(ids))
        searches = self._searches(days, ids, wishes)
        tuning = self._tuning(searches, wishes)
        self._tune(tuning, len(searches), self._to_judge if judge else ())
        usual = tuning.usual_vehicles(_SELDOM_OUT)
        return self._standing_plan(evaluator, vehicles, usual, wishes.bonus, searches)

    def _vehicles_needed(self, days: Sequence[Instance]) -> int:
        """By a first plan for the busiest day, and one to spare."""
        nobody = np.full(len(self._columns), NOWHERE)
        busiest = sorted(days, key=lambda day: -len(day.customers))
        searches = (self._search(day, [], nobody, 0) for day in busiest)
        return next((len(search.trips()) for search in searches if search), 0) + 1

    def _search(
        self, day: Instance, ids: Sequence[str], usual: Ints, seed: int
    ) -> DaySearch | None:
        options = replace(self._options, risk=0.0, seed=(self._options.seed * 100 + seed) % 2**62)
        with suppress(InputError):  # a made-up order that cannot be loaded: other days will do
            return DaySearch(day, self._columns, ids, options, self._pool, usual, self._price)
        return None

    def _bonus(self, ids: Sequence[str]) -> Floats:
        """Other weekdays count only for who has no usual vehicle to lose on these."""
        kept, alike = np.zeros((2, len(self._columns), len(ids)))
        places = {vehicle: place for place, vehicle in enumerate(ids)}
        for usual, chances in self._brief.wishes():
            for customer, vehicle in usual.items():
                if customer not in self._columns or vehicle not in places:
                    continue
                at = self._columns[customer], places[vehicle]
                if chances is None:
                    kept[at] += _KEEPING / len(self._brief.usual)
                else:
                    often = chances.get(customer, 0) / max(self._chances[customer], 0.2)
                    alike[at] += _AS_ON_OTHER_WEEKDAYS * min(1, often)
        return np.where(kept.any(axis=1, keepdims=True), kept, np.minimum(alike, _KEEPING))

    def _tuning(self, searches: Sequence[DaySearch], wishes: Wishes) -> Tuning:
        return Tuning(searches, customer_positions(self._instance), wishes, self._price)

    def _searches(
        self, days: Sequence[Instance], ids: Sequence[str], wishes: Wishes
    ) -> list[DaySearch]:
        """A middling day is searched first, so that the others start with its vehicles."""
        usual = np.where(
            wishes.bonus.max(axis=1) >= _KEEPING / 2, wishes.bonus.argmax(axis=1), NOWHERE
        )
        searches: list[DaySearch] = []
        middle = len(days) // 2
        for index in sorted(range(len(days)), key=lambda index: abs(index - middle)):
            late = len(searches) >= _DAYS[0] and self._budget.spent(_TUNING_SHARE[0] / 2)
            if searches and (late or self._stopped()):
                break
            if search := self._search(days[index], ids, usual, index):
                searches.append(search)
                if len(searches) == 1:
                    first = self._tuning(searches, wishes)
                    for step in range(10):
                        if not self._budget.spent(_TUNING_SHARE[0] / 4):
                            first.round(step / 9, 1 + int(self._work / 400), self._pool)
                    usual = first.usual_vehicles()
            self._tell(Stage.SEARCHING, 0.0)
        return searches

    def _tune(self, tuning: Tuning, days: int, to_judge: Sequence[Orders]) -> None:
        budget, counted = self._budget, self._options.counts_iterations
        enough = _ITERATIONS_AN_ORDER[1] * self._orders * days
        enough = self._work if counted else enough
        step = max(_LEAST_ROUND, int(min(self._work, enough) / max(1, days) / _ROUNDS))
        standing = Standing(self._instance, Plan("search", (), None), self._options.rules)
        judging = sum(
            default_options(standing, len(orders), Mode.STEADY).iterations or 0
            for orders in to_judge
        )
        least = max(1.0, _LEAST_TUNING * judging)
        began, done, phase = budget.used(), 0, 0.0
        while days and phase < 1 and not self._stopped():
            tuning.round(phase, step, self._pool)
            done, used = done + step * days, budget.used()
            kept_back = _JUDGING_OVERHEAD * judging * (used - began) / done
            until = max(_TUNING_SHARE[1] - kept_back, _TUNING_SHARE[0])
            by_time = (used - began) / (until - began) if used < until else 1.0
            phase = max(phase, done / enough, min(by_time, done / least))
            self._tell(Stage.SEARCHING, min(phase, 1) * until)

    def _standing_plan(
        self,
        evaluator: Evaluator,
        vehicles: Vehicles,
        usual: Ints,
        bonus: Floats,
        searches: Sequence[DaySearch] | None,
    ) -> Plan:
        heirs = vehicles.exchanged(usual, bonus)
        if not self._instance.fleet.types[0].name and not self._instance.named_vehicles:
            dense = without_gaps((heirs[old] for old in usual), len(heirs))
            heirs = [dense[new] for new in heirs]
        driven = [each for search in searches or () for each in search.trips()]
        ordering, by_group = Ordering(evaluator.problem), {}
        for old in np.unique(usual).tolist():
            group, nodes = vehicles.groups[heirs[old]], (np.flatnonzero(usual == old) + 1).tolist()
            own = [trips for vehicle, trips in driven if vehicle == old]
            if searches is None:  # the quick order, and while there is time only its first stops
                quick, late = ordering.by_window(group, nodes), self._budget.spent(_ORDERING_SHARE)
                own = [quick if late else tuple(trip[:1] for trip in quick)]
            by_group[group] = ordering.trips(group, nodes, own)
        overbooking = Overbooking(evaluator)
        routes = [route for each in sorted(by_group.items()) for route in overbooking.routes(*each)]
        plan = self._scope.completed(checked_plan(evaluator, self._chances, self._options, routes))
        self._report(Progress(Stage.SIMULATING, self._fraction, self._budget.elapsed, plan=plan))
        return plan

    def judged(self, plan: Plan) -> TypicalDay | None:
        """Only a stop cuts this short: a promise from fewer days would be worth little."""
        standing = Standing(self._scope.whole, plan, self._options.rules)
        days, threads = [(standing, orders) for orders in self._to_judge], self._options.threads
        began, results = self._fraction, list[DayResult]()
        with closing(
            dispatch_days(days, Mode.STEADY, self._price, threads=threads, should_stop=self._stop)
        ) as found:
            for _ in days:
                with suppress(StoppedError):  # only after a stop
                    results.append(next(found)[0])
                if self._stopped():
                    return None
                self._tell(Stage.SIMULATING, began + (1 - began) * len(results) / len(days))
        return typical_day(results, mean_risk(plan), self._price, bool(self._unseen))

    def _stopped(self) -> bool:
        return bool(self._budget.reading(lambda: int(self._stop())))

    def _tell(self, stage: Stage, fraction: float) -> None:
        self._fraction = min(max(self._fraction, fraction), 0.99)
        self._report(Progress(stage, self._fraction, self._budget.elapsed))
