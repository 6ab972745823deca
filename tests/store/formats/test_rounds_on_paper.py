"""Loading, breaks, pickups and several windows in steps, tables, timelines, sheets and exports."""

import csv
import io
import json
from dataclasses import replace

import pytest

from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.options import Options
from engine.solve import solve
from engine.steps import steps_of
from store.formats.writers.documents import Papers
from store.formats.writing import rendered
from store.text import clock, width
from store.text.columns import route_rows
from store.text.drawing.timeline import draw_timeline
from store.text.route_tables import routes_table, stops_table
from store.text.routes import stated_windows, step_name
from tests.store.formats.test_sheets import words


def papers_of(*customers, depot=None, **van):
    """A minute a unit, from 06:00, after 20 minutes of loading."""
    fleet = Fleet.of([VehicleType("Van", 100, count=1, **{"opens": 360} | van)])
    depot = depot or Depot("0", Point(0, 0), service=20)
    instance = Instance("round", depot, customers, fleet, speed=60, weight_unit="kg")
    return Papers(instance, solve(instance, 1, Options(iterations=200)), "round")


def shop(id_, x, **fields):
    return Customer(id_, Point(x, 0), **{"weight": 60, "service": 10} | fields)


@pytest.fixture(scope="module")
def papers():
    bakery = shop("A", 10, pickup=15, closes=390, name="Bakery")
    inn = shop("B", 20, weight=0, pickup=30, opens=300, closes=330, more_windows=[(480, 540)])
    return papers_of(bakery, inn, breaks="30 between 7:00-7:15")


def story(papers):
    steps = (s for route in papers.plan.routes for s in steps_of(papers.instance, route))
    return [f"{clock(s.start)} {step_name(papers.instance, s)}" for s in steps if s.is_pause]


def test_loading_and_a_break_in_a_wait_are_steps(papers):
    table = stops_table(papers.instance, papers.plan.routes[0])
    assert table.only("id", "arrival", "wait", "window", "aboard", "name").cells() == [
        ["", "06:00", "", "", "60", "Loading 20 min"],
        ["A", "06:30", "", "until 06:30", "15", "Bakery"],
        ["", "07:00", "", "", "", "Break 30 min at B"],
        ["B", "06:50", "40", "08:00–09:00", "45", ""],
    ]


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ("15 after 90 driving", "08:00 Break 15 min on the road"),
        ("30 between 7:25-7:35", "07:30 Break 30 min after A"),
    ],
)
def test_a_break_says_where_it_is_taken(rule, said):
    assert story(papers_of(shop("A", 60), breaks=rule)) == ["06:00 Loading 20 min", said]


def test_a_break_between_two_trips_comes_before_the_loading():
    shops = shop("A", 5, closes=385), shop("B", 5)
    day = papers_of(*shops, trips=2, reload=5, breaks="30 between 6:40-6:45")
    assert story(day)[1:] == ["06:40 Break 30 min at the depot", "07:15 Loading 20 min"]
    bar = draw_timeline(day.instance, day.plan.routes, width=41, ascii_only=True).lines[1]
    assert "".join(dict.fromkeys(bar.split()[1])) == "L-#B=" and bar.endswith("06:00-07:55")


def test_the_timeline_tells_a_break_from_the_wait_around_it(papers):
    lines = draw_timeline(papers.instance, papers.plan.routes, width=46, ascii_only=True).lines
    assert lines[1] == "Van LLLL--##--..BBBBBB......##---- 06:00-08:30"


@pytest.mark.parametrize("name", ["text", "html"])
def test_the_driver_reads_the_break_the_windows_and_the_load_aboard(papers, name):
    text = words(rendered(papers, name, None))
    for part in (
        "Loads from 06:00, leaves the depot at 06:20, back at 08:30",
        "06:00 Loading 20 min 60",
        "A Bakery 10.0 60 15 15",
        "07:00 Break 30",
        "05:00-05:30;",
        "08:00-09:00",
        "10.0 0 30 45",
    ):
        assert part in text


def test_loads_that_a_narrow_page_cannot_hold_stand_below_their_stop():
    order = shop("A-long-id", 10, pickup=15, volume=2, pickup_volume=1, opens=360, closes=900)
    text = rendered(
        papers_of(replace(order, name="The bakery by the mill"), volume=9), "text", None
    )
    assert max(map(width, text.splitlines())) <= 80
    assert "Aboard 15 kg · Aboard volume 1" in text


def test_nothing_is_picked_for_a_pickup(papers):
    text = words(rendered(papers, "picking", None))
    assert text.endswith("1 1 A Bakery 60") and "pickup" not in text.casefold()


def test_a_table_of_stops_keeps_one_row_a_stop(papers):
    rows = list(csv.DictReader(io.StringIO(rendered(papers, "csv", None).lstrip("\ufeff"))))
    keys = ("id", "aboard (kg)", "loading from", "break before", "window")
    assert [[row[key] for key in keys] for row in rows] == [
        ["A", "15", "06:00", "", "until 06:30"],
        ["B", "45", "06:00", "07:00-07:30", "05:00-05:30; 08:00-09:00"],
    ]


def test_a_break_is_no_point_on_a_map(papers):
    on_earth = replace(papers, instance=replace(papers.instance, geographic=True))
    _, line, *stops = json.loads(rendered(on_earth, "geojson", None))["features"]
    assert len(line["geometry"]["coordinates"]) == 4
    assert line["properties"]["breaks"] == [{"start": 420, "end": 450}]
    assert [stop["properties"]["aboard"] for stop in stops] == [15, 45]
    gpx = rendered(on_earth, "gpx", None)
    assert gpx.count("<rtept") == 4 and "07:00 Break 30 min at B" in gpx


def test_a_window_over_midnight_is_stated_once():
    assert stated_windows(shop("A", 1, opens=1320, closes=360)) == "22:00-06:00"


def test_a_route_shows_its_overtime_its_range_and_its_fullest_load():
    shops = shop("A", 20, pickup=90, closes=400), shop("B", 5, closes=900)
    day = papers_of(*shops, trips=2, max_distance=200, overtime_after=50, overtime_cost=9)
    table = routes_table(day.instance, day.plan).only("overtime", "range_used")
    assert table.cells() == [["1.0", "25%"], ["", ""]]
    assert route_rows(day.instance, day.plan.routes)[0].shares["weight"] == 0.9


def test_without_a_shift_no_vehicle_is_told_to_leave_at_midnight():
    day = papers_of(shop("A", 10), shop("B", 5), opens=None, trips=2)
    assert sorted(map(day.departure, day.sheets)) == [
        f"Takes {took} from the depot and back; times count from the start"
        for took in ("0:40", "0:50")
    ]
    at_midnight = papers_of(shop("A", 10), opens=0)
    assert at_midnight.departure(at_midnight.sheets[0]).startswith("Loads from 00:00")


def test_without_a_clock_times_show_as_time_since_the_start():
    day = papers_of(shop("A", 10), opens=None)
    instance, [route] = day.instance, day.plan.routes
    assert stops_table(instance, route).values("arrival") == [0, 30]
    assert stops_table(instance, route).only("arrival").cells() == [["+0:00"], ["+0:30"]]
    assert routes_table(instance, day.plan).only("return").cells() == [["+0:50"]]
    axis, bar, _ = draw_timeline(instance, [route], width=60).lines
    assert "+0:30" in axis and bar.endswith(" 0:50 h")
    assert "+0:30" in rendered(day, "text", None)
