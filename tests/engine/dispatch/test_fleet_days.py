import json
import math
import random
from contextlib import suppress
from dataclasses import replace

import pytest

from engine.dispatch.adjust import (
    Refused,
    dismiss,
    hire,
    move,
    offers,
    reorder,
    set_out,
    start_late,
    swap,
    swap_offers,
)
from engine.dispatch.check import check_day
from engine.dispatch.day import Cause, Late
from engine.dispatch.keep import amend, keep
from engine.dispatch.replan import replan, steady
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError, PlanCheckError
from engine.model import Fleet, Matrix, VehicleType
from engine.options import Options
from tests.engine.dispatch.cases import cross, orders, stops, without
from tests.engine.dispatch.fleet_cases import (
    naive_best,
    naive_cost,
    random_fleet_morning,
    road,
    standing_on,
)
from tests.engine.dispatch.test_keep import assert_sound
from tests.lengths import quick_and_full


def kept(standing, *out):
    return keep(standing, standing.instance.customers, without(standing, *out))


def driven(day):
    return {day.route_label(route): " ".join(route.stops) for route in day.routes}


def naive_costs(standing, day):
    instance = standing.instance_of(day)
    for shift in {route.shift for route in day.routes}:
        first, *_ = routes = day.trips_of(shift)
        vehicle, trips = instance.fleet.by_name[first.vehicle_type], [r.stops for r in routes]
        earliest = day.shifts[shift].earliest or 0
        yield naive_cost(instance, standing.rules, vehicle, first.vehicle_id, trips, earliest)


def random_change(rng, standing, day):
    numbers = [rng.randint(1, 5) for _ in range(2)]
    shift, other = (found.id if found else "nobody" for found in map(day.shifts.find, numbers))
    stop = rng.choice(day.orders).id
    changes = [
        lambda: move(standing, day, stop, shift, trip=rng.choice([None, None, 0, 1, 2])),
        lambda: reorder(standing, day, stop, rng.choice([-1, 1])),
        lambda: set_out(standing, day, shift, not day.shifts[shift].out),
        lambda: swap(standing, day, shift, other),
        lambda: start_late(standing, day, shift, rng.choice([None, 500, 560])),
        lambda: hire(
            standing, day, replace(standing.instance.fleet.types[0], name=f"H{numbers[1]}", count=1)
        ),
        lambda: dismiss(
            standing, day, rng.choice([shift, *(each.id for each in day.shifts.hired)])
        ),
        lambda: day.with_pin(stop, True),
        lambda: amend(
            standing, day, [c for c in standing.instance.customers if rng.random() < 0.8]
        ),
        lambda: steady(standing, day, rng.choice([None, 0, 3]), Options(iterations=60)),
        lambda: replan(standing, day, Options(iterations=60)),
    ]
    return rng.choice(changes)()


@quick_and_full(12, 40)
def test_every_day_keeps_every_rule_through_any_changes(count):
    causes, changed = set(), 0
    for seed in sorted({*range(count), 21, 23}):  # those two have the rarest causes
        rng, (standing, todays, vehicles) = random.Random(seed), random_fleet_morning(seed)
        day = keep(standing, todays, vehicles)
        for _ in range(6 if todays else 0):
            assert_sound(standing, day.orders, day)
            assert day_from_data(json.loads(json.dumps(day_to_data(day)))) == day
            assert day.cost == pytest.approx(sum(naive_costs(standing, day)), abs=1e-4), seed
            causes |= {each.cause for each in day.moves}
            with suppress(InputError):
                day = random_change(rng, standing, day) if day.orders else day
                changed += 1
    assert changed > 2.5 * count
    assert causes == set(Cause) - {Cause.ONE_OFF, Cause.LEFT}


def test_steady_and_replanned_days_are_the_best_of_all_on_tiny_instances():
    compared = best_found = 0
    for seed in range(40):
        standing, todays, vehicles = random_fleet_morning(seed, size=4, items=False)
        price = [0, 8, 40][seed % 3]
        if todays and (best := naive_best(standing, todays, vehicles, price)) < math.inf:
            day, brief = keep(standing, todays, vehicles), Options(iterations=600)
            day = steady(standing, day, price, brief) if price else replan(standing, day, brief)
            found = math.inf if day.unserved else day.cost + price * day.changed_route
            assert found >= best - 1e-4
            compared, best_found = compared + 1, best_found + (found <= best + 1e-4)
    assert best_found == compared > 10


def test_an_offer_is_refused_only_if_no_place_on_that_vehicle_is_valid():
    refused = accepted = 0
    for seed in range(80):
        standing, todays, vehicles = random_fleet_morning(seed, 6, items=False, most_trips=1)
        day = keep(standing, todays, vehicles)
        if day.unserved or not todays:
            continue
        instance, stop = standing.instance_of(day), todays[0].id

        def cost(shift, stops, day=day, instance=instance, rules=standing.rules):
            id_, name, _ = day.shifts[shift].vehicle
            late = day.shifts[shift].earliest or 0
            found = stops and naive_cost(
                instance, rules, instance.fleet.by_name[name], id_, [stops], late
            )
            return math.inf if found is None else found or 0

        own = day.route_of[stop]
        saved = cost(own.shift, own.stops) - cost(own.shift, [s for s in own.stops if s != stop])
        for offer in offers(standing, day, stop):
            old = [s for route in day.trips_of(offer.shift) for s in route.stops]
            least = min(cost(offer.shift, [*old[:k], stop, *old[k:]]) for k in range(len(old) + 1))
            added = least - cost(offer.shift, old) - saved
            if day.shifts[offer.shift].out or added == math.inf:
                assert offer.cost is None and offer.refusal
                refused += 1
            else:
                assert offer.cost == pytest.approx(added, abs=1e-4)
                assert move(standing, day, stop, offer.shift).cost == pytest.approx(
                    day.cost + added
                )
                accepted += 1
    assert min(refused, accepted) > 5


def test_a_route_has_its_vehicle_driver_cost_and_times():
    day = kept(road(b={"opens": 510, "service": 5}))
    van, truck = day.routes
    assert (van.vehicle_id, van.volume, van.cost) == ("Van 1", 2, 50)
    assert (van.schedule.departure, van.schedule.back) == (490, 535)
    assert (truck.driver, truck.cost, day.cost, day.length) == ("Ann", 160, 210, 120)
    assert sorted(r.schedule.back - r.schedule.departure for r in day.routes) == [45, 80]


def test_the_route_of_a_vehicle_that_is_out_goes_to_a_spare_that_may_serve_it():
    standing = road(vans=3, w={"not_vehicles": ("Van 2",)})
    day = set_out(standing, kept(standing), "Truck", True)
    assert driven(day) == {"Van 1": "a b", "Van 3": "c w"}
    assert day.moves[0].remark == "from Truck: vehicle out"


@pytest.mark.parametrize(
    ("c", "reason"),
    [
        (
            {"weight": 80},
            "would weigh 80 kg, but Van carries 70 kg. Truck could serve it, but is out",
        ),
        ({"volume": 4}, "would take up 4, but Van holds 3"),
        ({"only_vehicles": ("Truck",)}, "Van may not serve c. Truck could"),
        (
            {"closes": 500},
            "c can be reached at 08:30 at the earliest, but its window is until 08:20",
        ),
        ({"service": 200}, "Van would be back 20 min late"),
    ],
)
def test_an_unserved_stop_names_the_limit_that_binds(c, reason):
    assert reason in kept(road(c=c), 2).why_unserved["c"]


def test_a_stop_for_which_nobody_has_time_names_who_comes_closest():
    light = {"weight": 1, "closes": 490}
    standing = road(vans=1, a=light, w=light)
    day = keep(standing, orders(standing, "a w"), without(standing, 2))
    assert "no time on 1 of the 1 that leave. Van comes closest" in day.why_unserved["w"]
    assert "20 min late" in day.why_unserved["w"]


def test_a_stop_with_an_early_window_keeps_its_driver_in_another_order():
    day = kept(road(w={"closes": 500}))
    assert (driven(day)["Truck"], day.moves) == ("w c", ())


def test_a_heavy_day_takes_a_second_trip_before_another_driver():
    standing = road(trips=2, b={"weight": 60})
    day = kept(standing)
    assert sorted(driven(day)) == ["Truck", "Van 1, trip 1", "Van 1, trip 2"]
    assert (day.vehicles, day.moves, day.plan.vehicles_used) == (2, (), 2)
    assert {(o.shift, o.trip) for o in offers(standing, day, "w")} == {
        ("Van 1", 1),
        ("Van 1", 2),
        ("Van 2", None),
    }


def test_skipping_a_stop_can_make_a_route_late():
    instance = road(b={"closes": 505}).instance
    ids = tuple(instance.nodes)
    minutes = [[100 if (i, j) == ("depot", "b") else 10 for j in ids] for i in ids]
    instance = replace(instance, durations=Matrix(ids, minutes))
    standing = standing_on(instance, {"Van 1": ["a b"], "Truck": ["c w"]})
    day = keep(standing, orders(standing, "b c"))
    assert (driven(day), day.moves[0].cause) == ({"Truck": "c b"}, Cause.NO_TIME)
    with pytest.raises(Refused, match="Without it on Van 1, b would be reached 75 min late"):
        move(standing, kept(standing), "a", "Truck")


def test_a_move_tells_who_would_be_late_and_by_how_much():
    standing = road(a={"closes": 490, "service": 30}, c={"closes": 515}, w={"opens": 600})
    [refused] = [offer for offer in offers(standing, kept(standing), "a") if offer.shift == "Truck"]
    assert refused.late == (Late("c", 25),)
    assert refused.refusal == "c would be reached 25 min late (it closes at 08:35)."


def test_a_late_start_moves_who_would_be_late_and_can_be_taken_back():
    standing = road(a={"closes": 540})
    day = kept(standing)
    late = start_late(standing, day, "Van 1", 570)
    assert (late.trips_of("Van 1")[0].schedule.departure, stops(late)[1]) == (570, "b")
    assert [(each.order, each.cause) for each in late.moves] == [("a", Cause.NO_TIME)]
    assert start_late(standing, late, "Van 1", None).same_as(day)
    with pytest.raises(PlanCheckError, match="before its late start at 09:30"):
        check_day(standing, replace(day, shifts=late.shifts))
    with pytest.raises(InputError, match="Give --speed"):
        start_late(cross(), kept(cross()), "Vehicle 1", 570)


def test_a_late_start_after_midnight_is_in_the_night_shift():
    instance = road().instance
    fleet = Fleet.of([VehicleType("Night", 200, opens=22 * 60, closes=6 * 60)])
    standing = standing_on(replace(instance, fleet=fleet), {"Night": ["a b c w"]})
    assert start_late(standing, kept(standing), "Night", 30).routes[0].schedule.departure == 1470


def test_two_routes_swap_their_vehicles_and_keep_their_stops():
    standing = road()
    day = keep(standing, orders(standing, "a c w"))
    offered = {offer.shift: offer.cost for offer in swap_offers(standing, day, "Van 1")}
    swapped = swap(standing, day, "Van 1", "Truck")
    assert (driven(swapped), swapped.moves) == ({"Truck": "a", "Van 1": "c w"}, ())
    assert offered == {"Truck": swapped.cost - day.cost, "Van 2": 0} == {"Truck": -60, "Van 2": 0}
    assert driven(amend(standing, swapped, standing.instance.customers))["Truck"] == "a b"
    assert swap(standing, swapped, "Truck", "Van 1").same_as(day)
    heavy = road(c={"weight": 60})
    with pytest.raises(
        Refused, match="Van 1 cannot take over from Truck: the goods would weigh 90"
    ):
        swap(heavy, kept(heavy), "Van 1", "Truck")


def test_a_hired_vehicle_has_the_access_of_its_like_and_can_be_dismissed():
    standing = road(c={"only_vehicles": ("Truck",)})
    day, lorry = kept(standing, 2), VehicleType("HX 12", 100, fixed_cost=150)
    assert hire(standing, day, lorry).unserved
    hired = hire(standing, day, lorry, like="Truck")
    assert (driven(hired)["HX 12"], hired.unserved) == ("c", ())
    assert driven(keep(standing, hired.orders, hired.shifts))["HX 12"] == "c w"
    assert dismiss(standing, hired, hired.shifts.named("hx 12").id).same_as(day)
    with pytest.raises(InputError, match="used twice: Truck"):
        hire(standing, day, VehicleType("Truck", 1))


def test_a_vehicle_can_be_hired_beside_a_fleet_without_names():
    standing = cross(vehicles=1)
    truck = replace(standing.instance.fleet.types[0], name="Hire")
    day = hire(standing, kept(standing), truck)
    assert (sorted(driven(day)), day.unserved) == (["Hire", "Route 1"], ())


def test_the_days_changes_follow_their_vehicles_to_another_plan():
    standing = road()
    shifts = standing.shifts.with_out("Truck").with_late("Van 1", 500)
    other = standing_on(standing.instance, {"Truck": ["a b"], "Van 2": ["c"], "Van 1": ["w"]})
    carried = keep(other, [], shifts).shifts.changed
    assert [(s.id, s.number, s.out, s.earliest) for s in carried] == [
        ("Truck", 1, True, None),
        ("Van 1", 3, False, 500),
    ]


def test_a_plan_from_before_the_fleet_table_gets_its_vehicles():
    standing = road()
    plain = replace(standing.instance, fleet=Fleet(200, None, 2))
    earlier = standing_on(plain, {"1": ["a b"], "2": ["c w"]})
    assert driven(kept(replace(standing, plan=earlier.plan))) == {"Truck": "a b", "Van 1": "c w"}


def test_a_pinned_stop_moves_last_and_then_loses_its_pin():
    standing = cross()
    day = keep(standing, orders(standing, "e1 e2 e3 n1")).with_pin("e1", True)
    later = amend(standing, day, orders(standing, "e1 e2 e3 n1", e3=50))
    assert (later.route_of["e1"].shift, later.pinned, later.notices) == ("Vehicle 1", {"e1"}, ())
    assert len(later.moves) == 1
    day = day.with_pin("e3", True)
    later = amend(standing, day, orders(standing, "e1 e2 e3 n1", e3=80))
    assert (later.pinned, later.route_of["e3"].shift) == ({"e1"}, "Vehicle 3")
    assert later.notices == (
        "e3 could not stay on Route 1. It is on Route 3 now, and no longer pinned.",
    )


def test_a_days_routes_stay_on_their_vehicles_when_the_fleet_is_edited():
    standing = road(vans=3)
    day = move(standing, kept(standing), "w", "Van 3").with_pin("w", True)
    van, truck = standing.instance.fleet.types
    fleet = Fleet.of([replace(van, name="Bike", count=2), van, truck])
    edited = replace(standing, instance=replace(standing.instance, fleet=fleet))
    later = amend(edited, day, day.orders)
    assert (driven(later), later.pinned) == (driven(day), {"w"})
    assert (driven(day)["Van 3"], later.moves[0].cause) == ("w", Cause.BY_HAND)


def test_json_numbers_standing_routes_apart_from_their_vehicles():
    standing = standing_on(road(trips=2).instance, {"Van 1": ["a", "b"], "Truck": ["c w"]})
    data = day_to_data(move(standing, keep(standing, orders(standing, "b c w")), "w", "Van 2"))
    assert [(route["vehicle"], route["route"]) for route in data["routes"]] == [
        (1, 2),
        (2, 3),
        (3, None),
    ]
    assert (data["moved"][0]["from"], data["moved"][0]["from_vehicle"]) == (3, 2)
