"""Whatever happens on a day, its past never changes, and each order is in exactly one state."""

import json
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

from engine.dispatch import adjust, events
from engine.dispatch.advancing import Moment, advance
from engine.dispatch.check import check_day
from engine.dispatch.day import Refused
from engine.dispatch.keep import amend, keep, keep_the_rest
from engine.dispatch.replan import replan, steady
from engine.dispatch.serial import day_from_data, day_to_data
from engine.dispatch.under_way import Seen, goods_of
from engine.model import Fleet
from engine.model.orders import Order
from engine.options import Options
from tests.engine.dispatch.fleet_cases import random_fleet_morning, standing_on
from tests.engine.rounds import tiny_round
from tests.lengths import quick_and_full


def morning(seed):
    if seed % 2:
        return random_fleet_morning(seed, items=seed % 4 == 1)
    instance = tiny_round(seed, customers=9)
    types = [replace(each, count=2, capacity=20) for each in instance.fleet.types]
    instance = replace(instance, fleet=Fleet.of(types))
    standing = standing_on(instance, {"Van 1": ["c0 c1 c2", "c3 c4"], "Truck 1": ["c5 c6 c7 c8"]})
    return standing, instance.customers, standing.shifts


class Dispatcher:
    """Each method makes one change, or raises `Refused`."""

    CHANGES = ("order", "pickup", "cancel", "move", "reorder", "out", "back", "swap", "again")
    NEWS = ("not_left", "left", "break_down", "late", "start_late")

    def __init__(self, standing, rng):
        self.standing, self.rng, self.numbers = standing, rng, iter(range(99))

    def stop(self, day):
        return self.rng.choice(day.orders).id

    def shift(self, day):
        return self.rng.choice(day.routes).shift

    def order(self, day, **own):
        usual = self.rng.choice(self.standing.instance.customers)
        new = Order.of(usual, f"n{next(self.numbers)}", **own)
        return amend(self.standing, day, [*day.orders, new])

    def pickup(self, day):
        return self.order(day, weight=0, volume=0, items=(), pickup=3)

    def cancel(self, day):
        stop = self.stop(day)
        return amend(self.standing, day, [each for each in day.orders if each.id != stop])

    def move(self, day):
        stop = self.stop(day)
        offers = [o for o in adjust.offers(self.standing, day, stop) if o.added is not None]
        if not offers:
            return day
        offer = self.rng.choice(offers)
        try:
            return adjust.move(self.standing, day, stop, offer.shift, trip=offer.trip)
        except Refused as error:
            raise AssertionError(f"{offer} was offered") from error

    def reorder(self, day):
        stop = self.rng.choice(list(day.route_of))
        return adjust.reorder(self.standing, day, stop, self.rng.choice([-1, 1]))

    def out(self, day):
        return adjust.set_out(self.standing, day, self.shift(day), True)

    def back(self, day):
        out = day.shifts.out
        return adjust.set_out(self.standing, day, out[0].id, False) if out else day

    def swap(self, day):
        other = self.rng.choice([self.shift(day), *(each.id for each in day.idle)])
        return adjust.swap(self.standing, day, self.shift(day), other)

    def again(self, day):
        if day.late:
            return events.repaired(self.standing, day)
        return keep_the_rest(self.standing, day, day.orders)

    def search(self, day):
        day, options = amend(self.standing, day, day.orders), Options(iterations=200)
        if self.rng.random() < 0.5:
            return replan(self.standing, day, options)
        return steady(self.standing, day, None, options)

    def not_left(self, day, shift):
        start = (day.under_way.now or 0) + self.rng.choice([0, 20, 90])
        return events.not_left(self.standing, day, shift, start)

    def left(self, day, shift):
        return events.left(self.standing, day, shift)

    def break_down(self, day, shift):
        return events.break_down(self.standing, day, shift, self.rng.choice([None, 0, 1]))

    def late(self, day, shift):
        if day.under_way.now is None:
            return day
        return events.running_late(self.standing, day, shift, self.rng.choice([10, 45, 120]))

    def start_late(self, day, shift):
        if not self.standing.instance.timed:
            return day
        return adjust.start_late(self.standing, day, shift, (day.under_way.now or 500) + 30)


def past(day, shift):
    """Its reached stops in order, each with its trip, its goods and its times."""
    return [
        (stop, route.trip, day.by_id[stop], route.schedule and route.schedule.visits[place])
        for route in day.trips_of(shift)
        for place, stop in enumerate(route.stops)
        if stop in day.reached
    ]


def assert_the_past_holds(before, after, news_of=None):
    """Only news of a vehicle can correct what the clock has suggested of it."""
    for stop in before.under_way.outcomes:
        assert after.route_of[stop].shift == before.route_of[stop].shift
        assert stop in after.reached
    for shift in {route.shift for route in (*before.routes, *after.routes)}:
        gone = after.trips_of(shift)[: after.trips_left(shift)]
        for route in gone:
            for order in map(after.by_id.get, route.stops):
                if order.needs_loading:
                    assert before.route_of[order.id].shift == shift
                    assert before.route_of[order.id].trip == route.trip
                    assert goods_of(before.by_id[order.id]) == goods_of(order)
        if shift != news_of:
            assert past(after, shift) == past(before, shift)
            for new, old in zip(gone, before.trips_of(shift), strict=False):
                assert not new.schedule or new.schedule.departure == old.schedule.departure
    for route in (route for route in after.routes if route.schedule):
        now = (after.under_way.now or 0) - 1e-5
        assert route.trip <= after.trips_left(route.shift) or route.schedule.start >= now
        assert all(v.customer in after.reached or v.start >= now for v in route.schedule.visits)


def live_through(seed, searches=False):
    standing, orders, shifts = morning(seed)
    rng, done = Random(seed), Counter()
    day, now, outcomes = keep(standing, orders, shifts), 481 if seed % 3 else 360, {}
    dispatcher, by_clock = Dispatcher(standing, rng), standing.instance.timed and seed % 5 > 0
    for _ in range(12):
        if not day.routes:
            break
        now += rng.choice([0, 3, 10, 25])
        if rng.random() < 0.3 or not (by_clock or outcomes):
            time = rng.choice([None, now - rng.randint(0, 20)])
            outcomes[rng.choice(list(day.route_of))] = Seen(rng.random() < 0.8, time)
        before = advance(standing, day, Moment(now if by_clock else None, outcomes, has_news=True))
        if not outcomes:
            assert before.reached >= day.reached
        kind = rng.choice([*Dispatcher.CHANGES, *Dispatcher.NEWS, *["search"] * 4 * searches])
        shift = dispatcher.shift(before) if kind in Dispatcher.NEWS else None
        try:
            day = getattr(dispatcher, kind)(before, *filter(None, [shift]))
        except Refused:
            continue
        if day is before:
            day = amend(standing, day, day.orders)
        done[kind] += 1
        check_day(standing, day)
        assert_the_past_holds(before, day, shift)
        states = [*(s for route in day.routes for s in route.stops), *day.why_unserved]
        assert sorted(states) == sorted(order.id for order in day.orders)
        assert kind == "cancel" or day.by_id.keys() >= before.by_id.keys()
        assert day_from_data(json.loads(json.dumps(day_to_data(day)))) == day
    return done


@quick_and_full(6, 22)
def test_the_past_never_changes(count):
    done = sum((live_through(seed) for seed in (*range(count), 50, 62, 318)), Counter())
    assert done.keys() == {*Dispatcher.CHANGES, *Dispatcher.NEWS}


@pytest.mark.full
@pytest.mark.parametrize("first", range(24, 624, 100))
def test_the_past_never_changes_with_searches(first):
    done = sum((live_through(seed, True) for seed in range(first, first + 100)), Counter())
    assert done["search"]
