"""The last resort for a stop without a place: others make room, and find places in turn."""

import math
from collections.abc import Iterator
from itertools import combinations

from engine.dispatch.loading import Nodes
from engine.dispatch.placing import Placer, Repaired, Routes, inserted

_MOST_MOVED = 4  # for one stop
_MOST_GROUPS = 70  # of one size, that could leave one route together

# A try takes longer the more stops there are, and all waiting stops share the work.
_WORK = 8_000
_FEWEST_TRIES, _MOST_TRIES = 12, 200


def make_room(placer: Placer, routes: Routes, waiting: Nodes) -> Repaired:
    """Nobody who is served loses that, and shorter chains of moves are tried first."""
    unserved = []
    for node in sorted(waiting, key=placer.loader.share):
        work = _WORK // (len(waiting) * (1 + sum(map(len, routes.values()))))
        found = _Chains(placer, min(max(work, _FEWEST_TRIES), _MOST_TRIES)).shortest(routes, node)
        if found is None:
            unserved.append(node)
        else:
            routes = found
    return Repaired(routes, tuple(unserved))


class _Chains:
    def __init__(self, placer: Placer, tries: int) -> None:
        self.placer = placer
        self.loader = placer.loader
        self.tries = tries

    def shortest(self, routes: Routes, node: int) -> Routes | None:
        rooms = [self.loader.room(nodes) for nodes in routes.values()]
        left = [sum(room[limit] for room in rooms) for limit in range(3)]
        needs = (self.loader.weight[node], self.loader.area[node], 1)
        if any(need > room for need, room in zip(needs, left, strict=True)):
            return None
        if not self.loader.fits((node,)):
            return None
        for moves in range(1, _MOST_MOVED + 1):
            if (found := self._seat(routes, (node,), (), moves)) is not None:
                return found
        return None

    def _seat(self, routes: Routes, waiting: Nodes, seated: Nodes, moves: int) -> Routes | None:
        """Places for all the `waiting` stops. Up to `moves` others may move, but none `seated`."""
        if not waiting:
            return routes
        if self.tries <= 0:
            return None
        node, *rest = sorted(waiting, key=self.loader.share, reverse=True)
        seated = (*seated, node)
        placed = self.placer.place(routes, node, ())
        if placed and (found := self._seat(placed, tuple(rest), seated, moves)):
            return found
        for _, number, leaving in sorted(self._exchanges(routes, node, seated, moves)):
            if self.tries <= 0:
                break
            self.tries -= 1
            staying = tuple(other for other in routes[number] if other not in leaving)
            nodes = inserted(staying, self.placer.gaps(number, staying, node)[0].position, node)
            if self.loader.fits(nodes):
                changed, left = routes | {number: nodes}, moves - len(leaving)
                if found := self._seat(changed, (*rest, *leaving), seated, left):
                    return found
        return None

    def _exchanges(
        self, routes: Routes, node: int, seated: Nodes, moves: int
    ) -> Iterator[tuple[float, int, Nodes]]:
        """Who could leave which vehicle for the stop, by weight and area, and how much they are."""
        if not moves:
            return
        weight, area = self.loader.weight, self.loader.area
        rooms = {number: self.loader.room(nodes) for number, nodes in routes.items()}

        def has_room(other: int, own: int) -> bool:
            return any(
                weight[other] <= room[0] and area[other] <= room[1] and room[2] > 0 and n != own
                for n, room in rooms.items()
            )

        for number, nodes in routes.items():
            free = [other for other in nodes if other not in seated]
            for count in range(1, moves + 1):
                if count > 1 and math.comb(len(free), count) > _MOST_GROUPS:
                    break
                for leaving in combinations(free, count):
                    if (
                        weight[node] <= rooms[number][0] + sum(weight[n] for n in leaving)
                        and area[node] <= rooms[number][1] + sum(area[n] for n in leaving)
                        and (count < moves or all(has_room(other, number) for other in leaving))
                    ):
                        yield sum(map(self.loader.share, leaving)), number, leaving
