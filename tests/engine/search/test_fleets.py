"""`solve` checks every plan that it returns, so validity is tested by each call here."""

import math
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest

from engine.errors import InputError
from engine.evaluation.evaluator import Evaluator
from engine.evaluation.obstacles import delays
from engine.generator import generate
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Point, VehicleType
from engine.options import Options
from engine.search.job import Homes
from engine.search.planning import make_plan
from engine.solve import solve
from tests.engine.cases import problem_of
from tests.engine.fleets import least_cost, naive_day, tiny_fleet
from tests.lengths import seeds

QUICK = Options(iterations=3000)
VAN = VehicleType("Van", 1000, count=2, fixed_cost=20)
TRUCK = VehicleType("Truck", 3000, fixed_cost=50, distance_cost=2)


def depot_with(customers, *types, **more):
    return Instance("", Depot("0", Point(0, 0)), customers, Fleet.of(types), **more)


@seeds(5, 10)
@pytest.mark.parametrize(("timed", "matrix"), [(False, False), (True, False), (True, True)])
def test_tiny_plans_cost_what_brute_force_finds(seed, timed, matrix):
    instance = replace(tiny_fleet(seed, 5, timed, matrix), metric="matrix" if matrix else "rounded")
    best = least_cost(instance)
    try:
        plan = solve(instance, 1, QUICK)
    except InputError:
        assert best == math.inf
    else:
        assert (plan.expected_cost if plan.within_fleet else math.inf) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_schedules_equal_a_naive_twin(seed):
    instance, rng = tiny_fleet(seed, 6, matrix=True), Random(seed)
    evaluator = Evaluator(problem_of(instance))
    for _ in range(60):
        group, nodes = (
            rng.randrange(len(evaluator.vehicles)),
            rng.sample(range(1, 7), rng.randint(1, 4)),
        )
        cut = rng.randint(1, len(nodes))
        trips = [trip for trip in (nodes[:cut], nodes[cut:]) if trip]
        naive = naive_day(instance, evaluator.problem.groups[group].type, trips)
        assert evaluator.drivable(group, trips) == (naive is not None)
        assert bool(delays(evaluator, group, trips)) == (naive is None)
        if naive is not None:
            first, *_, last = evaluator.schedules(group, trips) * 2
            assert (last.back - first.departure, first.departure) == naive


@pytest.mark.parametrize("seed", range(8))
def test_the_proven_order_is_the_best_of_those_that_are_on_time(seed):
    instance = tiny_fleet(seed, 6, matrix=True)
    big = VehicleType("Truck", 99, Floor(20, 20), None, opens=450)
    customers = [replace(each, not_vehicles=(), ready=None) for each in instance.customers]
    instance = replace(instance, customers=customers, fleet=Fleet.of([big]))
    evaluator = Evaluator(problem_of(instance, 0.6))
    for route in solve(instance, 0.6, Options(iterations=1)).routes:
        orders = permutations(instance.nodes[stop] for stop in route.stops)
        best = min(evaluator.expected_cost(0, [o]) for o in orders if evaluator.drivable(0, [o]))
        assert route.lower_bound <= best + 1e-9
        assert route.optimal and route.expected_length == pytest.approx(best)


@pytest.mark.parametrize(
    "options", [{}, {"lifo": True}, {"risk": 0.1}, {"threads": 2}, {"risk": 0.2, "lifo": True}]
)
def test_every_rule_at_once_with_every_option(options):
    rng, base = Random(1), generate(40, 3, 1)
    customers = [
        replace(
            each,
            volume=rng.randint(1, 9),
            service=5,
            opens=(opens := rng.choice([480, 600, 700])),
            closes=opens + 300,
            not_vehicles={5: ["Small"], 6: ["Big"], 7: ["Big 1"]}.get(int(each.id) % 10, []),
        )
        for each in base.customers
    ]
    small = VehicleType("Small", 120, Floor(20, 40), 6, volume=25, opens=420, closes=1100, trips=2)
    big = replace(small, name="Big", capacity=300, floor=Floor(24, 60), count=3, volume=70)
    fleet = Fleet.of([small, replace(big, depot="east", fixed_cost=40, hour_cost=10)])
    instance = replace(
        base, customers=customers, fleet=fleet, speed=60, more_depots=[Depot("east", Point(90, 50))]
    )
    options = Options(iterations=2000, **options)
    plan = solve(instance, 0.5, options, pinned=[("1", "2"), ("3",)])
    assert plan.within_fleet and plan.overbooked == bool(options.risk)
    assert {route.depot for route in plan.routes} == {"0", "east"}
    assert any({"1", "2"} <= set(route.stops) and "3" not in route.stops for route in plan.routes)
    again = solve(instance, 0.5, replace(options, iterations=1), start=plan)
    assert again.expected_cost <= plan.expected_cost * (1.02 if options.risk else 1 + 1e-9)


def test_pinned_groups_do_not_become_trips_of_one_vehicle():
    instance = depot_with([Customer(id_, Point(3, 4), 600) for id_ in "ABC"], replace(VAN, trips=3))
    start = solve(instance, 1, QUICK)
    plan = solve(instance, 1, QUICK, start=start, pinned=[["A"], ["B"]])
    vehicles = {route.stops[0]: route.vehicle_id for route in plan.routes}
    assert start.vehicles_used == 1 and vehicles["A"] != vehicles["B"]


def test_a_fixed_cost_counts_with_the_chance_that_anybody_orders():
    pair = [Customer(id_, Point(3, 4), 400) for id_ in "AB"]
    [route] = solve(depot_with(pair, VAN, TRUCK), 0.5, QUICK).routes
    assert (route.vehicle_id, route.expected_length) == ("Van 1", 7.5)
    assert route.expected_cost == pytest.approx(0.75 * 20 + 7.5)


def test_a_customer_can_be_tied_to_one_vehicle():
    tied = Customer("A", Point(3, 4), 1, only_vehicles=["Van 2"])
    assert solve(depot_with([tied], VAN, TRUCK), 1, QUICK).routes[0].vehicle_id == "Van 2"


def test_an_order_that_nobody_may_carry_is_refused_with_the_nearest_miss():
    heavy = Customer("A", Point(3, 4), 1500, name="Alder", not_vehicles=["Truck"])
    bike = VehicleType("Bike", 50)
    said = r"A \(Alder\) weighs 1500, but Van carries 1000. Truck could take it, but may not"
    with pytest.raises(InputError, match=said):
        solve(depot_with([heavy], bike, VAN, TRUCK))


def test_a_long_item_goes_on_the_long_floor():
    van, truck = replace(VAN, floor=Floor(2, 3)), replace(TRUCK, floor=Floor(2, 7))
    pipe = Customer("A", Point(3, 4), 1, [Item(5, 1), Item(1, 1)])
    assert solve(depot_with([pipe], van, truck), 1, QUICK).routes[0].vehicle_id == "Truck"


def test_a_fleet_that_is_too_small_names_the_limit_and_the_type():
    bulky = [Customer(str(k), Point(k, 1), 1, volume=6, not_vehicles=["Truck"]) for k in (1, 2, 3)]
    plan = solve(depot_with(bulky, replace(VAN, volume=10), TRUCK), 1, QUICK)
    assert [route.vehicle_id for route in plan.routes] == ["Van 1", "Van 2", None]
    assert "binds is volume. It would take 1 more like Van." in plan.fleet_warning


@pytest.mark.parametrize("method", ["paper", "sweep"])
def test_the_sweep_names_what_it_cannot_obey_and_obeys_the_rest(method):
    customers = [Customer(id_, Point(3, 4), 1, volume=6, closes=600) for id_ in "AB"]
    with pytest.raises(InputError, match="several vehicle types, windows and shifts"):
        solve(depot_with(customers, VAN, TRUCK, speed=50), 1, Options(method=method))
    plan = solve(depot_with(customers, replace(VAN, volume=10)), 1, Options(method=method))
    assert (plan.vehicles_used, plan.expected_cost) == (2, 60)


def test_a_stop_that_nobody_reaches_in_time_is_named():
    far = Customer("A", Point(0, 90), opens=420, closes=480)
    with pytest.raises(InputError, match=r"08:30 at the earliest.*from 07:00 until 08:00"):
        solve(depot_with([far], replace(VAN, opens=420), speed=60))


def test_a_stop_may_be_on_time_only_by_way_of_another():
    minutes = Matrix(["0", "A", "B"], [[0, 10, 90], [10, 0, 10], [10, 10, 0]])
    customers = [Customer("A", Point(1, 0)), Customer("B", Point(0, 1), closes=30)]
    [route] = solve(depot_with(customers, VAN, durations=minutes), 1, QUICK).routes
    assert (route.stops, route.schedule.visits[1].arrival) == (("A", "B"), 20)


def test_a_night_shift_serves_windows_after_midnight():
    customers = [
        Customer("B", Point(0, 60), opens=60, closes=120),
        Customer("A", Point(0, 30), opens=23.5 * 60, closes=30),
    ]
    night = replace(VAN, opens=22 * 60, closes=6 * 60)
    [route] = solve(depot_with(customers, night, speed=60), 1, QUICK).routes
    assert [visit.start for visit in route.schedule.visits] == [1470, 1500]
    assert (route.schedule.departure, route.schedule.back) == (1440, 1560)


def test_being_out_too_long_counts_as_an_overflow():
    """Four stops fit a day. Of eight that order on 30% of days, more than four do on 5.8%."""
    customers = [Customer(str(k), Point(0, 10), service=25) for k in range(1, 17)]
    van = VehicleType("Van", 1, count=2, max_duration=120)
    plan = solve(depot_with(customers, van, speed=60), 0.3, replace(QUICK, risk=0.08))
    assert plan.within_fleet
    for route in plan.routes:
        assert route.overbooked and route.schedule is None
        assert route.overflow_risk == pytest.approx(0.058, abs=0.001)


@pytest.mark.full
def test_hundreds_of_regulars_fit_a_few_trucks_that_their_shifts_bind():
    """Serving all 570 would take 114 hours, and the trucks have 64. On a usual day 105 order."""
    rng = Random(1)
    shops = [
        Customer(str(k), Point(rng.gauss(0, 12), rng.gauss(0, 12)), 50, service=12)
        for k in range(1, 571)
    ]
    trucks = VehicleType("Truck", 5000, count=8, opens=420, closes=900)
    options = Options(iterations=5000, risk=0.1)
    plan = solve(depot_with(shops, trucks, speed=40), 105 / 570, options)
    assert plan.within_fleet and plan.overbooked


@pytest.mark.parametrize(("price", "vehicles"), [(1, 1), (30, 2)])
def test_a_stop_leaves_its_standing_vehicle_only_if_that_saves_the_price(price, vehicles):
    instance = depot_with(
        [Customer(id_, Point(0, 10)) for id_ in "AB"], VehicleType("", 1, count=5)
    )
    homes = Homes({"A": "2", "B": "4"}, price)
    plan = make_plan(instance, {"A": 1, "B": 1}, QUICK, homes=homes)
    assert (
        len({route.vehicle_id for route in plan.routes} & {"2", "4"})
        == len(plan.routes)
        == vehicles
    )


@pytest.mark.parametrize("seed", [0, 49, 84, 92])
def test_five_stops_reach_their_optimum_however_few_the_iterations(seed):
    instance = replace(tiny_fleet(seed, 5, matrix=True), metric="matrix")
    best = least_cost(instance)
    assert solve(instance, 1, Options(iterations=1)).expected_cost == pytest.approx(best)
