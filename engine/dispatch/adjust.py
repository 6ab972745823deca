"""A dispatcher's own changes to a day. Each returns a checked day, or raises why not."""

from dataclasses import replace

from engine.dispatch.day import Cause, Day, Offer, Standing
from engine.dispatch.day_problem import Yard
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
    yard, node = _yard(standing, day, stop, on_progress)
    routes, length = _without(yard, day, node), day.length
    targets = {*routes, yard.fleet.spare(yard.routes(day)), standing.home.get(stop)}
    if stop in day.route_of:
        targets.discard(day.route_of[stop].number)
    found = []
    for number in filter(None, targets):
        try:
            nodes = _with_stop(yard, routes, number, node, FIRM_EFFORT)
        except Refused as refusal:
            found.append(Offer(number, None, refusal.message))
        else:
            found.append(Offer(number, yard.repair.total(routes | {number: nodes}) - length))
    return sorted(found, key=lambda offer: (offer.added is None, offer.added, offer.vehicle))


def move(
    standing: Standing, day: Day, stop: str, vehicle: int, on_progress: OnProgress | None = None
) -> Day:
    """Put a stop, served or not, at its cheapest valid place on a vehicle."""
    yard, node = _yard(standing, day, stop, on_progress)
    routes = _without(yard, day, node)
    nodes = _with_stop(yard, routes, vehicle, node, THOROUGH_EFFORT)
    return _adjusted(yard, day, routes | {vehicle: nodes}, {stop: Cause.BY_HAND})


def reorder(
    standing: Standing, day: Day, stop: str, steps: int, on_progress: OnProgress | None = None
) -> Day:
    """Serve a stop `steps` places later on its route; earlier if negative."""
    yard, node = _yard(standing, day, stop, on_progress)
    route = day.serving(stop)
    position = route.stops.index(stop) + steps
    if not 0 <= position < len(route.stops):
        raise Refused(f"{stop} cannot be served any {'later' if steps > 0 else 'earlier'}.")
    nodes = inserted(without(yard.nodes(route.stops), node), position, node)
    if not yard.loader.fits(nodes, THOROUGH_EFFORT):
        raise Refused(f"In that order, {yard.loader.obstacle(nodes)}.")
    return _adjusted(yard, day, yard.routes(day) | {route.number: nodes}, {})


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


def _yard(
    standing: Standing, day: Day, stop: str, on_progress: OnProgress | None
) -> tuple[Yard, int]:
    warm_packer(on_progress)
    yard = Yard(standing, day.orders, day.fleet.out, day)
    if stop in yard.impossible:
        raise Refused(yard.impossible[stop])
    if stop not in day.by_id:
        raise Refused(f"{stop} has no order on this day.")
    return yard, yard.instance.nodes[stop]


def _without(yard: Yard, day: Day, node: int) -> Routes:
    routes = yard.routes(day)
    route = day.route_of.get(yard.instance.places[node].id)
    if route is None:
        return routes
    return with_route(routes, route.number, without(routes[route.number], node))


def _with_stop(yard: Yard, routes: Routes, number: int, node: int, effort: int) -> Nodes:
    """The vehicle's stops with this one at its cheapest valid place."""
    if not yard.fleet.exists(number):
        raise Refused(f"The fleet has no vehicle {number}.")
    if number in yard.fleet.out:
        raise Refused("That vehicle is out for the day.")
    if number not in routes and yard.fleet.excess(routes) >= 0:
        raise Refused("Every available vehicle is in use.")
    nodes = routes.get(number, ())
    for place in yard.repair.gaps(number, nodes, node):
        if yard.loader.fits(longer := inserted(nodes, place.position, node), effort):
            return longer
    obstacle = yard.loader.obstacle((*nodes, node))
    raise Refused(f"{obstacle[0].upper()}{obstacle[1:]}.")


def _adjusted(yard: Yard, day: Day, routes: Routes, causes: dict[str, Cause]) -> Day:
    # The change may have made room for a stop that had none.
    filled = yard.repair.fill(routes, yard.waiting(routes))
    return yard.day(filled, day.mode, adjusted=True, causes=causes)
