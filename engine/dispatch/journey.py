"""One shift of a day under way: its past, and the times and figures of the rest of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from engine.dispatch.day import Day, Standing
from engine.dispatch.resuming import Rest, Whereabouts, first_times, further_times
from engine.dispatch.shifts import Shifts
from engine.dispatch.under_way import Lateness, Position, UnderWay, start_of
from engine.evaluation import costs
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.limits import in_minutes
from engine.evaluation.rule import Outlook, Past, PausingRule
from engine.evaluation.walk import RULES, pausing_rules
from engine.kernels.problem import VehicleData, make_problem
from engine.model import LAST_STOP, Customer, Instance, VehicleType, clock_time
from engine.model import goods_fields as goods_of_route
from engine.plan import Route, Schedule

Stops = tuple[str, ...]

_TRIFLE = 1e-5  # minutes


class Places:
    """What all the journeys of a day are worked out with. Nothing is made until it is needed."""

    def __init__(self, standing: Standing, orders: Sequence[Customer], shifts: Shifts) -> None:
        self.standing, self.shifts = standing, shifts
        self.orders: Mapping[str, Customer] = {order.id: order for order in orders}

    @cached_property
    def instance(self) -> Instance:
        return self.standing.with_orders(list(self.orders.values()), self.shifts)

    @cached_property
    def evaluator(self) -> Evaluator:
        chances = dict.fromkeys(self.orders, 1.0)
        return Evaluator(make_problem(self.instance, chances, self.standing.rules))


class Forecast(NamedTuple):
    schedules: Sequence[Schedule]  # of all its trips; none without times
    lengths: Sequence[float]
    late: tuple[Lateness, ...]

    @property
    def rank(self) -> tuple[int, float, float]:
        return len(self.late), round(sum(each.minutes for each in self.late), 3), sum(self.lengths)


@dataclass(frozen=True)
class Journey:
    places: Places
    id: str
    state: UnderWay
    position: Position
    trips: tuple[Route, ...]
    at_last_place: bool = False  # it has not driven on yet, whatever its schedule says

    @classmethod
    def of(cls, places: Places, day: Day, shift: str) -> "Journey":
        state = day.under_way or UnderWay()
        return cls(places, shift, state, state.of(shift), day.trips_of(shift))

    @property
    def now(self) -> float:
        return self.state.now or 0.0

    @property
    def label(self) -> str:
        return self.places.shifts.label(self.id)

    @property
    def left(self) -> tuple[Route, ...]:
        return self.trips[: self.position.trips]

    @property
    def further(self) -> tuple[Stops, ...]:
        return tuple(trip.stops for trip in self.trips[self.position.trips :])

    @property
    def reached(self) -> Stops:
        return self.position.reached(self.trips)

    @property
    def ahead(self) -> Stops:
        return self.position.ahead(self.trips)

    @property
    def on_road(self) -> bool:
        return not self.position.back

    def at(self, time: float | None) -> "Journey":
        return replace(self, state=replace(self.state, now=time))

    def with_position(self, **changes: object) -> "Journey":
        return replace(self, position=replace(self.position, **changes))  # type: ignore[arg-type]

    def with_trip(self, index: int, **changes: object) -> "Journey":
        trip = replace(self.trips[index], **changes)  # type: ignore[arg-type]
        return replace(self, trips=(*self.trips[:index], trip, *self.trips[index + 1 :]))

    def within(self, day: Day) -> Day:
        """The day with this shift's trips and position. It is not checked."""
        others = [route for route in day.routes if route.shift != self.id]

        def number(route: Route) -> int:
            shift = day.shifts.get(route.shift)
            return shift.number if shift else 0

        state = (day.under_way or UnderWay()).with_position(self.id, self.position)
        routes = tuple(sorted([*others, *self.trips], key=number))
        return replace(day, routes=routes, under_way=state)

    # Its vehicle

    @property
    def vehicle_type(self) -> VehicleType:
        return self.places.instance.fleet.by_name[self.places.shifts[self.id].vehicle.type]

    @cached_property
    def _group(self) -> int:
        vehicle = self.places.shifts[self.id].vehicle
        id_ = vehicle.id or next((trip.vehicle_id for trip in self.trips), None)
        return self.places.evaluator.problem.group_of(id_, vehicle.type) or 0

    @property
    def _usual(self) -> VehicleData:
        return self.places.evaluator.vehicles[self._group]

    @property
    def pausing(self) -> list[PausingRule]:
        """The rules by which its coming times depend on all of its past."""
        return pausing_rules(self._usual)

    def admits(self, stop: str) -> bool:
        return self.places.evaluator.admits(self._group, self._nodes([stop]))

    def _nodes(self, stops: Sequence[str]) -> list[int]:
        return [self.places.instance.nodes[stop] for stop in stops]

    # Trips that have not left

    @property
    def _free(self) -> float:
        """One that left before its shift began may be back before that, too."""
        opens, _ = self.places.instance.shift(self.vehicle_type)
        late_start = self.places.shifts[self.id].earliest or 0
        return max(self.now, self.position.free or 0, late_start, opens)

    @property
    def may_leave_again(self) -> bool:
        ends_elsewhere = bool(self.left and self.left[-1].end)
        has_trips = self.position.trips < self.vehicle_type.trips
        return has_trips and not (self.position.held or ends_elsewhere)

    def at_depot(self, usual: VehicleData) -> VehicleData:
        """Its figures for further trips. They are exact, but for `pausing`."""
        if not self.left:
            return usual._replace(opens=max(usual.opens, self._free))
        usual = usual._replace(trips=max(0, usual.trips - self.position.trips), fixed_cost=0.0)
        for rule in RULES:
            usual = rule.after(usual, self.left)
        if not self._times:
            return usual
        start, opens = self._past.start, max(self._free, self._times[-1].back + usual.reload)
        return usual._replace(
            opens=opens,
            closes=min(usual.closes, start + usual.max_duration),
            max_duration=math.inf,
            overtime_after=max(0.0, usual.overtime_after - (opens - start)),
        )

    # The past

    @cached_property
    def _times(self) -> list[Schedule]:
        return [trip.schedule for trip in self.left if trip.schedule]

    @cached_property
    def _begun(self) -> Schedule:
        """Of the trip that it is on."""
        return self._times[-1].begun(self.position.stops, self.now)

    @cached_property
    def _past(self) -> Past:
        """Up to now, or to the end of the step that has begun. At the depot, up to its return."""
        if not self.on_road:
            return Past(self._times, self._times[-1].back)
        begun, reached = self._begun, self.position.stops
        done = begun.leaves_after(reached)
        begun = replace(begun, back=done if self.at_last_place else max(done, begun.back))
        return Past([*self._times[:-1], begun], max(self.now, begun.free_after(reached)))

    @cached_property
    def _whereabouts(self) -> Whereabouts:
        usual, trip, reached = self._usual, self.left[-1], self.position.stops
        terminal = usual.end if trip.end else usual.depot
        if not self.on_road:
            return Whereabouts(terminal, terminal, None)
        last, heading = [usual.depot, *self._nodes(trip.stops), terminal][reached : reached + 2]
        # After an edit of the instance, a leg that it has not begun takes the new time.
        stands = self.now <= self._begun.leaves_after(reached)
        changed = stands and self.state.outdated and not self.state.about(self.id)
        if self.at_last_place or changed or (trip.end == LAST_STOP and not self.ahead):
            return Whereabouts(last, heading, None)
        return Whereabouts(last, heading, max(0.0, self._begun.back - self._past.clock))

    # The rest of the shift

    def forecast(self, ahead: Stops, further: Sequence[Stops], unhurried: bool = True) -> Forecast:
        """If `unhurried`, no further trip starts earlier than it was to."""
        schedules = self._schedules(ahead, further, unhurried) if self.places.instance.timed else []
        return self.judged(ahead, further, schedules)

    def judged(
        self, ahead: Stops, further: Sequence[Stops], schedules: Sequence[Schedule]
    ) -> Forecast:
        trips = self._all_stops(ahead, further)
        usual, distance = self._usual, self.places.evaluator.network.distance[self._usual.roads]
        lengths = []
        for index, nodes in enumerate(map(self._nodes, trips)):
            terminal = usual.end if self._end_of(index, len(trips)) else usual.depot
            legs = zip([usual.depot, *nodes], [*nodes, terminal], strict=True)
            lengths.append(sum((distance[a, b] for a, b in legs), 0.0))
        late = (
            *self._late_stops(schedules, {*ahead, *(stop for stops in further for stop in stops)}),
            *self._late_end(schedules),
            *self._breaches(ahead, schedules, sum(lengths)),
        )
        return Forecast(schedules, lengths, late if self.on_road or further else ())

    def _all_stops(self, ahead: Stops, further: Sequence[Stops]) -> list[Stops]:
        left = [trip.stops for trip in self.left]
        if self.on_road:
            left[-1] = left[-1][: self.position.stops] + ahead
        return [*left, *further]

    def _end_of(self, index: int, trips: int) -> str:
        if index < self.position.trips - self.on_road:
            return self.trips[index].end
        instance = self.places.instance
        end = instance.end_of(self.vehicle_type)
        if index < trips - 1 or end == instance.depot_of(self.vehicle_type):
            return ""
        return end.id if end else LAST_STOP

    def _schedules(self, ahead: Stops, further: Sequence[Stops], unhurried: bool) -> list[Schedule]:
        if not (self.on_road or further):
            return self._times
        planned = self.trips[self.position.trips :] if unhurried else ()
        starts = {stop: start_of(trip) or 0.0 for trip in planned for stop in trip.stops}
        earliest = [max(self._free, min(starts.get(s, 0.0) for s in stops)) for stops in further]
        rest = Rest(self._nodes(ahead), list(map(self._nodes, further)), earliest)
        problem = self.places.evaluator.problem
        if not self._times:
            return first_times(problem, self._group, rest)
        where = self._whereabouts
        own, *others = further_times(problem, self._group, self._past, where, rest)
        if not self.on_road:
            return [*self._times, others[0].following(own), *others[1:]]
        *ended, was = self._times
        if own.visits and where.to_go == 0 and self.ahead[:1] == ahead[:1]:  # it waits there
            arrival = min(own.visits[0].arrival, was.arrives_after(self.position.stops))
            own = replace(own, visits=(replace(own.visits[0], arrival=arrival), *own.visits[1:]))
        return [*ended, self._begun.continued(own), *others]

    def _late_stops(self, schedules: Sequence[Schedule], stops: set[str]) -> Iterator[Lateness]:
        for visit in (v for each in schedules for v in each.visits if v.customer in stops):
            order = self.places.orders[visit.customer]
            _, closes = self.places.instance.hours(order, self.vehicle_type)
            if (minutes := visit.start - closes) > _TRIFLE:
                reason = f"{order.label} would be reached {in_minutes(minutes)} late"
                yield Lateness(order.id, minutes, f"{reason} (it closes at {clock_time(closes)})")

    def _late_end(self, schedules: Sequence[Schedule]) -> Iterator[Lateness]:
        if not schedules:
            return
        instance, usual, end = self.places.instance, self._usual, schedules[-1].back
        _, closes = instance.hours(instance.depot_of(self.vehicle_type), self.vehicle_type)
        arrivals = [(end, usual.closes, "be back" if usual.end == usual.depot else "finish")]
        arrivals += ((each.back, closes, "be back") for each in schedules[-2:-1])
        for time, due, verb in arrivals:
            if (minutes := time - due) > _TRIFLE:
                reason = f"{self.label} would {verb} {in_minutes(minutes)} late"
                yield Lateness(None, minutes, f"{reason} (it is due at {clock_time(due)})")
                break
        if (minutes := end - schedules[0].start - usual.max_duration) > _TRIFLE:
            reason = f"{self.label} would be out {in_minutes(minutes)} too long "
            reason += f"(the limit is {usual.max_duration / 60:.4g} h)"
            yield Lateness(None, minutes, reason)

    def _breaches(
        self, ahead: Stops, schedules: Sequence[Schedule], length: float
    ) -> Iterator[Lateness]:
        orders, outcomes = self.places.orders, self.state.outcomes
        reached = self.left[-1].stops[: self.position.stops] if self.on_road else ()
        failed = [stop for stop in reached if stop in outcomes and not outcomes[stop].delivered]
        outlook = Outlook(
            self.places.instance,
            self.vehicle_type,
            self._usual,
            Past(schedules, schedules[-1].back) if schedules else None,
            length,
            delivered=[orders[stop] for stop in reached if stop not in failed],
            undelivered=[*self.position.returning, *(orders[stop] for stop in failed)],
            ahead=[orders[stop] for stop in ahead],
        )
        for rule in RULES:
            if breach := rule.breach(outlook):
                yield Lateness(None, 0.0, f"{self.label} would {breach}")

    def retimed(
        self, ahead: Stops | None = None, further: Sequence[Route] | None = None
    ) -> "Journey":
        """With these stops left on its trip, and these further trips; by default as they are."""
        unhurried = further is None
        ahead = self.ahead if ahead is None else ahead
        further = self.trips[self.position.trips :] if further is None else further
        forecast = self.forecast(ahead, [trip.stops for trip in further], unhurried)
        return self.following(forecast, ahead, further)

    def following(self, forecast: Forecast, ahead: Stops, further: Sequence[Route]) -> "Journey":
        every, routes = self._all_stops(ahead, [trip.stops for trip in further]), []
        for index, (route, stops) in enumerate(zip([*self.left, *further], every, strict=True)):
            route = replace(
                self._with_stops(route, stops),
                expected_length=forecast.lengths[index],
                schedule=forecast.schedules[index] if forecast.schedules else None,
                end=self._end_of(index, len(every)),
            )
            routes.append(route)
        held = bool(further) and any(each.order not in ahead for each in forecast.late)
        position = replace(self.position, late=forecast.late, held=held)
        if self.on_road and not (emptied := routes[position.trips - 1]).stops:
            # It turns back, and that trip is as if it had never been.
            del routes[position.trips - 1]
            trips = position.trips - 1
            free = emptied.schedule.back + self._usual.reload if emptied.schedule else 0.0
            reached = len(routes[trips - 1].stops) if trips else 0
            home = Position(trips=trips, stops=reached, free=free)
            return replace(self, position=home, trips=tuple(routes)).retimed()
        return replace(self, position=position, trips=self._priced(routes), at_last_place=False)

    def _with_stops(self, route: Route, stops: Stops) -> Route:
        orders = [self.places.orders[stop] for stop in stops]
        customers, shift = tuple(order.customer for order in orders), self.places.shifts[self.id]
        return replace(
            route,
            stops=stops,
            customer_ids=() if customers == stops else customers,
            load=tuple(box for box in route.load or () if box.customer in stops),
            vehicle_type=shift.vehicle.type,
            vehicle_id=shift.vehicle.id or route.vehicle_id,
            driver=shift.stand_in or self.vehicle_type.driver,
            **goods_of_route({d: d.total(orders) for d in self.places.instance.dimensions}),
        )

    def _priced(self, routes: Sequence[Route]) -> tuple[Route, ...]:
        """Numbered anew. Each bears its own hours, and the overtime that falls into them."""
        usual, result, before = self._usual, [], 0.0
        for number, route in enumerate(routes, 1):
            out = route.schedule.back - (start_of(routes[0]) or 0.0) if route.schedule else 0.0
            cost = costs.cost(usual, float(number == 1), route.expected_length, out - before, 0.0)
            cost += costs.overtime(usual, out) - costs.overtime(usual, before)
            own = None if cost == route.expected_length else cost
            result.append(replace(route, trip=number, cost=own))
            before = out
        return tuple(result)

    def refigured(self) -> "Journey":
        """With its times as they are, and the figures of today's orders and driver."""
        times = [trip.schedule for trip in self.trips if trip.schedule]
        forecast = self.judged(self.ahead, self.further, times)
        return self.following(forecast, self.ahead, self.trips[self.position.trips :])
