import json
from dataclasses import replace
from decimal import Decimal

import pytest

from engine import serial
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point
from engine.options import Options
from engine.plan import Placement, Plan, Route, SampleDay, Seconds
from store.instances.demo_data import demo_instance
from tests.engine.cases import one_route

FINEST, LARGEST = Decimal("0.000001"), Decimal("99999999.999999")
EXTREME = Instance(
    "ünï [/]",
    Depot("007", Point(-179.123456789, 1 / 3)),
    [Customer("7", Point(0, 0), LARGEST, [Item(FINEST, LARGEST, rotate=False)], probability=0)],
    Fleet(LARGEST, Floor(LARGEST, LARGEST, "mm"), 3),
    "great_circle",
)


def through_json(data):
    return json.loads(json.dumps(data, allow_nan=False))


@pytest.mark.parametrize("instance", [demo_instance(), one_route(4, 0, "one way"), EXTREME])
def test_an_instance_comes_back_unchanged(instance):
    assert serial.instance_from_data(through_json(serial.instance_to_data(instance))) == instance


def test_options_come_back_unchanged():
    options = Options(iterations=2**61, seed=2**61 + 1, lifo=True, max_stops=3, risk=0.1)
    assert serial.options_from_data(through_json(serial.options_to_data(options))) == options


def test_a_plan_comes_back_unchanged():
    load = (Placement("7", 0, Decimal("0.1"), Decimal(0), FINEST, LARGEST),)
    full = Route(("7",), 1 / 3, LARGEST, True, 1 / 3, load)
    overbooked = replace(full, load=None, overflow_risk=0.05, sample_day=SampleDay(("7",), load))
    routes = (full, overbooked, replace(full, load=()))
    plan = Plan("search", routes, 2, 1, Seconds(1, 2, 3), ((0.5, 9.0),))
    data = through_json(serial.plan_to_data(plan))
    again = serial.plan_from_data(data)
    assert (again, again.seconds, again.curve) == (plan, plan.seconds, plan.curve)
    assert (data["vehicles_used"], data["within_fleet"]) == (3, False)
    assert data["routes"][1]["load"] is None
