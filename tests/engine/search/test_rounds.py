"""Breaks, pickups, several windows, loading, overtime, a range and fair hours."""

import math
from dataclasses import replace
from random import Random

import pytest

from engine.check import check_plan
from engine.dispatch import adjust
from engine.dispatch.day import Standing
from engine.dispatch.keep import keep
from engine.dispatch.replan import replan, steady
from engine.errors import InputError, PlanCheckError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.obstacles import obstacles
from engine.evaluation.routes import make_routes
from engine.given.planning import plan_of_routes
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point, VehicleType
from engine.model.breaks import Breaks, Meal, Rest, breaks_of
from engine.options import Options, Rules
from engine.plan import Break, Plan
from engine.search.compiled_walk import CompiledInsertions
from engine.serial import plan_from_data, plan_to_data
from engine.solve import solve
from engine.standing.simulation import simulate
from tests.engine.cases import problem_of
from tests.engine.rounds import least_objective, naive_duration, some_shift, tiny_round
from tests.lengths import only_in_full, quick_and_full, seeds

QUICK = Options(iterations=1000)
YARD = Depot("0", Point(0, 0))


def road(*customers, depot=YARD, count=1, **van):
    """A minute a unit, from 06:00."""
    fleet = Fleet.of([VehicleType("Van", 10, Floor(9, 9), count, **{"opens": 360} | van)])
    return Instance("", depot, customers, fleet, speed=60)


def at(x, id_="A", y=0, **fields):
    return Customer(id_, Point(x, y), **{"weight": 1} | fields)


def only_route(instance):
    plan = solve(instance, 1, QUICK)
    assert plan_from_data(plan_to_data(plan)) == plan
    [route] = plan.routes
    return route


def compared(seeds, breaks, shifts):
    """The walk's least duration beside the naive one. What the walk allows must pass the check."""
    for seed in seeds:
        instance, rng = tiny_round(seed, 4 - breaks, breaks), Random(seed)
        evaluator = Evaluator(problem_of(instance))
        for vehicle, stops in (some_shift(instance, rng) for _ in range(shifts)):
            group, walked = instance.fleet.types.index(vehicle), None
            trips = [[instance.nodes[stop] for stop in trip] for trip in stops]
            assert evaluator.valid(group, trips) == (not obstacles(evaluator, group, trips))
            if evaluator.valid(group, trips):
                walked = round(evaluator.hours(group, trips) * 60, 2)
                own = replace(instance, customers=[instance.by_id[s] for t in stops for s in t])
                routes = make_routes(evaluator, group, trips, [()] * len(trips), vehicle.name)
                check_plan(own, dict.fromkeys(own.by_id, 1), Rules(), Plan("", tuple(routes), 2))
            yield walked, naive_duration(instance, vehicle, stops)


def test_without_breaks_the_walk_equals_a_naive_twin():
    pairs = list(compared(range(40), False, 5))
    assert [pair for pair in pairs if pair[0] != pair[1]] == []
    assert 60 < sum(naive is None for _, naive in pairs) < 140


@quick_and_full(10, 30)
def test_with_breaks_the_walk_allows_nothing_wrong_and_misses_little(count):
    pairs = [pair for pair in compared(range(count), True, 2) if pair != (None, None)]
    assert all(naive is not None and (walked or math.inf) >= naive for walked, naive in pairs)
    assert sum(walked is None for walked, _ in pairs) <= 1
    assert sum(walked == naive for walked, naive in pairs) > 0.85 * len(pairs) > count * 5 / 6


@pytest.mark.parametrize(
    ("seed", "breaks"),
    [
        *((seed, False) for seed in range(5)),
        *(only_in_full(seed, False) for seed in range(5, 12)),
        (1, True),
        (4, True),
    ],
)
def test_tiny_plans_cost_what_brute_force_finds(seed, breaks):
    instance = tiny_round(seed, 4 - 2 * breaks, breaks)
    best = least_objective(instance)
    try:
        plan = solve(instance, 1, QUICK)
    except InputError:
        assert best == math.inf
        return
    days = [(trips[0].schedule, trips[-1].schedule) for trips in plan.by_vehicle]
    hours = [(last.back - first.departure + first.loading) / 60 for first, last in days]
    found = plan.expected_cost + instance.balance * sum(each**2 for each in hours)
    assert (found if plan.within_fleet else math.inf) == pytest.approx(best, abs=0.01)


@seeds(2, 6)
def test_every_mode_and_the_risk_keep_every_rule(seed):
    """Each plan and day is checked as it is made."""
    base = tiny_round(seed, 14)
    types = [replace(each, count=6, max_distance=200, closes=1000) for each in base.fleet.types]
    people = [replace(each, closes=each.closes and each.closes + 60) for each in base.customers]
    instance = replace(base, customers=people, fleet=Fleet.of(types))
    plan = solve(instance, 0.5, replace(QUICK, risk=0.2))
    standing, chances = Standing(instance, plan, Rules()), dict.fromkeys(instance.by_id, 0.5)
    stated = sum(route.overflow_risk for route in plan.routes) / len(plan.routes)
    assert simulate(standing, chances, 100).overflow_rate == pytest.approx(stated, abs=0.07)
    kept = keep(standing, people[2:])
    days = [kept, steady(standing, kept, None, QUICK), replan(standing, kept, QUICK)]
    offer = adjust.offers(standing, kept, "c5")[0]
    days.append(adjust.move(standing, kept, "c5", offer.shift, trip=offer.trip))
    assert [len(day.served) for day in days] == [12] * 4


@pytest.mark.parametrize(
    ("rule", "stops", "breaks", "back"),
    [
        ("eu", [at(20)], [], 400),
        ("eu", [at(200)], [(630, 675)], 805),
        ("eu", [at(10, service=200), at(10, "B", service=200)], [(570, 600)], 810),
        ("eu", [at(10, service=280), at(10, "B", service=280)], [(650, 695)], 985),
        ("us", [at(200)], [], 760),
        ("us", [at(250)], [(840, 870)], 890),
        ("us", [at(250, service=30)], [], 890),
        ("30 between 11:30-13:00", [at(200)], [], 760),
        ("30 between 11:30-13:00", [at(250)], [(690, 720)], 890),
    ],
)
def test_breaks_by_their_rules(rule, stops, breaks, back):
    schedule = only_route(road(*stops, breaks=rule)).schedule
    assert ([(b.start, b.end) for b in schedule.breaks], schedule.back) == (breaks, back)


def test_a_meal_uses_a_wait():
    early, late = at(10, opens=600, closes=600), at(20, "B", opens=740, closes=745, service=90)
    schedule = only_route(road(early, late, breaks="30 between 11:30-13:00")).schedule
    assert (schedule.breaks, schedule.back) == ((Break(690, 720),), 850)


def test_the_check_misses_no_break():
    instance = road(at(200, service=20), breaks="eu; 30 between 10:00-11:00")
    plan, unrested = solve(instance, 1, QUICK), solve(road(at(200, service=20)), 1, QUICK)
    with pytest.raises(PlanCheckError) as error:
        check_plan(instance, {"A": 1}, Rules(), unrested)
    for said in ("no break of 30 minutes from 10:00", "works from 06:00 to 13:00", "drives 400"):
        assert said in error.value.message
    [route] = plan.routes
    for breaks in ((), (Break(565, 610),)):
        wrong = replace(route, schedule=replace(route.schedule, breaks=breaks))
        with pytest.raises(PlanCheckError):
            check_plan(instance, {"A": 1}, Rules(), replace(plan, routes=(wrong,)))


@pytest.mark.parametrize(
    ("instance", "said"),
    [
        (road(at(280), breaks="eu"), r"would drive 20 min too long \(the limit is 9 h\)"),
        (road(at(340), breaks="us"), r"would drive 20 min too long \(the limit is 11 h\)"),
        (
            road(at(9, service=250), breaks="30 after 4h"),
            "takes 250 min, but Van needs a break after 240",
        ),
        (road(at(200), breaks="eu", closes=780), "with its breaks, Van would be back 25 min late"),
        (road(at(20), max_distance=30), "Van would drive 40, but its range is 30"),
        (road(at(1, pickup=11)), "The order of A brings back 11, but Van carries 10"),
        (
            road(at(9, closes=380), depot=replace(YARD, service=30)),
            "reached at 06:39 at the earliest",
        ),
    ],
)
def test_a_stop_that_a_rule_shuts_out_gets_that_rule_as_its_reason(instance, said):
    with pytest.raises(InputError, match=said):
        solve(instance, 1, QUICK)


def test_the_load_holds_after_every_stop():
    stops = [at(10, weight=5), at(10, "B", 10, weight=0, pickup=10), at(0, "C", 10, weight=5)]
    instance = road(*stops)
    plan = solve(instance, 1, QUICK)
    [route] = plan.routes
    assert (route.stops[-1], route.pickup, route.optimal) == ("B", 10, True)
    standing = Standing(instance, plan, Rules())
    with pytest.raises(adjust.Refused, match="after B, the goods aboard would weigh 15, but Van"):
        adjust.reorder(standing, keep(standing, stops), "B", -1)
    square = solve(road(*stops[::2], replace(stops[1], pickup=0)), 1, QUICK)
    square = replace(square, routes=(replace(square.routes[0], pickup=10),))
    with pytest.raises(PlanCheckError, match="After B the load weighs 15; Van carries 10"):
        check_plan(instance, dict.fromkeys("ABC", 1), Rules(), square)


def test_service_and_loading_follow_the_goods_of_the_day():
    shop = at(10, items=[Item(1, 1)] * 4, service=5, service_per_item=7.5)
    instance = road(shop, depot=replace(YARD, service=10, service_per_item=2))
    plan = solve(instance, 1, QUICK)
    assert (plan.routes[0].schedule.departure, plan.routes[0].schedule.back) == (378, 433)
    [route] = keep(Standing(instance, plan, Rules()), [replace(shop, items=[Item(1, 1)])]).routes
    assert (route.schedule.loading, route.schedule.back) == (12, 404.5)


def test_a_window_over_midnight_is_open_in_the_morning_too():
    assert only_route(road(at(10, opens=1320, closes=420))).schedule.back == 380
    assert only_route(road(at(90, opens=1320, closes=420))).schedule.visits[0].start == 1320
    night = replace(YARD, opens=1320, closes=420)
    assert only_route(road(at(10), depot=night, closes=600)).schedule.back == 380


def test_overtime_has_its_own_rate_and_fair_hours_cost_nothing():
    paid = {"distance_cost": 0, "hour_cost": 60, "overtime_after": 60, "overtime_cost": 120}
    assert only_route(road(at(45), **paid)).expected_cost == 120
    shops = road(*(at(1, id_, service=60) for id_ in "ABCDEF"), count=2)
    assert solve(shops, 1, QUICK).vehicles_used == 1
    fair = solve(replace(shops, balance=1), 1, QUICK)
    assert ([len(route.stops) for route in fair.routes], fair.expected_cost) == ([3, 3], 4)


def test_no_order_is_called_optimal_that_a_break_has_ruled_on():
    stops = [at(100, closes=640), at(100, "B", 40), at(0, "C", 40, closes=410)]
    stops[1] = replace(stops[1], opens=600)
    assert only_route(road(*stops)).optimal
    assert not only_route(road(*stops, breaks="30 after 4h", hour_cost=10)).optimal


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("30 min between 11.30 and 1 pm", Breaks(meals=(Meal(690, 780, 30),))),
        ("1h between 23:30-0:30", Breaks(meals=(Meal(1410, 1470, 60),))),
        ("30 after 4; 45 AFTER 4:30 of driving", Breaks((), Rest(30, 240), Rest(45, 270))),
        ("15 after 90", Breaks(work=Rest(15, 90))),
        ("45 after 4,5h driving", Breaks(driving=Rest(45, 270))),
    ],
)
def test_breaks_as_people_write_them(text, rules):
    assert breaks_of(text) == rules


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("lunch", "not understood"),
        ("eu; 30 after 4h", "two breaks after work"),
        ("30 between 13:00-11:30", "ends before it starts"),
        ("30 between 9-11; 30 between 11-12", "could overlap"),
        ("0 after 4h", "more than 0 minutes"),
    ],
)
def test_faulty_breaks_are_refused(text, said):
    with pytest.raises(InputError, match=said):
        VehicleType("Van", 1, breaks=text)


def test_the_compiled_walk_equals_the_plain_one():
    for seed in range(30):
        instance, rng = tiny_round(seed, 6), Random(seed)
        plain, compiled = (kind(problem_of(instance)) for kind in (Evaluator, CompiledInsertions))
        vehicle, stops = some_shift(instance, rng)
        shift = instance.fleet.types.index(vehicle), [[*map(instance.nodes.get, t)] for t in stops]
        assert compiled.walk(*shift) == plain.walk(*shift)
        assert compiled.schedules(*shift) == plain.schedules(*shift)


def test_a_route_that_starts_overloaded_can_also_overflow_at_a_pickup():
    """C overflows with A at the depot, and with B after the pickup: on 3 days of 8."""
    stops = at(1, weight=6), at(2, "B", weight=0, pickup=6), at(3, "C", weight=6)
    given = [GivenVehicle((GivenRoute("1", ("A", "B", "C")),))]
    plan = plan_of_routes(road(*stops), dict.fromkeys("ABC", 0.5), Options(risk=0.5), given)
    assert plan.routes[0].overflow_risk == 0.375


@pytest.mark.parametrize(
    ("instance", "risk"),
    [
        (road(at(5, weight=0, pickup=6), at(9, "B", weight=6)), 0.25),
        (road(at(9), at(-9, "B"), max_distance=20), 0.25),
        (road(at(9), at(-9, "B"), depot=replace(YARD, service=30), closes=410), 0.25),
    ],
)
def test_the_risk_counts_the_days_on_which_a_rule_is_broken(instance, risk):
    """Only when both order: a pickup before the delivery, too far, or too long with loading."""
    chances, given = dict.fromkeys("AB", 0.5), [GivenVehicle((GivenRoute("1", ("A", "B")),))]
    plan = plan_of_routes(instance, chances, Options(risk=0.3), given)
    [route] = plan.routes
    assert (route.overbooked, route.overflow_risk) == (True, risk)
    understated = replace(plan, routes=(replace(route, overflow_risk=0.01),))
    with pytest.raises(PlanCheckError, match=r"overflows on 2\d% of days, not 1%"):
        check_plan(instance, chances, Rules(), understated, risk=0.3)


def test_a_short_search_does_not_settle_for_being_a_little_late():
    """One van for both far shops would be two minutes late, and save 400."""
    rng = Random(0)
    far = [at(200, id_, weight=0, opens=560, closes=568, service=10) for id_ in "AB"]
    near = [at(rng.uniform(-60, 0), f"n{k}", rng.uniform(-40, 40)) for k in range(60)]
    instance = road(*far, *near, count=None, breaks="30 between 11:30-13:00")
    first, searched = (solve(instance, 1, Options(iterations=n)) for n in (1, 3000))
    assert searched.expected_cost < 0.95 * first.expected_cost
