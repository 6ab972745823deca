"""Solve a day's orders afresh, and give the new routes to the drivers who know them best."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.dispatch.day import Cause, Day, Mode, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.loading import Nodes
from engine.dispatch.matching import best_matching
from engine.dispatch.placing import Repaired, Routes
from engine.options import Method, Options
from engine.progress import OnProgress
from engine.solve import solve, warm_up


def replan(
    standing: Standing,
    day: Day,
    options: Options | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Day:
    """Improve on `day`; the result never serves fewer stops, or as many over a longer way.

    Pinned stops stay on their vehicles. Of `options`, only the budget, seed and threads count.
    """
    unchanged = replace(day, mode=Mode.REPLAN)
    warm_up(Method.SEARCH, on_progress)
    today = DayProblem(standing, day.orders, day.fleet.out, day)
    loadable = [c for n, c in enumerate(today.instance.customers, 1) if today.loader.fits((n,))]
    if not loadable or day.fleet.available == 0:
        return unchanged
    fleet = replace(today.instance.fleet, vehicles=day.fleet.available)
    rules = standing.rules
    plan = solve(
        replace(today.instance, customers=tuple(loadable), fleet=fleet),
        1.0,
        replace(
            options or Options(seconds=default_seconds(len(loadable))),
            method=Method.SEARCH,
            rotate=rules.rotate,
            lifo=rules.lifo,
            max_stops=rules.max_stops,
            risk=0.0,
        ),
        start=day.plan,
        pinned=_pinned_groups(day),
        on_progress=on_progress,
        should_stop=should_stop,
    )
    today = DayProblem(standing, day.orders, day.fleet.out, day, plan)
    # Numbers that no vehicle has, until it is clear which routes the fleet can drive.
    routes = {-index: today.nodes(route.stops) for index, route in enumerate(plan.routes, 1)}
    kept = today.repair.settle(routes, today.waiting(routes))
    fresh = today.day(
        Repaired(_numbered(today, day, list(kept.routes.values())), kept.unserved),
        Mode.REPLAN,
        adjusted=day.adjusted,
        causes=dict.fromkeys(day.by_id, Cause.REPLANNED),
    )
    return fresh if _keeps_pins(day, fresh) and _is_better(fresh, day) else unchanged


def default_seconds(orders: int) -> float:
    """A dispatcher is waiting, and small days need little."""
    return min(5.0, 0.5 + orders / 25)


def _pinned_groups(day: Day) -> list[Sequence[str]]:
    groups = defaultdict(list)
    for stop, route in day.route_of.items():
        if stop in day.pinned:
            groups[route.number].append(stop)
    return list(groups.values())


def _numbered(today: DayProblem, day: Day, routes: Sequence[Nodes]) -> Routes:
    gain: Counter[tuple[int, int]] = Counter()
    for index, nodes in enumerate(routes):
        for stop in today.problem.stops(nodes):
            home = today.standing.home.get(stop)
            if home is not None and home not in today.fleet.out:
                gain[index, home] += 1
            if stop in day.pinned:
                gain[index, day.route_of[stop].number] += len(day.orders) + 1
    matched = best_matching(gain)
    numbered = {number: routes[index] for index, number in matched.items()}
    for index, nodes in enumerate(routes):
        if index not in matched:
            spare = today.fleet.spare(numbered)
            assert spare is not None  # the routes were settled within the fleet
            numbered[spare] = nodes
    return numbered


def _keeps_pins(day: Day, fresh: Day) -> bool:
    return all(
        stop in fresh.route_of and fresh.route_of[stop].number == day.route_of[stop].number
        for stop in day.pinned
    )


def _is_better(fresh: Day, day: Day) -> bool:
    # Customers should not change their driver for a rounding error.
    return (len(fresh.unserved), fresh.length) < (len(day.unserved), day.length * (1 - 1e-9))
