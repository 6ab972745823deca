import random
from dataclasses import replace

import pytest

from engine.dispatch.adjust import Refused, move, offers, reorder, set_out
from engine.dispatch.day import Cause
from engine.dispatch.keep import amend, keep
from engine.dispatch.replan import steady
from engine.errors import InputError
from engine.model import Customer, Item, Point
from engine.options import Rules
from tests.engine.dispatch.cases import cross, orders, random_morning, stops, without
from tests.engine.dispatch.test_keep import assert_sound
from tests.lengths import quick_and_full


@quick_and_full(24, 60)
def test_an_offer_is_what_the_move_costs(count):
    accepted = 0
    for seed in range(count):
        standing, todays, out = random_morning(seed)
        day = keep(standing, todays, out)
        if day.unserved or not day.routes:
            continue
        stop = random.Random(seed).choice(sorted(day.route_of))
        for offer in offers(standing, day, stop):
            if offer.added is not None:
                moved = move(standing, day, stop, offer.shift)
                assert_sound(standing, todays, moved)
                assert moved.route_of[stop].shift == offer.shift
                assert moved.length <= day.length + offer.added + 1e-9
                assert standing.rules.lifo or moved.length == pytest.approx(
                    day.length + offer.added
                )
                accepted += 1
    assert accepted > count / 4


def test_a_move_is_marked_and_moving_back_clears_the_mark():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 n1"))
    moved = move(standing, day, "n1", "Vehicle 1")
    assert list(stops(moved)) == [1]
    assert moved.moves[0].remark == "from route 2: by hand"
    assert move(standing, moved, "n1", "Vehicle 2").moves == ()


def test_a_refused_move_says_why():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1"), without(standing, 3))
    with pytest.raises(Refused, match="would weigh 120 kg, but a vehicle carries 100 kg"):
        move(standing, day, "n1", "Vehicle 1")
    with pytest.raises(Refused, match="out for the day"):
        move(standing, day, "n1", "Vehicle 3")
    with pytest.raises(InputError, match="no vehicle Vehicle 4"):
        move(standing, day, "n1", "Vehicle 4")
    limited = cross(rules=Rules(max_stops=3))
    day = keep(limited, orders(limited, "e1 e2 e3 n1", n1=1))
    with pytest.raises(Refused, match="4 stops, but the limit is 3"):
        move(limited, day, "n1", "Vehicle 1")


@pytest.mark.parametrize(("side", "why"), [(3, "no way was found"), (4, "cover 20 m²")])
def test_a_move_is_refused_for_floor(side, why):
    standing = cross()
    small, large = orders(standing, "e1 n1")
    day = keep(standing, [small, replace(large, items=(Item(side, side),))])
    with pytest.raises(Refused, match=f"(?i){why}"):
        move(standing, day, "n1", "Vehicle 1")


@pytest.mark.parametrize("lifo", [False, True])
def test_reordering_is_priced_and_keeps_the_load_valid(lifo):
    standing = cross(rules=Rules(lifo=lifo))
    todays = orders(standing, "e1 e2 e3")
    day = reorder(standing, keep(standing, todays), "e1", 1)
    assert (stops(day), day.length) == ({1: "e2 e1 e3"}, 80)
    assert_sound(standing, todays, day)
    with pytest.raises(Refused, match="any earlier"):
        reorder(standing, day, "e2", -1)


def test_a_vehicle_goes_out_and_comes_back():
    standing = cross()
    day = keep(standing, standing.instance.customers).with_pin("w1", True)
    short = set_out(standing, day, "Vehicle 3", True)
    assert (short.moves[0].cause, short.pinned) == (Cause.VEHICLE_OUT, frozenset())
    assert stops(set_out(standing, short, "Vehicle 3", False)) == stops(day)


def test_a_moved_stop_names_the_vehicle_that_is_out_for_as_long_as_it_is():
    standing = cross(vehicles=4)
    day = move(
        standing, keep(standing, orders(standing, "e1 e2 e3 n1 w1", e3=40)), "e3", "Vehicle 3"
    )
    day = set_out(standing, move(standing, day, "n1", "Vehicle 3"), "Vehicle 3", True)
    later = amend(standing, day, day.orders)
    assert later.move_of["e3"].remark == "from Route 3 (usually Route 1): vehicle out"
    assert later.move_of["w1"].remark == "from route 3: vehicle out"
    assert not set_out(standing, later, "Vehicle 3", False).moves
    back = set_out(standing, later.with_pin("w1", True), "Vehicle 3", False)
    assert [(each.order, each.cause) for each in back.moves] == [("w1", Cause.BY_HAND)]


def test_a_stop_that_was_cheaper_on_a_vehicle_comes_back_with_it():
    standing = cross(vehicles=4)
    day = steady(standing, keep(standing, orders(standing, "e3 n1 n2")), 1)
    back = set_out(standing, set_out(standing, day, "Vehicle 2", True), "Vehicle 2", False)
    assert (list(stops(back)), back.length) == ([2], pytest.approx(day.length))
    assert back.moves == day.moves


def test_stops_that_lost_their_vehicle_are_served_again_when_it_is_back():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1 n2 w1", w1=90))
    short = set_out(standing, day, "Vehicle 3", True)
    assert short.unserved
    assert not set_out(standing, short, "Vehicle 3", False).unserved


def test_a_one_off_stop_comes_back_with_its_vehicle():
    standing = cross(vehicles=4)
    day = keep(standing, [*orders(standing, "e1 e3"), Customer("z", Point(20, 1), 5)])
    back = set_out(standing, set_out(standing, day, "Vehicle 1", True), "Vehicle 1", False)
    assert (back.vehicles, back.length) == (1, pytest.approx(day.length))
