"""An instance as arrays of whole numbers, which is what the solvers work on.

Node 0 is the first depot, node `i` is `instance.customers[i - 1]`, and other depots follow.
Last come the ends of the vehicles that do not return to their depot.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import count
from typing import Any, NamedTuple

from engine.arrays import Flags, np
from engine.arrays import Ints as Ints
from engine.errors import InputError
from engine.geography.distances import Floats
from engine.kernels.network import Ends, Network, make_network, other_ends, roads_of, window_sets
from engine.kernels.variants import walk_rules
from engine.model import (
    MAX_DECIMALS,
    MAX_DIMENSIONS,
    Customer,
    Instance,
    Metric,
    VehicleType,
    plain,
)
from engine.model.breaks import MAX_MEALS, Breaks, breaks_within
from engine.options import Rules
from engine.plan import Placement, Placements

Sides = tuple[int, int]  # of a floor: its width and its length

# A packed load is an array with one row an item and these columns.
ITEM, X, Y, WIDTH, LENGTH = range(5)

# The limits of a trip: the floor's area, the number of stops, and then each load dimension.
AREA, STOPS, FIRST_DIMENSION = range(3)
MAX_LIMITS = FIRST_DIMENSION + MAX_DIMENSIONS

FIGURE_LISTS = {"meals": 3 * (MAX_MEALS + 1)}  # the lengths of a vehicle's tuples of floats
_TRUE_LINES = (Metric.EUCLIDEAN, Metric.GREAT_CIRCLE)

MAX_FLOOR_STEPS = 2**56  # sums of areas must fit 64 bits


class Orders(NamedTuple):
    """What each node orders. Without a floor there are no items."""

    demand: Ints  # by node and limit
    first_item: Ints  # node i owns the items first_item[i] : first_item[i + 1]
    width: Ints  # by item
    length: Ints  # by item
    turns: Ints  # by item: 1 if it may be turned, the rules included
    owner: Ints  # by item: its node
    lifo: bool


class VehicleData(NamedTuple):
    """The figures of a group's vehicles. A limit that is not given is too large to bind."""

    limits: tuple[int, ...]
    meals: tuple[float, ...]  # see engine.evaluation.breaks
    floor_width: int
    floor_length: int
    count: int  # type: ignore[assignment]
    depot: int
    end: int  # the node at which its last trip ends
    roads: int  # which of the network's sets it drives
    window_set: int  # which of a node's windows it meets
    trips: int
    fixed_cost: float
    distance_cost: float
    minute_cost: float
    opens: float
    closes: float
    max_duration: float
    reload: float
    loading: float
    loading_per_item: float
    loading_per_weight: float
    max_distance: float
    overtime_after: float
    overtime_extra: float  # a minute, on top of `minute_cost`
    balance: float
    surcharged: int  # whether either of those two counts
    minds_duration: int  # whether that, or an hour cost, does
    rests: int  # whether it has breaks, and then their rules
    breaks_differ: int  # in length
    stops_count: int
    work_after: float
    work_break: float
    driving_after: float
    driving_break: float
    most_driving: float
    long_day_after: float
    long_day_break: float

    @property
    def floor(self) -> Sides:
        return self.floor_width, self.floor_length


@dataclass(frozen=True)
class VehicleGroup:
    """Vehicles that nothing tells apart: one that is singled out, or the rest of a type."""

    type: VehicleType
    single: str | None = None
    apart: frozenset[str] = frozenset()

    @property
    def label(self) -> str:
        return self.single if self.single and self.type.name else self.type.label

    @property
    def count(self) -> int | None:
        return 1 if self.single else self.type.count and self.type.count - len(self.apart)

    def vehicle_ids(self) -> Iterator[str]:
        if self.single:
            return iter([self.single])
        numbers = count(1) if self.type.count is None else range(1, self.type.count + 1)
        return (id_ for id_ in map(self.type.vehicle_id, numbers) if id_ not in self.apart)


@dataclass(frozen=True, eq=False)
class Problem:
    instance: Instance
    rules: Rules
    distance: Floats  # by the first set of roads
    probability: Floats  # by node; a depot's is 1
    orders: Orders
    size_step: Decimal  # one whole unit of size, in the floor's unit
    groups: tuple[VehicleGroup, ...]
    vehicles: tuple[VehicleData, ...]  # by group
    admits: Flags  # by node and group
    network: Network

    @cached_property
    def needs_walk(self) -> bool:
        """Whether there are rules that the summaries of `segments` do not decide."""
        return bool(walk_rules(self.instance))

    @cached_property
    def can_fail_in_order(self) -> bool:
        """Whether the order of a shift's stops can break a rule."""
        return self.instance.has_deadlines or self.needs_walk

    @cached_property
    def has_shortcuts(self) -> bool:
        """Whether a shift that is on time could be late without some of its stops."""
        instance, uncertain = self.instance, bool((self.probability < 1).any())
        straight = instance.durations is None and instance.metric in _TRUE_LINES
        return uncertain and self.can_fail_in_order and not straight

    @cached_property
    def order_matters(self) -> bool:
        """Whether a shift has to be walked at all."""
        return self.instance.timed or self.needs_walk

    def group_of(self, vehicle_id: str | None, vehicle_type: str = "") -> int | None:
        """The group of this vehicle if the fleet has it, else of one of this type."""
        of_id = self.instance.fleet.type_of(vehicle_id) if vehicle_id else None
        name = vehicle_type if of_id is None else of_id.name
        alike = [index for index, group in enumerate(self.groups) if group.type.name == name]
        own = (index for index in alike if self.groups[index].single == vehicle_id)
        return next(own, alike[-1] if alike else None)

    def stops(self, nodes: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.instance.places[node].id for node in nodes)

    def load(self, packed: Ints) -> Placements:
        """A packer's rows as placements in the user's ids and units."""
        placements = []
        for item, *box in sorted(packed.tolist()):
            node = int(self.orders.owner[item])
            x, y, width, length = (plain(value * self.size_step) for value in box)
            index = item - int(self.orders.first_item[node])
            placements.append(Placement(self.instance.places[node].id, index, x, y, width, length))
        return tuple(placements)

    def packed(self, load: Placements) -> Ints:
        """Placements as a packer's rows. Rounding down keeps a valid load valid."""
        rows = [
            (
                self.orders.first_item[self.instance.nodes[box.customer]] + box.item,
                *(int(size // self.size_step) for size in (box.x, box.y, box.width, box.length)),
            )
            for box in load
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 5)


def make_problem(
    instance: Instance, probabilities: Mapping[str, float], rules: Rules, apart: Iterable[str] = ()
) -> Problem:
    """The vehicles in `apart` get a group each, as do those that customers name."""
    customers, ends = instance.customers, other_ends(instance)
    nodes, own = len(instance.places) + len(ends), slice(1, len(customers) + 1)
    items = [item for customer in customers for item in customer.items]
    sizes, size_step = _whole([size for item in items for size in (item.width, item.length)])
    counts = np.zeros(nodes, np.int64)
    counts[own] = [len(customer.items) for customer in customers]
    width, length = sizes[0::2].copy(), sizes[1::2].copy()
    owner = np.repeat(np.arange(nodes, dtype=np.int64), counts)
    demand = np.zeros((nodes, FIRST_DIMENSION + len(instance.dimensions)), np.int64)
    np.add.at(demand[:, AREA], owner, width * length)
    demand[own, STOPS], amount_steps = 1, []
    for limit, dimension in enumerate(instance.dimensions, FIRST_DIMENSION):
        # Rounding a limit down to a multiple of the amounts' common step changes no answer.
        sharing = [each for each in instance.dimensions if each.room == dimension.room]
        whole, step = _whole([each.amount(order) for each in sharing for order in customers])
        demand[own, limit] = whole.reshape(len(sharing), -1)[sharing.index(dimension)]
        amount_steps.append(step)
    orders = Orders(
        demand=demand,
        first_item=np.concatenate((np.zeros(1, dtype=np.int64), np.cumsum(counts))),
        width=width,
        length=length,
        turns=np.array([rules.rotate and item.rotate for item in items], dtype=np.int64),
        owner=owner,
        lifo=rules.lifo,
    )
    groups = _groups(instance, {*apart, *instance.named_vehicles})
    steps = _Steps(amount_steps, size_step if items else None, demand.sum(axis=0).tolist())
    vehicles = tuple(_vehicle_data(instance, rules, group, steps, ends) for group in groups)
    admits = np.ones((nodes, len(groups)), np.bool_)
    first_alike: dict[object, int] = {}
    for node, customer in enumerate(customers, 1):
        if not any(key := (customer.only_vehicles, customer.not_vehicles, customer.depot)):
            continue
        if (first := first_alike.setdefault(key, node)) != node:
            admits[node] = admits[first]
        else:
            admits[node] = [
                customer.admits(group.type.name, group.single)
                and instance.supplies(group.type, customer)
                for group in groups
            ]
    network, probability = make_network(instance, demand, FIRST_DIMENSION), np.ones(nodes)
    probability[own] = [probabilities[customer.id] for customer in customers]
    distance = network.distance[0]
    return Problem(
        instance, rules, distance, probability, orders, size_step, groups, vehicles, admits, network
    )


def _groups(instance: Instance, named: set[str]) -> tuple[VehicleGroup, ...]:
    groups: list[VehicleGroup] = []
    for each in instance.fleet.types:
        apart = {name: number for name in named if (number := each.number_of(name))}
        groups += (VehicleGroup(each, name) for name in sorted(apart, key=apart.__getitem__))
        if len(apart) != each.count:
            groups.append(VehicleGroup(each, None, frozenset(apart)))
    return tuple(groups)


class _Steps(NamedTuple):
    amounts: Sequence[Decimal]  # by dimension
    size: Decimal | None  # None without items
    whole: Sequence[int]  # the demand of all orders


def _vehicle_data(
    instance: Instance, rules: Rules, group: VehicleGroup, steps: _Steps, ends: Ends
) -> VehicleData:
    vehicle, most = group.type, max(1, len(instance.customers))
    across, along = 1, 1
    if vehicle.floor is not None and steps.size is not None:
        across, along = (
            int(size // steps.size) for size in (vehicle.floor.width, vehicle.floor.length)
        )
    if across * along > MAX_FLOOR_STEPS:
        raise InputError(_too_fine(instance.customers))
    wholes = list(zip(instance.dimensions, steps.whole[FIRST_DIMENSION:], strict=True))
    limits = [across * along, min(rules.max_stops or most, most)]
    for dimension, step in zip(instance.dimensions, steps.amounts, strict=True):
        capacity = dimension.capacity(vehicle)
        no_limit = sum(whole for each, whole in wholes if each.room == dimension.room)
        limits.append(no_limit if capacity is None else int(capacity // step))
    timed, depot, end = instance.timed, instance.depot_of(vehicle), instance.end_of(vehicle)
    opens, closes = instance.shift(vehicle) if timed else (0.0, math.inf)
    hours = instance.working_hours[vehicle.name]
    overtime, balance = 0.0, instance.balance if timed else 0.0
    if timed and vehicle.overtime_cost is not None:
        overtime = (vehicle.overtime_cost - vehicle.hour_cost) / 60
    return VehicleData(
        limits=tuple(limits),
        floor_width=across,
        floor_length=along,
        count=min(group.count or most, most),
        depot=instance.nodes[depot.id],
        end=instance.nodes[depot.id] if end == depot else len(instance.places) + ends.index(end),
        window_set=next(k for k, types in enumerate(window_sets(instance)) if vehicle in types),
        trips=vehicle.trips,
        fixed_cost=vehicle.fixed_cost,
        distance_cost=vehicle.distance_cost,
        minute_cost=vehicle.hour_cost / 60 if timed else 0.0,
        opens=opens,
        closes=closes,
        max_duration=vehicle.max_duration
        if timed and vehicle.max_duration is not None
        else math.inf,
        reload=vehicle.reload if timed else 0.0,
        roads=roads_of(instance, vehicle),
        loading=depot.service if timed else 0.0,
        loading_per_item=depot.service_per_item,
        loading_per_weight=depot.service_per_weight,
        max_distance=math.inf if vehicle.max_distance is None else vehicle.max_distance,
        overtime_after=vehicle.overtime_after or 0.0,
        overtime_extra=overtime,
        balance=balance,
        surcharged=bool(overtime or balance),
        minds_duration=bool(overtime or balance or (timed and vehicle.hour_cost)),
        **_break_data(breaks_within(vehicle.breaks, hours) if timed else Breaks()),
    )


def _break_data(rules: Breaks) -> dict[str, Any]:
    lengths = {rules.work.minutes, rules.driving.minutes, *(m.minutes for m in rules.meals)} - {0}
    meals = [figure for meal in rules.meals for figure in meal]
    return {
        "meals": (*meals, *[math.inf] * (FIGURE_LISTS["meals"] - len(meals))),
        "rests": bool(lengths),
        "breaks_differ": min(lengths, default=0) < max(rules.work.minutes, rules.driving.minutes),
        "stops_count": rules.stops_count,
        "work_after": rules.work.after,
        "work_break": rules.work.minutes,
        "driving_after": rules.driving.after,
        "driving_break": rules.driving.minutes,
        "most_driving": rules.most_driving,
        "long_day_after": rules.long_day.after,
        "long_day_break": rules.long_day.minutes,
    }


def _too_fine(customers: Sequence[Customer]) -> str:
    sizes = ((size, c) for c in customers for item in c.items for size in (item.width, item.length))
    size, customer = max(sizes, key=lambda pair: len(str(pair[0]).partition(".")[2]))
    return (
        f"Item sizes are too fine for a floor this large, such as {size} of {customer.label}. "
        "Round them to fewer decimals."
    )


def _whole(amounts: Sequence[Decimal]) -> tuple[Ints, Decimal]:
    """The amounts as multiples of their largest common step, and that step."""
    fine = [int(amount.scaleb(MAX_DECIMALS)) for amount in amounts]
    step = math.gcd(*fine) or 1
    return np.array(fine, dtype=np.int64) // step, Decimal(step).scaleb(-MAX_DECIMALS)


@dataclass(frozen=True, eq=False)
class PackedRoute:
    """A solver's route, in node numbers."""

    nodes: Sequence[int]
    packed: Ints | None  # None when overbooked
    optimal: bool = False
    lower_bound: float = 0.0
    overflow_risk: float = 0.0
    sample_day: tuple[Sequence[int], Ints] | None = None
    group: int = 0
    trip: int = 1  # a vehicle's trips follow each other
