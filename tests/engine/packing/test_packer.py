import random
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.check import load_faults
from engine.errors import InputError
from engine.evaluation.evaluator import Evaluator
from engine.generator import generate
from engine.kernels.problem import make_problem
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point
from engine.model import resolve_probabilities as chances
from engine.options import Rules
from engine.packing.packer import THOROUGH_EFFORT, Packer, own_loads

ALL_RULES = [Rules(rotate, lifo) for rotate in (True, False) for lifo in (False, True)]


def problem_of(floor, orders, rules):
    customers = [
        Customer(str(number), Point(number, 0), 1, [Item(*item) for item in items])
        for number, items in enumerate(orders, 1)
    ]
    instance = Instance("", Depot("0", Point(0, 0)), customers, Fleet(1000, Floor(*floor)))
    return make_problem(instance, chances(instance), rules)


def pack_all(problem, effort=THOROUGH_EFFORT):
    """Whether a load was found; one that is found must be valid."""
    nodes = list(range(1, len(problem.instance.places)))
    packed = Packer(Evaluator(problem)).pack(nodes, effort)
    if packed is not None:
        stops, load = problem.stops(nodes), problem.load(packed)
        assert load_faults(problem.instance, problem.rules, stops, load) == []
    return packed is not None


def cut_up(rng, width, length, pieces):
    """(length, width) of rectangles that tile the floor."""
    parts = [(length, width)]
    while len(parts) < pieces:
        parts.sort(key=lambda part: part[0] * part[1])
        long, wide = parts.pop()
        if long > wide:
            cut = rng.randint(1, long - 1)
            parts += [(cut, wide), (long - cut, wide)]
        else:
            cut = rng.randint(1, wide - 1)
            parts += [(long, cut), (long, wide - cut)]
    return parts


@pytest.mark.parametrize("rules", ALL_RULES)
@pytest.mark.parametrize("item_class", [1, 2, 3, 4, 5])
def test_every_load_found_is_valid(rules, item_class):
    rng, instance = random.Random(item_class), generate(60, item_class, 1)
    # Some items may not turn, whatever the rule.
    customers = [
        replace(each, items=[replace(item, rotate=rng.random() < 0.7) for item in each.items])
        for each in instance.customers
    ]
    instance = replace(instance, customers=customers)
    problem = make_problem(instance, chances(instance), rules)
    packer, found = Packer(Evaluator(problem)), 0
    for _ in range(60):
        nodes = rng.sample(range(1, 61), rng.randint(1, 7))
        if (packed := packer.pack(nodes, 1000)) is not None:
            found += 1
            assert load_faults(instance, rules, problem.stops(nodes), problem.load(packed)) == []
    assert found > 20


@pytest.mark.parametrize("rotate", [True, False])
@pytest.mark.parametrize("scale", [1, 343])
def test_a_floor_cut_into_pieces_is_put_together_again(rotate, scale):
    rng = random.Random(scale)
    for _ in range(20):
        floor = (20 * scale, 40 * scale)
        assert pack_all(problem_of(floor, [cut_up(rng, *floor, 7)], Rules(rotate)))


@pytest.mark.parametrize("rules", ALL_RULES)
def test_a_trailer_takes_33_pallets(rules):
    assert pack_all(problem_of((2450, 13600), [[(1200, 800)] * 3] * 11, rules), effort=1)


@pytest.mark.parametrize("rules", ALL_RULES)
def test_pallets_with_odd_goods_between_them(rules):
    orders = [[(1200, 800)] * 3] * 9 + [[(1210, 1005), (805, 715)], [(597, 403)]]
    assert pack_all(problem_of((2450, 13600), orders, rules))


def test_a_pinwheel_needs_mixed_orientations():
    orders = [[(3, 2)] * 4 + [(1, 1)]]
    assert pack_all(problem_of((5, 5), orders, Rules()))
    assert not pack_all(problem_of((5, 5), orders, Rules(rotate=False)))


def test_lifo_refuses_an_order_of_stops_that_buries_a_load():
    # The wide item closes the floor, and the two narrow ones only fit side by side.
    wide, narrow = [(1, 2)], [(1, 1)]
    assert pack_all(problem_of((2, 2), [narrow, narrow, wide], Rules(False, True)))
    assert not pack_all(problem_of((2, 2), [narrow, wide, narrow], Rules(False, True)))


@pytest.mark.parametrize("rotate", [True, False])
def test_lifo_gives_up_at_once_if_wide_items_make_too_long_a_chain(rotate):
    # The two narrow items could lie side by side, but the wide one must come between them.
    orders = [[(4, 4)], [(7, 7)], [(4, 4)]]
    assert pack_all(problem_of((10, 15), orders, Rules(rotate, True)))
    packer = Packer(Evaluator(problem_of((10, 14), orders, Rules(rotate, True))))
    assert packer.pack([1, 2, 3], THOROUGH_EFFORT) is None
    assert packer.workspace.work[0] < 20
    assert packer.pack([1, 3, 2]) is not None


def test_the_answer_depends_only_on_the_stops_and_grows_with_effort():
    rng, instance = random.Random(2), generate(60, 3, 2)
    instance = replace(instance, fleet=replace(instance.fleet, capacity=Decimal(999)))
    packer = Packer(Evaluator(make_problem(instance, chances(instance), Rules())))
    answers = set()
    for _ in range(300):
        nodes = rng.sample(range(1, 61), 5)
        quick, slow = packer.pack(nodes, 2), packer.pack(nodes[::-1], 300)
        assert quick is None or (quick == slow).all()
        answers.add((quick is None, slow is None))
    assert len(answers) == 3


def test_an_order_whose_items_do_not_fit_together_is_refused():
    with pytest.raises(InputError, match=r"2 items of 1 together .*3 × 3.* floor of 5 × 5"):
        own_loads(Evaluator(problem_of((5, 5), [[(3, 3), (3, 3)]], Rules())))
