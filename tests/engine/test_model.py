from dataclasses import replace
from decimal import Decimal

import pytest

from engine.errors import InputError
from engine.evaluation.screening import refuse_impossible_orders, vehicles_needed
from engine.model import (
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Matrix,
    Point,
    exact,
    resolve_probabilities,
)
from engine.options import Options, Rules
from tests.engine.cases import problem_of

HERE = Point(0, 0)


def instance_of(*customers, fleet=None, **options):
    fleet = fleet or Fleet(10, Floor(2, 4, "m"))
    return Instance("x", Depot("0", HERE), customers, fleet, **options)


@pytest.mark.parametrize(
    ("value", "text"), [(0.1, "0.1"), ("2.50", "2.5"), ("1e3", "1000"), ("-0", "0")]
)
def test_amounts_are_exact_and_plain(value, text):
    assert str(exact(value, "It")) == text


@pytest.mark.parametrize("value", ["x", "nan", "inf", -1, "1e9", "0.0000001"])
def test_bad_amounts_are_refused_by_name(value):
    with pytest.raises(InputError, match="The weight of a"):
        Customer("a", HERE, value)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Item(0, 1), "above 0"),
        (lambda: Point(float("nan"), 0), "coordinate"),
        (lambda: Customer(" "), "needs an id"),
        (lambda: Customer("a", probability=1.5), "between 0 and 1"),
        (lambda: Fleet(1, vehicles=0), "1 vehicle or more"),
        (lambda: Matrix("ab", [[0, -1], [1, 0]]), "Every distance"),
        (lambda: Matrix("aa", [[0, 1], [1, 0]]), "exactly one row"),
        (lambda: instance_of(Customer("0", HERE)), "used twice: 0"),
        (lambda: instance_of(Customer("a")), "no position: a"),
        (lambda: instance_of(Customer("a", HERE, 1, [Item(1, 1)]), fleet=Fleet(1)), "--floor"),
        (lambda: instance_of(Customer("a", Point(0, 91)), metric="great_circle"), "not on Earth"),
        (lambda: instance_of(Customer("a"), metric="matrix", matrix=Matrix("0", [[0]])), "lacks a"),
        (lambda: Options(method="sweep", lifo=True), "--method search"),
        (lambda: Options(method="paper", risk=0.1), "--method search"),
        (lambda: Options(seconds=float("nan")), "--seconds"),
        (lambda: Options(max_stops=0), "--max-stops"),
    ],
)
def test_what_is_ill_formed_cannot_be_made(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_probabilities_fall_back_on_the_file_and_then_on_one():
    instance = instance_of(Customer("a", HERE, probability=0.2), Customer("b", HERE))
    assert resolve_probabilities(instance) == {"a": 0.2, "b": 1}
    assert resolve_probabilities(instance, {"b": 0}) == {"a": 0.2, "b": 0}
    assert resolve_probabilities(instance, 0) == {"a": 0, "b": 0}
    with pytest.raises(InputError, match="unknown customers: z"):
        resolve_probabilities(instance, {"z": 1})


def test_floor_use_is_the_share_that_the_items_cover():
    instance = instance_of(*(Customer(id_, HERE, 1, [Item(3, 1)] * 2) for id_ in "ab"))
    assert [instance.floor_use(stops) for stops in ("", "a", "ab")] == [0, 0.75, 1.5]
    assert instance.fleet.floor_use([Decimal(4)], vehicles=2) == 0.25
    assert instance_of(Customer("a", HERE), fleet=Fleet(1)).floor_use("a") is None


def test_only_search_counts_iterations():
    limits = (Options(iterations=5), Options(), Options(method="sweep", iterations=5))
    assert [options.counts_iterations for options in limits] == [True, False, False]


def test_amounts_become_small_whole_numbers_and_limits_round_down():
    pallet = Customer("a", HERE, "0.25", [Item("1.2", "0.8")])
    problem = problem_of(instance_of(pallet, fleet=Fleet("1.1", Floor("2.45", "13.6"))))
    orders, [vehicle] = problem.orders, problem.vehicles
    assert problem.size_step == Decimal("0.4")
    assert (orders.width[0], orders.length[0], *vehicle.floor) == (2, 3, 6, 34)
    assert (orders.demand[1, -1], vehicle.limits[-1]) == (1, 4)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weight": "10.5"}, r"a \(Shop\) weighs 10.5, but a vehicle carries 10\."),
        ({"items": [Item(5, 1)]}, "1 wide and 5 m long, but the floor is 2 wide and 4 m long"),
        ({"items": [Item(1, 3, rotate=False)]}, "may not be turned"),
        ({"items": [Item(3, 1)] * 3}, "cover 9 m², but the floor has 8 m²"),
    ],
)
def test_an_impossible_order_is_refused_with_both_figures(changes, words):
    customer = Customer("a", HERE, 10, [Item(2, 4)], "Shop")
    refuse_impossible_orders(instance_of(customer), Rules())
    with pytest.raises(InputError, match=words):
        refuse_impossible_orders(instance_of(replace(customer, **changes)), Rules())


@pytest.mark.parametrize(
    ("weight", "items", "max_stops", "needed"),
    [(2, [], None, 1), ("2.1", [], None, 2), (0, [Item(2, 2)], None, 3), (0, [], 1, 5)],
)
def test_weight_area_and_stops_each_bound_the_vehicles(weight, items, max_stops, needed):
    instance = instance_of(*(Customer(id_, HERE, weight, items) for id_ in "abcde"))
    assert vehicles_needed(problem_of(instance, 1, Rules(max_stops=max_stops))) == needed
