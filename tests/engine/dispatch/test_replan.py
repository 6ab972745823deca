import itertools
import random

from engine.dispatch.day import Cause, Mode
from engine.dispatch.keep import amend, keep
from engine.dispatch.matching import best_matching
from engine.dispatch.replan import replan
from engine.options import Options
from tests.engine.dispatch.cases import cross, orders, random_morning
from tests.engine.dispatch.test_keep import assert_sound
from tests.lengths import quick_and_full

BRIEF = Options(iterations=200)


def test_the_matching_is_the_best_of_all():
    for seed in range(40):
        rng = random.Random(seed)
        pairs = itertools.product(range(4), repeat=2)
        gain = {pair: rng.randint(1, 6) ** (1 + seed % 2) for pair in pairs if rng.random() < 0.6}
        matched = best_matching(gain)
        assert len(set(matched.values())) == len(matched)
        assert sum(gain[pair] for pair in matched.items()) == max(
            sum(gain.get(pair, 0) for pair in enumerate(order))
            for order in itertools.permutations(range(4))
        )


def test_most_customers_keep_their_driver():
    standing = cross()
    day = replan(standing, keep(standing, orders(standing, "e3 n1 n2")), BRIEF)
    assert (day.mode, [route.shift for route in day.routes]) == (Mode.REPLAN, ["Vehicle 2"])
    assert [(move.order, move.cause) for move in day.moves] == [("e3", Cause.REPLANNED)]


def test_a_pinned_stop_decides_the_driver():
    standing = cross()
    kept = keep(standing, orders(standing, "e3 n1 n2")).with_pin("e3", True)
    day = replan(standing, kept, BRIEF)
    assert ([route.shift for route in day.routes], day.changed_route) == (["Vehicle 1"], 2)


@quick_and_full(14, 40)
def test_replanning_is_sound_keeps_pins_and_is_never_worse(count):
    shorter = 0
    for seed in range(count):
        standing, todays, out = random_morning(seed)
        kept = keep(standing, todays, out)
        for stop in sorted(kept.route_of)[: seed % 4]:
            kept = kept.with_pin(stop, True)
        day = replan(standing, kept, BRIEF)
        assert_sound(standing, todays, day)
        assert all(day.route_of[s].shift == kept.route_of[s].shift for s in kept.pinned)
        assert (len(day.unserved), day.length) <= (len(kept.unserved), kept.length)
        shorter += day.length < kept.length
    assert shorter > count * 3 / 8


def test_a_late_order_on_a_replanned_day_is_not_blamed_on_the_fleet():
    standing = cross(vehicles=None)
    day = replan(standing, keep(standing, orders(standing, "n1 n2")), BRIEF)
    day = amend(standing, day, orders(standing, "n1 n2 w1"))
    assert [(move.order, move.cause) for move in day.moves] == [("w1", Cause.REPLANNED)]
