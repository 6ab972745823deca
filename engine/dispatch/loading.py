"""Whether some stops go on one vehicle, how, and if not, why not."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from engine.dispatch.slots import pushed_to_cab, refit
from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import Ints, Problem
from engine.model import plain
from engine.packing.packer import DEFAULT_EFFORT, THOROUGH_EFFORT, Packer
from engine.plan import Load, Placement

Nodes = tuple[int, ...]
KnownLoad = tuple[Sequence[str], Load]  # stops in order, and a load that was valid for them

# Before a stop has to leave its route, or goes unserved, the packer tries harder.
FIRM_EFFORT = 3 * DEFAULT_EFFORT

_REMEMBERED = 20_000


class _Slots(NamedTuple):
    """A customer's part of a known load."""

    position: int
    placements: Load


class Loader:
    """Takes loads from the known ones where it can, and asks the packer where it cannot."""

    def __init__(self, problem: Problem, known: Iterable[KnownLoad]) -> None:
        self.evaluator = evaluator = Evaluator(problem)
        packer = Packer(evaluator)
        self.problem, self.lifo = problem, problem.orders.lifo
        self.weight, self.area = evaluator.weight, evaluator.area
        self._pack = lru_cache(_REMEMBERED)(packer.pack)
        self._known: dict[int, list[dict[int, _Slots]]] = defaultdict(list)
        for stops, load in known:
            by_node = self._by_node(stops, load)
            for node in by_node:
                self._known[node].append(by_node)

    def room(self, nodes: Sequence[int]) -> tuple[int, int, int]:
        return self.evaluator.room(0, nodes)[:3]

    def share(self, node: int) -> float:
        """How much of a vehicle the order takes."""
        vehicle = self.problem.vehicles[0]
        return max(self.weight[node] / vehicle.capacity, self.area[node] / vehicle.floor_area)

    def fits(self, nodes: Nodes, effort: int = DEFAULT_EFFORT) -> bool:
        if min(self.room(nodes)) < 0:
            return False
        return self._reused(nodes) is not None or self._packed(nodes, effort) is not None

    def load(self, nodes: Nodes) -> Load | None:
        """A load for any stops that fit, whatever effort it took to see that they do."""
        if min(self.room(nodes)) < 0:
            return None
        if (by_node := self._reused(nodes)) is not None:
            return pushed_to_cab(tuple(box for node in nodes for box in by_node[node].placements))
        packed = self._packed(nodes, THOROUGH_EFFORT)
        return None if packed is None else pushed_to_cab(self.problem.load(packed))

    def obstacle(self, nodes: Nodes) -> str:
        """What stands in the way of stops that do not fit, with both figures."""
        instance = self.problem.instance
        weight, area, stops = self.room(nodes)
        if weight < 0:
            unit = f" {instance.weight_unit}".rstrip()
            return (
                f"the goods would weigh {self.problem.weight(nodes)}{unit}, "
                f"but a vehicle carries {instance.fleet.capacity}{unit}"
            )
        if stops < 0:
            return f"there would be {len(nodes)} stops, but the limit is {len(nodes) + stops}"
        floor = instance.fleet.floor
        assert floor is not None  # without one, weight and stops are the only limits
        covered = plain(sum((instance.customers[node - 1].area for node in nodes), Decimal(0)))
        if covered > floor.area:
            unit = f" {floor.unit}²" if floor.unit else ""
            return (
                f"the items would cover {covered}{unit}, "
                f"but the floor has {plain(floor.area)}{unit}"
            )
        how = " so that each stop unloads freely" if self.lifo and area >= 0 else ""
        return (
            f"no way was found to place the items{how} "
            f"(they would cover {covered / floor.area:.0%} of the floor)"
        )

    def _packed(self, nodes: Nodes, effort: int) -> Ints | None:
        # A lone order has nowhere else to go, so it always gets the most effort.
        return self._pack(nodes, THOROUGH_EFFORT if len(nodes) == 1 else effort)

    def _reused(self, nodes: Nodes) -> dict[int, _Slots] | None:
        """A known load that holds these stops. Taking others out of it leaves it valid."""
        if not nodes:
            return {}
        for by_node in self._known.get(nodes[0], ()):
            if all(map(by_node.__contains__, nodes)) and not (
                self.lifo
                and any(by_node[a].position > by_node[b].position for a, b in pairwise(nodes))
            ):
                return by_node
        return None

    def _by_node(self, stops: Sequence[str], load: Load) -> dict[int, _Slots]:
        instance, rules = self.problem.instance, self.problem.rules
        slots: dict[str, list[Placement]] = defaultdict(list)
        for box in load:
            slots[box.customer].append(box)
        by_node = {}
        for position, stop in enumerate(stops):
            if (customer := instance.by_id.get(stop)) is not None:
                placements = refit(customer, slots[stop], instance.fleet.floor, rules.rotate)
                if placements is not None:
                    by_node[instance.nodes[stop]] = _Slots(position, placements)
        return by_node
