"""Van 1 leaves at 08:00 for a (08:10) and b (08:20), and Truck for c (08:30) and w (09:10)."""

from dataclasses import replace

import pytest

from engine.dispatch import adjust, events
from engine.dispatch.advancing import Moment, Overtaken, advance
from engine.dispatch.check import check_day
from engine.dispatch.day import Cause, Refused
from engine.dispatch.keep import amend, keep
from engine.dispatch.under_way import AT_HOME, Seen
from engine.errors import PlanCheckError
from engine.model import Customer, Fleet, Floor, Item, Point
from engine.model.orders import Order
from engine.model.visits import with_added, without_orders
from engine.plan import Break
from store.days.progress import drivers_to_ring
from tests.engine.dispatch.fleet_cases import road


def at(standing, now, ids="a b c w", **outcomes):
    day = keep(standing, [standing.instance.by_id[id_] for id_ in ids.split()])
    return advance(standing, day, Moment(now, outcomes))


def with_vans(standing, **fields):
    van, truck = standing.instance.fleet.types
    fleet = Fleet.of([replace(van, **fields), truck])
    return replace(standing, instance=replace(standing.instance, fleet=fleet))


def stops(day):
    return {day.route_label(route): " ".join(route.stops) for route in day.routes}


def starts(day):
    return {v.customer: round(v.start, 2) for r in day.routes for v in r.schedule.visits}


def adding(standing, day, id_):
    return amend(standing, day, [*day.orders, standing.instance.by_id[id_]])


def test_a_late_order_needs_a_trip_that_has_not_left():
    day = adding(road(), at(road(), 485, "a c"), "b")
    assert stops(day) == {"Van 1": "a", "Truck": "c", "Van 2": "b"}
    assert (starts(day)["b"], day.move_of["b"].cause) == (505, Cause.LEFT)
    again = road(vans=1, trips=2)
    assert starts(adding(again, at(again, 485, "a c"), "b")) == {"a": 490, "b": 520, "c": 510}
    none = adding(road(vans=1), at(road(vans=1), 485, "a c"), "b")
    assert "Van, Truck have left. It is 08:05." in none.why_unserved["b"]


def test_a_pickup_joins_a_trip_that_has_left_if_there_is_room():
    def collected(weight, **outcomes):
        day = at(standing := road(vans=1), 495, "a b", **outcomes)
        return stops(
            amend(standing, day, [*day.orders, Customer("p", Point(15, 0), pickup=weight)])
        )

    assert collected(60) == {"Van": "a b p"}
    assert collected(60, a=Seen(False)) == {"Van": "a b", "Truck": "p"}


def test_the_past_and_loaded_goods_cannot_change():
    day = at(standing := road(), 495)
    with pytest.raises(Refused, match="has been to a by now"):
        amend(standing, day, day.orders[1:])
    with pytest.raises(Refused, match="has been to a by now"):
        adjust.move(standing, day, "a", "Van 2")
    with pytest.raises(Refused, match="has left with other goods for b"):
        amend(standing, day, [replace(o, weight=31) if o.id == "b" else o for o in day.orders])
    with pytest.raises(Refused, match="Van 1 has left"):
        adjust.swap(standing, day, "Van 2", "Van 1")


def test_a_cancelled_stop_is_skipped_from_where_the_vehicle_is():
    day = at(standing := road(), 495)
    day = amend(standing, day, [order for order in day.orders if order.id != "c"])
    assert starts(day)["w"] == 495 + 15 + 10
    assert [order.id for order in day.under_way.of("Truck").returning] == ["c"]


def test_a_breakdown_sends_the_open_orders_from_the_depot_again():
    day = events.break_down(road(), at(road(), 495), "Van 1")
    assert stops(day) == {"Van 1": "a", "Truck": "c w", "Van 2": "b"}
    assert (starts(day)["b"], day.notices) == (515, ("b needs picking again at the depot.",))
    assert day.plan.within_fleet
    assert stops(events.break_down(road(), at(road(), 495), "Van 1", 0))["Van 2"] in ("a b", "b a")


def test_a_delay_is_shown_as_it_is_and_then_repaired():
    standing = road(w={"closes": 555})
    day = events.running_late(standing, at(standing, 515), "Truck", 20)
    assert (starts(day)["c"], "c" in day.reached) == (530, False)
    assert [(each.order, each.minutes) for each in day.late] == [("w", 15)]
    repaired = events.repaired(standing, day)
    assert (stops(repaired)["Truck"], repaired.late) == ("w c", [])


def test_a_vehicle_that_has_not_left_takes_goods_again_and_keeps_its_late_stops():
    standing = road(b={"closes": 530})
    day = events.not_left(standing, at(standing, 495, "a c"), "Van 1")
    assert sorted(stops(adding(standing, day, "b"))["Van 1"].split()) == ["a", "b"]
    day = events.not_left(standing, at(standing, 495), "Van 1", 540)
    assert (stops(day)["Van 1"], day.late[0].minutes) == ("a b", 30)
    assert stops(events.repaired(standing, day))["Van 2"] == "b"


def early(standing, now, ids="a b c w"):
    return advance(standing, at(standing, now, ids), Moment(now, has_news=True))


def test_a_vehicle_that_left_before_its_shift_is_timed_from_then():
    day = events.left(road(), early(road(), 470), "Van 1")
    assert starts(day) == {"a": 480, "b": 490, "c": 510, "w": 550}
    waits = road(a={"opens": 485})
    assert starts(events.left(waits, early(waits, 470), "Van 1"))["a"] == 485


@pytest.mark.parametrize("breaks", ["", "15 after 300 driving"])
def test_only_the_trip_that_has_left_starts_before_the_shift(breaks):
    standing = with_vans(road(vans=1, trips=2), breaks=breaks)
    day = events.left(standing, early(standing, 420, "a"), "Van")
    day = adding(standing, day, "b")
    assert (stops(day)["Van, trip 2"], starts(day)) == ("b", {"a": 430, "b": 500})


def test_a_vehicle_may_leave_before_its_loading_was_to_end():
    standing = road()
    instance = replace(standing.instance, depot=replace(standing.instance.depot, service=20))
    standing = replace(standing, instance=instance)
    day = events.left(standing, at(standing, 485), "Van 1")
    times = day.trips_of("Van 1")[0].schedule
    assert (times.start, times.departure) == (480, 485)
    assert (starts(day)["a"], starts(day)["c"]) == (495, 530)
    with pytest.raises(Refused, match="has left already"):
        events.left(standing, day, "Van 1")


def test_an_outcome_with_a_time_moves_the_rest_of_the_shift():
    day = at(road(), 505, a=Seen(True, 503))
    assert (starts(day)["b"], day.reached) == (513, {"a"})


def test_a_driver_may_be_ahead_of_time_at_two_stops_in_a_row():
    day = at(road(), 496, a=Seen(True, 488), b=Seen(True, 495))
    assert (day.reached, day.under_way.of("Van 1").back) == ({"a", "b"}, False)
    assert day.trips_of("Van 1")[0].schedule.back == 515


def test_the_drivers_breaks_count_from_the_start_of_the_shift():
    standing = with_vans(road(vans=1, trips=2), breaks="15 after 30 driving")
    day = adding(standing, at(standing, 495, "a c"), "b")
    assert day.trips_of("Van")[1].schedule.breaks == (Break(510, 525),)
    day = events.running_late(standing, at(standing, 495, "a b"), "Van", 8)
    assert [(round(b.start), round(b.end)) for b in day.routes[0].schedule.breaks] == [(510, 525)]


def test_a_break_in_a_wait_begins_only_once_a_late_vehicle_is_there():
    standing = with_vans(road(vans=1, a={"opens": 560}), breaks="30 after 35 driving")
    day = events.left(standing, early(standing, 470, "a b"), "Van")
    assert day.routes[0].schedule.breaks[0].start == 480
    day = events.running_late(standing, advance(standing, day, Moment(500)), "Van", 10)
    times = day.routes[0].schedule
    assert times.breaks[0].start == times.visits[0].arrival == 500


def test_a_draft_cannot_load_a_vehicle_that_has_left_meanwhile():
    told = at(standing := road(), 470, "a c")
    draft = adding(standing, told, "b")
    with pytest.raises(Overtaken, match="Van 1 has left without the goods of b"):
        advance(standing, draft, Moment(485, {}, told), strict=True)
    stayed = events.not_left(standing, advance(standing, draft, Moment(485, {}, told)), "Van 1")
    assert not advance(standing, stayed, Moment(487, {}, told), strict=True).trips_left("Van 1")


def test_the_check_finds_what_cannot_be():
    standing = road(w={"closes": 555})
    day = events.running_late(standing, at(standing, 515), "Truck", 20)
    hushed = day.under_way.with_position("Truck", replace(day.under_way.of("Truck"), late=()))
    with pytest.raises(PlanCheckError, match="late at w, which is not stated"):
        check_day(standing, replace(day, under_way=hushed))
    with pytest.raises(PlanCheckError, match="cannot serve c at 08:50"):
        check_day(standing, replace(day, under_way=replace(day.under_way, now=540)))
    with pytest.raises(PlanCheckError, match="Van 1 is to leave at a time that is past"):
        check_day(standing, replace(day, under_way=day.under_way.with_position("Van 1", AT_HOME)))


def test_without_a_time_of_day_the_clock_sends_nobody_off():
    standing = road()
    fleet = Fleet.of(replace(t, opens=None, closes=None) for t in standing.instance.fleet.types)
    standing = replace(standing, instance=replace(standing.instance, fleet=fleet))
    assert stops(adding(standing, at(standing, 485, "a c"), "b"))["Van 1"] in ("a b", "b a")
    assert set(at(standing, 485, a=Seen(True, 480)).reached) == {"a"}


def test_one_order_of_a_visit_is_cancelled_and_rides_back():
    def numbered(number, weight, width):
        goods = replace(road().instance.by_id["b"], weight=weight, items=(Item(1, width),))
        return Order.of(goods, number, number=number)

    fleet = Fleet.of(replace(each, floor=Floor(4, 4)) for each in road().instance.fleet.types)
    standing = replace(road(), instance=replace(road().instance, fleet=fleet))
    orders = with_added([standing.instance.by_id["a"]], [numbered("1", 10, 1), numbered("2", 5, 2)])
    morning = keep(standing, orders)
    day, fewer = advance(standing, morning, Moment(495)), without_orders(orders, {"1"})
    after = amend(standing, day, fewer)
    check_day(standing, after)
    assert [order.id for order in after.under_way.of("Van 1").returning] == ["1"]
    assert after.routes[0].load == tuple(replace(b, item=0) for b in day.routes[0].load if b.item)
    assert drivers_to_ring(day, after) == ["Ring Van 1: do not deliver 1 at b."]
    assert advance(standing, after, Moment(496, told=morning), strict=True).by_id["b"].weight == 5
    with pytest.raises(Refused, match="has been to b by now"):
        amend(standing, advance(standing, morning, Moment(505)), fewer)
