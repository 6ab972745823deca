"""Dispatch a day by the standing routes, or change its orders once it is dispatched."""

from collections.abc import Collection, Iterable, Sequence

from engine.dispatch.day import Day, Mode, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Routes, inserted
from engine.model import Customer
from engine.progress import OnProgress
from engine.solve import warm_packer


def keep(
    standing: Standing,
    orders: Sequence[Customer],
    out: Iterable[int] = (),
    on_progress: OnProgress | None = None,
) -> Day:
    """Skip who is absent and keep the order. `out` are the vehicles that cannot leave."""
    warm_packer(on_progress)
    today = DayProblem(standing, orders, out)
    kept = today.repair.keep([True] * len(today.instance.places))
    return today.day(kept, Mode.KEEP)


def amend(
    standing: Standing,
    day: Day,
    orders: Sequence[Customer],
    out: Iterable[int] | None = None,
    returning: Collection[str] = (),
    on_progress: OnProgress | None = None,
) -> Day:
    """The day with other orders, or other vehicles out, and as little else changed as can be.

    The `returning` stops go back to their standing routes if they can, else to the cheapest place.
    """
    warm_packer(on_progress)
    today = DayProblem(standing, orders, day.fleet.out if out is None else out, day)
    routes = {
        route.number: nodes
        for route in day.routes
        if (nodes := today.nodes(stop for stop in route.stops if stop not in returning))
    }
    homeward = today.waiting(routes) if day.mode is Mode.KEEP else today.nodes(sorted(returning))
    for node in homeward:
        routes = _on_standing_route(today, routes, node)
    kept = today.repair.settle(routes, today.waiting(routes))
    return today.day(kept, day.mode, adjusted=day.adjusted)


def _on_standing_route(today: DayProblem, routes: Routes, node: int) -> Routes:
    """The routes with the stop in its standing place, if it can go there."""
    number = today.repair.home.get(node)
    if number is None or number in today.fleet.out:
        return routes
    if number not in routes and today.fleet.excess(routes) >= 0:
        return routes
    standing, nodes = today.repair.standing[number], routes.get(number, ())
    before = set(standing[: standing.index(node)])
    position = max((index for index, other in enumerate(nodes, 1) if other in before), default=0)
    nodes = inserted(nodes, position, node)
    return routes | {number: nodes} if today.loader.fits(nodes, FIRM_EFFORT) else routes
