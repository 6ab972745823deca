"""Today's items in the places that a known load has for them.

A standing load can be so tight that the packer does not find it again. An item that lies inside a
known placement of the same customer overlaps nothing and blocks nobody, so that load still holds.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from engine.model import Customer, Floor, Item, plain
from engine.plan import Load, Placement


def refit(
    customer: Customer, slots: Sequence[Placement], floor: Floor | None, rotate: bool
) -> Load | None:
    """The customer's items, each inside one of `slots`; None if there is no such match."""
    if floor is None or not customer.items:
        return ()
    free = sorted(
        (s for s in slots if s.x + s.width <= floor.width and s.y + s.length <= floor.length),
        key=lambda slot: (slot.width * slot.length, slot.item),
    )
    own = {slot.item: slot for slot in free}
    items = list(enumerate(customer.items))
    placed = [_inside(own[index], index, item, rotate) for index, item in items if index in own]
    if len(placed) == len(items) and all(placed):
        return tuple(filter(None, placed))

    # The items changed: each takes the smallest slot that holds it, the largest item first.
    load = []
    for index, item in sorted(items, key=lambda pair: -pair[1].area):
        for slot in free:
            if placement := _inside(slot, index, item, rotate):
                load.append(placement)
                free.remove(slot)
                break
        else:
            return None
    return tuple(sorted(load, key=lambda placement: placement.item))


def _inside(slot: Placement, index: int, item: Item, rotate: bool) -> Placement | None:
    ways: list[tuple[Decimal, Decimal]] = [(item.width, item.length)]
    if rotate and item.rotate:
        ways.append((item.length, item.width))
    for width, length in ways:
        if width <= slot.width and length <= slot.length:
            return Placement(slot.customer, index, slot.x, slot.y, width, length)
    return None


def pushed_to_cab(load: Load) -> Load:
    """The load without the gaps that absent customers leave. No item passes another."""
    pushed: dict[Placement, Placement] = {}
    for box in sorted(load, key=lambda box: box.y):
        right = box.x + box.width
        ahead = (o.y + o.length for o in pushed.values() if o.x < right and box.x < o.x + o.width)
        pushed[box] = replace(box, y=plain(max(ahead, default=Decimal(0))))
    return tuple(pushed[box] for box in load)
