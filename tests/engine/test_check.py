from dataclasses import replace
from decimal import Decimal
from itertools import combinations
from random import Random

import pytest

from engine.check import check_plan, load_faults
from engine.errors import PlanCheckError
from engine.expected import expected_length
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point
from engine.options import Rules
from engine.plan import Placement, Plan, Route, SampleDay


def box(customer, item, *figures):
    return Placement(customer, item, *(Decimal(str(figure)) for figure in figures))


# 0.1 + 0.2 exceeds 0.3 in floating point, so only exact sums accept this weight and this floor.
INSTANCE = Instance(
    "small",
    Depot("0", Point(0, 0)),
    (
        Customer("a", Point(3, 0), "0.1", (Item("0.4", "0.1"), Item("0.2", "0.1", rotate=False))),
        Customer("b", Point(3, 4), "0.2", (Item("0.2", "0.4"),)),
        Customer("c", Point(0, 5), "0.3"),
    ),
    Fleet("0.3", Floor("0.3", "1"), 2),
)
CHANCES = {"a": 0.5, "b": 1.0, "c": 0.1}
A0, A1 = box("a", 0, 0, 0, 0.1, 0.4), box("a", 1, 0.1, 0.4, 0.1, 0.2)
B0 = box("b", 0, 0.1, 0, 0.2, 0.4)
FIRST = Route(("a", "b"), 11.0, Decimal("0.3"), True, 11.0, (A0, A1, B0))
SECOND = Route(("c",), 1.0, Decimal("0.3"), False, 0.5, ())
PLAN = Plan("test", (FIRST, SECOND), 2, 2)
OVERBOOKED = replace(FIRST, load=None, overflow_risk=0.1, sample_day=SampleDay(("b",), (B0,)))


def faults(plan=PLAN, instance=INSTANCE, risk=0.0, **rules):
    with pytest.raises(PlanCheckError) as error:
        check_plan(instance, CHANCES, Rules(**rules), plan, risk=risk)
    return error.value.message


def with_first(route=FIRST, **changes):
    return replace(PLAN, routes=(replace(route, **changes), SECOND))


def test_a_sound_plan_passes():
    check_plan(INSTANCE, CHANCES, Rules(lifo=True, max_stops=2), PLAN)
    check_plan(INSTANCE, CHANCES, Rules(), with_first(OVERBOOKED), risk=0.1)


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (replace(PLAN, routes=(FIRST,)), "No route serves c"),
        (replace(PLAN, routes=(FIRST, SECOND, SECOND)), "more than once: c"),
        (replace(PLAN, vehicles_available=None), "fleet has 2 vehicles, not unlimited"),
        (replace(PLAN, vehicles_needed=3), "takes 3 vehicles but uses 2"),
        (with_first(stops=()), "no stops"),
        (with_first(stops=("a", "b", "z")), "not customers: z"),
        (with_first(stops=("a", "0", "b")), "not customers: 0"),
        (with_first(stops=("a", "b", "a")), "more than once at a"),
        (with_first(weight=Decimal("0.2")), "weight is 0.3, not 0.2"),
        (with_first(expected_length=11.001), "expected length is 11.0"),
        (with_first(expected_length=float("nan")), "expected length is 11.0"),
        (with_first(lower_bound=11.1, optimal=False), "lower bound 11.1"),
        (with_first(lower_bound=float("nan"), optimal=False), "lower bound nan"),
        (with_first(lower_bound=10.0), "marked optimal"),
        (with_first(overflow_risk=0.1), "full load, yet"),
        (with_first(load=(A0, B0)), "Item 1 of a is not loaded"),
        (with_first(load=(A0, A1, B0, replace(A1, y=Decimal("0.8")))), "once too often"),
        (with_first(load=(A0, replace(A1, item=-1), B0)), "Item -1 of a"),
        (with_first(load=(A0, A1, replace(B0, length=Decimal("0.3")))), "size of item 0 of b"),
        (with_first(load=(A0, box("a", 1, 0, 0.5, 0.2, 0.1), B0)), "may not be turned"),
        (with_first(load=(A0, replace(A1, y=Decimal("0.800001")), B0)), "outside the floor"),
        (with_first(load=(A0, replace(A1, x=Decimal("0.200001")), B0)), "outside the floor"),
        (with_first(load=(A0, replace(A1, x=Decimal("-0.1")), B0)), "outside the floor"),
        (with_first(load=(A0, replace(A1, x=Decimal("NaN")), B0)), "not a number"),
        (with_first(load=(A0, replace(A1, y=Decimal("0.399999")), B0)), "overlap"),
        (with_first(OVERBOOKED), "overbooking is not allowed"),
    ],
)
def test_each_kind_of_broken_plan_is_refused(plan, words):
    assert words in faults(plan)


def test_the_rules_and_the_capacity_are_enforced():
    assert "turns item 0 of b" in faults(rotate=False)
    assert "2 stops; the limit is 1" in faults(max_stops=1)
    assert "is blocked by item 1 of a" in faults(with_first(stops=("b", "a")), lifo=True)
    weak = replace(INSTANCE, fleet=replace(INSTANCE.fleet, capacity="0.299999"))
    assert "weighs 0.3" in faults(instance=weak)


def test_an_overbooked_route_keeps_to_its_risk_and_has_a_sound_sample_day():
    assert "risk is 0.1; the limit is 0.05" in faults(with_first(OVERBOOKED), risk=0.05)
    for day, words in (
        (SampleDay(("b",), ()), "Sample day: Item 0 of b is not loaded"),
        (SampleDay(("c",), ()), "does not follow"),
        (SampleDay(("b", "a"), FIRST.load), "does not follow"),
    ):
        assert words in faults(with_first(OVERBOOKED, sample_day=day), risk=0.1)


def test_all_faults_come_at_once():
    plan = replace(PLAN, routes=(replace(FIRST, load=(), weight=Decimal(1)),), vehicles_needed=1)
    assert len(faults(plan).splitlines()) == 5


def test_overlap_and_lifo_agree_with_comparing_all_pairs():
    random, verdicts = Random(0), set()
    for _ in range(600):
        load = [
            box(str(k), 0, *(random.randint(0, 8) for _ in "xy"), *random.choices((1, 2, 4), k=2))
            for k in range(random.randint(2, 5))
        ]
        customers = [Customer(b.customer, Point(0, 0), 0, [Item(b.length, b.width)]) for b in load]
        instance = Instance("x", Depot("d", Point(0, 0)), customers, Fleet(1, Floor(12, 12)))
        in_lane = [
            (a, b) for a, b in combinations(load, 2) if a.x < b.x + b.width and b.x < a.x + a.width
        ]
        overlap = any(a.y < b.y + b.length and b.y < a.y + a.length for a, b in in_lane)
        blocked = any(late.y > early.y for early, late in in_lane)
        stops = list(instance.by_id)
        assert bool(load_faults(instance, Rules(), stops, load)) == overlap
        assert bool(load_faults(instance, Rules(lifo=True), stops, load)) == (overlap or blocked)
        verdicts.add((overlap, blocked))
    assert len(verdicts) == 4


@pytest.mark.parametrize("metric", ["euclidean", "rounded", "great_circle", "matrix"])
def test_its_own_lengths_agree_with_the_solvers(metric):
    random, ids = Random(1), [str(k) for k in range(200)]
    points = [Point(random.uniform(-180, 180), random.uniform(-90, 90)) for _ in ids]
    matrix = Matrix(ids[::-1], [[random.random() for _ in ids] for _ in ids])
    customers = list(map(Customer, ids[1:], points[1:]))
    instance = Instance(
        "x",
        Depot("0", points[0]),
        customers,
        Fleet(1),
        metric,
        matrix if metric == "matrix" else None,
    )
    chances = {id_: random.choice((0, 0.01, 0.3, 0.9)) for id_ in ids[1:]} | {"70": 1}
    length = expected_length(instance, ids[1:], chances)
    route = Route(tuple(ids[1:]), length, Decimal(0), False, 0.0, ())
    check_plan(instance, chances, Rules(), Plan("sweep", (route,), None))
    wrong = replace(route, expected_length=length * 1.00001)
    with pytest.raises(PlanCheckError):
        check_plan(instance, chances, Rules(), Plan("sweep", (wrong,), None))
