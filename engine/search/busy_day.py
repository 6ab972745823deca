"""A problem in which everybody takes a share of their load and time: that of a fairly busy day.

A route that is valid in it is seldom full or late on real days. Finding that out takes no sampled
days, so it is searched many times faster. Distances and probabilities are the real ones.
"""

import math
from dataclasses import replace

import numpy as np

from engine.arrays import Flags, Floats
from engine.kernels.problem import AREA, STOPS, Problem
from engine.search.risk import MOST_OVERBOOKED_STOPS

_WHOLE = 2**30  # the largest vehicle's limits, in the new whole units
_FLOOR_USED = 0.85  # items are not placed, and leave about this much of a floor usable
_FLEET_USED = 0.88  # of its room, with several limits and stops that cannot be divided


def busy_day(problem: Problem, deviations: float, sizes: Floats, within_fleet: bool) -> Problem:
    """A route of usual length is full at that many standard `deviations` above its mean.

    `sizes` has, by node, a usual order against the stated one. To stay `within_fleet`, the shares
    of the loads shrink as far as that takes.
    """
    orders, network, chance = problem.orders, problem.network, problem.probability
    limits = np.array([vehicle.limits for vehicle in problem.vehicles], float)
    trips = np.array([vehicle.count * vehicle.trips for vehicle in problem.vehicles], float)
    scale = np.where(np.arange(limits.shape[1]) == STOPS, 1.0, sizes[:, None])
    whole = orders.demand.astype(np.float64) * scale
    whole[:, AREA] /= _FLOOR_USED
    usual_limits = trips @ limits / trips.sum()
    demand = _shares(whole, chance, usual_limits, deviations)
    if within_fleet:
        room = _FLEET_USED * (trips @ limits)
        demand *= np.minimum(1.0, room / np.maximum(demand.sum(axis=0), 1e-9))
    least = limits[:, STOPS].max() / MOST_OVERBOOKED_STOPS
    demand[:, STOPS] = np.maximum(demand[:, STOPS], least * orders.demand[:, STOPS])
    admits: Flags = problem.admits.copy()
    for group, vehicle in enumerate(problem.vehicles):
        # Alone, an order goes on just those vehicles that it really fits.
        admits[:, group] &= (orders.demand <= vehicle.limits).all(axis=1)
        np.minimum(demand, limits[group], out=demand, where=admits[:, group, None])
    unit = _WHOLE / np.maximum(limits.max(axis=0), 1.0)
    scaled, nothing = (demand * unit).astype(np.int64), np.zeros(0, np.int64)
    stops = 1 / max(float((demand.mean(axis=0) / np.maximum(usual_limits, 1.0)).max()), 1e-9)
    service = _service(problem, stops, deviations)
    share = np.divide(service, network.service, out=chance.copy(), where=network.service > 0)
    return replace(
        problem,
        orders=orders._replace(
            demand=scaled,
            first_item=np.zeros_like(orders.first_item),
            **dict.fromkeys(("width", "length", "turns", "owner"), nothing),
            lifo=False,
        ),
        vehicles=tuple(
            vehicle._replace(limits=tuple(np.ceil(own * unit).astype(np.int64).tolist()))
            for vehicle, own in zip(problem.vehicles, limits, strict=True)
        ),
        admits=admits,
        network=network._replace(
            demand=scaled,
            service=service,
            items=network.items * share,
            weight=network.weight * share,
        ),
    )


def _service(problem: Problem, stops: float, deviations: float) -> Floats:
    """For routes of that many stops, or as many as a shift has time for."""
    service, chance = problem.network.service, problem.probability
    shift = max(min(each.closes - each.opens, each.max_duration) for each in problem.vehicles)
    minutes = min(shift, stops * float((service * chance).mean()))
    # A window sees only a part of the route, and few stops vary more than many.
    return _shares(service[:, None], chance, np.array([minutes / 2]), deviations)[:, 0].copy()


def _shares(amounts: Floats, chance: Floats, limits: Floats, deviations: float) -> Floats:
    """By node and limit: the mean, and a part of the margin of a route that reaches the limit."""
    mean, variance = chance[:, None] * amounts, (chance * (1 - chance))[:, None] * amounts**2
    for column, limit in enumerate(limits.tolist()):
        if (total := variance[:, column].sum()) and limit:
            # A full route's variance is `ratio` times its mean, and mean + margin = limit.
            ratio = total / mean[:, column].sum()
            half = deviations * ratio / 2
            deviation = math.sqrt(half**2 + ratio * limit) - half
            mean[:, column] += deviations * variance[:, column] / deviation
    shares: Floats = np.minimum(mean, amounts)
    return shares
