"""Each rule of vehicles, times and risks is broken once in a plan that was worked out by hand."""

from dataclasses import replace
from decimal import Decimal

import pytest

from engine.check import check_plan
from engine.errors import PlanCheckError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point, VehicleType
from engine.options import Rules
from engine.plan import Placement, Plan, Route, Schedule, Visit

A = Customer("A", Point(0, 30), 5, [Item(3, 1)], volume=2, service=10, opens=540, closes=600)
B = Customer("B", Point(40, 0), 5, ready=560)
VAN = VehicleType(
    *("Van", 10, Floor(2, 4), 2),
    **{"volume": 3, "driver": "Kim", "fixed_cost": 20, "distance_cost": 2, "hour_cost": 60},
    **{"opens": 480, "closes": 720, "max_duration": 180, "trips": 2, "reload": 15},
)
TRUCK = VehicleType("Truck", 99, Floor(3, 9), depot="east")
LOAD = (Placement("A", 0, *map(Decimal, (0, 0, 1, 3))),)
OWN = {"vehicle_type": "Van", "vehicle_id": "Van 1", "driver": "Kim", "depot": "west"}
FIRST = Route(
    *(("A",), 60, Decimal(5), True, 60, LOAD),
    **OWN,
    volume=Decimal(2),
    cost=20 + 120 + 70,
    schedule=Schedule(510, 580, (Visit("A", 540, 540, 550),)),
)
SECOND = Route(
    *(("B",), 80, Decimal(5), True, 80, ()),
    **OWN,
    trip=2,
    cost=160 + 15 + 80,
    schedule=Schedule(595, 675, (Visit("B", 635, 635, 635),)),
)


def check(first=None, second=None, a=None, b=None, van=None, depot=None):
    instance = Instance(
        "",
        Depot("west", Point(0, 0), **(depot or {})),
        [replace(A, **(a or {})), replace(B, **(b or {}))],
        Fleet.of([replace(VAN, **(van or {})), TRUCK]),
        more_depots=[Depot("east", Point(9, 9))],
        speed=60,
    )
    routes = replace(FIRST, **(first or {})), replace(SECOND, **(second or {}))
    check_plan(instance, {"A": 1, "B": 1}, Rules(), Plan("test", routes, 3))


def test_the_sound_plan_passes():
    check()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"first": {"vehicle_type": "Bus"}}, "no vehicle type 'Bus'"),
        ({"first": {"vehicle_id": "Van 3"}}, "no vehicle Van 3"),
        ({"second": {"trip": 1}}, "used twice: Van 1"),
        ({"second": {"vehicle_id": "Van 2"}}, "does not follow that vehicle's trip"),
        ({"van": {"trips": 1}}, "trip 2, but Van drives 1"),
        ({"first": {"depot": "east"}}, "belongs to west"),
        ({"van": {"depot": "east"}}, "expected length is"),
        ({"first": {"driver": "Lee"}}, "driver is Kim"),
        ({"a": {"not_vehicles": ["Van"]}}, "Van 1 may not serve A"),
        ({"b": {"only_vehicles": ["Van 2"]}}, "Van 1 may not serve B"),
        ({"van": {"capacity": 4}}, "weighs 5; Van carries 4"),
        ({"van": {"volume": 1}}, "takes up 2; Van holds 1"),
        ({"first": {"volume": 1}}, "volume is 2, not 1"),
        ({"van": {"floor": Floor(2, 2)}}, "outside the floor"),
        ({"first": {"cost": 190}}, "cost is 210"),
        ({"van": {"hour_cost": 0}}, "cost is 160"),
        ({"second": {"schedule": None}}, "no schedule"),
        ({"second": {"schedule": FIRST.schedule}}, "does not follow its stops"),
        ({"van": {"opens": 520}}, "free at 08:40"),
        ({"depot": {"opens": 520}}, "free at 08:40"),
        ({"van": {"reload": 20}}, "free at 10:00"),
        ({"b": {"ready": 600}}, "ready at 10:00"),
        ({"a": {"opens": 500, "closes": 530}}, "reaches A at 09:00, after 08:50"),
        ({"a": {"opens": 545}}, "Its times at A"),
        ({"a": {"service": 11}}, "Its times at A"),
        ({"second": {"schedule": replace(SECOND.schedule, back=670)}}, "back at 675 minutes"),
        ({"van": {"closes": 670}}, "back at 11:15, after 11:10"),
        ({"depot": {"closes": 670}}, "back at 11:15, after 11:10"),
        ({"van": {"max_duration": 160}}, "out for 165 minutes"),
    ],
    ids=str,
)
def test_a_broken_rule_is_named(changes, said):
    with pytest.raises(PlanCheckError, match=said):
        check(**changes)


def check_overbooked(p, stated, weight=0, service=0):
    """Two stops in one place, of which a day holds one."""
    customers = [Customer(id_, Point(0, 10), weight, service=service) for id_ in "AB"]
    fleet = Fleet.of([VehicleType("", 100, max_duration=100)])
    instance = Instance("", Depot("0", Point(0, 0)), customers, fleet, speed=60)
    length = 20 * (1 - (1 - p) ** 2)
    route = Route(("A", "B"), length, Decimal(2 * weight), False, 0, None, stated)
    check_plan(instance, {"A": p, "B": p}, Rules(), Plan("test", (route,), 1), risk=0.5)


@pytest.mark.parametrize("limit", [{"weight": 90}, {"service": 60}], ids=str)
def test_a_stated_risk_is_sampled(limit):
    check_overbooked(0.6, 0.36, **limit)
    with pytest.raises(PlanCheckError, match=r"overflows on 3\d% of days, not 10%"):
        check_overbooked(0.6, 0.1, **limit)
    with pytest.raises(PlanCheckError, match="overflows on 100% of days, not 0%"):
        check_overbooked(1, 0, **limit)
