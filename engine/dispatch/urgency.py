"""On a day that is short of vehicles, less urgent stops make way for more urgent ones."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations
from math import comb

from engine.dispatch.exchange import make_room
from engine.dispatch.loading import FIRM_EFFORT
from engine.dispatch.placing import Placer, Repaired, Routes, stops_of, with_trips, without
from engine.evaluation.insertions import Nodes

_MOST_GROUPS = 100  # of one size, that could leave one vehicle together
_MOST_TRIED = 12  # of those groups, for one stop
_MOST_CHAINED = 6  # waiting stops of one priority, for which others change their vehicles too


def urgent_first(placer: Placer, repaired: Repaired, fixed: Collection[int]) -> Repaired:
    """Nobody who is served loses that to a stop of the same priority, and no `fixed` stop does."""
    routes, waiting = repaired.routes, list(repaired.unserved)
    for level in placer.levels[:-1]:
        urgent = sorted((n for n in waiting if placer.urgency[n] == level), key=placer.share)
        aboard = (node for trips in routes.values() for node in stops_of(trips))
        lesser = [node for node in aboard if placer.urgency[node] < level and node not in fixed]
        if not (urgent and lesser):
            continue
        before, still = routes, []
        for node in urgent:
            found = placer.place(routes, node, ()) or _in_place_of(placer, routes, node, lesser)
            routes = found or routes
            still += [] if found else [node]
        if still:
            routes = _with_all_out_of_the_way(placer, routes, still[:_MOST_CHAINED], lesser, fixed)
        if routes is not before:
            served = {node for trips in routes.values() for node in stops_of(trips)}
            waiting = [node for node in (*waiting, *lesser) if node not in served]
    if routes is repaired.routes:
        return repaired
    return placer.fill(routes, waiting)


def _in_place_of(
    placer: Placer, routes: Routes, node: int, lesser: Collection[int]
) -> Routes | None:
    """The stop on the vehicle that loses least by it."""
    best, least = None, None
    for number, trips in routes.items():
        free = tuple(other for other in stops_of(trips) if other in lesser)
        if not free or not placer.gaps(number, without(trips, free), node):
            continue
        for leaving in _groups_that_make_room(placer, routes, number, node, free):
            staying = without(trips, leaving)
            gaps = placer.gaps(number, staying, node)
            placed = placer.first_valid({number: staying}, node, gaps, FIRM_EFFORT)
            if placed is None or not placer.valid(number, placed[number], FIRM_EFFORT):
                continue
            changed, left, _ = placer.place_all(routes | placed, leaving)
            loss = placer.shortfall(left), len(leaving), placer.total(changed) + placer.prizes(left)
            if least is None or loss < least:
                best, least = changed, loss
            break
    return best


def _groups_that_make_room(
    placer: Placer, routes: Routes, number: int, node: int, free: Nodes
) -> Iterator[Nodes]:
    """The least missed first. The packer has not been asked."""
    trips, found = routes[number], []
    for size in range(1, len(free)):
        if comb(len(free), size) > _MOST_GROUPS and size > 1:
            break
        for leaving in combinations(free, size):
            staying = without(trips, leaving)
            if gaps := placer.gaps(number, staying, node):
                cost = placer.cost(number, staying) + gaps[0].added + placer.prizes(leaving)
                found.append((placer.shortfall(leaving), cost, leaving))
        if len(found) >= _MOST_TRIED:
            break
    yield from (leaving for *_, leaving in sorted(found)[:_MOST_TRIED])
    yield free  # whoever then finds room again comes back


def _with_all_out_of_the_way(
    placer: Placer,
    routes: Routes,
    urgent: Sequence[int],
    lesser: Collection[int],
    fixed: Collection[int],
) -> Routes:
    """As urgent stops may change their vehicles too. The lesser ones come back where they can."""
    emptied = {n: rest for n, trips in routes.items() if (rest := without(trips, lesser))}
    emptied = {n: rest if placer.valid(n, rest) else routes[n] for n, rest in emptied.items()}
    placed, left, _ = make_room(placer, *placer.fill(emptied, urgent)[:2], fixed)
    if len(left) == len(urgent):
        return routes
    for number, trips in routes.items():
        untouched = placed.get(number) == emptied.get(number)
        if untouched and (number in placed or placer.may_leave(number, placed)):
            placed = with_trips(placed, number, trips)
    served = {node for trips in placed.values() for node in stops_of(trips)}
    return placer.place_all(placed, (node for node in lesser if node not in served)).routes
