"""One day's orders in node numbers, and the way back to a checked `Day`."""

from collections import Counter
from collections.abc import Iterable, Sequence

from engine.dispatch.check import check_day
from engine.dispatch.day import Cause, Day, DayRoute, Mode, Move, Standing, Unserved
from engine.dispatch.loading import Nodes
from engine.dispatch.placing import Repaired, Routes
from engine.dispatch.repair import Repair
from engine.dispatch.vehicles import Vehicle
from engine.errors import InputError, PlanCheckError
from engine.evaluation.screening import why_impossible
from engine.kernels.problem import make_problem
from engine.model import Customer, listed
from engine.plan import Plan


class DayProblem:
    """`earlier` is the day that is being changed; its loads are kept where they still hold."""

    def __init__(
        self,
        standing: Standing,
        orders: Sequence[Customer],
        out: Iterable[int],
        earlier: Day | None = None,
        solved: Plan | None = None,
    ) -> None:
        counts = Counter(order.id for order in orders)
        if repeated := [id_ for id_, count in counts.items() if count > 1]:
            raise InputError(f"These customers order twice: {listed(repeated)}.")
        self.standing = standing
        self.orders = tuple(orders)
        self.earlier = earlier
        self.impossible = {
            order.id: reason for order in orders if (reason := _why_impossible(standing, order))
        }
        self.instance = standing.with_orders([o for o in orders if o.id not in self.impossible])
        certain = dict.fromkeys(self.instance.by_id, 1.0)
        self.problem = make_problem(self.instance, certain, standing.rules)
        plans = [plan for plan in (solved, earlier and earlier.plan) if plan is not None]
        known = [(route.stops, route.load or ()) for plan in plans for route in plan.routes]
        self.fleet = standing.vehicles(out)
        self.repair = Repair(self.problem, standing.plan, self.fleet, known)
        self.loader = self.repair.loader
        if unknown := sorted(n for n in self.fleet.out if not self.fleet.exists(n)):
            raise InputError(f"The fleet has no vehicle {unknown[0]}.")

    def nodes(self, stops: Iterable[str]) -> Nodes:
        return tuple(self.instance.nodes[stop] for stop in stops if stop in self.instance.by_id)

    def routes(self, day: Day) -> Routes:
        return {route.number: nodes for route in day.routes if (nodes := self.nodes(route.stops))}

    def waiting(self, routes: Routes) -> Nodes:
        placed = {node for nodes in routes.values() for node in nodes}
        return tuple(node for node in range(1, len(self.instance.places)) if node not in placed)

    def day(
        self,
        repaired: Repaired,
        mode: Mode,
        *,
        adjusted: bool = False,
        causes: dict[str, Cause] | None = None,
    ) -> Day:
        """The checked day. `causes` names the stops that something other than repair moved."""
        routes = tuple(
            self._route(*entry, self.fleet.driving(repaired.routes))
            for entry in sorted(repaired.routes.items())
        )
        reasons = self.impossible | {
            self.instance.places[node].id: self._why_unserved(repaired.routes, node)
            for node in repaired.unserved
        }
        served = {stop for route in routes for stop in route.stops}
        day = Day(
            mode=mode,
            orders=self.orders,
            routes=routes,
            moves=self._moves(routes, causes or {}, mode),
            unserved=tuple(Unserved(o.id, reasons[o.id]) for o in self.orders if o.id in reasons),
            fleet=self.fleet,
            pinned=self.earlier.pinned & served if self.earlier else frozenset(),
            adjusted=adjusted,
        )
        check_day(self.standing, day)
        return day

    def _route(self, number: int, nodes: Nodes, driving: dict[int, Vehicle]) -> DayRoute:
        load = self.loader.load(nodes)
        if load is None:
            raise PlanCheckError(f"{self.fleet.label(number)}: {self.loader.obstacle(nodes)}.")
        stops, weight = self.problem.stops(nodes), self.problem.weight(nodes)
        standing = number if number <= self.fleet.standing else None
        id_, length = driving[number].id, self.repair.length(nodes)
        return DayRoute(
            number, stops, length, weight, load, vehicle_id=id_, standing_route=standing
        )

    def _moves(
        self, routes: Sequence[DayRoute], causes: dict[str, Cause], mode: Mode
    ) -> tuple[Move, ...]:
        running = {route.number for route in routes}
        moves = []
        for route in routes:
            for stop in route.stops:
                origin = self.standing.home.get(stop)
                if origin != route.number:
                    cause = self._cause(stop, route.number, causes.get(stop), running, mode)
                    moves.append(Move(stop, origin, route.number, cause))
        return tuple(moves)

    def _cause(
        self, stop: str, number: int, given: Cause | None, running: set[int], mode: Mode
    ) -> Cause:
        origin = self.standing.home.get(stop)
        if origin is None:
            return Cause.NEW_CUSTOMER if stop in self.standing.instance.by_id else Cause.ONE_OFF
        before = self.earlier.move_of.get(stop) if self.earlier else None
        if before is not None and before.destination == number:
            return before.cause
        if given is not None:
            return given
        if origin in self.fleet.out or (before and before.destination in self.fleet.out):
            return Cause.VEHICLE_OUT
        if mode is Mode.REPLAN:  # a late order takes its cheapest place, whatever has room
            return Cause.REPLANNED
        return Cause.NO_ROOM if origin in running else Cause.NO_VEHICLE

    def _why_unserved(self, routes: Routes, node: int) -> str:
        if not self.loader.fits((node,)):
            return f"Even on an empty vehicle, {self.loader.obstacle((node,))}."
        if not routes:
            return "No vehicle is available."
        obstacles: Counter[str] = Counter()
        for nodes in routes.values():
            weight, area, stops = self.loader.room((*nodes, node))
            if weight < 0:
                obstacles["too heavy for"] += 1
            elif stops < 0:
                obstacles["over the stop limit on"] += 1
            else:
                obstacles["too large for" if area < 0 else "no load found for"] += 1
        tried = ", ".join(f"{obstacle} {count}" for obstacle, count in obstacles.most_common())
        return f"No vehicle is spare, and none has room: {tried} of the {len(routes)} that leave."


def _why_impossible(standing: Standing, order: Customer) -> str | None:
    if order.id not in standing.instance.by_id or standing.instance.fleet.floor is None:
        try:
            standing.with_orders([order])
        except InputError as error:  # no distances to it, say
            return error.message
    return why_impossible(standing.instance, order, standing.rules)
