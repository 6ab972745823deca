"""The rule of pickups: what is aboard after each stop must fit.

Deliveries are aboard from the depot, and pickups until the trip ends.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from engine.evaluation.limits import Limit, Obstacle
from engine.evaluation.rule import Outlook, Refused, Rule
from engine.kernels.network import Network
from engine.kernels.problem import FIRST_DIMENSION, VehicleData
from engine.model.dimensions import Dimension, loads_aboard

_MINUTES_A_LOAD = 60.0  # how much lateness a whole vehicle's load too much counts as
_ABOARD = Limit("the load after pickups", "no room for its pickup on")


def overload(network: Network, vehicle: Any, path: Any, count: int) -> float:
    """As minutes of lateness. This is plain Python that the search also compiles."""
    _, _, excess = _worst_overload(network, vehicle, path, count)
    return 1 + _MINUTES_A_LOAD * excess if excess else 0.0


def _worst_overload(
    network: Network, vehicle: Any, path: Any, count: int
) -> tuple[int, int, float]:
    """The stop after which most is aboard beyond a limit, that limit, and the excess as a share."""
    worst, demand = (0, 0, 0.0), network.demand
    for pair in range(len(network.returns)):
        limit, collected = network.returns[pair, 0], network.returns[pair, 1]
        delivered = gained = most = fullest = 0
        for index in range(count + 1):
            node = path[index] if index < count else 0
            delivered += demand[node, limit]
            gained += demand[node, collected] - demand[node, limit]
            if gained > most:
                most, fullest = gained, node
            if not node:
                excess = (delivered + most - vehicle.limits[limit]) / max(vehicle.limits[limit], 1)
                if fullest and excess > worst[2]:
                    worst = (fullest, limit, excess)
                delivered = gained = most = fullest = 0
    return worst


class Pickups(Rule):
    def lifted(self, network: Network, vehicle: VehicleData) -> tuple[Network, VehicleData]:
        return network._replace(walks_loads=False), vehicle

    def obstacles(self, refused: Refused) -> Iterator[Obstacle]:
        instance, path = refused.problem.instance, refused.path
        node, limit, _ = _worst_overload(refused.network, refused.vehicle, path, len(path) - 1)
        if not node:
            return
        trip = list(next(trip for trip in refused.trips if node in trip))
        dimension = instance.dimensions[limit - FIRST_DIMENSION]
        loads = loads_aboard(instance.dimensions, [instance.customers[n - 1] for n in trip])
        goods = dimension.goods_would(loads[trip.index(node) + 1][dimension])
        capacity = dimension.capacity(refused.problem.groups[refused.group].type)
        reason = f"after {instance.customers[node - 1].label}, the goods aboard would {goods}, "
        reason += f"but {refused.label} {dimension.vehicle_does(capacity or Decimal(0))}"
        yield Obstacle(_ABOARD, reason, node)

    def breach(self, outlook: Outlook) -> str:
        pickups = (each for each in outlook.instance.dimensions if each.collects)
        overloaded = any(_overloads(each, outlook) for each in pickups)
        return "have no room for its pickups" if overloaded else ""


def _overloads(pickup: Dimension, outlook: Outlook) -> bool:
    """Unlike the walk, it knows of goods that stay aboard."""
    delivery = Dimension(pickup.collects)
    if (limit := delivery.capacity(outlook.vehicle_type)) is None:
        return False
    aboard = delivery.total([*outlook.undelivered, *outlook.ahead])
    aboard += pickup.total(outlook.delivered)
    for order in outlook.ahead:
        aboard += pickup.amount(order) - delivery.amount(order)
        if aboard > limit and pickup.amount(order):
            return True
    return False
