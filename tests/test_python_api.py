"""The stable Python API of docs/architecture.md. A release may add to it, and never take away."""

import inspect
from dataclasses import is_dataclass, replace
from decimal import Decimal
from pkgutil import resolve_name

import pytest

from engine.check import check_plan
from engine.model import Customer, Depot, Fleet, Instance, Point
from engine.options import Rules
from engine.plan import Plan, Route

# Parameters in their order; `=` marks an optional one, and those after `*` go by name only.
CALLS = {
    "engine.model:Instance": "name depot customers fleet metric= matrix= geographic= "
    "weight_unit= distance_unit= * more_depots= volume_unit= speed= durations= "
    "roads= load_units= balance= split=",
    "engine.model:Depot": "id= position= name= * address= opens= closes= service= "
    "service_per_item= service_per_weight=",
    "engine.model:Customer": "id position= weight= items= name= probability= * volume= "
    "only_vehicles= not_vehicles= service= opens= closes= ready= address= phone= notes= "
    "amounts= pickup= pickup_volume= more_windows= service_per_item= service_per_weight= depot= "
    "days= priority= prize=",
    "engine.model:VehicleType": "name capacity floor= count= * volume= depot= driver= fixed_cost= "
    "distance_cost= hour_cost= opens= closes= max_duration= trips= reload= capacities= end= "
    "breaks= overtime_after= overtime_cost= max_distance= gross_weight= vehicle_height= "
    "vehicle_width= vehicle_length=",
    "engine.model:Fleet.of": "types",
    "engine.model:Item": "length width rotate=",
    "engine.model:Fleet": "capacity floor= vehicles= * table=",
    "engine.model:Floor": "width length unit=",
    "engine.model:Point": "x y",
    "engine.model:Matrix": "ids values",
    "engine.model:resolve_probabilities": "instance given=",
    "engine.options:Options": "* method= seconds= iterations= seed= threads= rotate= lifo= "
    "max_stops= risk=",
    "engine.options:Rules": "rotate= lifo= max_stops=",
    "engine.solve:solve": "instance probabilities= options= * start= pinned= on_progress= "
    "should_stop= replay=",
    "engine.progress:Progress": "stage fraction= seconds= best_length= plan= best_cost=",
    "engine.plan:Plan": "method routes vehicles_available vehicles_needed= seconds= curve= trace= "
    "* shortage= typical_day= unserved= uncollected_prizes= parts=",
    "engine.plan:Unserved": "order reason",
    "engine.plan:Route": "stops expected_length weight optimal lower_bound load overflow_risk= "
    "sample_day= * vehicle_type= vehicle_id= driver= depot= trip= volume= schedule= "
    "cost= amounts= pickup= pickup_volume= end=",
    "engine.plan:Schedule": "departure back visits * loading= breaks=",
    "engine.plan:Break": "start end",
    "engine.plan:Visit": "customer arrival start end",
    "engine.plan:Placement": "customer item x y width length",
    "engine.plan:SampleDay": "stops load",
    "engine.plan:Seconds": "cluster= route= total=",
    "engine.check:check_plan": "instance probabilities rules plan * risk=",
    "engine.expected:expected_length": "instance stops probabilities",
    "engine.serial:plan_to_data": "plan",
    "engine.serial:plan_from_data": "data",
    "engine.serial:instance_to_data": "instance",
    "engine.serial:instance_from_data": "data",
    "engine.serial:options_to_data": "options",
    "engine.serial:options_from_data": "data",
    "engine.generator:generate": "customers item_class seed",
    "engine.errors:MilkrunError": "message title=",
    "engine.errors:InputError": "message title=",
    "engine.errors:PlanCheckError": "message title=",
    "store.formats.reading:read_instance": "path",
}

MEMBERS = {
    "engine.model": "LAST_STOP",
    "engine.model:Metric": "EUCLIDEAN ROUNDED GREAT_CIRCLE MATRIX CEILING TENTHS",
    "engine.model:Instance": "by_id places depots as_driven_by",
    "engine.model:Fleet": "types",
    "engine.options:Method": "PAPER SWEEP SEARCH",
    "engine.options:Options": "rules",
    "engine.progress:Stage": "COMPILING CLUSTERING SEARCHING ORDERING",
    "engine.plan:Plan": "expected_length vehicles_used within_fleet fleet_status overbooked "
    "expected_cost",
    "engine.plan:Route": "overbooked gap expected_cost customers",
}


@pytest.mark.parametrize("name", CALLS)
def test_released_calls_still_work(name):
    target = resolve_name(name)
    signature = inspect.signature(target)
    in_order, _, by_name = (part.split() for part in CALLS[name].partition("*"))
    ordered, named = ([word.rstrip("=") for word in words] for words in (in_order, by_name))
    bound = signature.bind(*ordered, **{word: word for word in named})
    assert bound.arguments == {word: word for word in ordered + named}
    required = [word for word in in_order + by_name if not word.endswith("=")]
    assert list(signature.bind(**dict.fromkeys(required)).arguments) == required
    if is_dataclass(target):
        assert {*ordered, *named} <= target.__dataclass_fields__.keys()


@pytest.mark.parametrize("name", MEMBERS)
def test_released_members_are_still_there(name):
    assert set(MEMBERS[name].split()) <= set(dir(resolve_name(name)))


PAIR = Instance(
    "pair",
    Depot(position=Point(0, 0)),
    [Customer("A", Point(3, 4), 60), Customer("B", Point(6, 8), 60)],
    Fleet(100, None, 2),
)
TO_A = Route(("A",), 10, Decimal(60), True, 10, ())
TO_B = Route(("B",), 20, Decimal(60), True, 20, ())


def test_routes_of_two_plans_make_one_plan():
    first, second = Plan("mine", (TO_A,), 2), Plan("mine", (TO_B,), 2)
    joined = replace(first, routes=first.routes + second.routes)
    check_plan(PAIR, {"A": 1, "B": 1}, Rules(), joined)
    assert [route.vehicle_id for route in joined.routes] == ["1", "2"]


def test_a_plan_holds_the_routes_that_it_was_given():
    plan = Plan("mine", (TO_A, TO_B), 2)
    assert plan.routes == (TO_A, TO_B)
    assert set(plan.routes) == {TO_A, TO_B}
    van = replace(TO_A, vehicle_type="Van", vehicle_id="Van 1")
    assert van != replace(van, vehicle_id="Van 2")


def test_a_plan_holds_when_the_only_depot_gets_another_id():
    plan = Plan("mine", (replace(TO_A, depot="depot"), TO_B), 2)
    check_plan(replace(PAIR, depot=Depot("yard", Point(0, 0))), {"A": 1, "B": 1}, Rules(), plan)
