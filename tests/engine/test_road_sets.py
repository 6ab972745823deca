import json
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.geography.roads import with_orders, with_road_sets, with_truck_factor, without_roads
from engine.model import (
    CAR,
    Customer,
    Depot,
    Fleet,
    Instance,
    Leg,
    Matrix,
    Metric,
    OneOffStop,
    Order,
    Point,
    Roads,
    RoadSet,
    VehicleType,
)
from engine.serial import customer_from_data, customer_to_data, instance_from_data, instance_to_data

VAN = VehicleType("Van", 1000)
TALL = VehicleType("Tall", 1000, vehicle_height=2.6)
TRUCK = VehicleType("Truck", 9000, gross_weight=18, vehicle_height=3.8)
YARD, SHOP = Point(-1, 51), Point(-1.01, 51)


def road_set(vehicle_type, km, unreachable=()):
    matrices = (Matrix(("A", "depot"), [[0, each], [each, 0]]) for each in (km, 2 * km))
    return RoadSet(vehicle_type.road_size, *matrices, unreachable)


BARE = Instance(
    "town",
    Depot(position=YARD),
    [Customer("A", SHOP, 5)],
    Fleet.of([VAN, TALL, TRUCK]),
    Metric.GREAT_CIRCLE,
)
SETS = [road_set(VAN, 1), road_set(TALL, 1), road_set(TRUCK, 3, ("A",))]
TOWN = with_road_sets(BARE, Roads("map:town"), SETS)


def km(instance, vehicle_type, to="A"):
    matrix = instance.as_driven_by(vehicle_type).matrix
    return matrix.values[matrix.rows["depot"], matrix.rows[to]]


def test_each_type_has_its_roads_and_equal_roads_are_one_instance():
    assert [km(TOWN, each) for each in (VAN, TALL, TRUCK)] == [1, 1, 3]
    assert TOWN.as_driven_by(VAN) is TOWN.as_driven_by(TALL) is TOWN
    assert TOWN.as_driven_by(TRUCK) is TOWN.as_driven_by(replace(TRUCK, name="Rental"))
    assert km(TOWN.as_driven_by(TRUCK), VAN) == 1
    assert BARE.as_driven_by(TRUCK) is BARE and without_roads(TOWN) == BARE


def test_an_unknown_size_takes_the_roads_of_a_vehicle_that_is_no_smaller():
    assert km(TOWN, replace(VAN, vehicle_height=2.4)) == 1
    assert km(TOWN, replace(VAN, vehicle_height=2.7)) == 3


def test_json_and_the_truck_factor_keep_all_roads():
    assert instance_from_data(json.loads(json.dumps(instance_to_data(TOWN)))) == TOWN
    assert with_truck_factor(TOWN, 1.5).as_driven_by(TRUCK).durations.values.max() == 9


def test_orders_and_one_off_stops_have_the_roads_of_each_size():
    day = with_orders(TOWN, [Order.of(TOWN.by_id["A"], "A/2")])
    assert km(day, TRUCK, "A/2") == 3 and day.other_roads[-1].unreachable == ("A/2",)

    at, lengths = Point(-1.02, 51), {CAR: 4, TALL.road_size: 5, TRUCK.road_size: 6}
    legs = tuple(Leg(at, YARD, n, n, n, n, size) for size, n in lengths.items())
    stop = OneOffStop("new", at, legs=legs, unreachable_for=(TRUCK.road_size,))
    assert customer_from_data(json.loads(json.dumps(customer_to_data(stop)))) == stop
    day = with_orders(TOWN, [stop])
    assert [km(day, each, "new") for each in (VAN, TALL, TRUCK)] == [4, 5, 6]
    assert [each.unreachable for each in day.road_sets] == [(), (), ("new",)]


def test_impossible_sizes_and_roads_that_lack_a_place_are_refused():
    with pytest.raises(InputError, match="vehicle height of Van"):
        replace(VAN, vehicle_height=380)
    short = Matrix(("depot",), [[0]])
    with pytest.raises(InputError, match=r"3.8 m high lack A"):
        replace(TOWN, other_roads=[RoadSet(TRUCK.road_size, short, short)])
