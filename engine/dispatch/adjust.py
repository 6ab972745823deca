"""A dispatcher's own changes to a day. Each returns a checked day, or raises why not."""

from dataclasses import replace

from engine.dispatch.day import Cause, Day, Offer, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.keep import amend
from engine.dispatch.loading import FIRM_EFFORT, Nodes
from engine.dispatch.placing import Routes, inserted, with_route, without
from engine.errors import InputError
from engine.packing.packer import THOROUGH_EFFORT
from engine.progress import OnProgress
from engine.solve import warm_packer


class Refused(InputError):
    title = "That change is not possible"


def offers(
    standing: Standing, day: Day, stop: str, on_progress: OnProgress | None = None
) -> list[Offer]:
    """Every other vehicle that the stop might move to: the cheapest first, the refused last."""
    today, node = _day_problem(standing, day, stop, on_progress)
    routes, length = _without(today, day, node), day.length
    targets = {*routes, today.fleet.spare(today.routes(day)), standing.home.get(stop)}
    if stop in day.route_of:
        targets.discard(day.route_of[stop].number)
    found = []
    for number in filter(None, targets):
        try:
            nodes = _with_stop(today, routes, number, node, FIRM_EFFORT)
        except Refused as refusal:
            found.append(Offer(number, None, refusal.message))
        else:
            found.append(Offer(number, today.repair.total(routes | {number: nodes}) - length))
    return sorted(found, key=lambda offer: (offer.added is None, offer.added, offer.vehicle))


def move(
    standing: Standing, day: Day, stop: str, vehicle: int, on_progress: OnProgress | None = None
) -> Day:
    """Put a stop, served or not, at its cheapest valid place on a vehicle."""
    today, node = _day_problem(standing, day, stop, on_progress)
    routes = _without(today, day, node)
    nodes = _with_stop(today, routes, vehicle, node, THOROUGH_EFFORT)
    return _adjusted(today, day, routes | {vehicle: nodes}, {stop: Cause.BY_HAND})


def reorder(
    standing: Standing, day: Day, stop: str, steps: int, on_progress: OnProgress | None = None
) -> Day:
    """Serve a stop `steps` places later on its route; earlier if negative."""
    today, node = _day_problem(standing, day, stop, on_progress)
    route = day.serving(stop)
    position = route.stops.index(stop) + steps
    if not 0 <= position < len(route.stops):
        raise Refused(f"{stop} cannot be served any {'later' if steps > 0 else 'earlier'}.")
    nodes = inserted(without(today.nodes(route.stops), node), position, node)
    if not today.loader.fits(nodes, THOROUGH_EFFORT):
        raise Refused(f"In that order, {today.loader.obstacle(nodes)}.")
    return _adjusted(today, day, today.routes(day) | {route.number: nodes}, {})


def set_out(
    standing: Standing, day: Day, vehicle: int, out: bool, on_progress: OnProgress | None = None
) -> Day:
    """Take a vehicle out for the day, or bring it back with the stops that it had to give up."""
    returning = {
        move.customer
        for move in day.moves
        if not out and move.origin == vehicle and move.cause is Cause.VEHICLE_OUT
    }
    # Stops with no standing route went along with them, and look for their cheapest places again.
    hosts = {day.route_of[stop].number for stop in returning}
    returning |= {m.customer for m in day.moves if m.origin is None and m.destination in hosts}
    vehicles = day.fleet.out | {vehicle} if out else day.fleet.out - {vehicle}
    changed = amend(standing, day, day.orders, vehicles, returning - day.pinned, on_progress)
    pinned = {s for s in changed.pinned if day.route_of[s].number == changed.route_of[s].number}
    return replace(changed, pinned=frozenset(pinned), adjusted=True)


def _day_problem(
    standing: Standing, day: Day, stop: str, on_progress: OnProgress | None
) -> tuple[DayProblem, int]:
    warm_packer(on_progress)
    today = DayProblem(standing, day.orders, day.fleet.out, day)
    if stop in today.impossible:
        raise Refused(today.impossible[stop])
    if stop not in day.by_id:
        raise Refused(f"{stop} has no order on this day.")
    return today, today.instance.nodes[stop]


def _without(today: DayProblem, day: Day, node: int) -> Routes:
    routes = today.routes(day)
    route = day.route_of.get(today.instance.places[node].id)
    if route is None:
        return routes
    return with_route(routes, route.number, without(routes[route.number], node))


def _with_stop(today: DayProblem, routes: Routes, number: int, node: int, effort: int) -> Nodes:
    """The vehicle's stops with this one at its cheapest valid place."""
    if not today.fleet.exists(number):
        raise Refused(f"The fleet has no vehicle {number}.")
    if number in today.fleet.out:
        raise Refused("That vehicle is out for the day.")
    if number not in routes and today.fleet.excess(routes) >= 0:
        raise Refused("Every available vehicle is in use.")
    nodes = routes.get(number, ())
    for place in today.repair.gaps(number, nodes, node):
        if today.loader.fits(longer := inserted(nodes, place.position, node), effort):
            return longer
    obstacle = today.loader.obstacle((*nodes, node))
    raise Refused(f"{obstacle[0].upper()}{obstacle[1:]}.")


def _adjusted(today: DayProblem, day: Day, routes: Routes, causes: dict[str, Cause]) -> Day:
    # The change may have made room for a stop that had none.
    filled = today.repair.fill(routes, today.waiting(routes))
    return today.day(filled, day.mode, adjusted=True, causes=causes)
