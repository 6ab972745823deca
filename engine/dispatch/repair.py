"""The a priori rule on node numbers: skip who is absent, keep the order, repair what overflows.

Of two repairs the better one serves more stops, the most urgent first, then moves fewer, then takes
fewer vehicles, and then adds less cost. A pinned stop moves last.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from engine.dispatch.exchange import make_room
from engine.dispatch.loading import FIRM_EFFORT, KnownLoad, for_orders
from engine.dispatch.optional import where_it_pays
from engine.dispatch.placing import (
    MORNING,
    Place,
    Placer,
    Repaired,
    Routes,
    Start,
    stops_of,
    with_trips,
    without,
)
from engine.dispatch.shifts import Shifts
from engine.dispatch.short_days import serve_more
from engine.dispatch.urgency import urgent_first
from engine.evaluation.insertions import FrozenTrips, Nodes
from engine.evaluation.obstacles import delays
from engine.kernels.problem import AREA, FIRST_DIMENSION, STOPS, Problem
from engine.plan import Plan

# Bounds on the work for one vehicle. Within them, the fewest stops are moved.
_MOST_SUBSETS, _MOST_TIMED_SUBSETS = 3_000, 130
_MOST_TRIED, _MOST_TIMED_TRIED = 24, 8
_MOST_DISSOLVED = 3


class _Removal(NamedTuple):
    """Stops that could leave their places, with what that takes if the packer agrees to all."""

    moved: int  # to another vehicle
    needs_spare: bool
    cost: float
    leaving: Nodes
    staying: FrozenTrips


class Repair(Placer):
    """Prepared once for a plan, which may be for another version of the problem's instance."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        shifts: Shifts,
        known: Iterable[KnownLoad] = (),
        start: Start = MORNING,
    ) -> None:
        loads = [(route.stops, route.load) for route in plan.routes if route.load is not None]
        instance, nodes_of = problem.instance, dict[str, list[int]]()  # by standing stop
        for node, order in enumerate(instance.customers, 1):
            nodes_of.setdefault(plan.stop_for(order), []).append(node)
        firsts = {order.customer: order.id for order in reversed(instance.customers)}
        super().__init__(problem, shifts, [*known, *for_orders(loads, firsts)], start)
        self.standing: Routes = {
            number: tuple(
                tuple(node for stop in trip.stops for node in nodes_of.get(stop, ()))
                for trip in trips
            )
            for number, trips in enumerate(plan.by_vehicle, 1)
        }
        self.home = {node: n for n, trips in self.standing.items() for node in stops_of(trips)}
        self.usual, self.pinned = self.home, frozenset[int]()
        self.promised = frozenset[int]()  # were served before, and make way only for urgency
        self._grounded = {number for number in self.standing if not self.usable(number)}
        self._newcomers = [n for n in range(1, len(instance.customers) + 1) if n not in self.home]

    def keep(self, present: Sequence[bool]) -> Repaired:
        """Dispatch the day on which the nodes with `present[node]` order."""
        routes = {}
        for number, trips in self.standing.items():
            today = [tuple([node for node in nodes if present[node]]) for nodes in trips]
            if any(today):
                routes[number] = tuple(filter(None, today))
        return self.settle(routes, [node for node in self._newcomers if present[node]])

    def moved(self, routes: Routes) -> int:
        """How many orders of the plan's customers ride on another vehicle."""
        home = self.home.get
        return sum(home(node, n) != n for n, trips in routes.items() for node in stops_of(trips))

    def settle(self, routes: Routes, waiting: Iterable[int]) -> Repaired:
        """Valid routes from any, with places for the `waiting` stops.

        Routes whose vehicle is out lose their stops, and so do the smallest ones while there are
        more of them than vehicles.
        """
        if not self.optional:
            return self._settled(routes, waiting)
        waiting = tuple(waiting)
        repaired = self._settled(routes, (node for node in waiting if node not in self.optional))
        unserved = (*repaired.unserved, *(node for node in waiting if node in self.optional))
        paying = where_it_pays(
            self, Repaired(repaired.routes, unserved), self.promised | self.pinned
        )
        return paying._replace(overflowed=repaired.overflowed)

    def _settled(self, routes: Routes, waiting: Iterable[int]) -> Repaired:
        lost = [
            n for n in routes if n in self._grounded or not (n in self.standing or self.usable(n))
        ]
        grounded = [routes[number] for number in lost]
        routes = {number: trips for number, trips in routes.items() if number not in lost}
        closed = {n for n, trips in routes.items() if not self.valid(n, trips, FIRM_EFFORT)}
        overflowed, homeless = sum(self._overflows(n, routes[n]) for n in closed), list(waiting)
        for number in sorted(closed):
            trips, most = routes[number], self.problem.vehicles[self.group(number)].trips
            grounded += ((nodes,) for nodes in trips[most:])
            misfits = self._misfits(number, trips[:most])
            if (rest := without(trips[:most], misfits)) != trips:
                routes, homeless = with_trips(routes, number, rest), homeless + misfits
                if self.valid(number, rest, FIRM_EFFORT):
                    closed.remove(number)
        while self.vehicles.excess(routes) > max(0, self.vehicles.excess(())):
            routes, unserved, _ = self._dissolve_one(routes, closed)
            closed &= routes.keys()
            homeless += unserved
        for number in sorted(closed):
            routes, unserved, _ = self._relieve(routes, number, closed)
            closed.remove(number)
            homeless += unserved
        for trips in grounded:
            routes, unserved, _ = self._hand_over(routes, trips)
            homeless += unserved
        if not homeless:
            return Repaired(routes, (), overflowed)
        routes, unserved, _ = self.place_all(routes, homeless)
        routes, unserved, _ = make_room(self, routes, unserved, self.pinned)
        if self.pinned:
            routes, unserved, _ = make_room(self, *self.fill(routes, unserved)[:2], ())
        repaired = urgent_first(self, self.fill(routes, unserved), self.pinned)
        repaired = serve_more(self, repaired, self.pinned, self.promised)
        return repaired._replace(overflowed=overflowed)

    def _overflows(self, number: int, trips: FrozenTrips) -> int:
        """How many trips of a vehicle that cannot leave as it is are to blame."""
        group = self.group(number)
        if len(trips) == 1 or not self.evaluator.drivable(group, trips):
            return len(trips)
        return max(1, sum(not self.loader.fits(group, nodes, FIRM_EFFORT) for nodes in trips))

    def _misfits(self, number: int, trips: FrozenTrips) -> list[int]:
        """The stops that this vehicle could not serve even with no others."""
        evaluator, group = self.evaluator, self.group(number)
        late = {delay.node for delay in delays(evaluator, group, trips)}
        return [
            node
            for node in stops_of(trips)
            if not evaluator.has_room(group, (), node)
            or (node in late and not evaluator.drivable(group, [[node]]))
        ]

    def _relieve(self, routes: Routes, number: int, closed: Collection[int]) -> Repaired:
        """Take the fewest stops off a vehicle that make the rest valid, and place them."""
        trips, best = routes[number], None
        fixed = self._pins_that_can_stay(number, trips)
        movable = tuple(node for node in stops_of(trips) if node not in fixed)
        closed = {*closed} - {number} if self.flexible else closed
        most = _MOST_TIMED_SUBSETS if self.timed else _MOST_SUBSETS
        for count in range(self._fewest_to_remove(number, trips), len(movable) + bool(fixed)):
            if count > 1 and math.comb(len(movable), count) > most:
                break
            found = self._relieve_by(routes, number, closed, combinations(movable, count))
            if found is not None and (best is None or len(found.unserved) < len(best.unserved)):
                best = found
            elif best is not None:
                break
            if best is not None and not best.unserved:
                break
        if best is not None:
            return best
        leaving = self._worst_stops(number, trips, fixed)
        return self.place_all(with_trips(routes, number, without(trips, leaving)), leaving, closed)

    def _pins_that_can_stay(self, number: int, trips: FrozenTrips) -> Collection[int]:
        if self.pinned.isdisjoint(nodes := stops_of(trips)):
            return ()
        alone = without(trips, set(nodes) - self.pinned)
        return stops_of(without(alone, self._worst_stops(number, alone, ())))

    def _fewest_to_remove(self, number: int, trips: FrozenTrips) -> int:
        evaluator, total = self.evaluator, 0
        for nodes in trips:
            fewest = 0
            for limit, left in enumerate(evaluator.room(self.group(number), nodes)):
                largest_first = sorted((evaluator.demand[n][limit] for n in nodes), reverse=True)
                for count, amount in enumerate(largest_first, 1):
                    if left >= 0:
                        break
                    left, fewest = left + amount, max(fewest, count)
            total += fewest
        return max(1, total)

    def _relieve_by(
        self, routes: Routes, number: int, closed: Collection[int], subsets: Iterable[Nodes]
    ) -> Repaired | None:
        """The best way to move one of these subsets, trying the most promising ones first."""
        best, best_rank = None, (math.inf, math.inf, math.inf, math.inf)
        most, before = _MOST_TIMED_TRIED if self.timed else _MOST_TRIED, routes[number]
        for tried, removal in enumerate(sorted(self._removals(routes, number, closed, subsets))):
            moved, needs_spare, cost, leaving, staying = removal
            if best_rank <= (0, moved, len(routes) + needs_spare, cost):
                break
            if tried >= most and (best is not None or len(leaving) > 1):
                break
            if self.valid(number, staying):
                found = self.place_all(routes | {number: staying}, leaving, closed)
                after = found.routes
                changed = [n for n, trips in after.items() if trips is not routes.get(n)]
                cost = sum(
                    self.cost(n, after[n]) - (n != number and self.cost(n, routes.get(n, ())))
                    for n in changed
                )
                moved = len(stops_of(before)) - len(stops_of(after[number]))
                if (rank := (len(found.unserved), moved, len(after), cost)) < best_rank:
                    best, best_rank = found, rank
        return best

    def _removals(
        self, routes: Routes, number: int, closed: Collection[int], subsets: Iterable[Nodes]
    ) -> Iterator[_Removal]:
        evaluator, group, closed = self.evaluator, self.group(number), {*closed, number}
        cheapest: dict[int, Place | None] = {}
        for leaving in subsets:
            staying = without(routes[number], leaving)
            if not evaluator.valid(group, staying):
                continue
            cost, needs_spare = evaluator.objective(group, staying), False
            may_stay = self.flexible and len(leaving) == 1
            if may_stay and (own := self.gaps(number, staying, *leaving)):
                yield _Removal(0, False, cost + own[0].added, leaving, staying)
                continue
            for node in leaving:
                if node not in cheapest:
                    cheapest[node] = next(self.places(routes, node, closed), None)
                place = cheapest[node]
                cost += place.added if place else evaluator.objective(group, [[node]])
                needs_spare |= not place
            yield _Removal(len(leaving), needs_spare, cost, leaving, staying)

    def _worst_stops(self, number: int, trips: FrozenTrips, fixed: Collection[int]) -> list[int]:
        """For a vehicle far over its limits: who takes most of what is short goes first."""
        leaving = []
        while not self.valid(number, trips):
            leaving.append(self._worst_stop(self.group(number), trips, fixed))
            trips = without(trips, leaving)
        return leaving

    def _worst_stop(self, group: int, trips: FrozenTrips, fixed: Collection[int]) -> int:
        evaluator = self.evaluator
        full = next((nodes for nodes in trips if not self.loader.fits(group, nodes)), None)
        nodes = full or stops_of(trips)
        nodes = tuple(node for node in nodes if node not in fixed) or nodes

        def rest(node: int) -> tuple[float, float]:
            staying = without(trips, (node,))
            return evaluator.lateness(group, staying), evaluator.objective(group, staying)

        if full is None:
            bounds = evaluator.least_lateness_without(group, trips)
            least = dict(zip(stops_of(trips), bounds, strict=True))
            to_beat, _ = rest(min(nodes, key=least.__getitem__))
            return min((node for node in nodes if least[node] <= to_beat), key=rest)
        room = evaluator.room(group, full)
        exceeded = (
            limit for limit in (*range(FIRST_DIMENSION, len(room)), AREA, STOPS) if room[limit] < 0
        )
        if (short := next(exceeded, AREA)) == STOPS:
            return min(nodes, key=rest)
        return max(nodes, key=lambda node: evaluator.demand[node][short])

    def _dissolve_one(self, routes: Routes, closed: Collection[int]) -> Repaired:
        """Spread the stops of one of the vehicles with the fewest over the others."""
        own = {
            n: stops_of(routes[n])
            for n in routes
            if n not in {*self.vehicles.hired, *self.vehicles.gone}
        }

        def size(number: int) -> tuple[int, int, float]:
            nodes = own[number]
            return len(self.pinned.intersection(nodes)), len(nodes), sum(map(self.share, nodes))

        smallest, excess = sorted(own, key=size), self.vehicles.excess(routes)
        # Stops must not land on a route that is dissolved next.
        doomed = {*closed, *smallest[1:excess]}
        options = [
            (self.place_all(with_trips(routes, n, ()), own[n], doomed), size(n)[:2])
            for n in smallest[: _MOST_DISSOLVED if excess == 1 else 1]
        ]
        return min(options, key=lambda o: (len(o[0].unserved), o[1], self.total(o[0].routes)))[0]

    def _hand_over(self, routes: Routes, trips: FrozenTrips) -> Repaired:
        """Trips without their vehicle go to a spare one whole, unless spreading them costs less."""
        spread = self.place_all(routes, stops_of(trips))
        spares = sorted(self.spares(routes), key=lambda number: self.cost(number, trips))
        spare = next((number for number in spares if self.valid(number, trips, FIRM_EFFORT)), None)
        if spare is None:
            return spread
        whole = Repaired(routes | {spare: trips})
        saves_a_vehicle = not spread.unserved and len(spread.routes) == len(routes)
        cheaper = self.total(spread.routes) < self.total(whole.routes)
        return spread if saves_a_vehicle and cheaper else whole
