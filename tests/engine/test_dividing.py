"""Orders that no vehicle can carry, in as few parts as can be."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import count, product

import pytest

from engine.check import check_plan
from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.errors import InputError, PlanCheckError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Order, Point
from engine.model import VehicleType as Type
from engine.model.orders import orders_in
from engine.model.visits import with_added
from engine.options import Options, Rules
from engine.packing.dividing import divided
from engine.serial import plan_from_data, plan_to_data
from engine.solve import solve

PALLET = Item("1.2", "0.8")
QUICK = Options(iterations=200)


def one(fleet, weight=0, items=(), **more):
    order = Customer("A", Point(10, 0), weight, items, **more)
    return Instance("one", Depot(position=Point(0, 0)), [order], fleet, split=True)


def parts(instance):
    return divided(instance, Rules())


def test_full_loads_come_first_and_the_rest_last():
    found = [
        (each.id, each.customer, each.weight, str(each.part)) for each in parts(one(Fleet(10), 25))
    ]
    assert found == [
        ("A/1", "A", 10, "1 of 3"),
        ("A/2", "A", 10, "2 of 3"),
        ("A/3", "A", 5, "3 of 3"),
    ]
    assert [each.weight for each in parts(one(Fleet(10), 30))] == [10, 10, 10]
    assert parts(one(Fleet(10), 10)) == list(one(Fleet(10), 10).customers)


def test_items_and_counted_units_stay_whole_with_their_share_of_the_weight():
    found = parts(one(Fleet(2500, Floor("2.4", "7.2")), 5000, [PALLET] * 5))
    assert [(len(each.items), each.weight) for each in found] == [(2, 2000), (2, 2000), (1, 1000)]
    cages = Fleet.of([Type("van", 2500, capacities={"cages": 4})])
    found = parts(one(cages, 5000, amounts={"cages": 5}))
    assert [(each.amounts[0][1], each.weight) for each in found] == [
        (2, 2000),
        (2, 2000),
        (1, 1000),
    ]


def test_the_floor_counts_as_it_can_be_loaded_and_not_by_its_area():
    found = parts(one(Fleet(100, Floor(3, 3)), 4, [Item(2, 2)] * 2))
    assert [len(each.items) for each in found] == [1, 1]


def test_only_vehicles_that_may_serve_it_count():
    fleet = Fleet.of([Type("van", 10), Type("truck", 40)])
    assert len(parts(one(fleet, 35, not_vehicles=["truck"]))) == 4


@pytest.mark.parametrize("seed", range(40))
def test_parts_add_up_in_every_dimension_and_are_as_few_as_arithmetic_allows(seed):
    rng = random.Random(seed)
    amounts = [Decimal(rng.randint(1, 9000)) / 100 for _ in range(4)]
    limits = [Decimal(rng.randint(70, 300)) / 10 for _ in range(3)]
    fleet = Fleet.of([Type("van", limits[0], volume=limits[1], capacities={"cold": limits[2]})])
    instance = one(fleet, amounts[0], volume=amounts[1], amounts={"cold": amounts[2]})
    instance = replace(instance, load_units={"cold": "kg"})
    found = parts(instance)
    assert len(found) == next(
        n for n in count(1) if all(map(lambda a, b: a <= n * b, amounts, limits))
    )
    for dimension, amount, limit in zip(instance.dimensions, amounts, limits, strict=False):
        assert dimension.total(found) == amount and max(map(dimension.amount, found)) <= limit


@pytest.mark.parametrize("seed", range(15))
def test_unlike_items_take_no_more_parts_than_brute_force(seed):
    rng = random.Random(seed)
    lengths = [rng.randint(2, 6) for _ in range(7)] if seed else [5, 4, 4, 3, 3, 3, 3, 5]
    found = parts(one(Fleet(1, Floor(1, 10)), 0, [Item(n, 1) for n in lengths]))

    def fit_in(trips):
        for choice in product(range(trips), repeat=len(lengths)):
            loads = Counter()
            for trip, length in zip(choice, lengths, strict=True):
                loads[trip] += length
            if max(loads.values()) <= 10:
                return True
        return False

    assert not fit_in(len(found) - 1)
    assert sorted(item.length for each in found for item in each.items) == sorted(lengths)
    assert all(sum(item.length for item in each.items) <= 10 for each in found)


def test_numbered_orders_stay_whole_where_that_takes_no_more_parts():
    def numbers(*weights):
        instance = one(Fleet(10))
        own = [Order.of(instance.customers[0], number=f"N{n}", weight=n) for n in weights]
        found = parts(replace(instance, customers=with_added([], own)))
        return [[(order.id, order.weight) for order in orders_in(each)] for each in found]

    assert numbers(6, 7) == [[("N6", 6)], [("N7", 7)]]
    assert numbers(12, 3) == [[("N12/1", 10)], [("N12/2", 2), ("N3", 3)]]
    assert len(numbers(6, 7, 5)) == 2


def test_the_refusal_names_the_option_only_where_it_would_help():
    with pytest.raises(InputError, match="To divide it, use --split"):
        solve(replace(one(Fleet(10), 25), split=False), 1, QUICK)
    for split in (False, True):
        with pytest.raises(InputError, match="weighs 25") as refusal:
            solve(replace(one(Fleet(10, Floor(2, 2)), 25, [PALLET]), split=split), 1, QUICK)
        assert "--split" not in refusal.value.message


def test_a_plan_has_its_parts_and_the_check_adds_them_up():
    matrix = Matrix(("depot", "A"), [[0, 3], [4, 0]])
    instance = replace(one(Fleet(10), 25), metric="matrix", matrix=matrix)
    plan = solve(instance, 0.5, QUICK)
    assert (plan.expected_length, [r.customers for r in plan.routes]) == (10.5, [("A",)] * 3)
    assert plan_from_data(plan_to_data(plan)) == plan
    lighter = (replace(plan.parts[0], weight=9), *plan.parts[1:])
    with pytest.raises(PlanCheckError, match="weight of the parts of A adds up to 24"):
        check_plan(instance, {"A": 0.5}, Rules(), replace(plan, parts=lighter))


def test_a_day_follows_the_parts_of_its_standing_plan():
    instance = one(Fleet(10), 25)
    standing = Standing(instance, solve(instance, 1, QUICK), Rules())
    day = keep(standing, parts(instance))
    assert (day.vehicles, day.moves) == (3, ())
    assert keep(standing, [replace(instance.customers[0], weight=4)]).moves == ()
