"""The first plan: what can be kept of a given one, the pinned stops, and everyone else inserted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from engine.check import load_faults
from engine.errors import InputError
from engine.evaluation.obstacles import delays
from engine.kernels.problem import FIRST_DIMENSION
from engine.model import listed
from engine.packing.packer import THOROUGH_EFFORT, Packer
from engine.plan import Plan, Route
from engine.search.annealer import Annealer
from engine.search.job import Job
from engine.search.plans import LoadedRoute, slots_by_vehicle
from engine.search.prepare import Shared
from engine.search.risk import MOST_OVERBOOKED_STOPS, RiskCheck
from engine.stopping import with_checkpoints

_MOST_ORDERED = 6  # pinned stops, of which every order is tried
_ESCORTS = 40  # neighbours that are tried beside a stop that is late alone


def pinned_nodes(job: Job, pinned: Sequence[Sequence[str]]) -> list[list[int]]:
    instance, stops = job.problem.instance, [stop for group in pinned for stop in group]
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        raise InputError(f"These pinned stops are not customers: {listed(unknown)}.")
    if len(set(stops)) < len(stops):
        raise InputError("A stop is pinned twice.")
    return [[instance.nodes[stop] for stop in group] for group in pinned if group]


class Start:
    def __init__(self, job: Job, shared: Shared) -> None:
        self._job, self._shared = job, shared
        self._packer, self._check = (
            Packer(job.evaluator),
            RiskCheck(job.evaluator, job.options.risk),
        )
        self._groups = range(len(job.problem.groups))

    def routes(self, plan: Plan | None, pinned: Sequence[Sequence[int]]) -> list[LoadedRoute]:
        """One route for each pinned group, in their order, then the plan's other valid routes."""
        orders, free = self._shared.orders, list(self._reused(plan)) if plan else []
        result: list[LoadedRoute] = []
        every_pin = {node for nodes in pinned for node in nodes}
        for nodes in pinned:
            if route := next((route for route in free if set(nodes) <= set(route.nodes)), None):
                free.remove(route)
                stay = [node for node in route.nodes if node in nodes or node not in every_pin]
                shares = any(route.vehicle == other.vehicle for other in result)
                result.append(
                    replace(route, vehicle=0 if shares else route.vehicle).only(orders, stay)
                )
            else:
                result.append(self._pinned(nodes))
        result += (
            r.only(orders, [node for node in r.nodes if node not in every_pin]) for r in free
        )
        for slots in slots_by_vehicle(result) if self._job.problem.order_matters else ():
            self._make_punctual(result, slots, every_pin)
        for slot, nodes in enumerate(pinned):
            if not set(nodes) <= set(result[slot].nodes):
                result[slot] = self._pinned(nodes)
        return self._with_escorts([route for route in result if route.nodes], every_pin)

    def _reused(self, plan: Plan) -> Iterator[LoadedRoute]:
        """The routes without customers that have gone, if today's goods and rules allow them."""
        problem, seen = self._job.problem, set[str]()
        for trips in with_checkpoints(plan.by_vehicle):
            group, vehicle = problem.group_of(trips[0].vehicle_id, trips[0].vehicle_type), 0
            if group is None:  # the fleet has changed
                group = max(
                    self._groups, key=lambda group: problem.vehicles[group].limits[FIRST_DIMENSION]
                )
            for order, route in enumerate(trips):
                stops = [
                    stop for stop in dict.fromkeys(route.stops) if stop in problem.instance.by_id
                ]
                stops = [
                    s
                    for s in stops
                    if s not in seen and self._usable(problem.instance.nodes[s], group)
                ]
                seen.update(stops)
                if stops and (loaded := self._loaded(route, stops, group)) is not None:
                    if order % problem.vehicles[group].trips == 0 or not vehicle:
                        vehicle = loaded.nodes[0]
                    yield replace(loaded, vehicle=vehicle, order=order)

    def _usable(self, node: int, group: int) -> bool:
        return self._shared.fleet is None or bool(self._shared.fleet.usable[node, group])

    def _loaded(self, route: Route, stops: Sequence[str], group: int) -> LoadedRoute | None:
        problem = self._job.problem
        nodes = [problem.instance.nodes[stop] for stop in stops]
        load = tuple(box for box in route.load or () if box.customer in stops)
        if not load_faults(
            problem.instance, problem.rules, stops, load, problem.groups[group].type
        ):
            return LoadedRoute(nodes, problem.packed(load), group=group)
        packed = self._packer.pack(nodes, group=group)
        overbooks = self._shared.days is not None and len(nodes) <= MOST_OVERBOOKED_STOPS
        if packed is not None or (overbooks and self._check.allows(group, [nodes])):
            return LoadedRoute(nodes, packed, group=group)
        return None

    def _make_punctual(
        self, routes: list[LoadedRoute], slots: Sequence[int], pins: set[int]
    ) -> None:
        """Take stops off a vehicle until it is on time: the late ones first, and pins last."""
        evaluator, group = self._job.evaluator, routes[slots[0]].group
        while trips := [
            routes[slot].nodes for slot in with_checkpoints(slots) if routes[slot].nodes
        ]:
            if not (found := delays(evaluator, group, trips)):
                return
            indices = range(len(trips))
            if self._shared.days and all(self._check.allows(group, trips, k) for k in indices):
                return
            stops = [node for trip in trips for node in trip]
            late = [delay.node for delay in found if delay.node in stops]
            leaving = min([*late, *reversed(stops)], key=pins.__contains__)
            for slot in slots:
                rest = [node for node in routes[slot].nodes if node != leaving]
                routes[slot] = routes[slot].only(self._shared.orders, rest)

    def _pinned(self, nodes: Sequence[int]) -> LoadedRoute:
        problem, orders = self._job.problem, [nodes]
        opens, closes = problem.network.opens, problem.network.closes
        if problem.order_matters and len(nodes) <= _MOST_ORDERED:
            orders = list(permutations(nodes))
        elif problem.order_matters:
            orders.append(sorted(nodes, key=lambda node: (closes[node], opens[node])))
        if (route := self._first_valid(orders)) is None:
            names = listed(problem.stops(nodes))
            what = "load or schedule" if problem.instance.timed else "load"
            raise InputError(f"No {what} was found for {names} on one vehicle. Unpin one of them.")
        return route

    def _first_valid(self, orders: Sequence[Sequence[int]]) -> LoadedRoute | None:
        for group in self._groups:
            for nodes in (each for each in orders if self._job.evaluator.valid(group, [each])):
                packed = self._job.own_loads[group][nodes[0]]
                if len(nodes) > 1:
                    packed = self._packer.pack(nodes, THOROUGH_EFFORT, group)
                if packed is not None:
                    return LoadedRoute(list(nodes), packed, group=group)
        return None

    def _with_escorts(self, routes: list[LoadedRoute], pins: set[int]) -> list[LoadedRoute]:
        """Where detours beat the direct way, a stop may be on time only beside another."""
        if (fleet := self._shared.fleet) is None:
            return routes
        customers = self._shared.data.customers
        late_alone = ~fleet.alone.any(axis=1) & (self._shared.places["prize"] == 0)
        needy = (np.flatnonzero(late_alone[1 : customers + 1]) + 1).tolist()
        taken = pins | {n for route in routes if set(route.nodes) & set(needy) for n in route.nodes}
        for node in with_checkpoints(node for node in needy if node not in taken):
            near = [
                n for n in self._shared.data.neighbours[node, 1:_ESCORTS].tolist() if n not in taken
            ]
            pairs = [order for other in near for order in permutations((other, node))]
            triples = [
                t
                for a, b in permutations(near, 2)
                for t in ((a, node, b), (a, b, node), (node, a, b))
            ]
            if (escorted := self._first_valid([*pairs, *triples])) is not None:
                taken.update(escorted.nodes)
                hosts = {r.vehicle or id(r) for r in routes if set(r.nodes) & set(escorted.nodes)}
                routes = [
                    r for r in routes if set(r.nodes) & pins or (r.vehicle or id(r)) not in hosts
                ]
                routes.append(escorted)
        return routes


def complete(annealer: Annealer, routes: Sequence[LoadedRoute]) -> None:
    """Install the routes and insert whom they leave out: the most restricted, then the farthest."""
    annealer.install(routes)
    absent = annealer.absent()
    keys = [-annealer.shared.data.distance[0, 0, absent]]
    if annealer.fleet is not None:
        keys.append(annealer.fleet.usable[absent].sum(axis=1))
    optional = sorted(annealer.left_out(), key=lambda node: -annealer.shared.places["prize"][node])
    annealer.add([absent[index] for index in np.lexsort(keys)] + optional)
    annealer.forget_best()
    annealer.install(annealer.current())
    if left := annealer.absent():
        names = listed(annealer.shared.evaluator.problem.stops(left))
        raise InputError(
            f"No way was found to serve {names} in time. Straight from the depot it is too late; "
            "check the driving times to and from there.",
            "No vehicle is there in time",
        )
