"""What a change of driver must save, unless the dispatcher says otherwise."""

import math
from statistics import fmean

from engine.arrays import np
from engine.errors import InputError
from engine.geography.distances import distance_matrix, driving_minutes
from engine.model import Instance, VehicleType
from engine.model.values import MAX_COORDINATE
from engine.options import Rules

_STOPS_WORTH = 0.7
_MOST_SAMPLED = 300
_NEIGHBOURS = 3


def default_price(instance: Instance, rules: Rules) -> float:
    """A share of what a stop costs, which is a leg between neighbours and its part of a trip.

    It does not depend on the plan or the day, so that their costs with this price can be compared.
    """
    customers = instance.customers[:: max(1, math.ceil(len(instance.customers) / _MOST_SAMPLED))]
    if not customers:
        return 1.0
    depots = len(instance.depots)
    ids = [depot.id for depot in instance.depots] + [customer.id for customer in customers]
    distance = distance_matrix(instance, ids)
    radial = (distance[:depots, depots:] + distance[depots:, :depots].T).min(axis=0).mean()
    leg = np.sort(distance[depots:], axis=1)[:, 1 : _NEIGHBOURS + 1].mean()
    leg *= math.sqrt(len(customers) / len(instance.customers))  # a sample lies further apart
    pace = 0.0
    if instance.timed and distance.any():
        pace = float(driving_minutes(instance, ids).sum() / distance.sum())
    service = fmean(customer.service_minutes for customer in customers)
    amounts = {each: each.total(customers) / len(customers) for each in instance.dimensions}
    area = fmean(float(customer.area) for customer in customers)

    def cost(vehicle: VehicleType) -> float:
        limits = ((amount, each.capacity(vehicle)) for each, amount in amounts.items())
        shares = [float(amount / limit) for amount, limit in limits if limit]
        if floor := vehicle.floor:
            shares.append(area / float(floor.area))
        shares.append(1 / (rules.max_stops or len(instance.customers)))
        if instance.timed:
            opens, closes = instance.shift(vehicle)
            minutes = min(closes - opens, vehicle.max_duration or math.inf)
            shares.append((service + leg * pace) / max(minutes, 1.0))
        share, rate = min(1.0, max(shares)), vehicle.distance_cost + vehicle.hour_cost * pace / 60
        return float(rate * (leg + share * radial) + share * vehicle.fixed_cost)

    return rounded(_STOPS_WORTH * fmean(map(cost, instance.fleet.types))) or 1.0


def rounded(price: float) -> float:
    return float(f"{price:.2g}")


def checked_price(price: float) -> float:
    if not 0 <= price <= MAX_COORDINATE:
        raise InputError(f"The price of a change of driver must be from 0 to 10^12, not {price}.")
    return float(price)
