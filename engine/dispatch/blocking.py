"""The lanes of a load: which items are in the way of a stop, and closing gaps."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from engine.model import plain
from engine.plan import Placement, Placements, Route


def shown_load(route: Route) -> tuple[Sequence[str], Placements]:
    """The stops and the load on its sheet; of an overbooked route, those of a sample day."""
    day = route.sample_day
    return (day.stops, day.load) if day else (route.stops, route.load or ())


def blocked_on(route: Route) -> dict[str, tuple[Placement, ...]]:
    """`blocked`, for the load on its sheet."""
    return blocked(*shown_load(route))


def may_be_repacked(route: Route) -> bool:
    """Whether its sheets look for another load, since the stored one does not come off in order."""
    return bool(blocked_on(route))


def blocked(stops: Sequence[str], load: Placements) -> dict[str, tuple[Placement, ...]]:
    """By stop: the items of later stops that lie between one of its own and the door.

    They come in the order in which they can be taken off. Stops that unload freely are left out.
    """
    turn = {stop: index for index, stop in enumerate(stops)}
    boxes = [(b, b.x, b.x + b.width, turn[b.customer]) for b in sorted(load, key=lambda b: b.y)]
    found = {}
    for index, stop in enumerate(stops):
        lanes, in_the_way = [], []  # from the cab to the door, whatever has to come out
        for box, left, right, owner in boxes:
            if owner == index:
                lanes.append((left, right))
            elif owner > index and any(a < right and left < b for a, b in lanes):
                lanes.append((left, right))
                in_the_way.append(box)
        if in_the_way:
            found[stop] = tuple(reversed(in_the_way))
    return found


def pushed_to_cab(load: Placements) -> Placements:
    """The load without the gaps that absent customers leave. No item passes another."""
    pushed, ahead = list(load), list[tuple[Decimal, Decimal, Decimal]]()
    for index, box in sorted(enumerate(load), key=lambda pair: pair[1].y):
        left, right = box.x, box.x + box.width
        y = max([end for a, b, end in ahead if a < right and left < b], default=Decimal(0))
        ahead.append((left, right, y + box.length))
        if y != box.y:
            pushed[index] = replace(box, y=plain(y))
    return tuple(pushed)
