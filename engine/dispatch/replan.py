"""Search for better routes for a day's orders: afresh, or at a price for each change of driver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from engine.compiling import warm_day_search
from engine.dispatch.day import Cause, Day, Mode, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.placing import Repaired, Routes, stops_of
from engine.dispatch.price import checked_price
from engine.dispatch.search_fleet import SearchFleet
from engine.errors import InputError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.insertions import FrozenTrips
from engine.kernels.budget import Budget
from engine.kernels.variants import Variant, variant_for
from engine.options import Method, Options
from engine.progress import OnProgress, Progress
from engine.search.job import Homes, Job, Prizes

_WIDEST_RATIO = 1e4  # between the prizes of the most and the least urgent stops


def replan(
    standing: Standing,
    day: Day,
    options: Options | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Day:
    """Improve on `day`; the result never leaves more unserved, or as much at a higher cost.

    Pinned stops stay on their vehicles. Of `options`, only the budget, seed and threads count.
    """
    options = options or default_options(standing, len(day.orders), Mode.REPLAN)
    return _improved(standing, day, Search(None, options, on_progress, should_stop))


def steady(
    standing: Standing,
    day: Day,
    price: float | None = None,
    options: Options | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Day:
    """As `replan`, but every stop that is not on its standing vehicle adds `price` to the cost.

    Without `options` it counts iterations, so the same day always gets the same routes.
    """
    price = standing.price if price is None else checked_price(price)
    options = options or default_options(standing, len(day.orders), Mode.STEADY)
    return _improved(standing, day, Search(price, options, on_progress, should_stop))


def default_options(standing: Standing, orders: int, mode: Mode) -> Options:
    """A dispatcher is waiting. Small days need little, and routes with times far more."""
    if mode is Mode.REPLAN:
        return Options(seconds=min(5.0, 0.5 + orders / 25))
    more = max(40 * orders, standing.instance.timed * min(100 * orders, 24_000))
    return Options(iterations=1000 + more)


def _improved(standing: Standing, day: Day, search: "Search") -> Day:
    mode = Mode.REPLAN if search.price is None else Mode.STEADY
    today = DayProblem.of(standing, day, search.on_progress)
    routes = today.routes(day)
    given = Repaired(routes, today.waiting(routes))
    if (found := search.improve(today, given)) is given:
        return replace(day, mode=mode, price=search.price, notices=())
    causes = dict.fromkeys(day.by_id, Cause.REPLANNED) if search.price is None else {}
    return today.day(
        found, mode, adjusted=day.adjusted, causes=causes, price=search.price, searched=True
    )


class Search(NamedTuple):
    price: float | None  # None for replanning
    options: Options
    on_progress: OnProgress | None = None
    should_stop: Callable[[], bool] | None = None

    def improve(self, today: DayProblem, given: Repaired) -> Repaired:
        """Better routes than the valid ones that are given, or else those."""
        repair, best = today.repair, given
        repair.price, repair.promised = self.price or 0.0, frozenset()
        numbers = [*given.routes, *repair.spares(given.routes)]
        hopeless = [n for n in given.unserved if not any(repair.valid(v, ((n,),)) for v in numbers)]
        unavoidable = repair.shortfall(hopeless)
        if len(hopeless) == len(today.instance.customers):
            return given
        # A search that cannot fit everybody into the fleet says little about who should stay
        # unserved, so a second one may leave out anybody.
        searches = 1 + (unavoidable < repair.shortfall(given.unserved))
        for leaves_out in (False, True)[:searches]:
            if leaves_out and repair.shortfall(best.unserved) == unavoidable:
                break
            seconds = self.options.seconds / searches
            waiting = [node for node in best.unserved if node not in hopeless] if leaves_out else []
            found = self._searched(today, best.routes, hopeless, seconds, waiting)
            if found and self._is_better(today, found, best):
                best = found
        return best

    def _is_better(self, today: DayProblem, found: Repaired, best: Repaired) -> bool:
        repair, costs = today.repair, []
        where = {node: n for n, trips in found.routes.items() for node in stops_of(trips)}
        if any(where.get(node) != repair.usual[node] for node in repair.pinned):
            return False
        for routes, unserved, _ in (found, best):
            moves = (self.price or 0) * repair.moved(routes)
            costs.append(repair.total(routes) + repair.prizes(unserved) + moves)
        ours, theirs = repair.shortfall(found.unserved), repair.shortfall(best.unserved)
        # Customers should not change their driver for a rounding error.
        return (ours, costs[0]) < (theirs, costs[1] * (1 - 1e-9))

    def _prizes(
        self, today: DayProblem, evaluator: Evaluator, waiting: Sequence[int]
    ) -> Prizes | None:
        """Those of optional stops, and of all that are no more urgent than one that is `waiting`.

        Each of the latter is worth more than it would cost to serve them all one by one, and more
        than all that are less urgent, as far as a float can tell so many levels apart.
        """
        problem, pinned = evaluator.problem, set(today.problem.stops(today.repair.pinned))
        stops, groups = problem.instance.by_id, range(len(problem.groups))
        free = [order for order in stops.values() if order.id not in pinned]
        prizes = {order.id: order.prize or 0.0 for order in free if order.optional}
        if not waiting:
            return Prizes(prizes) if prizes else None
        remote = (
            int((problem.distance[0] + problem.distance[:, 0])[1 : len(stops) + 1].argmax()) + 1
        )
        dearest = max(evaluator.objective(group, [[remote]]) for group in groups)
        dearest += self.price or 0
        prize = 2 * len(stops) * max(dearest, 1.0) + sum(prizes.values())
        highest = max(today.repair.urgency[node] for node in waiting)
        levels = sorted({o.urgency for o in free if not o.optional and o.urgency <= highest})
        for level in levels:
            own = [order.id for order in free if order.urgency == level]
            prizes |= dict.fromkeys(own, prize)
            prize *= min(len(own) + 1, _WIDEST_RATIO ** (1 / max(len(levels) - 1, 1)))
        return Prizes(prizes, outweigh_cost=True)

    def _searched(
        self,
        today: DayProblem,
        routes: Routes,
        absent: Sequence[int],
        seconds: float,
        waiting: Sequence[int],
    ) -> Repaired | None:
        from engine.packing.packer import own_loads
        from engine.search import driver

        part = today
        if absent:
            ids = {*today.problem.stops(absent), *today.impossible}
            orders = [order for order in today.orders if order.id not in ids]
            part = DayProblem(today.standing, orders, today.shifts, today.earlier)
        fleet = SearchFleet(today, part, routes, bool(self.price))
        problem, options = fleet.problem, replace(self.options, method=Method.SEARCH, risk=0.0)
        homes = Homes(fleet.homes, self.price) if self.price else None
        usual = variant_for(problem.instance, {}, 0.0, homes is not None)
        variant = Variant(fleet=usual.fleet or bool(waiting) or len(problem.groups) > 1)
        warm_day_search(variant, self.price is None, self.on_progress)
        budget = Budget(math.inf if options.counts_iterations else seconds, self.should_stop)
        evaluator, start, report = Evaluator(problem), fleet.start(), self.on_progress

        def tell(progress: Progress) -> None:
            if report is not None:
                report(replace(progress, plan=None))

        prizes = self._prizes(today, evaluator, waiting)
        try:
            job = Job(
                evaluator,
                options,
                budget,
                tell,
                lambda _: start,
                own_loads(evaluator),
                homes,
                prizes,
                brief=self.price is not None,
            )
            packed = driver.run(job, variant, start, (), proofs=self.price is None).routes
        except InputError:  # a stop that is on time only in the company that it has now
            return None
        vehicles: list[tuple[int, FrozenTrips]] = []
        for route in packed:
            stops = problem.stops(route.nodes)
            if route.packed is not None:
                today.repair.loader.learn([(stops, problem.load(route.packed))])
            earlier = vehicles.pop()[1] if route.trip > 1 else ()
            vehicles.append((route.group, (*earlier, today.nodes(stops))))
        numbered = fleet.numbered(vehicles)
        return today.repair.settle(numbered, today.waiting(numbered))
