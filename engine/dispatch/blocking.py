"""Which items of a load are in the way when a stop is unloaded."""

from collections.abc import Sequence

from engine.plan import Load, Placement


def blocked(stops: Sequence[str], load: Load) -> dict[str, tuple[Placement, ...]]:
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
