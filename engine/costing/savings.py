"""What a vehicle's day would cost less without one customer, with the others in the same order."""

import math
from collections.abc import Sequence
from itertools import pairwise

from engine.costing.driven import Driven
from engine.costing.hours import time_cost
from engine.evaluation.segments import DURATION, WARP, Span, join
from engine.model import Customer


def savings(driven: Driven) -> dict[str, float]:
    """By customer. Minutes that would turn into waiting save nothing."""
    places: dict[str, list[int]] = {}
    for at, place in enumerate(driven.path[:-1]):
        if isinstance(place, Customer):
            places.setdefault(place.customer, []).append(at)
    if len(places) == 1:
        return dict.fromkeys(places, driven.cost)
    vehicle, duration, found = driven.vehicle, driven.duration, {}
    clock = _Clock(driven) if duration and (vehicle.hour_cost or vehicle.overtime_cost) else None
    for customer, own in places.items():
        dropped = _with_idle_trips(own, driven.starts)
        saved = vehicle.distance_cost * driven.detour(dropped)
        if clock is not None:
            shorter = duration - clock.saved(dropped)
            saved += time_cost(vehicle, duration) - time_cost(vehicle, shorter)
        found[customer] = saved
    return found


def _with_idle_trips(dropped: list[int], starts: Sequence[int]) -> list[int]:
    """A trip without stops is not driven, which spares a call at the depot."""
    if len(starts) == 2:
        return dropped
    own, calls, leading = set(dropped), [], True
    for start, end in pairwise(starts):
        if own.issuperset(range(start + 1, end)):
            calls.append(end if leading else start)
        else:
            leading = False
    return sorted([*dropped, *calls])


class _Clock:
    """The least duration of the path with some places left out. Breaks stay as they are."""

    def __init__(self, driven: Driven) -> None:
        assert driven.minutes is not None
        self._driven, self._between = driven, driven.minutes.item
        self._spans = spans = _spans(driven)
        legs = driven.minutes.diagonal(1).tolist()
        self._until, self._from = [spans[0]], [spans[-1]]
        for leg, span in zip(legs, spans[1:], strict=True):
            self._until.append(join(self._until[-1], leg, span))
        for leg, span in zip(reversed(legs), reversed(spans[:-1]), strict=True):
            self._from.append(join(span, leg, self._from[-1]))
        self._from.reverse()

    def saved(self, dropped: Sequence[int]) -> float:
        last, after = dropped[0] - 1, dropped[-1] + 1
        span = self._until[last]
        for at in range(last + 1, after):
            if at not in dropped:
                span, last = join(span, self._between(last, at), self._spans[at]), at
        span, whole = join(span, self._between(last, after), self._from[after]), self._until[-1]
        places = (self._driven.path[at] for at in dropped)
        loading = sum(self._driven.loading(each) for each in places if isinstance(each, Customer))
        return whole[DURATION] - whole[WARP] - (span[DURATION] - span[WARP]) + loading


def _spans(driven: Driven) -> list[Span]:
    """Each stop keeps the window that it is served in."""
    instance, vehicle = driven.instance, driven.vehicle
    spans: list[Span] = []
    for trip in driven.trips:
        assert trip.schedule is not None
        orders = [instance.by_id[stop] for stop in trip.stops]
        opens = max(instance.shift(vehicle)[0], *map(instance.ready, orders))
        pause = instance.depot_of(vehicle).service + (vehicle.reload if spans else 0.0)
        spans.append((pause, opens - pause, math.inf, 0.0))
        for order, visit in zip(orders, trip.schedule.visits, strict=True):
            window = (0.0, math.inf)
            if order.opens is not None or order.closes is not None or order.more_windows:
                windows = instance.windows(order, vehicle)
                window = next((w for w in windows if visit.start <= w[1] + 1e-6), windows[-1])
            spans.append((visit.end - visit.start, *window, 0.0))
    return [*spans, (0.0, 0.0, math.inf, 0.0)]
