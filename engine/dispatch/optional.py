"""Optional orders ride along only where their prize pays for it."""

from collections.abc import Collection, Iterator

from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import (
    Placer,
    Repaired,
    Routes,
    served_in,
    stops_of,
    with_trips,
    without,
)
from engine.evaluation.insertions import FrozenTrips, Nodes

_LONGEST_STRING = 4


def where_it_pays(placer: Placer, repaired: Repaired, staying: Collection[int]) -> Repaired:
    """All that fit are placed before any leave, since neighbours can pay for a way together."""
    waiting = [node for node in repaired.unserved if node in placer.optional]
    routes = repaired.routes
    for node in sorted(waiting, key=lambda node: -placer.optional[node]):
        routes = placer.place(routes, node, ()) or routes
    for number in list(routes):
        routes = with_trips(routes, number, _pruned(placer, number, routes[number], staying))
    everybody = {*repaired.unserved, *served_in(repaired.routes)}
    # Those that did not pay may have been in the way of some that do.
    for node in sorted(everybody & placer.optional.keys() - served_in(routes)):
        placed = placer.place(routes, node, ())
        if placed is not None and added_cost(placer, routes, placed) < placer.optional[node]:
            routes = placed
    return Repaired(routes, tuple(sorted(everybody - served_in(routes))))


def added_cost(placer: Placer, before: Routes, after: Routes) -> float:
    changed = (number for number, trips in after.items() if trips is not before.get(number))
    return sum(placer.cost(n, after[n]) - placer.cost(n, before.get(n, ())) for n in changed)


def _pruned(
    placer: Placer, number: int, trips: FrozenTrips, staying: Collection[int]
) -> FrozenTrips:
    while True:
        cost, gains = placer.cost(number, trips), []
        for leaving in _groups(trips, placer.optional.keys() - staying):
            rest = without(trips, leaving)
            if (gain := cost - placer.cost(number, rest) - placer.prizes(leaving)) > 1e-9:
                gains.append((gain, rest))
        for _, rest in sorted(gains, reverse=True):
            if placer.valid(number, rest, FIRM_EFFORT):
                trips = rest
                break
        else:
            return trips


def _groups(trips: FrozenTrips, optional: Collection[int]) -> Iterator[Nodes]:
    """Short strings of optional stops, all of a trip's, and all of the vehicle's."""
    for nodes in trips:
        own = tuple(node for node in nodes if node in optional)
        for first in range(len(own)):
            for last in range(first, min(first + _LONGEST_STRING, len(own))):
                yield own[first : last + 1]
        yield own
    yield tuple(node for node in stops_of(trips) if node in optional)
