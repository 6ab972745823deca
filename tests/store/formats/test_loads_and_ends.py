"""Further load dimensions, and routes that do not come back, in all that shows a plan."""

import csv
import io
import json
import re
from dataclasses import replace
from decimal import Decimal
from xml.etree import ElementTree

import pytest

from engine.model import LAST_STOP, Customer, Depot, Fleet, Instance, Metric, Point, VehicleType
from engine.plan import Plan, Route, Schedule, Visit
from engine.steps import way_of
from store.formats.writers.documents import Papers
from store.formats.writers.plan_files import route_rows
from store.formats.writing import rendered
from store.text import columns
from store.text.drawing.map import draw_map
from store.text.drawing.timeline import draw_timeline
from store.text.route_tables import routes_table, stops_table
from store.text.tabular import Column
from tests.store.formats.test_sheets import words
from tui.console.screens.run import columns as run_page
from tui.console.screens.today import route_rows as today

ODD = 'ice (dry) "<b>'
DEGREE = 111.2  # km along the equator
HOME = Point(4, 0)
ENDS = {"": "", "east": "east", "0, 4": HOME, LAST_STOP: LAST_STOP}


def papers(end=""):
    """Along the equator: the depot at 0°, a at 1°, b at 2°, east at 3° and a home at 4°."""
    van = VehicleType("Van", None, capacities={"pallets": 8, ODD: 5}, end=ENDS[end])
    instance = Instance(
        "line",
        Depot("west", Point(0, 0), "West yard"),
        [
            Customer("a", Point(1, 0), name="Ash", amounts={"pallets": 2, ODD: 4}),
            Customer("b", Point(2, 0), name="Birch", amounts={"pallets": 3}),
        ],
        Fleet.of([van]),
        Metric.GREAT_CIRCLE,
        more_depots=[Depot("east", Point(3, 0), "East yard", address="9 Dock Road")],
        load_units={ODD: "kg"},
        speed=DEGREE,
    )
    last_leg = {"": 2, "east": 1, "0, 4": 2, LAST_STOP: 0}[end]
    visits = (Visit("a", 540, 540, 540), Visit("b", 600, 600, 600))
    route = replace(
        Route(("a", "b"), (2 + last_leg) * DEGREE, Decimal(0), True, 0.0, ()),
        vehicle_type="Van",
        vehicle_id="Van",
        depot="west",
        amounts=((ODD, Decimal(4)), ("pallets", Decimal(5))),
        end=end,
        schedule=Schedule(480, 600 + 60 * last_leg, visits),
    )
    return Papers(instance, Plan("search", (route,), 1), "line")


def shown(table_columns, rows):
    return [{column.heading: column.text(row) for column in table_columns} for row in rows]


def test_tables_have_a_column_for_each_dimension_and_none_for_a_weight_that_nobody_has():
    day = papers()
    instance, plan = day.instance, day.plan
    [route] = routes_table(instance, plan).records()
    assert (route["load: pallets"], route[f"load: {ODD}"], "weight" in route) == (5, 4, False)
    assert stops_table(instance, plan.routes[0]).values("load: pallets") == [2, 3]
    stops = list(csv.DictReader(io.StringIO(rendered(day, "csv", None).lstrip("\ufeff"))))
    assert [(s["load: pallets"], s[f"load: {ODD} (kg)"]) for s in stops] == [("2", "4"), ("3", "0")]
    header, [row] = route_rows(day)
    assert row[header.index("load: pallets")] == 5 and "weight" not in {*header, *stops[0]}
    features = json.loads(rendered(day, "geojson", None))["features"]
    amounts = [each["properties"].get("amounts", {}).get("pallets") for each in features]
    assert amounts == [None, None, 5, 2, 3]


def test_the_console_shows_how_full_each_dimension_is():
    day = papers()
    rows = columns.route_rows(day.instance, day.plan.routes)
    [route] = shown(run_page.route_columns(day.instance, day.plan), rows)
    assert (route["Pallets"], route["Full"], "Weight" in route) == ("62%", "80%", False)
    vehicle = today.VehicleRow(1, "Van", "", figures=rows[0])
    assert shown(today.vehicle_columns(day.instance, False), [vehicle])[0]["Full"] == f" 80% {ODD}"


@pytest.mark.parametrize("name", ["text", "html"])
def test_sheets_show_each_dimension(name):
    page = rendered(papers(), name, None)
    assert "pallets 5 of 8" in words(page) and "eight" not in words(page)
    assert "a Ash 111.2 4 2" in words(page) and "b Birch 111.2 0 3" in words(page)
    assert name == "text" or '"<b>' not in page


def test_the_picking_list_shows_each_dimension():
    assert "1 2 b Birch 0 3 2 1 a Ash 4 2" in words(rendered(papers(), "picking", None))


@pytest.mark.parametrize("name", ["text", "html"])
@pytest.mark.parametrize(
    ("end", "head", "foot"),
    [
        ("", "back at 12:00 · 2 stops · distance 444.8 km", "12:00 west Back to West yard 222.4"),
        ("east", "ends at East yard at 11:00 · 2 stops · distance 333.6", "9 Dock Road"),
        ("0, 4", "ends at 0, 4 at 12:00 · 2 stops · distance 444.8", "12:00 Ends at 0, 4 222.4"),
        (LAST_STOP, "ends at its last stop at 10:00", "The trip ends here"),
    ],
)
def test_the_driver_is_told_where_the_trip_ends(name, end, head, foot):
    text = words(rendered(papers(end), name, None))
    assert f"Leaves West yard at 08:00, {head}" in text and foot in text
    assert ("Back to" in text) == (not end)


@pytest.mark.parametrize(
    ("end", "way"),
    [("", [0, 1, 2, 0]), ("east", [0, 1, 2, 3]), ("0, 4", [0, 1, 2, 4]), (LAST_STOP, [0, 1, 2])],
)
def test_maps_and_devices_follow_a_route_to_its_end(end, way):
    day = papers(end)
    features = json.loads(rendered(day, "geojson", None))["features"]
    [line] = [each for each in features if each["properties"]["kind"] == "route"]
    assert [x for x, _ in line["geometry"]["coordinates"]] == way
    assert line["properties"].get("end", "") == end
    points = ElementTree.fromstring(rendered(day, "gpx", None).encode()).findall(".//{*}rtept")
    assert [float(point.get("lon")) for point in points] == way
    links = re.findall(r'href="geo:[\d.]+,([\d.]+)', rendered(day, "html", None))
    assert [float(longitude) for longitude in links] == way[1:]
    drawing = draw_map(day.instance, [way_of(day.instance, *day.plan.routes)], width=61, height=5)
    farthest = max(at for row in drawing.owners for at, owner in enumerate(row) if owner == 0)
    assert farthest == pytest.approx(60 * max(way) / max(3, *way), abs=2)
    assert ("E end" in drawing.lines[-1]) == (end == "0, 4")


def test_tables_and_the_timeline_end_where_the_route_does():
    day, open_day = papers("east"), papers(LAST_STOP)
    last_row = stops_table(day.instance, day.plan.routes[0]).cells()[-1]
    assert [cell for cell in last_row if cell] == ["east", "11:00", "Ends at East yard"]
    assert routes_table(open_day.instance, open_day.plan).values("end") == [LAST_STOP]
    bar = draw_timeline(open_day.instance, open_day.plan.routes, width=60).lines[1]
    assert bar.endswith("─█ 08:00–10:00")
    last = list(csv.DictReader(io.StringIO(rendered(open_day, "csv", None))))[-1]
    assert (last["way back (km)"], last["ends at"]) == ("", LAST_STOP)


def test_a_column_that_is_declared_shows_in_every_view(monkeypatch):
    declared = columns.step_columns

    def with_aboard(*arguments):
        aboard = columns.Declared(Column("aboard", "Aboard"), lambda r: str(len(r.step.aboard)))
        return [*declared(*arguments), aboard]

    for module in ("text.columns", "text.route_tables", "formats.writers.driver_sheets.listings"):
        monkeypatch.setattr(f"store.{module}.step_columns", with_aboard)
    day = papers()
    instance = day.instance
    assert "Aboard" in stops_table(instance, day.plan.routes[0]).headings()
    assert "Aboard" in rendered(day, "text", None)
    for view in run_page.stop_columns(instance, {}), today.stop_columns(instance, (), True):
        assert "Aboard" in [column.title for column in view]
