"""Dispatch a day by the standing routes, or change its orders once it is dispatched."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from engine.compiling import warm_dispatch
from engine.dispatch.day import Day, Mode, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.departed import has_roads
from engine.dispatch.fleet_edits import FleetEdit
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.on_the_road import added_by, joining
from engine.dispatch.placing import Place, Routes, stops_of
from engine.dispatch.repair import Repair
from engine.dispatch.shifts import Shifts
from engine.evaluation.insertions import NEW_TRIP, inserted
from engine.model import Customer
from engine.progress import OnProgress


def keep(
    standing: Standing,
    orders: Sequence[Customer],
    shifts: Shifts | None = None,
    on_progress: OnProgress | None = None,
) -> Day:
    """Skip who is absent and keep the order. `shifts` may be those of another plan or fleet."""
    warm_dispatch(standing.instance, on_progress)
    today = DayProblem(standing, orders, FleetEdit(shifts or standing.shifts, standing).shifts)
    return today.day(today.kept(), Mode.KEEP)


def keep_the_rest(
    standing: Standing,
    day: Day,
    orders: Sequence[Customer],
    shifts: Shifts | None = None,
    on_progress: OnProgress | None = None,
) -> Day:
    """`keep`, for what has not left of a day under way."""
    today, day = _changed(standing, replace(day, pinned=frozenset()), orders, shifts, on_progress)
    today.repair.usual, today.repair.promised = today.repair.home, frozenset()
    today.repair.price = None
    return _joined_on_the_road(standing, day, today.day(today.kept(), Mode.KEEP))


def _changed(
    standing: Standing,
    day: Day,
    orders: Sequence[Customer],
    shifts: Shifts | None,
    on_progress: OnProgress | None,
) -> tuple[DayProblem, Day]:
    """With the day on today's fleet."""
    warm_dispatch(standing.instance, on_progress)
    edit = FleetEdit(day.shifts, standing)
    shifts = FleetEdit(shifts or edit.shifts, standing).shifts
    day = edit.applied_to(replace(day, notices=()))
    shifts = replace(shifts, notices=shifts.notices + day.notices)
    return DayProblem(standing, orders, shifts, day), day


def amend(
    standing: Standing,
    day: Day,
    orders: Sequence[Customer],
    shifts: Shifts | None = None,
    returning: Collection[str] = (),
    on_progress: OnProgress | None = None,
) -> Day:
    """The day with other orders, shifts or fleet, and as little else changed as can be.

    The `returning` stops go back to their standing routes if they can, else to the cheapest place.
    """
    today, day = _changed(standing, day, orders, shifts, on_progress)
    routes, repair = today.routes(day, returning), today.repair
    for node in today.nodes(returning):
        repair.usual.pop(node, None)
        repair.usual |= {node: repair.home[node]} if node in repair.home else {}
    homeward: Iterable[int] = today.waiting(routes)
    if day.mode is not Mode.KEEP:  # a vehicle that a search left at home stays there if it can
        wanted = {
            *routes,
            *(today.number_of(shift.id) for shift in day.shifts.out + day.shifts.late),
        }
        homeward = (n for n in today.nodes(sorted(returning)) if repair.home.get(n) in wanted)
    for node in homeward:
        routes = _on_standing_route(repair, routes, node)
    repaired = repair.settle(routes, today.waiting(routes))
    changed = today.day(repaired, day.mode, adjusted=day.adjusted, price=day.price)
    return _joined_on_the_road(standing, day, changed)


def _joined_on_the_road(standing: Standing, before: Day, day: Day) -> Day:
    """A new stop that needs no loading joins a trip that has left, where that costs less."""
    if day.under_way is None:
        return day
    driving = [shift for shift, position in day.under_way.positions.items() if not position.back]
    for order in [each for each in day.orders if driving and not each.needs_loading]:
        was, now = before.route_of.get(order.id), day.route_of.get(order.id)
        if (was and now and was.shift == now.shift) or not has_roads(standing, order, day.shifts):
            continue
        bare, saved = day, (order.prize or 0.0) if order.optional else math.inf
        if now is not None:
            others = [each for each in day.orders if each is not order]
            today = DayProblem(standing, others, day.shifts, day)
            routes = today.routes(day)
            bare = today.day(today.repair.settle(routes, today.waiting(routes)), day.mode)
            bare, saved = replace(bare, orders=day.orders), day.cost - bare.cost
        tries = (joining(standing, bare, order.id, shift) for shift in driving)
        found = [(added_by(each, bare)[1], each) for each in tries if not isinstance(each, str)]
        if found and (best := min(found, key=lambda pair: pair[0]))[0] < saved:
            today = DayProblem(standing, day.orders, day.shifts, best[1].within(bare))
            routes = today.routes(bare)
            repaired = today.repair.settle(routes, today.waiting(routes))
            changed = today.day(repaired, day.mode, adjusted=day.adjusted, price=day.price)
            day = replace(changed, pinned=day.pinned, notices=day.notices)
    return day


def _on_standing_route(repair: Repair, routes: Routes, node: int) -> Routes:
    """The routes with the stop in its standing place, if it can go there."""
    number = repair.home.get(node)
    if number is None or not repair.may_leave(number, routes):
        return routes
    trips = routes.get(number, ())
    trips = inserted(trips, *_standing_place(repair, routes, number, node)[2:], node)
    return routes | {number: trips} if repair.valid(number, trips, FIRM_EFFORT) else routes


def _standing_place(repair: Repair, routes: Routes, number: int, node: int) -> Place:
    """On the trip that has the others of its standing trip, after those who come before it."""
    standing, trips = repair.standing[number], routes.get(number, ())
    own, every = next(nodes for nodes in standing if node in nodes), stops_of(standing)
    before = set(every[: every.index(node)])
    for index, nodes in enumerate(trips):
        if len(standing) == 1 or not set(own).isdisjoint(nodes):
            position = max((k for k, other in enumerate(nodes, 1) if other in before), default=0)
            return Place(0.0, number, index, position)
    index = max((k for k, nodes in enumerate(trips, 1) if not before.isdisjoint(nodes)), default=0)
    return Place(0.0, number, index, NEW_TRIP)
