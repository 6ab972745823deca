"""An instance as arrays of whole numbers, which is what the solvers work on.

Node 0 is the first depot, node `i` is `instance.customers[i - 1]`, and other depots follow.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from typing import Any, NamedTuple

from engine.arrays import Flags, np
from engine.arrays import Ints as Ints
from engine.errors import InputError
from engine.geography.distances import Floats, distance_matrix, driving_minutes
from engine.model import MAX_DECIMALS, Customer, Instance, VehicleType, plain
from engine.options import Rules
from engine.plan import Placement, Placements

Sides = tuple[int, int]  # of a floor: its width and its length

# A packed load is an array with one row an item and these columns.
ITEM, X, Y, WIDTH, LENGTH = range(5)

MAX_FLOOR_STEPS = 2**56  # sums of areas must fit 64 bits


class Orders(NamedTuple):
    """What each node orders. Without a floor there are no items."""

    weight: Ints  # by node
    volume: Ints  # by node
    area: Ints  # by node
    first_item: Ints  # node i owns the items first_item[i] : first_item[i + 1]
    width: Ints  # by item
    length: Ints  # by item
    turns: Ints  # by item: 1 if it may be turned, the rules included
    owner: Ints  # by item: its node
    lifo: bool


class VehicleData(NamedTuple):
    """The figures of a group's vehicles. A limit that is not given is too large to bind."""

    capacity: int
    volume: int
    floor_width: int
    floor_length: int
    floor_area: int
    max_stops: int
    count: int  # type: ignore[assignment]
    depot: int
    trips: int
    fixed_cost: float
    distance_cost: float
    minute_cost: float
    opens: float
    closes: float
    max_duration: float
    reload: float

    @property
    def floor(self) -> Sides:
        return self.floor_width, self.floor_length


class Clock(NamedTuple):
    duration: Floats  # times `pace`, the minutes from node to node: a speed needs no second matrix
    pace: float
    service: Floats  # by node
    opens: Floats
    closes: Floats
    ready: Floats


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
    distance: Floats
    probability: Floats  # by node; a depot's is 1
    orders: Orders
    size_step: Decimal  # one whole unit of size, in the floor's unit
    groups: tuple[VehicleGroup, ...]
    vehicles: tuple[VehicleData, ...]  # by group
    admits: Flags  # by node and group
    clock: Clock | None

    def group_of(self, vehicle_id: str | None, vehicle_type: str = "") -> int | None:
        """The group of this vehicle if the fleet has it, else of one of this type."""
        of_id = self.instance.fleet.type_of(vehicle_id) if vehicle_id else None
        name = vehicle_type if of_id is None else of_id.name
        alike = [index for index, group in enumerate(self.groups) if group.type.name == name]
        own = (index for index in alike if self.groups[index].single == vehicle_id)
        return next(own, alike[-1] if alike else None)

    def stops(self, nodes: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.instance.places[node].id for node in nodes)

    def weight(self, nodes: Iterable[int]) -> Decimal:
        return plain(sum((self.instance.customers[node - 1].weight for node in nodes), Decimal(0)))

    def volume(self, nodes: Iterable[int]) -> Decimal:
        return plain(sum((self.instance.customers[node - 1].volume for node in nodes), Decimal(0)))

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
    customers, others = instance.customers, len(instance.more_depots)

    def by_node(values: Iterable[object], of_depots: object = 0) -> list[Any]:
        return [of_depots, *values, *[of_depots] * others]

    # Rounding a limit down to a multiple of the amounts' common step changes no answer.
    weights, weight_step = _whole(by_node((each.weight for each in customers), Decimal(0)))
    volumes, volume_step = _whole(by_node((each.volume for each in customers), Decimal(0)))
    items = [item for customer in customers for item in customer.items]
    sizes, size_step = _whole([size for item in items for size in (item.width, item.length)])
    groups = _groups(instance, {*apart, *instance.named_vehicles})
    steps = _Steps(weight_step, volume_step, size_step if items else None, int(volumes.sum()))
    vehicles = tuple(_vehicle_data(instance, rules, group, steps) for group in groups)

    counts = np.array(by_node(len(customer.items) for customer in customers), dtype=np.int64)
    width, length = sizes[0::2].copy(), sizes[1::2].copy()
    owner = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    area = np.zeros(len(counts), dtype=np.int64)
    np.add.at(area, owner, width * length)
    orders = Orders(
        weight=weights,
        volume=volumes,
        area=area,
        first_item=np.concatenate((np.zeros(1, dtype=np.int64), np.cumsum(counts))),
        width=width,
        length=length,
        turns=np.array([rules.rotate and item.rotate for item in items], dtype=np.int64),
        owner=owner,
        lifo=rules.lifo,
    )
    admits = np.ones((len(counts), len(groups)), np.bool_)
    for node, customer in enumerate(customers, 1):
        if customer.only_vehicles or customer.not_vehicles:
            admits[node] = [customer.admits(group.type.name, group.single) for group in groups]
    distance, clock = distance_matrix(instance), None
    if instance.timed:
        by_speed = instance.durations is None
        opens, closes = np.array(by_node(map(instance.hours, customers), (0.0, math.inf))).T.copy()
        clock = Clock(
            duration=distance if by_speed else driving_minutes(instance, list(instance.nodes)),
            pace=60 / instance.speed if by_speed and instance.speed else 1.0,
            service=np.array(by_node((customer.service for customer in customers), 0.0)),
            opens=opens,
            closes=closes,
            ready=np.array(by_node(map(instance.ready, customers), 0.0)),
        )
    probability = np.array(by_node((probabilities[customer.id] for customer in customers), 1.0))
    return Problem(
        instance, rules, distance, probability, orders, size_step, groups, vehicles, admits, clock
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
    weight: Decimal
    volume: Decimal
    size: Decimal | None  # None without items
    whole_volume: int  # of all orders


def _vehicle_data(
    instance: Instance, rules: Rules, group: VehicleGroup, steps: _Steps
) -> VehicleData:
    vehicle, most = group.type, max(1, len(instance.customers))
    across, along = 1, 1
    if vehicle.floor is not None and steps.size is not None:
        across, along = (
            int(size // steps.size) for size in (vehicle.floor.width, vehicle.floor.length)
        )
    if across * along > MAX_FLOOR_STEPS:
        raise InputError(_too_fine(instance.customers))
    opens, closes = instance.shift(vehicle)
    return VehicleData(
        capacity=int(vehicle.capacity // steps.weight),
        volume=steps.whole_volume
        if vehicle.volume is None
        else int(vehicle.volume // steps.volume),
        floor_width=across,
        floor_length=along,
        floor_area=across * along,
        max_stops=min(rules.max_stops or most, most),
        count=min(group.count or most, most),
        depot=instance.nodes[instance.depot_of(vehicle).id],
        trips=vehicle.trips,
        fixed_cost=vehicle.fixed_cost,
        distance_cost=vehicle.distance_cost,
        minute_cost=vehicle.hour_cost / 60 if instance.timed else 0.0,
        opens=opens,
        closes=closes,
        max_duration=math.inf if vehicle.max_duration is None else vehicle.max_duration,
        reload=vehicle.reload,
    )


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
