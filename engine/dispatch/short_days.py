"""Serving more stops on a day that is short of vehicles, when no chain of moves makes room.

A few stops are divided anew among their vehicles and the spare ones, in nearly every way. On
longer routes, one stop makes way for two.
"""

from collections.abc import Collection, Sequence
from itertools import islice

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
from engine.evaluation.few_stops import Subset, Way, divisions, ways_by_subset
from engine.evaluation.insertions import Nodes

_MOST_STOPS, _MOST_SPARES = 8, 5
_WAYS = {6: 12, 7: 5, 8: 2}  # kept for each set of stops, by the number of stops; else 40
_MOST_STOPS_UNDER_WAY, _WAYS_UNDER_WAY = 5, 3
_MOST_TRADES, _TRADED_FOR = 24, 8  # stops that are tried in all, and against how many others
_MOVE = 1e9  # a cost: the fewest stops change their vehicle


def serve_more(
    placer: Placer, repaired: Repaired, pinned: Collection[int], promised: Collection[int]
) -> Repaired:
    """A `promised` stop makes way only for more urgent ones, and a `pinned` one stays put."""
    routes, unserved, _ = repaired
    numbers = {placer.group(n): n for n in (*routes, *placer.spares(routes))}.values()
    wanted = (node for node in unserved if node not in placer.optional)
    hopeful = [node for node in wanted if any(placer.valid(n, ((node,),)) for n in numbers)]
    if not hopeful:
        return repaired
    hopeful.sort(key=lambda node: (-placer.urgency[node], placer.share(node)))
    better = _divided_anew(placer, routes, hopeful, pinned, promised)
    if better is None:
        better = _traded(placer, routes, hopeful, {*pinned, *promised})
    everybody, served = {*unserved, *served_in(routes)}, served_in(better)
    return placer.fill(better, sorted(everybody - served)) if better is not routes else repaired


def _divided_anew(
    placer: Placer,
    routes: Routes,
    waiting: Sequence[int],
    pinned: Collection[int],
    promised: Collection[int],
) -> Routes | None:
    """Among the vehicles with the fewest stops. None unless that lessens the shortfall."""
    numbers, served = list[int](), list[int]()
    most = _MOST_STOPS_UNDER_WAY if _is_slow(placer) else _MOST_STOPS
    for number in sorted(routes, key=lambda number: len(stops_of(routes[number]))):
        if len(served) + len(own := stops_of(routes[number])) < most:
            numbers.append(number)
            served += own
    if not numbers:
        return None
    for _ in range(_MOST_SPARES):  # in rounds, so that every kind has its turn
        for spare in islice(placer.spares({*routes, *numbers}), _MOST_SPARES):
            if len(numbers) < _MOST_STOPS and placer.may_leave(spare, {*routes, *numbers}):
                numbers.append(spare)
    nodes = (*served, *waiting[: most - len(served)])
    by_group = {group: _ways(placer, group, nodes) for group in set(map(placer.group, numbers))}
    choices = [_for_vehicle(placer, by_group[placer.group(n)], n, nodes, pinned) for n in numbers]
    now, ranked = placer.shortfall(nodes[len(served) :]), []
    for subset, (cost, trips) in divisions(choices, len(nodes)).items():
        left = [node for bit, node in enumerate(nodes) if not subset >> bit & 1]
        shortfall, broken = placer.shortfall(left), [node for node in left if node in promised]
        # A promise is broken only for stops that are more urgent.
        above = min((placer.levels.index(placer.urgency[n]) for n in broken), default=len(now))
        if shortfall[:above] < now[:above] and not any(node in pinned for node in left):
            ranked.append(((shortfall, len(broken)), cost + placer.prizes(left), trips))
    if (best := min(ranked, default=None)) is None:
        return None
    others = {number: trips for number, trips in routes.items() if number not in numbers}
    return others | {n: trips for n, trips in zip(numbers, best[2], strict=True) if trips}


def _is_slow(placer: Placer) -> bool:
    """Under way every vehicle is a kind of its own, and with breaks each way has to be walked."""
    return bool(placer.vehicles.gone) and placer.problem.needs_walk


def _ways(placer: Placer, group: int, nodes: Nodes) -> dict[Subset, Way]:
    def fits(group: int, trip: Nodes) -> bool:
        return placer.loader.fits(group, trip, FIRM_EFFORT)

    most = _WAYS.get(len(nodes), 40) if placer.flexible or placer.loader.lifo else 1
    most = min(most, _WAYS_UNDER_WAY) if _is_slow(placer) else most
    found = ways_by_subset(placer.evaluator, group, nodes, fits, most)
    return {subset: ways[0] for subset, ways in found.items()}


def _for_vehicle(
    placer: Placer, ways: dict[Subset, Way], number: int, nodes: Nodes, pinned: Collection[int]
) -> dict[Subset, Way]:
    """With the price of the stops that would come from other vehicles."""
    strangers = [bit for bit, node in enumerate(nodes) if placer.usual.get(node, number) != number]
    moved = sum(1 << bit for bit in strangers)
    barred = sum(1 << bit for bit in strangers if nodes[bit] in pinned)
    price = _MOVE if placer.price is None else placer.price
    return {
        subset: Way(cost + price * (subset & moved).bit_count(), trips)
        for subset, (cost, trips) in ways.items()
        if not subset & barred
    }


def _traded(
    placer: Placer, routes: Routes, waiting: Sequence[int], fixed: Collection[int]
) -> Routes:
    """The largest orders make way wherever two others then find room on their vehicle."""
    aboard = [(node, n) for n, trips in routes.items() for node in stops_of(trips)]
    free = sorted(
        (pair for pair in aboard if pair[0] not in fixed), key=lambda p: -placer.share(p[0])
    )
    for node, number in free[:_MOST_TRADES]:
        if len(waiting) < 2:
            break
        trips, joined = without(routes[number], (node,)), []
        for other in waiting[:_TRADED_FOR]:
            places = placer.gaps(number, trips, other)
            if placed := placer.first_valid({number: trips}, other, places):
                trips = placed[number]
                joined.append(other)
        gains = len(joined) > 1 and placer.shortfall(joined) > placer.shortfall([node])
        if gains and placer.valid(number, trips, FIRM_EFFORT):
            routes = with_trips(routes, number, trips)
            waiting = [other for other in waiting if other not in joined]
    return routes
