"""A vehicle's cost for a day, shared among its stops so that the shares add up."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from engine.arrays import Floats, np
from engine.costing.driven import Driven
from engine.costing.shapley import mean_detours
from engine.model import Dimension
from engine.model.dimensions import OWN_DIMENSIONS


class Share(NamedTuple):
    length: float
    minutes: float
    cost: float


def shares(driven: Driven) -> list[Share]:
    """One for each of `driven.orders`.

    A stop bears its mean detour, its own service, and the fixed cost by its part of whatever the
    vehicle is shortest of. Waiting, breaks, reloading and overtime follow the stops' minutes.
    """
    vehicle, orders = driven.vehicle, driven.orders
    lengths = _detours(driven, driven.distances)
    lengths = _parts(lengths) * sum(trip.expected_length for trip in driven.trips)
    minutes = np.zeros(len(orders))
    if driven.minutes is not None:
        minutes += [order.service_minutes + driven.loading(order) for order in orders]
        minutes += _detours(driven, driven.minutes)
    costs = vehicle.distance_cost * lengths
    if vehicle.fixed_cost:
        costs += vehicle.fixed_cost * _parts(_scarcest(driven, minutes))
    costs += (driven.cost - costs.sum()) * _parts(minutes)
    figures = (lengths, driven.duration * _parts(minutes), costs)
    return list(map(Share, *(each.tolist() for each in figures)))


def _detours(driven: Driven, matrix: Floats) -> Floats:
    trips = (slice(start, end + 1) for start, end in pairwise(driven.starts))
    return np.concatenate([mean_detours(matrix[trip, trip]) for trip in trips])


def _parts(amounts: Floats) -> Floats:
    """Of the whole; equal ones where there is nothing to go by."""
    total = amounts.sum()
    return amounts / total if total > 0 else np.full(len(amounts), 1 / len(amounts))


def _scarcest(driven: Driven, minutes: Floats) -> Floats:
    """What each stop takes of the limit that the vehicle comes closest to."""
    vehicle, orders, trips = driven.vehicle, driven.orders, len(driven.trips)
    uses: list[tuple[float, Sequence[float] | Floats]] = []
    for dimension in (*OWN_DIMENSIONS, *map(Dimension, dict(vehicle.capacities))):
        if capacity := dimension.capacity(vehicle):
            amounts = [float(dimension.amount(order)) for order in orders]
            uses.append((sum(amounts) / (float(capacity) * trips), amounts))
    if vehicle.floor is not None:
        areas = [float(order.area) for order in orders]
        uses.append((sum(areas) / (float(vehicle.floor.area) * trips), areas))
    opens, closes = driven.instance.shift(vehicle)
    if longest := min(closes - opens, vehicle.max_duration or math.inf):
        uses.append((driven.duration / longest, minutes))
    used, amounts_used = max(uses, key=lambda use: use[0], default=(0.0, minutes))
    return np.array(amounts_used) if used else minutes
