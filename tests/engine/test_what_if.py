"""The settings that a what-if compares."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal

import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Instance, Order, Point, VehicleType
from engine.options import Rules
from engine.packing.dividing import divided
from engine.standing.week.recorded import RecordedDay
from engine.standing.what_if.changes import Setting, as_ordered, distinct_vehicles, vehicles_named
from tests.engine.dispatch.cases import cross_instance

FLEET = Fleet.of([VehicleType("Van", 100, count=3), VehicleType("Truck", 500, driver="Cy")])


def setting(instance, days=1):
    dates = (dt.date(2024, 3, 4) + dt.timedelta(n) for n in range(days))
    return Setting(instance, tuple(RecordedDay(date, instance.customers) for date in dates))


def town(fleet=FLEET, **rules):
    customers = [Customer(id_, Point(1, 1), 10, **own) for id_, own in rules.items()]
    return Instance("town", Depot(position=Point(0, 0)), customers, fleet)


def test_bans_follow_their_vehicle_and_who_needed_the_one_that_is_gone_has_none():
    named = town(a={"not_vehicles": ("Van 3", "Truck")}, b={"only_vehicles": "Van 1"})
    after = setting(named).without("Van 1", "Truck")
    [van] = after.instance.fleet.types
    for a, b in (after.instance.customers, after.days[0].orders):
        assert (van.count, a.not_vehicles) == (2, ("Van 2",))
        assert van.may_serve(a) and not van.may_serve(b)


def test_a_type_stands_for_a_vehicle_that_nobody_names():
    named = town(a={"only_vehicles": "Van 3"})
    assert vehicles_named(named, ("van", "VAN", "cy")) == ("Van 2", "Van 1", "Truck")
    assert distinct_vehicles(named) == ["Van 3", "Van 2", "Truck"]
    assert vehicles_named(town(Fleet(100, None, 3)), ("vehicle 2", "3")) == ("2", "3")
    with pytest.raises(InputError, match="more often"):
        vehicles_named(named, ("Truck", "Cy"))
    with pytest.raises(InputError, match="no vehicle Van 4"):
        vehicles_named(named, ("Van 4",))


def test_some_vehicle_must_be_left_and_some_be_missed():
    with pytest.raises(InputError, match="No vehicle would be left"):
        setting(town(Fleet(100, None, 1))).without("1")
    with pytest.raises(InputError, match="Give their number"):
        setting(town(Fleet(100))).without("1")


def test_goods_grow_by_their_share_and_items_stay_whole():
    grown = setting(cross_instance(), days=10).grown(0.1)
    orders = [order for day in grown.days for order in day.orders]
    assert {order.weight for order in orders} == {Decimal(33)}
    assert sorted(len(order.items) for order in orders) == [1] * 54 + [2] * 6
    shrunk = setting(cross_instance()).grown(-0.5).days[0].orders
    assert {(order.weight, len(order.items)) for order in shrunk} == {(15, 1)}


def test_a_day_is_taken_as_it_was_ordered():
    large = replace(town(), customers=[Customer("a", Point(1, 1), 1200)], split=True)
    parts = divided(large, Rules())
    carried = Order.of(Customer("b", Point(2, 2), 5), since="2024-03-01")
    [whole] = as_ordered(large, [*parts, carried])
    assert (len(parts), whole.customer, whole.weight, whole.part) == (3, "a", 1200, None)
    smaller = replace(large, customers=[whole], fleet=Fleet(300))
    assert [part.weight for part in divided(smaller, Rules())] == [300] * 4
