"""Whether the items of some stops can be placed on a vehicle's floor, and how."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from engine.dispatch.blocking import pushed_to_cab
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.insertions import Nodes
from engine.kernels.problem import Ints
from engine.model import Customer, Floor, Item
from engine.packing import DEFAULT_EFFORT, THOROUGH_EFFORT
from engine.plan import Placement, Placements

KnownLoad = tuple[Sequence[str], Placements]  # stops in order, and a load that was valid for them

# Before a stop has to leave its route, or goes unserved, the packer tries harder.
FIRM_EFFORT = 3 * DEFAULT_EFFORT

_REMEMBERED = 20_000


def for_orders(loads: Iterable[KnownLoad], orders: Mapping[str, str]) -> Iterator[KnownLoad]:
    """Loads of customers, each of whose places goes to the one of `orders` that it names."""
    for stops, load in loads:
        if any(orders.get(stop, stop) != stop for stop in stops):
            stops = [orders[stop] for stop in stops if stop in orders]
            boxes = (box for box in load if box.customer in orders)
            load = tuple(replace(box, customer=orders[box.customer]) for box in boxes)
        yield stops, load


class _Slots(NamedTuple):
    """A customer's part of a known load."""

    position: int
    placements: Placements


class Loader:
    """Takes loads from the known ones where it can, and asks the packer where it cannot.

    A standing load can be so tight that the packer does not find it again. An item that lies inside
    a known placement of the same customer overlaps nothing and blocks nobody, so that load holds.
    """

    def __init__(self, evaluator: Evaluator, known: Iterable[KnownLoad]) -> None:
        self.evaluator, self.problem = evaluator, evaluator.problem
        self.lifo, self.has_items = self.problem.orders.lifo, len(self.problem.orders.width) > 0
        floors = [group.type.floor for group in self.problem.groups]
        self._first_with_floor = [floors.index(floor) for floor in floors]
        self._known: list[KnownLoad] = []
        self._known_with: dict[int, list[int]] = defaultdict(list)  # by node
        self._slots = lru_cache(None)(self._slots_by_node)
        self.learn(known)

    @cached_property
    def _pack(self) -> Callable[[Nodes, int, int], Ints | None]:
        from engine.packing.packer import Packer  # goods without items need no Numba

        return lru_cache(_REMEMBERED)(Packer(self.evaluator).pack)

    def learn(self, known: Iterable[KnownLoad]) -> None:
        nodes = self.problem.instance.nodes
        for stops, load in known if self.has_items else ():
            for stop in stops:
                self._known_with[nodes.get(stop, 0)].append(len(self._known))
            self._known.append((stops, load))

    def fits(self, group: int, nodes: Nodes, effort: int = DEFAULT_EFFORT) -> bool:
        """Whether the vehicle can take these stops on one trip, times aside."""
        return self.evaluator.carries(group, nodes) and (
            not self.has_items
            or self._reused(group, nodes) is not None
            or self._packed(group, nodes, effort) is not None
        )

    def load(self, group: int, nodes: Nodes) -> Placements | None:
        """A load for any stops that fit, whatever effort it took to see that they do."""
        if not self.evaluator.carries(group, nodes):
            return None
        if not self.has_items:
            return ()
        if (slots := self._reused(group, nodes)) is not None:
            return pushed_to_cab(tuple(box for node in nodes for box in slots[node].placements))
        packed = self._packed(group, nodes, THOROUGH_EFFORT)
        return None if packed is None else self.problem.load(packed)

    def why_not_placed(self, group: int, nodes: Nodes) -> str:
        """For stops that keep to every other limit."""
        name, stops = self.problem.groups[group].type.name, self.problem.stops(nodes)
        how = " so that each stop unloads freely" if self.lifo else ""
        use = self.problem.instance.floor_use(stops, name)
        return f"no way was found to place the items{how} (they would cover {use:.0%} of the floor)"

    def _packed(self, group: int, nodes: Nodes, effort: int) -> Ints | None:
        # A lone order has nowhere else to go, so it always gets the most effort.
        return self._pack(nodes, THOROUGH_EFFORT if len(nodes) == 1 else effort, group)

    def _reused(self, group: int, nodes: Nodes) -> dict[int, _Slots] | None:
        """A known load that holds these stops. Taking others out of it leaves it valid."""
        for index in self._known_with.get(nodes[0], ()):
            slots = self._slots(index, self._first_with_floor[group])
            if all(map(slots.__contains__, nodes)) and not (
                self.lifo and any(slots[a].position > slots[b].position for a, b in pairwise(nodes))
            ):
                return slots
        return None

    def _slots_by_node(self, index: int, group: int) -> dict[int, _Slots]:
        (stops, load), instance = self._known[index], self.problem.instance
        floor, rotate = self.problem.groups[group].type.floor, self.problem.rules.rotate
        boxes: dict[str, list[Placement]] = defaultdict(list)
        for box in load:
            boxes[box.customer].append(box)
        found = {}
        for position, stop in enumerate(stops):
            customer = instance.by_id.get(stop)
            placements = _refit(customer, boxes[stop], floor, rotate) if customer else None
            if placements is not None:
                found[instance.nodes[stop]] = _Slots(position, placements)
        return found


def _refit(
    customer: Customer, slots: Sequence[Placement], floor: Floor | None, rotate: bool
) -> Placements | None:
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
