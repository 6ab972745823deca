"""Dispatch a day by the standing routes, or change its orders once it is dispatched."""

from collections.abc import Collection, Iterable, Sequence

from engine.dispatch.day import Day, Mode, Standing
from engine.dispatch.day_problem import Yard
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Repaired, Routes, inserted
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
    yard = Yard(standing, orders, out)
    kept = yard.keeper.keep([True] * len(yard.instance.places))
    return yard.day(Repaired(kept.routes, tuple(kept.unserved)), Mode.KEEP)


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
    yard = Yard(standing, orders, day.fleet.out if out is None else out, day)
    routes = {
        route.number: nodes
        for route in day.routes
        if (nodes := yard.nodes(stop for stop in route.stops if stop not in returning))
    }
    homeward = yard.waiting(routes) if day.mode is Mode.KEEP else yard.nodes(sorted(returning))
    for node in homeward:
        routes = _on_standing_route(yard, routes, node)
    kept = yard.keeper.settle(routes, yard.waiting(routes))
    return yard.day(Repaired(kept.routes, tuple(kept.unserved)), day.mode, adjusted=day.adjusted)


def _on_standing_route(yard: Yard, routes: Routes, node: int) -> Routes:
    """The routes with the stop in its standing place, if it can go there."""
    number = yard.keeper.home.get(node)
    if number is None or number in yard.fleet.out:
        return routes
    if number not in routes and yard.fleet.excess(routes) >= 0:
        return routes
    standing, nodes = yard.keeper.standing[number], routes.get(number, ())
    before = set(standing[: standing.index(node)])
    position = max((index for index, other in enumerate(nodes, 1) if other in before), default=0)
    nodes = inserted(nodes, position, node)
    return routes | {number: nodes} if yard.loader.fits(nodes, FIRM_EFFORT) else routes
