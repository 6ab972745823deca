import json
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Fleet, VehicleType
from engine.options import Rules
from engine.serial import plan_to_data
from store.formats.readers.start_plan import read_start_plan
from tests.store.helpers import plain_plan, small_instance

INSTANCE = small_instance(customers=3)
PLAN = plain_plan(INSTANCE, dict.fromkeys(INSTANCE.by_id, 1.0))


def read(tmp_path, content, encoding="utf-8"):
    path = tmp_path / "plan.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
    return read_start_plan(path, INSTANCE, Rules())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_plan_or_a_run_keeps_its_loads(tmp_path, encoding):
    data = plan_to_data(PLAN)
    for content in (data, {"id": 1, "plan": data}, [{"id": 1, "plan": data}]):
        plan, warnings = read(tmp_path, content, encoding)
        assert [(r.stops, r.load) for r in plan.routes] == [(r.stops, r.load) for r in PLAN.routes]
        assert warnings == []


@pytest.mark.parametrize("load", [None, 7, [7], [{"customer": "c1"}], []])
def test_stops_are_enough_and_former_customers_are_named(tmp_path, load):
    plan, [warning] = read(tmp_path, {"routes": [{"stops": ["c1\xa0", "gone"], "load": load}]})
    assert [(route.stops, route.load) for route in plan.routes] == [(("c1",), None)]
    assert "left out: gone." in warning


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not JSON"),
        ('{"routes": [\n', "line 2"),
        ("[" * 100_000, "not a plan"),
        ({"plan": None}, "not a plan"),
        ({"routes": [{"stops": [1]}]}, "in quotes"),
        ({"routes": [{"stops": ["x"]}]}, "none of the customers"),
        ({"routes": [{"stops": ["c1"]}, {"stops": ["c1"]}]}, "more than once: c1"),
    ],
    ids=range(7),
)
def test_faults(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_vehicles_and_their_trips_are_kept(tmp_path):
    types = [VehicleType("Van", 100, INSTANCE.fleet.floor, 2, trips=2)]
    instance = replace(INSTANCE, fleet=Fleet.of(types))
    routes = [
        {"stops": ["c1"], "vehicle_id": "Van 2", "trip": 2},
        {"stops": ["c2"], "vehicle_id": "Sold"},
        {"stops": ["c3"], "vehicle_id": "Van 2", "trip": 1},
    ]
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({"routes": routes}))
    plan, [warning] = read_start_plan(path, instance, Rules())
    assert [(r.stops, r.vehicle_type, r.vehicle_id, r.trip) for r in plan.routes] == [
        (("c3",), "Van", "Van 2", 1),
        (("c1",), "Van", "Van 2", 2),
        (("c2",), "", None, 1),
    ]
    assert "no vehicle Sold" in warning


def test_a_load_is_judged_on_its_own_vehicles_floor(tmp_path):
    floor = INSTANCE.fleet.floor
    types = [VehicleType("Bike", 100, replace(floor, length="0.1")), VehicleType("Van", 100, floor)]
    instance, path = replace(INSTANCE, fleet=Fleet.of(types)), tmp_path / "plan.json"
    bike, van, _ = plan_to_data(PLAN)["routes"]
    routes = [bike | {"vehicle_id": "Bike"}, van | {"vehicle_id": "Van"}]
    path.write_text(json.dumps({"routes": routes}))
    plan, _ = read_start_plan(path, instance, Rules())
    assert [route.load for route in plan.routes] == [None, PLAN.routes[1].load]
