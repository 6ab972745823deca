from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point, VehicleType
from engine.options import AUTO_RISK, Options
from store.analysis.comparison import compare
from store.analysis.regret import cross_tables
from store.days.standing import adopt
from store.exports import run_papers
from store.formats.writing import rendered
from store.history.replay import replay_run
from store.history.verify import verify
from store.instances.versions import save_instance
from store.jobs.given_routes import move_stop, store_routes_file
from store.jobs.queue import RunRequest, queue_counts, requeue_runs
from store.runs import count_runs, get_plan

BOX = [Item(1, 1)]
CUSTOMERS = (
    Customer("a", Point(3, 0), 4, BOX),
    Customer("b", Point(3, 4), 4, BOX),
    Customer("c", Point(0, 4), 4, BOX),
    Customer("d", Point(-5, 0), 4, BOX),
)
PLAIN = Instance("town", Depot("depot", Point(0, 0)), CUSTOMERS, Fleet(12, Floor(2, 2), 2))
MIXED = replace(
    PLAIN,
    customers=(*CUSTOMERS[:3], replace(CUSTOMERS[3], not_vehicles=("Truck",), closes=485)),
    fleet=Fleet.of(
        [
            VehicleType("Van", 8, Floor(1, 2), driver="Ann", opens=480, trips=2),
            VehicleType("Truck", 16, Floor(2, 2), fixed_cost=100, opens=480),
        ]
    ),
    speed=60,
)


@pytest.fixture
def store(project, tmp_path):
    def store(rows, instance=PLAIN, **request):
        save_instance(project, instance)
        (path := tmp_path / "rounds.csv").write_text(rows.replace(" / ", "\n"))
        return store_routes_file(project, RunRequest("town", **request), path)[0]

    return store


def driven(project, run):
    return [(r.vehicle_id, "".join(r.stops)) for r in get_plan(project, run.id).routes]


def test_routes_become_a_run_like_any_other(project, store):
    run = store("Tour;Stop;Customer / North;2;a / North;1;c / ;3;b / West;0;depot / West;1;d")
    assert driven(project, run) == [("1", "cab"), ("2", "d")]
    assert (run.method, run.status, run.expected_length) == ("given", "done", 4 + 5 + 4 + 5 + 10)
    assert queue_counts(project)[:2] == (0, 0) and replay_run(project, run.id).identical
    adopt(project, run.id)
    assert verify(project).ok
    with pytest.raises(InputError, match="nothing to solve again"):
        requeue_runs(project, [run.id])


@pytest.mark.parametrize(
    ("rows", "routes"),
    [
        ("id,route / a,x / d,y / b,x / c,x", [("Van", "d"), ("Truck", "abc")]),
        ("id,route / a,x / b,y / c,x / d,y", None),
        ("id,route / d,ann / a,TRUCK / b,truck / c,truck", [("Van", "d"), ("Truck", "abc")]),
        ("id,route,trip / b,x,2 / c,x,2 / d,x,1 / a,x,1", [("Van", "da"), ("Van", "bc")]),
        ("id,route,vehicle / d,1,Van / a,1,Van / b,2,Van / c,2,", [("Van", "da"), ("Van", "bc")]),
        ("id,route / d,x / a,y / b,z / c,z", [("Van", "d"), ("Van", "bc"), ("Truck", "a")]),
        ("id,route / a,x / b,x / d,y / c,y", [("Van", "dc"), ("Truck", "ab")]),
    ],
)
def test_each_route_gets_a_vehicle_that_may_drive_it(project, store, rows, routes):
    if routes is None:
        with pytest.raises(InputError, match=r"Route y: d would be reached \d+ min late"):
            store(rows, MIXED)
        return
    run = store(rows, MIXED)
    assert driven(project, run) == routes and replay_run(project, run.id).identical
    exported = rendered(run_papers(project, run.id), "csv", None)
    again = store(exported if isinstance(exported, str) else exported.decode(), MIXED)
    assert get_plan(project, again.id) == get_plan(project, run.id)


def test_a_route_that_only_the_truck_can_drive_gets_it(project, store):
    heavy = replace(MIXED, customers=(*CUSTOMERS[:2], replace(CUSTOMERS[2], weight=9)))
    run = store("id,route / a,x / b,y / c,z", heavy)
    assert driven(project, run) == [("Van", "a"), ("Van", "b"), ("Truck", "c")]


def test_routes_beyond_the_fleet_are_stored_as_such(project, store):
    run = store("id,route / a,1 / b,2 / c,3 / d,3")
    assert driven(project, run) == [("1", "a"), ("2", "b"), (None, "cd")] and not run.within_fleet


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("id,route / a,x / b,x / c,y", "These customers are on no route: d"),
        ("id,route / a,x / b,x / c,y / d,y / a,y", "row 6, column id: a is in row 2 too"),
        ("id,route / a,x / b,x / c,y / d,y / e,y", 'There is no customer "e"'),
        ("id,route,stop / a,x,1 / b,x,1 / c,y,1 / d,y,2", "Route x has a as its stop 1 already"),
        ("id,route,stop / a,x,1 / b,x,two / c,y,1 / d,y,2", '"two" is not a whole number'),
        ("id,route / a, / b,x / c,y / d,y", "row 2, column route: The route is missing"),
        ("id,route,vehicle / a,x,Bus / b,x, / c,y, / d,y,", 'The fleet has no "Bus"'),
        ("id,route / d,Truck / a,Van / b,Van / c,Van", "Route Truck: Truck may not serve d"),
        ("id,route / d,Truck / a,Van / b,Van / c,Van", "Van: the goods would weigh 12, but Van c"),
    ],
)
def test_a_fault_is_named_and_nothing_is_stored(project, store, rows, fault):
    with pytest.raises(InputError, match=fault):
        store(rows, MIXED)
    assert count_runs(project) == 0


def test_overbooked_routes_need_a_risk_that_covers_them(project, store):
    rows = "id,route / a,x / b,x / c,x / d,x"
    for risk in (0, 0.06):
        with pytest.raises(InputError, match=r"x overflows on 6\.2% of days.*\n.*--risk 7%"):
            store(rows, p=0.5, options=Options(risk=risk))
    for risk in (0.07, AUTO_RISK):
        run = store(rows, p=0.5, options=Options(risk=risk))
        assert get_plan(project, run.id).routes[0].overflow_risk == 1 / 16


def test_the_fault_is_that_of_the_vehicle_that_comes_nearest(store):
    with pytest.raises(InputError, match=r"Route x overflows on 12\.5% of days.*but Van carries"):
        store("id,route / d,x / a,x / b,x / c,y", MIXED, p=0.5)


def test_a_stop_moves_for_good_to_its_cheapest_or_a_given_place(project, store):
    run = store("id,route / a,x / c,x / b,y / d,y")
    moved = move_stop(project, run.id, "b", 0)
    assert driven(project, moved) == [("1", "abc"), ("2", "d")]
    assert (moved.start_run, moved.note) == (run.id, "Run 1 with b moved to route 1")
    assert replay_run(project, moved.id).identical
    assert driven(project, move_stop(project, run.id, "b", 0, 0))[0] == ("1", "bac")
    assert driven(project, move_stop(project, run.id, "b", None))[2] == (None, "b")
    with pytest.raises(InputError, match="Route 1: the goods would weigh 16"):
        move_stop(project, moved.id, "d", 0)


def test_what_if_goes_by_cost_where_the_fleet_has_costs(project, store):
    short = store("id,route / a,Truck / b,Truck / c,Truck / d,Van", MIXED)
    cheap = store("id,route,trip / d,Van,1 / b,Van,1 / a,Van,2 / c,Van,2", MIXED)
    assert short.expected_length < cheap.expected_length and short.expected_cost == 124
    comparison = compare(project, [short.id, cheap.id])
    assert comparison.table().values("expected_cost") == [124, cheap.expected_length]
    [cross] = cross_tables(project, comparison, [0.5])
    assert [plan.safest for plan in cross.plans] == [False, True]
    assert cross.plans[0].costs[0] == pytest.approx(cross.plans[0].lengths[0] + 100 * 7 / 8)
