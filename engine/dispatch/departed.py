"""What a change to a day under way must leave alone, and what the vehicles can still do.

The repairs and the search see only the orders that are not on a trip that has left. A shift that
has begun is to them a vehicle with later hours and fewer trips.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from engine.dispatch.day import Cause, Day, Move, Refused, Standing
from engine.dispatch.journey import Journey, Places
from engine.dispatch.placing import Begun
from engine.dispatch.shifts import Shifts
from engine.dispatch.under_way import (
    Lateness,
    UnderWay,
    cancelled_of,
    is_aboard,
    start_of,
)
from engine.errors import InputError
from engine.model import Customer, clock_time, listed
from engine.model.orders import orders_in
from engine.plan import Route


class Departed:
    def __init__(
        self, standing: Standing, earlier: Day, orders: Sequence[Customer], shifts: Shifts
    ) -> None:
        self._standing, self._earlier, self._shifts = standing, earlier, shifts
        self.state = state = earlier.under_way or UnderWay()
        self._orders = {order.id: order for order in orders}
        usable = (o for o in orders if o.id in earlier.route_of or has_roads(standing, o, shifts))
        cancelled = (order for order in earlier.served if order.id not in self._orders)
        places = Places(standing, [*usable, *cancelled], shifts)
        for shift in (shift for shift in state.positions if shifts.get(shift) is None):
            self._refuse_to_lose(shift)
        self.journeys = {
            shift: self._updated(Journey.of(places, earlier, shift))
            for shift in state.positions
            if shifts.get(shift)
        }
        self.fixed = {
            stop
            for each in self.journeys.values()
            for trip in (each.trips if each.position.held else each.left)
            for stop in trip.stops
        }

    def _refuse_to_lose(self, shift: str) -> None:
        if trips := self._earlier.trips_of(shift)[: self.state.of(shift).trips]:
            name = trips[0].vehicle_id or "A vehicle"
            raise Refused(f"{name} has left, so it must stay among this day's vehicles.")

    def _updated(self, journey: Journey) -> Journey:
        """With the orders and the vehicle as they are now."""
        was, orders, outdated = self._earlier.by_id, self._orders, self.state.outdated
        if self._shifts[journey.id].out:
            journey = broken_down(journey)
        loaded = [stop for trip in journey.left for stop in trip.stops]
        for stop in journey.reached:
            if stop not in orders or cancelled_of(orders[stop], was[stop]):
                raise Refused(_too_late_to_cancel(journey, was[stop]))
        for stop in loaded:
            if stop in orders and not is_aboard(orders[stop], was[stop]):
                raise Refused(
                    f"{journey.label} has left with other goods for {was[stop].label}. Enter what "
                    "is new as a further order, or say that the vehicle has not left after all."
                )
        further = [stop for stops in journey.further for stop in stops]
        if journey.position.held and any(orders.get(stop) != was[stop] for stop in further):
            journey = journey.with_position(held=False)
        ahead = tuple(stop for stop in journey.ahead if stop in orders)
        gone = (was[stop] for stop in journey.ahead if stop not in orders)
        journey = journey.with_position(returning=(*journey.position.returning, *gone))
        for stop in ahead:
            journey = _without_cancelled(journey, orders[stop], was[stop])
        held, start = journey.position.held, _next_start(journey)
        overdue = held and start is not None and start < journey.now
        if outdated or overdue or any(orders.get(stop) != was[stop] for stop in journey.ahead):
            journey = journey.retimed(ahead)
            return journey.with_position(held=held and journey.position.held)
        return journey

    def is_free(self, order: Customer) -> bool:
        return order.id not in self.fixed

    @property
    def begun(self) -> Mapping[int, Begun]:
        """By number."""
        return {
            self._shifts[shift].number: Begun(
                vehicle_id=each.trips[0].vehicle_id if each.trips else None,
                running=bool(each.left) or each.position.held,
                closed=not each.may_leave_again,
                figures=each.at_depot,
                late=_Lateness(each, self._keeps_its_times(each)),
                pausing=each.pausing,
            )
            for shift, each in self.journeys.items()
        }

    def _keeps_its_times(self, journey: Journey) -> bool:
        """Whether the times of its further trips hold, if those stay as they are."""
        was, start = self._earlier.by_id, _next_start(journey)
        stops = (stop for stops in journey.further for stop in stops)
        earliest = max(journey.now, self._shifts[journey.id].earliest or 0)
        in_time = start is None or start >= earliest - 1e-6
        return in_time and all(self._orders.get(stop) == was[stop] for stop in stops)

    def joined(self, routes: Sequence[Route]) -> tuple[tuple[Route, ...], UnderWay]:
        """These trips after those that have left, and the state of that day."""
        result = [route for route in routes if route.shift not in self.journeys]
        state = replace(self.state, positions={}, outdated=False)
        for shift, journey in self.journeys.items():
            further = [route for route in routes if route.shift == shift]
            same = tuple(route.stops for route in further) == journey.further
            if journey.position.held:
                journey = journey.refigured()
            elif not journey.left:
                journey = replace(journey, trips=tuple(further)).with_position(late=())
            elif same and self._keeps_its_times(journey):
                journey = _with_loads(journey, further).refigured()
            else:
                journey = journey.retimed(further=further)
            result += journey.trips
            state = state.with_position(shift, journey.position)
        return tuple(sorted(result, key=lambda route: self._shifts[route.shift].number)), state

    def moves(self, routes: Sequence[Route]) -> Iterator[Move]:
        """Of the fixed stops."""
        shifts = self._shifts
        for route in routes:
            for stop in (stop for stop in route.stops if stop in self.fixed):
                order, was = self._orders[stop], self._earlier.move_of.get(stop)
                home = self._standing.home_of(order)
                if home is None:
                    known = order.customer in self._standing.instance.by_id
                    cause = Cause.NEW_CUSTOMER if known else Cause.ONE_OFF
                    yield Move(stop, None, route.shift, cause)
                elif (origin := shifts.at(home).id) != route.shift:
                    if was and (was.origin, was.destination) == (origin, route.shift):
                        yield was
                    else:
                        yield Move(stop, origin, route.shift, Cause.CHEAPER, shifts.label(origin))

    @property
    def remark(self) -> str:
        """For the reason of an unserved order."""
        gone = [
            each.label
            for each in self.journeys.values()
            if each.left and not each.may_leave_again and not self._shifts[each.id].out
        ]
        said = f" {listed(gone, 4)} {'has' if len(gone) == 1 else 'have'} left." if gone else ""
        return said if self.state.now is None else f"{said} It is {clock_time(self.state.now)}."

    def notices(self, served: Collection[str]) -> Iterator[str]:
        """Goods that are on one vehicle, and are to leave on another."""
        aboard = (
            stop
            for shift, position in self.state.positions.items()
            for stop in position.ahead(self._earlier.trips_of(shift))
        )
        moved = (stop for stop in aboard if stop in served and stop not in self.fixed)
        if again := [stop for stop in moved if self._orders[stop].needs_loading]:
            yield picking_notice(again)


def _without_cancelled(journey: Journey, visit: Customer, loaded: Customer) -> Journey:
    """The goods of the visit's cancelled orders ride back, and its other items keep their place."""
    if not (cancelled := cancelled_of(visit, loaded)):
        return journey

    def items(stop: Customer) -> list[tuple[str, int]]:
        return [(order.id, n) for order in orders_in(stop) for n in range(len(order.items))]

    before, numbers = items(loaded), {item: number for number, item in enumerate(items(visit))}
    trips, index = list(journey.trips), journey.position.trips - 1
    load = tuple(
        replace(box, item=numbers[before[box.item]]) if box.customer == visit.id else box
        for box in trips[index].load or ()
        if box.customer != visit.id or before[box.item] in numbers
    )
    trips[index] = replace(trips[index], load=load)
    journey = replace(journey, trips=tuple(trips))
    return journey.with_position(returning=(*journey.position.returning, *cancelled))


def picking_notice(stops: Sequence[str]) -> str:
    verb = "needs" if len(stops) == 1 else "need"
    return f"{listed(list(stops), 8)} {verb} picking again at the depot."


class _Lateness:
    """What further trips add to the lateness of a shift that has begun, pauses and all."""

    def __init__(self, journey: Journey, keeps_its_times: bool) -> None:
        self._journey = journey
        self._known: dict[tuple[tuple[str, ...], ...], list[Lateness]] = {}
        if keeps_its_times and all(each.order in journey.ahead for each in journey.position.late):
            self._known[journey.further] = []

    def __call__(self, further: tuple[tuple[str, ...], ...]) -> list[Lateness]:
        journey = self._journey
        if not (further and journey.left and journey.pausing):
            return []
        if further not in self._known:
            anyway = {each.order for each in journey.position.late} & {*journey.ahead}
            late = journey.forecast(journey.ahead, further, unhurried=False).late
            self._known[further] = [each for each in late if each.order not in anyway]
        return self._known[further]


def broken_down(journey: Journey) -> Journey:
    """Its day ends with the last stop that it has reached."""
    trips, position = list(journey.left), journey.position
    if journey.on_road:
        trip, count = trips.pop(), position.stops
        if (times := trip.schedule) is not None and count:
            back = max(journey.now, times.leaves_after(count))
            times = replace(times.until(back), visits=times.visits[:count], back=back)
        if count:
            trips.append(replace(trip, stops=trip.stops[:count], schedule=times, end=""))
    stops = len(trips[-1].stops) if trips else 0
    journey = journey.with_position(
        trips=len(trips), stops=stops, back=True, returning=(), late=(), held=False
    )
    return replace(journey, trips=tuple(trips))


def has_roads(standing: Standing, order: Customer, shifts: Shifts) -> bool:
    if standing.instance.by_id.get(order.id) == order:
        return True
    try:
        standing.with_orders([order], shifts)
    except InputError:
        return False
    return True


def _next_start(journey: Journey) -> float | None:
    return start_of(journey.trips[journey.position.trips]) if journey.further else None


def _with_loads(journey: Journey, further: Sequence[Route]) -> Journey:
    for index, route in enumerate(further, journey.position.trips):
        journey = journey.with_trip(index, load=route.load)
    return journey


def _too_late_to_cancel(journey: Journey, order: Customer) -> str:
    if order.id in journey.state.outcomes:
        return f"{order.label} has an outcome, so it stays in the day."
    return (
        f"{journey.label} has been to {order.label} by now, so it stays in the day. "
        "Mark it as failed, or say that the vehicle is running late."
    )
