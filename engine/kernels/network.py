"""An instance's places and the ways between them as arrays by node, for walking shifts."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from engine.arrays import Floats, Ints, np
from engine.geography.distances import distance_matrix, driving_minutes
from engine.model import Depot, Instance, VehicleType

Ends = Sequence[Depot | None]  # of the vehicles that do not return; None is the last stop


class Network(NamedTuple):
    """Without driving times nothing takes any."""

    distance: Floats  # by set of roads, from node to node
    duration: Floats  # likewise; times `pace` it is minutes, so a speed needs no second matrix
    pace: float
    returns: Ints  # for each limit that pickups count against: it, and the pickups' own
    walks_loads: bool  # the walk minds the limits, so the order decides what a trip can take
    windows_vary: bool  # else `opens` and `closes` say all
    prepares: bool  # what a trip takes decides when it can leave
    # By node:
    demand: Ints
    service: Floats
    ready: Floats
    items: Floats  # to be loaded
    weight: Floats
    windows: Floats  # and by set of windows: when each opens and closes, and then infinity
    opens: Floats  # the earliest and the latest of those
    closes: Floats

    def of_nodes(self, nodes: Sequence[int]) -> "Network":
        """With only these nodes, numbered anew."""
        by_node = self._fields[self._fields.index("demand") :]
        parts = {name: getattr(self, name)[nodes] for name in by_node}
        for name in ("distance", "duration"):
            parts[name] = getattr(self, name)[:, *np.ix_(nodes, nodes)]
        return self._replace(**parts)

    def for_python(self) -> "Network":
        """Indexing memory views is several times quicker than indexing arrays."""
        stacks = ([matrix.data for matrix in stack] for stack in self[:2])
        rest = (part.data if isinstance(part, np.ndarray) else part for part in self[2:])
        return Network._make((*stacks, *rest))


def other_ends(instance: Instance) -> Ends:
    pairs = ((instance.end_of(each), instance.depot_of(each)) for each in instance.fleet.table)
    return list(dict.fromkeys(end for end, depot in pairs if end != depot))


def road_sets(instance: Instance) -> list[Instance]:
    """The instance as each type drives it, without repeats."""
    views = (instance.as_driven_by(each) for each in instance.fleet.types)
    return list({id(view): view for view in views}.values())


def roads_of(instance: Instance, vehicle: VehicleType) -> int:
    own = instance.as_driven_by(vehicle)
    return next(index for index, view in enumerate(road_sets(instance)) if view is own)


def window_sets(instance: Instance) -> Sequence[Sequence[VehicleType]]:
    return instance.window_sets if instance.timed else [instance.fleet.types]


def make_network(instance: Instance, demand: Ints, first_dimension: int) -> Network:
    distance = duration = _between_nodes(instance, distance_matrix)
    pace = 60 / instance.speed if instance.speed else 0.0
    if instance.durations is not None:
        duration, pace = _between_nodes(instance, driving_minutes), 1.0
    service, ready, items, weight = np.zeros((4, len(demand)))
    customers, own = instance.customers, slice(1, len(instance.customers) + 1)
    by_goods = any(each.service_per_item or each.service_per_weight for each in instance.depots)
    if instance.timed:
        service[own] = [customer.service_minutes for customer in customers]
        ready[own] = [instance.ready(customer) for customer in customers]
    if instance.timed and by_goods:
        items[own] = [len(customer.items) for customer in customers]
        weight[own] = [float(customer.weight) for customer in customers]
    limits = {each.name: k for k, each in enumerate(instance.dimensions, first_dimension)}
    pickups = (each for each in instance.dimensions if each.collects in limits)
    returns = [(limits[each.collects], limits[each.name]) for each in pickups]
    windows = _windows(instance, len(demand))
    return Network(
        distance=distance,
        duration=duration,
        pace=pace,
        returns=np.array(returns, np.int64).reshape(-1, 2),
        walks_loads=bool(returns),
        windows_vary=windows.shape[1:] != (1, 2),
        prepares=by_goods or bool(ready.any()),
        demand=demand,
        service=service,
        ready=ready,
        items=items,
        weight=weight,
        windows=windows,
        opens=windows[..., 0].min(axis=1),
        closes=np.where(windows[..., 0::2] < math.inf, windows[..., 1::2], 0).max(axis=(1, 2)),
    )


def _between_nodes(
    instance: Instance, measure: Callable[[Instance, Sequence[str]], Floats]
) -> Floats:
    """An end is no distance from any depot, since a vehicle without stops does not leave."""
    ends = other_ends(instance)
    ids = [*instance.nodes, *((end or instance.depot).id for end in ends)]
    matrices = [measure(view, ids) for view in road_sets(instance)]
    stack = np.stack(matrices) if len(matrices) > 1 else matrices[0][None]  # which copies nothing
    depots = [instance.nodes[depot.id] for depot in instance.depots]
    for node, end in enumerate(ends, len(instance.places)):
        near = slice(None) if end is None else depots
        stack[:, near, node] = stack[:, node, near] = 0
    return stack


def _windows(instance: Instance, nodes: int) -> Floats:
    types = [first for first, *_ in window_sets(instance)]
    places = instance.places if instance.timed else ()
    stated = [[instance.windows(place, each) for each in types] for place in places]
    most = max((len(own) for by_type in stated for own in by_type), default=1)
    windows, none = np.full((nodes, len(types), most, 2), math.inf), (math.inf, math.inf)
    windows[:, :, 0, 0] = 0
    if stated:
        windows[: len(stated)] = [[own + (none,) * (most - len(own)) for own in s] for s in stated]
        depots = [instance.nodes[depot.id] for depot in instance.depots]
        windows[depots, :, 0, 0] = 0  # a vehicle that is back has not to wait for it
    return windows.reshape(nodes, len(types), 2 * most)
