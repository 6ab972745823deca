from dataclasses import replace
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.plan import Plan, Route, Schedule, Visit
from store.text import width
from store.text.drawing.map import draw_map
from store.text.drawing.timeline import draw_timeline
from store.text.route_tables import routes_table, stops_table
from store.text.routes import order_text, plan_figures

TOWN = Instance(
    "town",
    Depot("west", Point(0, 0)),
    [
        Customer("a", Point(10, 20), 1, opens=600, closes=630),
        Customer("b", Point(20, -20), 2),
        Customer("c", Point(90, 20), 3),
    ],
    Fleet.of(
        [
            VehicleType("Van", 5, driver="Ann", trips=2, fixed_cost=10),
            VehicleType("Truck", 9, depot="east"),
        ]
    ),
    more_depots=[Depot("east", Point(100, 0))],
    speed=30,
)


def trip(vehicle, stop, *times, **more):
    leaves, *visit, back = times
    schedule = Schedule(leaves, back, (Visit(stop, *visit),))
    bare = Route((stop,), 10.0, Decimal(1), True, 10.0, (), schedule=schedule, depot="west")
    return replace(bare, vehicle_type=vehicle, vehicle_id=vehicle, **more)


ROUTES = (
    trip("Van", "a", 480, 540, 600, 660, 720, driver="Ann", cost=20.0),
    trip("Van", "b", 780, 840, 840, 870, 960, driver="Ann", trip=2),
    trip("Truck", "c", 600, 660, 660, 780, 840, depot="east"),
)


def test_each_activity_stands_at_its_time():
    drawing = draw_timeline(TOWN, ROUTES, width=52, ascii_only=True)
    assert drawing.lines == (
        "        |08:00  |10:00  |12:00  |14:00",
        "Van Ann ----....####----====----##------ 08:00-16:00",
        "Truck           ----########----         10:00-14:00",
        "-- driving  ## at a stop  .. waiting  == reloading",
    )
    assert [owner for _, owner in drawing.spans(1)] == [0, 1, None]


def test_the_marked_vehicle_stays_in_sight_and_a_late_one_says_why_it_has_no_bar():
    routes = (*ROUTES[:2], replace(ROUTES[2], schedule=None))
    lines = draw_timeline(TOWN, routes, width=80, height=3, highlight=2).lines
    assert lines[1] == "> Truck   too long or late if everybody orders"
    assert lines[2].startswith("1 more vehicle.")


@given(
    st.lists(st.floats(0, 1e5) | st.just(0.0), min_size=5, max_size=5).map(sorted),
    st.text(max_size=40),
    st.integers(1, 200),
    st.integers(1, 5),
    st.booleans(),
)
def test_it_keeps_to_its_room(times, name, columns, rows, plain):
    routes = [trip(name, "a", *times), ROUTES[2]]
    drawing = draw_timeline(TOWN, routes, width=columns, height=rows, ascii_only=plain)
    assert len(drawing.lines) <= rows and max(map(width, drawing.lines)) <= columns
    assert list(map(len, drawing.lines)) == list(map(len, drawing.owners))
    assert drawing.text.isascii() or not plain


def test_a_route_is_drawn_from_its_own_depot():
    drawing = draw_map(TOWN, [["east", "c", "east"]], width=60, height=12)
    drawn = [at for row in drawing.owners for at, owner in enumerate(row) if owner == 0]
    assert min(drawn) > 40 and drawing.lines[-1].startswith("D1 west  D2 east")


def test_tables_have_the_columns_that_the_instance_uses():
    plan = Plan("search", ROUTES, 2)
    assert plan_figures(TOWN, plan) == [
        "expected 30.0",
        "cost 40.0",
        "2 vehicles (fleet 2)",
        "3 trips",
    ]
    assert routes_table(TOWN, plan).without_blanks().lines()[:2] == [
        "Route  Vehicle  Trip  Driver  Depot  Stops  Weight  Expected  Cost  Leaves  Back   Order"
        "   Sequence",
        "    1  Van         1  Ann     west       1       1      10.0  20.0  08:00   12:00  proven"
        "  a",
    ]
    assert stops_table(TOWN, ROUTES[0]).without_blanks().cells() == [
        ["1", "a", "09:00", "60", "10:00", "11:00", "10:00–10:30", "1"]
    ]
    simple = Instance("", TOWN.depot, TOWN.customers, Fleet(9), "tenths")
    bare = Plan("search", (Route(("a",), 1.0, Decimal(1), False, 0.0, ()),), None)
    assert len(routes_table(simple, bare).columns) == 8
    assert plan_figures(simple, bare) == ["expected 1.0 (legs cut to tenths)", "1 vehicle"]
    assert order_text(bare.routes[0]) == "not proven"
