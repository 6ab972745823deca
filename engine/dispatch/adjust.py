"""A dispatcher's own changes to a day. Each returns a checked day, or raises why not."""

import datetime as dt
from collections.abc import Collection
from dataclasses import replace

from engine.dispatch import on_the_road
from engine.dispatch.day import Cause, Day, Offer, Standing
from engine.dispatch.day import Refused as Refused
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.departed import picking_notice
from engine.dispatch.events import starting_at
from engine.dispatch.keep import amend
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Routes, with_trips, without
from engine.dispatch.refusals import Refusal, nearest_miss, why_invalid
from engine.dispatch.road_moves import moved_onto_the_road, offers_on_the_road, set_free, why_closed
from engine.dispatch.shifts import Shifts
from engine.evaluation.insertions import NEW_TRIP, inserted
from engine.model import VehicleType
from engine.packing import THOROUGH_EFFORT
from engine.progress import OnProgress

_ALL_IN_USE = "every available vehicle is in use"


def offers(
    standing: Standing, day: Day, stop: str, on_progress: OnProgress | None = None
) -> list[Offer]:
    """Every other vehicle or trip that the stop might move to: cheapest first, the refused last."""
    given, day = day, set_free(standing, day, stop)
    today, node = _with_stop(standing, day, stop, on_progress)
    repair, routes, own = today.repair, today.routes(day), day.route_of.get(stop)
    spares = repair.spares(routes) if day.shifts.alike else repair.idle(routes)
    found = list(offers_on_the_road(today, given, day, stop))
    for number in filter(None, {*routes, *spares, repair.home.get(node)} - repair.closed):
        trips: list[int | None] = [None]
        most = repair.problem.vehicles[repair.group(number)].trips
        left = day.trips_left(day.shifts.at(number).id)
        if left or (number in routes and most > 1):
            count = len(routes.get(number, ()))
            trips = [trip and trip + left for trip in range(count >= most, count + 1)]
        for trip in trips:
            if (
                own
                and today.number_of(own.shift) == number
                and (trip in (None, own.trip) or (trip == 0 and len(own.stops) == 1))
            ):
                continue
            moved = _moved(today, routes, node, number, trip and trip - left, FIRM_EFFORT)
            found.append(_offer(today, day, number, moved, trip))
    length, cost = day.length - given.length, day.cost - given.cost
    for index, offer in enumerate(found):
        if offer.added is not None and offer.cost is not None:
            found[index] = replace(offer, added=offer.added + length, cost=offer.cost + cost)
    return _sorted(day, found)


def move(
    standing: Standing,
    day: Day,
    stop: str,
    shift: str,
    on_progress: OnProgress | None = None,
    *,
    trip: int | None = None,
) -> Day:
    """Put a stop, served or not, at its cheapest valid place on a vehicle, or on that trip."""
    was_aboard, day = stop in day.aboard, set_free(standing, day, stop)
    today, node = _with_stop(standing, day, stop, on_progress)
    left, number = day.trips_left(shift), day.shifts[shift].number
    if left and (number in today.repair.closed if trip is None else 0 < trip <= left):
        return moved_onto_the_road(standing, day, stop, shift, trip or left)
    moved = _moved(today, today.routes(day), node, number, trip and trip - left, THOROUGH_EFFORT)
    changed = _adjusted(today, day, _accepted(moved), {stop: Cause.BY_HAND})
    if was_aboard and day.by_id[stop].needs_loading:
        return replace(changed, notices=(*changed.notices, picking_notice([stop])))
    return changed


def reorder(
    standing: Standing, day: Day, stop: str, steps: int, on_progress: OnProgress | None = None
) -> Day:
    """Serve a stop `steps` places later on its route; earlier if negative."""
    on_the_road.refuse_if_reached(day, stop)
    if stop in day.aboard:
        changed = on_the_road.reordered(standing, day, stop, steps)
        return replace(amend(standing, changed, day.orders, on_progress=on_progress), adjusted=True)
    today, node = _with_stop(standing, day, stop, on_progress)
    route, routes = day.serving(stop), today.routes(day)
    number, position = day.shifts[route.shift].number, route.stops.index(stop) + steps
    if not 0 <= position < len(route.stops):
        raise Refused(f"{stop} cannot be served any {'later' if steps > 0 else 'earlier'}.")
    if steps:
        index = route.trip - 1 - day.trips_left(route.shift)
        trips = inserted(without(routes[number], (node,)), index, position, node)
        if not today.repair.valid(number, trips, THOROUGH_EFFORT):
            raise Refused(f"In that order, {why_invalid(today.repair, number, trips).reason}.")
        routes |= {number: trips}
    return _adjusted(today, day, routes, {})


def set_out(
    standing: Standing,
    day: Day,
    shift: str,
    out: bool,
    on_progress: OnProgress | None = None,
    *,
    until: dt.date | None = None,
) -> Day:
    """Take a vehicle out for the day, or bring it back with the stops that it had to give up."""
    shifts = day.shifts.with_out(shift, out, until)
    still_out = {each.id for each in shifts.out}
    # Those of other standing vehicles that it had for the day are among them.
    given_up = (m for m in day.moves if m.cause is Cause.VEHICLE_OUT and m.origin not in still_out)
    returning = set() if out else {m.order for m in given_up}
    # Stops with no standing route went along with them, and look for their cheapest places again.
    hosts = {day.route_of[stop].shift for stop in returning}
    returning |= {m.order for m in day.moves if m.origin is None and m.destination in hosts}
    return _with_shifts(standing, day, shifts, returning, on_progress)


def set_driver(
    standing: Standing, day: Day, shift: str, driver: str, on_progress: OnProgress | None = None
) -> Day:
    """Name who drives a vehicle on this day; nobody, for its usual driver."""
    shifts = day.shifts.with_driver(shift, driver)
    return amend(standing, day, day.orders, shifts, on_progress=on_progress)


def start_late(
    standing: Standing,
    day: Day,
    shift: str,
    departure: float | None,
    on_progress: OnProgress | None = None,
) -> Day:
    """Let a vehicle leave no earlier than that, or as usual again with None.

    The stops that it would reach too late move, and come back if there is time again.
    """
    shifts = standing.with_late_start(day.shifts, shift, departure)
    if day.under_way is not None and (earliest := shifts[shift].earliest) is not None:
        day = starting_at(standing, day, shift, earliest)
    returning = {m.order for m in day.moves if m.origin == shift and m.cause is Cause.NO_TIME}
    if departure is not None and departure >= (day.shifts[shift].earliest or 0):
        returning = set()
    return _with_shifts(standing, day, shifts, returning, on_progress)


def hire(
    standing: Standing,
    day: Day,
    vehicle_type: VehicleType,
    on_progress: OnProgress | None = None,
    *,
    like: str = "",
) -> Day:
    """Add a vehicle for the day. It takes the unserved stops that it can, and is a spare.

    Customers who ask for or ban the type `like` do the same with it.
    """
    shifts = day.shifts.with_hired(vehicle_type, like, (route.shift for route in day.routes))
    standing.with_orders(day.served, shifts)  # which says what is wrong with it
    return _with_shifts(standing, day, shifts, (), on_progress)


def dismiss(standing: Standing, day: Day, shift: str, on_progress: OnProgress | None = None) -> Day:
    """Take back the hiring of a vehicle. Its stops look for other places."""
    _refuse_if_left(day, shift)
    shifts = day.shifts.without_hired(shift)
    # Whoever it was swapped with takes its own route back.
    day = _exchanged(day, shift, day.shifts.at(day.shifts[shift].usual_number).id)
    leaving = {stop for route in day.trips_of(shift) for stop in route.stops}
    return replace(amend(standing, day, day.orders, shifts, leaving, on_progress), adjusted=True)


def swap_offers(
    standing: Standing, day: Day, shift: str, on_progress: OnProgress | None = None
) -> list[Offer]:
    """Every other vehicle that could drive this one's route, and give it its own in return."""
    _refuse_if_left(day, shift)
    today = DayProblem.of(standing, day, on_progress)
    routes, own, found = today.routes(day), day.shifts[shift].number, []
    for other in {*routes, *today.repair.vehicles.idle(routes)} - {own}:
        if own in routes or other in routes:
            found.append(
                _offer(today, day, other, _swapped(today, routes, own, other, FIRM_EFFORT))
            )
    return _sorted(day, found)


def swap(
    standing: Standing, day: Day, first: str, second: str, on_progress: OnProgress | None = None
) -> Day:
    """Two shifts exchange their routes; one of them may be staying home.

    Each takes the other's standing customers too, so a late order still finds its route.
    """
    today = DayProblem.of(standing, day, on_progress)
    routes, one, other = today.routes(day), day.shifts[first].number, day.shifts[second].number
    _accepted(_swapped(today, routes, one, other, THOROUGH_EFFORT))
    day = _exchanged(day, first, second)
    return _adjusted(DayProblem.of(standing, day, on_progress), day, routes, {})


def _refuse_if_left(day: Day, shift: str) -> None:
    if day.trips_left(shift):
        raise Refused(f"{day.label(shift)} has left.")


def _exchanged(day: Day, first: str, second: str) -> Day:
    shifts = day.shifts.with_swap(first, second)
    exchanged = day.handed_over({first: second, second: first})
    return replace(exchanged, shifts=shifts, under_way=day.under_way)


def _swapped(
    today: DayProblem, routes: Routes, first: int, second: int, effort: int
) -> Routes | Refusal:
    """The routes with each of the two vehicles on the other's trips."""
    if first == second:
        return Refusal("a swap takes two vehicles")
    changed = routes
    for number, other in ((first, second), (second, first)):
        if number in today.repair.vehicles.gone:
            held = today.earlier and not today.earlier.trips_left(today.shifts.at(number).id)
            state = "will be late as it is" if held else "has left"
            return Refusal(f"{today.repair.vehicles.label(number)} {state}")
        if refusal := _why_unavailable(today, {*routes, number}, number):
            return refusal
        if today.repair.vehicles.vehicle(number).id is None:
            return Refusal(f"{today.repair.vehicles.label(number)} has no vehicle of its own")
        trips = routes.get(other, ())
        if not today.repair.valid(number, trips, effort):
            reason, late = why_invalid(today.repair, number, trips)
            names = map(today.repair.vehicles.label, (number, other))
            return Refusal("{} cannot take over from {}: ".format(*names) + reason, late)
        changed = with_trips(changed, number, trips)
    return Refusal(_ALL_IN_USE) if today.repair.vehicles.excess(changed) > 0 else changed


def _with_shifts(
    standing: Standing,
    day: Day,
    shifts: Shifts,
    returning: Collection[str],
    on_progress: OnProgress | None,
) -> Day:
    changed = amend(standing, day, day.orders, shifts, {*returning} - day.pinned, on_progress)
    return replace(changed, adjusted=True)


def _with_stop(
    standing: Standing, day: Day, stop: str, on_progress: OnProgress | None
) -> tuple[DayProblem, int]:
    today = DayProblem.of(standing, day, on_progress)
    if stop in today.impossible:
        raise Refused(today.impossible[stop])
    if stop not in day.by_id:
        raise Refused(f"{stop} has no order on this day.")
    if stop not in today.instance.by_id:
        raise Refused(why_closed(today, day.route_of[stop].shift).sentence + " Repair that first.")
    return today, today.instance.nodes[stop]


def _moved(
    today: DayProblem, routes: Routes, node: int, number: int, trip: int | None, effort: int
) -> Routes | Refusal:
    """The routes with the stop at its cheapest valid place on that vehicle and trip."""
    repair, before = today.repair, routes.get(number, ())
    origin = next((n for n, trips in routes.items() if any(node in nodes for nodes in trips)), None)
    if origin is not None:
        routes = with_trips(routes, origin, without(routes[origin], (node,)))
    if refusal := _why_unavailable(today, routes, number):
        return refusal
    if trip is not None and not 0 <= trip <= len(before):
        return Refusal(f"{today.repair.vehicles.label(number)} has no trip {trip}")
    # Where a detour is quicker than the direct way, the others can need this stop.
    if (
        origin
        and origin != number
        and not repair.evaluator.drivable(repair.group(origin), routes.get(origin, ()))
    ):
        reason, late = why_invalid(repair, origin, routes[origin])
        return Refusal(f"without it on {today.repair.vehicles.label(origin)}, {reason}", late)
    trips, index = routes.get(number, ()), None
    if trip is not None:
        rest = without(before[trip - 1 : trip], (node,)) if trip else ()
        index = trips.index(rest[0]) if rest else NEW_TRIP
    places = [
        place
        for place in repair.gaps(number, trips, node)
        if index in (None, NEW_TRIP if place.position == NEW_TRIP else place.trip)
    ]
    if moved := repair.first_valid(routes, node, places, effort):
        return moved
    return why_invalid(repair, number, nearest_miss(repair, number, trips, node, index).trips)


def _why_unavailable(today: DayProblem, running: Collection[int], number: int) -> Refusal | None:
    if not today.repair.vehicles.exists(number):
        return Refusal(f"{today.repair.vehicles.label(number)} has no vehicle of its own")
    if number in today.repair.vehicles.out:
        return Refusal("that vehicle is out for the day")
    if number in today.repair.closed:
        return why_closed(today, today.shifts.at(number).id)
    return None if today.repair.may_leave(number, running) else Refusal(_ALL_IN_USE)


def _offer(
    today: DayProblem, day: Day, number: int, changed: Routes | Refusal, trip: int | None = None
) -> Offer:
    shift = day.shifts.at(number).id
    if isinstance(changed, Refusal):
        return Offer(shift, None, changed.sentence, trip=trip, late=changed.late)
    before = today.routes(day)
    old, new = (
        {n: trips for n, trips in one.items() if trips != other.get(n)}
        for one, other in ((before, changed), (changed, before))
    )
    added, cost = (
        measure(new) - measure(old) for measure in (today.repair.length, today.repair.paid)
    )
    return Offer(shift, added, cost=cost, trip=trip)


def _sorted(day: Day, found: list[Offer]) -> list[Offer]:
    """Of the refused, those that are only a little late come first."""

    def rank(offer: Offer) -> tuple[bool, bool, float, int, int]:
        late = max((each.minutes for each in offer.late), default=0.0)
        number = day.shifts[offer.shift].number
        return offer.added is None, not late, offer.cost or late, number, offer.trip or 0

    return sorted(found, key=rank)


def _accepted(routes: Routes | Refusal) -> Routes:
    if isinstance(routes, Refusal):
        raise Refused(routes.sentence)
    return routes


def _adjusted(today: DayProblem, day: Day, routes: Routes, causes: dict[str, Cause]) -> Day:
    # The change may have made room for a stop that had none.
    filled = today.repair.fill(routes, today.waiting(routes))
    return today.day(filled, day.mode, adjusted=True, causes=causes, price=day.price)
