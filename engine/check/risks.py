"""A rough look at the risks that overbooked routes state.

It samples days and packs nothing, so it can only find that a risk is clearly higher than stated.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import Any

from engine.arrays import Flags, Floats, np
from engine.check.schedules import SLACK
from engine.check.travel import Travel
from engine.model import Customer, Dimension, VehicleType
from engine.options import Rules
from engine.plan import Route

_DAYS = 1000
_FEWEST_STATED_DAYS = 500  # that a solver's own estimate rests on
_DEVIATIONS = 6  # so that chance alone never fails a sound plan


def least_plausible_risks(
    travel: Travel,
    chances: Mapping[str, float],
    rules: Rules,
    vehicle: VehicleType,
    trips: Sequence[Route],
    quiet_days: bool,
) -> Iterator[tuple[float, float]]:
    """For each trip: the share of sampled days that overflow, and the least that may be stated.

    With `quiet_days`, it also drives the days of a vehicle that is on time when everybody orders.
    """
    random = np.random.Generator(np.random.PCG64(5))
    days = [
        random.random((_DAYS, len(trip.stops)), np.float32) < [chances[s] for s in trip.stops]
        for trip in trips
    ]
    late = np.zeros(_DAYS, np.bool_)
    if travel.instance.timed and (quiet_days or trips[0].schedule is None):
        late = _late(travel, vehicle, trips, days)
    if vehicle.max_distance is not None:
        late |= _lengths(travel, trips, days) > vehicle.max_distance * (1 + 1e-9)
    floor = vehicle.floor.area if vehicle.floor else None
    for trip, present in zip(trips, days, strict=True):
        over = late | (present.sum(axis=1) > (rules.max_stops or math.inf))
        orders = [travel.instance.by_id[stop] for stop in trip.stops]
        certain = [chances[stop] == 1 for stop in trip.stops]
        limits = [([order.area for order in orders], floor)]
        for each in travel.instance.dimensions:
            limits.append(([each.amount(order) for order in orders], each.capacity(vehicle)))
        for amounts, limit in limits:
            if limit is not None:
                over |= present @ np.array(amounts, float) > float(limit) * (1 + 1e-9)
                over |= sum(compress(amounts, certain)) > limit
        for pickup in (each for each in travel.instance.dimensions if each.collects):
            over |= _overloaded_on_the_way(pickup, vehicle, orders, present)
        share = float(over.mean())
        # Even a share of 1 is only an estimate.
        error = math.sqrt(max(share * (1 - share), 0.01) * (1 / _DAYS + 1 / _FEWEST_STATED_DAYS))
        yield share, share - _DEVIATIONS * error


def _overloaded_on_the_way(
    pickup: Dimension, vehicle: VehicleType, orders: Sequence[Customer], present: Flags
) -> Any:
    brought, taken = (
        present * np.array([each.amount(order) for order in orders], float)
        for each in (Dimension(pickup.collects), pickup)
    )
    aboard = brought.sum(axis=1, keepdims=True) + (taken - brought).cumsum(axis=1)
    return aboard.max(axis=1) > float(pickup.capacity(vehicle) or math.inf) * (1 + 1e-9)


def _lengths(travel: Travel, trips: Sequence[Route], days: Sequence[Flags]) -> Floats:
    """Of each day. The way back from a trip counts once it is known where that ends."""
    stops = [stop for trip in trips for stop in trip.stops]
    places = travel.places([travel.depot, *stops, travel.end or travel.depot], minutes=False)
    legs = travel.between(places[:, None], places, minutes=False)
    length, last, place = np.zeros(_DAYS), np.zeros(_DAYS, int), 0
    for present in days:
        reloads = present.any(axis=1)
        length += reloads * legs[last, 0]
        last[reloads] = 0
        for here in present.T:
            place += 1
            length += here * legs[last, place]
            last[here] = place
    return np.asarray(length + (last > 0) * legs[last, -1] * (travel.end is not None))


def _late(
    travel: Travel, vehicle: VehicleType, trips: Sequence[Route], days: Sequence[Flags]
) -> Flags:
    """Drive all days at once from the start of the shift, noting how much later it could be.

    Breaks, and the gaps between a stop's windows, are left out. They only make a day later.
    """
    instance = travel.instance
    start, due = instance.shift(vehicle)
    time, waited = np.full(_DAYS, start), np.zeros(_DAYS)
    delay = np.full(_DAYS, math.inf)  # of the departure, that would make nobody late
    late, out = np.zeros(_DAYS, np.bool_), np.zeros(_DAYS, np.bool_)

    def reach(present: Any, legs: Any, opens: object, closes: float) -> None:
        arrival = time + legs
        begin = np.maximum(arrival, np.asarray(opens))
        np.copyto(waited, waited + begin - arrival, where=present)
        np.copyto(time, begin, where=present)
        np.copyto(delay, np.minimum(delay, waited + closes - begin), where=present)
        late[present & (begin > closes + SLACK)] = True

    depot_closes = travel.hours(depot := instance.depot_of(vehicle))[1]
    for index, (trip, present) in enumerate(zip(trips, days, strict=True)):
        customers, leaves = [instance.by_id[stop] for stop in trip.stops], present.any(axis=1)
        ready = (present * [instance.ready(customer) for customer in customers]).max(axis=1)
        rates = depot.service_per_item, depot.service_per_weight
        by_goods = [rates[0] * len(c.items) + rates[1] * float(c.weight) for c in customers]
        reach(leaves, out * vehicle.reload + depot.service + present @ by_goods, ready, math.inf)
        places, last = (
            travel.places([travel.depot, *trip.stops], minutes=True),
            np.zeros(_DAYS, int),
        )
        for place, (customer, here) in enumerate(zip(customers, present.T, strict=True), 1):
            legs = travel.between(places[:place], places[place : place + 1], minutes=True)
            reach(here, legs[last], *travel.hours(customer))
            time += here * customer.service_minutes
            last[here] = place
        goes_on = np.zeros(_DAYS, np.bool_)
        for later in days[index + 1 :]:
            goes_on |= later.any(axis=1)
        reach(leaves & goes_on, travel.to_end(places, travel.depot)[last], 0.0, depot_closes)
        reach(leaves & ~goes_on, travel.to_end(places, travel.end)[last], 0.0, due)
        out |= leaves
    longest = math.inf if vehicle.max_duration is None else vehicle.max_duration
    return np.asarray(late | (time - start - np.minimum(waited, delay) > longest + SLACK))
