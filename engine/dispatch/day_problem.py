"""One day's orders and shifts by number, and the way back to a checked `Day`."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from engine.compiling import warm_dispatch
from engine.dispatch.blocking import blocked
from engine.dispatch.check import check_day
from engine.dispatch.day import Cause, Day, Mode, Move, Standing, Unserved
from engine.dispatch.departed import Departed
from engine.dispatch.dividing import with_divided
from engine.dispatch.lineup import Vehicle
from engine.dispatch.placing import MORNING, Repaired, Routes, Start, stops_of
from engine.dispatch.refusals import nearest_miss, why_invalid, why_unserved
from engine.dispatch.repair import Repair
from engine.dispatch.shifts import Shifts
from engine.dispatch.unloading import SEARCH_WORK, TICK_WORK, Trip, unloadable
from engine.errors import InputError, PlanCheckError
from engine.evaluation.insertions import FrozenTrips, Nodes
from engine.evaluation.limits import BANNED
from engine.evaluation.routes import make_routes
from engine.evaluation.screening import why_impossible
from engine.geography.plane import customers_by_area
from engine.kernels.problem import make_problem
from engine.model import Customer, Instance, listed
from engine.plan import Placements, Route
from engine.progress import OnProgress
from engine.search.size import is_large


class DayProblem:
    """`earlier` is the day that is being changed; its loads are kept where they still hold.

    If that is under way, the nodes are only the orders that are on no trip that has left.
    """

    def __init__(
        self,
        standing: Standing,
        orders: Sequence[Customer],
        shifts: Shifts,
        earlier: Day | None = None,
    ) -> None:
        counts = Counter(order.id for order in orders)
        if repeated := [id_ for id_, count in counts.items() if count > 1]:
            raise InputError(
                f"These customers order twice: {listed(repeated)}. Give each order an id."
            )
        if standing.instance.split:
            orders = with_divided(standing, orders, shifts, earlier)
        self.standing, self.orders = standing, tuple(orders)
        self.shifts, self.earlier = shifts, earlier
        self.departed, start = None, MORNING
        if earlier is not None and earlier.under_way is not None:
            self.departed = Departed(standing, earlier, orders, shifts)
            orders = list(filter(self.departed.is_free, orders))
            start = Start(earlier.under_way.now or 0.0, self.departed.begun)
        self.instance, self.impossible = _screened(standing, orders, shifts)
        if is_large(self.instance):
            self.instance = replace(self.instance, customers=customers_by_area(self.instance))
        problem = make_problem(
            self.instance, dict.fromkeys(self.instance.by_id, 1.0), standing.rules
        )
        known = [(route.stops, route.load or ()) for route in earlier.routes] if earlier else []
        self.repair = repair = Repair(problem, standing.plan, shifts, known, start)
        self.problem = repair.problem
        if earlier is not None:
            now = {node: n for n, trips in self.routes(earlier).items() for node in stops_of(trips)}
            repair.usual, repair.promised = repair.home | now, frozenset(now)
            repair.pinned = frozenset(self.nodes(earlier.pinned)).intersection(now)
            repair.price = 0.0 if earlier.mode is Mode.REPLAN else earlier.price

    @classmethod
    def of(cls, standing: Standing, day: Day, on_progress: OnProgress | None) -> "DayProblem":
        """For changing the routes of a day whose orders and vehicles stay."""
        warm_dispatch(standing.instance, on_progress)
        return cls(standing, day.orders, day.shifts, day)

    def nodes(self, stops: Iterable[str]) -> Nodes:
        return tuple(self.instance.nodes[stop] for stop in stops if stop in self.instance.by_id)

    def order_at(self, node: int) -> Customer:
        return self.instance.customers[node - 1]

    def number_of(self, shift: str) -> int | None:
        found = self.shifts.get(shift)
        return found.number if found else None

    def routes(self, day: Day, leaving: Collection[str] = ()) -> Routes:
        """Without those of shifts that are gone."""
        routes: Routes = {}
        for route in day.routes:
            nodes = self.nodes(stop for stop in route.stops if stop not in leaving)
            if nodes and (number := self.number_of(route.shift)):
                routes[number] = (*routes.get(number, ()), nodes)
        return routes

    def waiting(self, routes: Routes) -> Nodes:
        placed = {node for trips in routes.values() for node in stops_of(trips)}
        return tuple(n for n in range(1, len(self.instance.customers) + 1) if n not in placed)

    def kept(self) -> Repaired:
        return self.repair.keep([True] * len(self.instance.places))

    def day(
        self,
        repaired: Repaired,
        mode: Mode,
        *,
        adjusted: bool = False,
        causes: Mapping[str, Cause] | None = None,
        price: float | None = None,
        searched: bool = False,
    ) -> Day:
        """The checked day. `causes` names the stops that something other than repair moved.

        Whoever has waited for routes that were `searched` can wait a little for better loads.
        """
        causes, driving = causes or {}, self.repair.vehicles.driving(repaired.routes)
        loads = self._loads(repaired.routes, SEARCH_WORK if searched else TICK_WORK)
        routes = tuple(
            route
            for number, trips in sorted(repaired.routes.items())
            for route in self._routes(number, driving[number], trips, loads)
        )
        moves = tuple(self._moves(repaired.routes, causes, mode))
        under_way, remark, picking = None, "", tuple[str, ...]()
        if (departed := self.departed) is not None:
            picking = tuple(departed.notices({stop for route in routes for stop in route.stops}))
            routes, under_way = departed.joined(routes)
            moves, remark = (*departed.moves(routes), *moves), departed.remark
        reasons = self.impossible | {
            self.instance.places[node].id: why_unserved(self.repair, repaired.routes, node) + remark
            for node in repaired.unserved
        }
        pinned, notices = self._pins(routes, causes)
        day = Day(
            mode=mode,
            orders=self.orders,
            routes=routes,
            moves=moves,
            unserved=tuple(Unserved(o.id, reasons[o.id]) for o in self.orders if o.id in reasons),
            shifts=replace(self.shifts, notices=()) if self.shifts.notices else self.shifts,
            pinned=pinned,
            adjusted=adjusted,
            price=price,
            under_way=under_way,
            notices=self.shifts.notices + notices + picking,
        )
        check_day(self.standing, day)
        return day

    def _routes(
        self, number: int, vehicle: Vehicle, trips: FrozenTrips, loads: Mapping[Nodes, Placements]
    ) -> Iterator[Route]:
        evaluator, group = self.repair.evaluator, self.repair.group(number)
        for route in make_routes(evaluator, group, trips, [loads[n] for n in trips], vehicle.id):
            closest, shared = self.standing.closest_route(number, route.customers)
            yield replace(
                route,
                vehicle_type=vehicle.type,
                driver=self.shifts.at(number).stand_in or route.driver,
                shift=self.shifts.at(number).id,
                standing_route=closest if shared or len(trips) == 1 else None,
            )

    def _loads(self, routes: Routes, work: int) -> dict[Nodes, Placements]:
        loader, loads = self.repair.loader, {}
        numbers = {nodes: number for number, trips in routes.items() for nodes in trips}
        if not loader.has_items:
            return dict.fromkeys(numbers, ())

        def any_load(nodes: Nodes) -> Placements:
            if (load := loader.load(self.repair.group(number := numbers[nodes]), nodes)) is None:
                why = why_invalid(self.repair, number, (nodes,)).reason
                raise PlanCheckError(f"{self.repair.vehicles.label(number)}: {why}.")
            return load

        for nodes in numbers:
            stops = self.problem.stops(nodes)
            before = self.earlier.route_of.get(stops[0]) if self.earlier else None
            if loader.lifo:
                loads[nodes] = any_load(nodes)
            elif before is not None and set(stops) <= set(before.stops):
                # The goods of a route that gains no stop may be on the vehicle already.
                load = any_load(nodes)
                if (before.stops == stops and set(before.load or ()) == set(load)) or not blocked(
                    stops, load
                ):
                    loads[nodes] = load
        rest = [nodes for nodes in numbers if nodes not in loads]
        trips = [Trip(self.repair.group(numbers[nodes]), nodes) for nodes in rest]
        found = unloadable(self.problem, trips, lambda index: any_load(rest[index]), work)
        return loads | dict(zip(rest, found, strict=True))

    def _pins(
        self, routes: Sequence[Route], causes: Mapping[str, Cause]
    ) -> tuple[frozenset[str], tuple[str, ...]]:
        """The pins that hold, and a notice for each stop that had to leave its vehicle."""
        if self.earlier is None or not self.earlier.pinned:
            return frozenset(), ()
        now = {stop: route.shift for route in routes for stop in route.stops}
        pinned, notices = set(), []
        for order in (order for order in self.orders if order.id in self.earlier.pinned):
            was = self.earlier.route_of[order.id]
            if now.get(order.id) == was.shift or causes.get(order.id) is Cause.BY_HAND:
                pinned.add(order.id)
                continue
            where = (
                f"is on {self.shifts.label(now[order.id])}" if order.id in now else "is unserved"
            )
            name = was.vehicle_id if was.vehicle_type else "its vehicle"
            if not was.vehicle_type and self.earlier.shifts.get(was.shift):
                name = self.earlier.label(was.shift)
            notices.append(
                f"{order.label} could not stay on {name}. It {where} now, and no longer pinned."
            )
        return frozenset(pinned), tuple(notices)

    def _moves(self, routes: Routes, causes: Mapping[str, Cause], mode: Mode) -> Iterator[Move]:
        for number, trips in sorted(routes.items()):
            shift = self.shifts.at(number).id
            for node in stops_of(trips):
                order, home = self.order_at(node), self.repair.home.get(node)
                if home is None:
                    known = order.customer in self.standing.instance.by_id
                    yield Move(
                        order.id, None, shift, Cause.NEW_CUSTOMER if known else Cause.ONE_OFF
                    )
                elif home != number:
                    origin = self.shifts.at(home).id
                    cause, name = self._cause(routes, node, shift, causes.get(order.id), mode)
                    route, _ = self.standing.closest_route(home, [order.customer])
                    name = f"route {home}" if name == f"Route {home}" else name
                    yield Move(
                        order.id, origin, shift, cause, name, None if route == home else route
                    )

    def _cause(
        self, routes: Routes, node: int, shift: str, given: Cause | None, mode: Mode
    ) -> tuple[Cause, str]:
        """Why the stop is on that shift, and the name of the one that it came from."""
        origin, stop = self.shifts.at(self.repair.home[node]), self.order_at(node).id
        name, out = self.shifts.label(origin.id), {each.id for each in self.shifts.out}
        before = self.earlier.move_of.get(stop) if self.earlier else None
        if self.earlier and before and before.destination == shift:
            if before.cause is not Cause.VEHICLE_OUT or origin.out:
                return before.cause, name
            if all(each.id in out for each in self.earlier.shifts.out):
                return before.cause, before.origin_name or name  # the vehicle that it left
            if node in self.repair.pinned:
                return Cause.BY_HAND, name
        if given is not None or origin.out:
            return given or Cause.VEHICLE_OUT, name
        if before and before.destination in out:
            return Cause.VEHICLE_OUT, f"{self.shifts.label(before.destination)} (usually {name})"
        return self._why_not_at_home(routes, node, mode), name

    def _why_not_at_home(self, routes: Routes, node: int, mode: Mode) -> Cause:
        origin = self.repair.home[node]
        if mode is Mode.REPLAN:  # a late order takes its cheapest place, whatever has room
            return Cause.REPLANNED
        if origin in self.repair.closed:
            return Cause.LEFT
        if not self.repair.may_leave(origin, routes):
            return Cause.NO_VEHICLE
        miss = nearest_miss(self.repair, origin, routes.get(origin, ()), node)
        if miss.limit is None and mode is Mode.STEADY and self.repair.valid(origin, miss.trips):
            return Cause.CHEAPER
        if miss.limit is None and origin not in routes:
            return Cause.NO_VEHICLE
        if miss.limit is BANNED:
            return Cause.NOT_ALLOWED
        return Cause.NO_TIME if miss.limit and miss.limit.of_time else Cause.NO_ROOM


def _screened(
    standing: Standing, orders: Sequence[Customer], shifts: Shifts
) -> tuple[Instance, dict[str, str]]:
    """The instance of the orders that some vehicle could carry, and why the others cannot be."""
    impossible = {}
    try:
        instance = standing.with_orders(orders, shifts)
    except InputError:
        standing.with_orders([], shifts)  # the fault may be the fleet's
        for order in orders:
            try:
                standing.with_orders([order], shifts)
            except InputError as error:  # no distances to it, say
                impossible[order.id] = error.message
        instance = standing.with_orders([o for o in orders if o.id not in impossible], shifts)
    for order in instance.customers:
        if reason := why_impossible(instance, order, standing.rules):
            impossible[order.id] = reason
    if not impossible.keys().isdisjoint(instance.by_id):
        instance = standing.with_orders([o for o in orders if o.id not in impossible], shifts)
    return instance, impossible
