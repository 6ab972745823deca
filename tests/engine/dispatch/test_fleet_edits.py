"""A day's vehicles stay who they are, however the fleet is edited between revisions."""

import json
import random
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import pytest

from engine.dispatch.adjust import dismiss, hire, move, set_out, start_late, swap
from engine.dispatch.keep import amend, keep
from engine.dispatch.serial import day_from_data, day_to_data
from engine.errors import InputError
from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Point, VehicleType
from tests.engine.dispatch.cases import cross
from tests.engine.dispatch.fleet_cases import road, standing_on
from tests.lengths import quick_and_full

DEPOTS = Depot("west", Point(0, 0)), Depot("east", Point(9, 0))


def stored(day):
    back = day_from_data(json.loads(json.dumps(day_to_data(day))))
    assert back == day
    return back


def edited(standing, types, **changes):
    return replace(standing, instance=replace(standing.instance, fleet=Fleet.of(types), **changes))


def roomy_standing(rng):
    """Any vehicle can serve everybody, so no stop has a reason to move."""
    names = [""] if rng.random() < 0.2 else "ABC"[: rng.randint(1, 3)]
    types = [VehicleType(name, 999, count=rng.choice([1, 1, 2, 3, None])) for name in names]
    shops = [Customer(f"c{k}", Point(rng.randint(-9, 9), rng.randint(-9, 9)), 1) for k in range(8)]
    instance = Instance("x", DEPOTS[0], shops, Fleet.of(types), more_depots=DEPOTS[1:], speed=60)
    ids = [each.vehicle_id(k + 1) for each in types for k in range(each.count or 2)]
    planned = {}
    for shop in shops:
        planned.setdefault(rng.choice(ids[: len(ids) // 2 + 1]), [[]])[0].append(shop.id)
    return standing_on(instance, planned)


def changed_by_hand(rng, standing, day):
    shifts = [s for s in map(day.shifts.find, range(1, 9)) if s and day.shifts.usable(s)]
    one, other = (rng.choice([*shifts, *day.shifts.hired]).id for _ in range(2))
    rental = VehicleType(rng.choice(["H", "J", "A 4"]), 999, depot=rng.choice(["", "", "east"]))
    change = rng.choice(
        [
            lambda: hire(standing, day, rental),
            lambda: swap(standing, day, one, other),
            lambda: move(standing, day, rng.choice(day.orders).id, other),
            lambda: rng.choice([set_out(standing, day, one, True), day]),
            lambda: start_late(standing, day, one, rng.randint(1, 500)),
        ]
    )
    with suppress(InputError):
        return change()
    return day


def with_fleet_edit(rng, standing):
    types, changes = list(standing.instance.fleet.types), {}
    at, name = rng.randrange(len(types)), rng.choice(["D", "E", "H", "J"])
    match rng.choice(["driver", "count", "count", "add", "add", "remove", "name", "sort", "depot"]):
        case "driver":
            types[at] = replace(types[at], driver=f"Driver {rng.random()}")
        case "count":
            types[at] = replace(types[at], count=rng.choice([1, 2, 3, 4, None]))
        case "add":
            types.insert(at, VehicleType(name, 999, count=rng.choice([1, 1, 2, None])))
        case "remove":
            del types[at]
        case "name":
            types[at] = replace(types[at], name=rng.choice([name, name, ""]))
        case "sort":
            types.reverse()
        case "depot":
            changes = {"more_depots": ()}
    with suppress(InputError):
        return edited(standing, types, **changes)
    return standing


@quick_and_full(25, 150)
def test_no_edit_of_the_fleet_moves_a_stop_or_a_mishap_to_another_vehicle(count):
    seen = Counter()
    for seed in range(count):
        rng = random.Random(seed)
        standing = roomy_standing(rng)
        day = keep(standing, standing.instance.customers)
        for _ in range(3):
            for _ in range(3):
                day = changed_by_hand(rng, standing, day)
            before, standing = stored(day), with_fleet_edit(rng, standing)
            day, fleet = amend(standing, before, before.orders), standing.instance.fleet
            assert amend(standing, stored(day), day.orders).same_as(day), seed
            if before.shifts.alike != day.shifts.alike:
                continue  # their ids are not comparable
            short = day.shifts.alike and day.shifts.size != before.shifts.size
            for was in {*before.shifts.changed, *(before.shifts[r.shift] for r in before.routes)}:
                own = day.shifts.alike or fleet.type_of(was.id)
                now = day.shifts.get(was.id) if was.hired or own else None
                stops = [stop for trip in before.trips_of(was.id) for stop in trip.stops]
                if now is None:
                    heir = day.shifts.get(f"{was.id} 1") or day.shifts.get(was.vehicle.type)
                    told = before.label(was.id) in " ".join(day.notices)
                    assert told or heir or not (stops or was.out), seed
                    seen["gone"] += told
                    continue
                assert (now.out, now.earliest) == (was.out, was.earliest), seed
                assert short or all(day.route_of[stop].shift == was.id for stop in stops), seed
                if was.swapped and was.number <= before.shifts.standing:
                    seen["swapped"] += now.number == was.number
                seen["hired"] += bool(now.hired and stops)
                seen["bought"] += bool(was.hired and not now.hired)
                seen["out"] += now.out
    assert min(seen[kind] for kind in ("gone", "swapped", "hired", "bought", "out")) > count // 30


def kept(standing):
    return keep(standing, standing.instance.customers)


def drivers(day):
    return {stop: day.label(route.shift) for stop, route in day.route_of.items()}


def test_a_swap_outlives_an_edit_and_late_orders_follow_it():
    standing = road()
    van, truck = standing.instance.fleet.types
    day = keep(standing, [standing.instance.by_id[id_] for id_ in "acw"])
    day = swap(standing, day, "Van 1", "Truck")
    later = edited(standing, [replace(truck, driver="Anna"), van])
    day = amend(later, day, standing.instance.customers)
    assert drivers(day) == {"a": "Truck", "b": "Truck", "c": "Van 1", "w": "Van 1"}
    assert (day.moves, day.notices, day.route_of["a"].driver) == ((), (), "Anna")


def test_a_van_is_the_same_when_there_is_a_second_one():
    standing = road(vans=1)
    van, truck = standing.instance.fleet.types
    day = set_out(standing, kept(standing), "Van", True)
    day = amend(edited(standing, [replace(van, count=2), truck]), day, day.orders)
    assert ([shift.id for shift in day.shifts.out], day.notices) == (["Van 1"], ())


def test_a_renamed_vehicle_keeps_its_trips_and_the_dispatcher_is_told():
    standing = road(vans=1)
    van, truck = standing.instance.fleet.types
    later = edited(standing, [van, replace(truck, name="Lorry")])
    day = amend(later, kept(standing), standing.instance.customers)
    assert drivers(day)["c"] == "Lorry"
    assert day.notices == ("Truck is no longer in the fleet; Lorry takes over.",)
    afresh = keep(later, [], standing.shifts.with_out("Truck"))
    assert afresh.notices[0].startswith("Truck was out, but is no longer in the fleet.")


def test_a_hire_becomes_the_fleets_own_or_ends_with_its_depot():
    standing = road()
    types = standing.instance.fleet.types
    standing = edited(standing, types, more_depots=DEPOTS[1:])
    rental = VehicleType("HX", 100, depot="east")
    day = move(standing, hire(standing, kept(standing), rental), "w", "HX")
    bought = amend(edited(standing, [*types, rental]), day, day.orders)
    assert (drivers(bought), bought.shifts.hired) == (drivers(day), ())
    assert bought.notices == ("HX is in the fleet now, and no longer hired.",)
    ended = amend(edited(standing, types, more_depots=()), day, day.orders)
    assert drivers(ended)["w"] == "Truck"
    assert "The hire of HX has ended. The depot of HX is east" in ended.notices[0]


def test_ending_a_hire_leaves_the_vehicles_after_it_their_stops():
    standing = road(vans=None)
    day = hire(standing, kept(standing), VehicleType("HX", 100))
    day = set_out(standing, move(standing, day, "w", "Van 2"), "Van 3", True)
    day = dismiss(standing, day, "HX")
    assert (drivers(day)["w"], [shift.id for shift in day.shifts.out]) == ("Van 2", ["Van 3"])


def test_a_hired_vehicle_drives_when_more_routes_are_out_than_the_fleet_has_vehicles():
    standing = cross(vehicles=1)
    day = hire(standing, kept(standing), replace(standing.instance.fleet.types[0], name="HX"))
    for shift in ("Vehicle 1", "Vehicle 2"):
        day = set_out(standing, day, shift, True)
    assert (set(drivers(day).values()), day.shifts.available) == ({"HX"}, 1)


@pytest.mark.parametrize(("end", "length"), [(LAST_STOP, 10), (Point(-10, 5), 15), ("east", 29)])
def test_a_hired_vehicle_may_have_an_end_a_further_capacity_and_no_weight(end, length):
    standing = road()
    standing = edited(standing, standing.instance.fleet.types, more_depots=DEPOTS[1:])
    order = replace(standing.instance.by_id["w"], amounts={"frozen": 2}, weight=5000)
    day = keep(standing, [order])
    assert day.unserved
    rental = VehicleType("HX", None, capacities={"frozen": 2}, end=end)
    [route] = stored(hire(standing, day, rental)).routes
    assert (route.shift, route.amounts, route.expected_length) == ("HX", order.amounts, length)
