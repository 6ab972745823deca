"""The check of one load: its limits, its geometry and LIFO."""

from collections import Counter
from collections.abc import Iterator, Sequence

from engine.model import Customer, Dimension, Floor, Instance, VehicleType, listed
from engine.options import Rules
from engine.plan import Placement, Placements


def load_faults(
    instance: Instance,
    rules: Rules,
    stops: Sequence[str],
    load: Placements,
    vehicle: VehicleType | None = None,
) -> list[str]:
    """Why one vehicle cannot serve these stops, in this order, with this load."""
    if faults := list(stop_faults(instance, stops)):
        return faults
    vehicle = vehicle or instance.fleet.types[0]
    orders = [instance.by_id[stop] for stop in stops]
    for dimension in instance.dimensions:
        total, limit = dimension.total(orders), dimension.capacity(vehicle)
        if limit is not None and total > limit:
            plainly = Dimension(dimension.name)
            has, holds = plainly.order_does(total), plainly.vehicle_does(limit)
            faults.append(f"The load {has}; {vehicle.label} {holds}.")
    faults += _pickup_faults(instance, orders, vehicle)
    if rules.max_stops is not None and len(stops) > rules.max_stops:
        faults.append(f"There are {len(stops)} stops; the limit is {rules.max_stops}.")
    ordered = Counter((stop, k) for stop in stops for k in range(len(instance.by_id[stop].items)))
    loaded = Counter((box.customer, box.item) for box in load)
    if loaded.items() != ordered.items():
        faults += (f"Item {k} of {stop} is not loaded." for stop, k in ordered - loaded)
        faults += (f"Item {k} of {stop} is loaded once too often." for stop, k in loaded - ordered)
    sound = []
    for box in load:
        if (box.customer, box.item) in ordered:
            if fault := _placement_fault(instance, rules, vehicle.floor, box):
                faults.append(fault)
            else:
                sound.append(box)
    return faults + list(_neighbour_faults(rules, stops, sound))


def _pickup_faults(
    instance: Instance, orders: Sequence[Customer], vehicle: VehicleType
) -> Iterator[str]:
    for pickup in (each for each in instance.dimensions if each.collects):
        delivery = Dimension(pickup.collects)
        aboard, limit = delivery.total(orders), delivery.capacity(vehicle)
        for order in orders:
            aboard += pickup.amount(order) - delivery.amount(order)
            if limit is not None and aboard > limit and pickup.amount(order):
                has, holds = delivery.order_does(aboard), delivery.vehicle_does(limit)
                yield f"After {order.id} the load {has}; {vehicle.label} {holds}."
                break


def stop_faults(instance: Instance, stops: Sequence[str]) -> Iterator[str]:
    if unknown := [stop for stop in stops if stop not in instance.by_id]:
        yield f"These stops are not customers: {listed(unknown)}."
    if repeated := [stop for stop, count in Counter(stops).items() if count > 1]:
        yield f"It stops more than once at {listed(repeated)}."


def _placement_fault(
    instance: Instance, rules: Rules, floor: Floor | None, box: Placement
) -> str | None:
    item = instance.by_id[box.customer].items[box.item]
    if not (box.x.is_finite() and box.y.is_finite()):
        return f"The place of {_name(box)} is not a number."
    if (box.width, box.length) != (item.width, item.length):
        if (box.length, box.width) != (item.width, item.length):
            return (
                f"The size of {_name(box)} is {item.width} by {item.length}, "
                f"not {box.width} by {box.length}."
            )
        if not (rules.rotate and item.rotate):
            return f"The load turns {_name(box)}, which may not be turned."
    if floor is None or not (
        0 <= box.x <= floor.width - box.width and 0 <= box.y <= floor.length - box.length
    ):
        return f"Part of {_name(box)} is outside the floor."
    return None


def _neighbour_faults(
    rules: Rules, stops: Sequence[str], boxes: Sequence[Placement]
) -> Iterator[str]:
    """Cut the floor into lanes at every item's sides, and walk each lane from cab to door."""
    sides = sorted({side for box in boxes for side in (box.x, box.x + box.width)})
    lane = {side: index for index, side in enumerate(sides)}
    turn = {stop: index for index, stop in enumerate(stops)}
    boxes = sorted(boxes, key=lambda box: box.y)
    ends = [box.y + box.length for box in boxes]
    last = [-1] * len(sides)  # by lane: the box that reaches nearest to the door so far
    for index, box in enumerate(boxes):
        lanes = slice(lane[box.x], lane[box.x + box.width])
        for behind in sorted(set(last[lanes]) - {-1}):
            other = boxes[behind]
            if ends[behind] > box.y:
                yield f"There is an overlap of {_name(other)} and {_name(box)}."
            elif rules.lifo and turn[box.customer] > turn[other.customer]:
                yield f"The way from {_name(other)} to the door is blocked by {_name(box)}."
        last[lanes] = [k if k >= 0 and ends[k] > ends[index] else index for k in last[lanes]]


def _name(box: Placement) -> str:
    return f"item {box.item} of {box.customer}"
