"""Sheets, the picking list and exports of a plan with a fleet, times and addresses."""

import csv
import io
import json
import re
from dataclasses import replace
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook

from engine.errors import PlanCheckError
from engine.model import Point
from engine.options import Rules
from engine.plan import Placement
from store.exports import ready_for
from store.formats.writers.geographic import cut_at_antimeridian
from store.formats.writing import Style, export, format_for, rendered
from store.text import width
from store.text.delimited import SEMICOLONS
from tests.store.formats.made_up_day import DAY, PALLET, ROUTES, TOWN
from tests.store.formats.samples import refusal
from tests.store.formats.test_writers import PAPERS


def with_all(count=19, **fields):
    customers = [replace(c, **fields) if k < count else c for k, c in enumerate(TOWN.customers)]
    return replace(DAY, instance=replace(TOWN, customers=customers))


def words(text):
    return " ".join(re.sub(r"<style>.*</style>|<[^>]*>", " ", text, flags=re.S).split())


@pytest.mark.parametrize("name", ["text", "html"])
def test_a_sheet_tells_the_driver_who_where_and_when(name):
    text = words(rendered(DAY, name, None))
    for part in (
        "Route 1 · AB12 CDE · Ann Reed",
        "Leaves Main yard at 06:40, back at 10:26",
        "weight 2,400 of 7,500 kg · volume 22.5 of 38 m3 · 30 items on 82% of the floor",
        "1 07:02 07:00-12:00 K001 Station Kiosk 1 11.1 107.5 1.5",
        "1 Orchard Road, Northtown NT1 4AB · Tel. 01632 960001",
        "Ring at the side door",
        "Route 3 · Van 1 · trip 2 of 2",
        "4 items on 36% of the floor",
        "10:37 east Back to East yard 2.8",
    ):
        assert part in text


@pytest.mark.parametrize(
    ("papers", "drawn"),
    [(DAY, True), (with_all(12, notes="Ring", name="A longer name " * 2), False)],
)
def test_fifteen_stops_fit_one_page_of_text(papers, drawn):
    pages = [page.splitlines() for page in rendered(papers, "text", None).split("\f")]
    assert max(len(page) for page in pages) <= 69
    assert max(width(line) for page in pages for line in page) <= 80
    (page,) = (page for page in pages if page[0].startswith("Route 1"))
    assert "by stop: 15 (×2), 14 (×2)," in " ".join(page)
    assert any(line.startswith("cab") for line in page) == drawn


@pytest.mark.parametrize("name", ["text", "html"])
def test_the_driver_is_told_which_items_are_in_the_way(name):
    assert "Move first" not in rendered(DAY, name, None)
    backwards = replace(ROUTES[1], stops=ROUTES[1].stops[::-1])
    text = words(rendered(replace(DAY, plan=replace(DAY.plan, routes=(backwards,))), name, None))
    assert text.count("Move first") == 1
    assert text.index("K017") < text.index("Move first: 2 items of stop 2") < text.index("K016")


@pytest.mark.parametrize("name", ["text", "picking"])
def test_text_keeps_to_80_columns_when_everything_is_in_use(name):
    booked = replace(ROUTES[1], load=None, overflow_risk=0.125)
    loose = replace(ROUTES[0], load=[box for box in ROUTES[0].load if box.customer != "K001"])
    papers = with_all(1, items=(), weight="1234567.125", volume="12345.125")
    papers = replace(papers, plan=replace(DAY.plan, routes=(loose, booked, ROUTES[2])))
    assert max(map(width, rendered(papers, name, None).splitlines())) <= 80


def test_a_runs_loads_are_put_in_delivery_order_and_checked(monkeypatch):
    backwards = replace(ROUTES[1], stops=ROUTES[1].stops[::-1])
    run = replace(DAY, plan=replace(DAY.plan, routes=(backwards,)), rules=Rules())
    text, as_json = (format_for(run, name, None) for name in ("text", "json"))
    assert ready_for(as_json, run) is run
    (sheet,) = ready_for(text, run).sheets
    assert (sheet.route.stops, len(sheet.load)) == (backwards.stops, 4)
    assert not any(stop.in_the_way for stop in sheet.stops)
    faulty = replace(run.plan, routes=(replace(backwards, load=backwards.load[1:]),))
    monkeypatch.setattr("store.exports.in_delivery_order", lambda *_: faulty)
    with pytest.raises(PlanCheckError, match="is not loaded"):
        ready_for(text, run)


def test_windows_without_driving_times_are_not_promised():
    plan = replace(DAY.plan, routes=tuple(replace(route, schedule=None) for route in ROUTES))
    text = rendered(replace(DAY, instance=replace(TOWN, speed=None), plan=plan), "text", None)
    assert "may miss the windows" in text
    assert "Leaves from East yard" in text
    assert "Arrive" not in text
    assert "would be late if all ordered" in rendered(replace(DAY, plan=plan), "text", None)


def test_the_page_has_a_map_and_links_for_a_phone():
    page = rendered(DAY, "html", None)
    links = re.findall(r'href="([^"]*)"', page)
    assert links[:5] == [
        *("#route-1", "#route-2", "#route-3"),
        *("geo:51.759816,-1.141641?q=51.759816,-1.141641", "tel:01632960001"),
    ]
    assert sum(link.startswith("geo:") for link in links) == 19 + 3
    first = page.split('<svg class="map"')[1].split("</svg>")[0]
    dots = [tuple(map(float, dot)) for dot in re.findall(r'cx="(.*?)" cy="(.*?)"', first)]
    shops = [shop.position for shop in TOWN.customers[:15]]
    assert min(range(15), key=lambda k: dots[k][1]) == max(range(15), key=lambda k: shops[k].y)
    assert max(range(15), key=lambda k: dots[k][0]) == max(range(15), key=lambda k: shops[k].x)


@pytest.mark.parametrize(
    ("phone", "link"),
    [
        ("+44 (0)1632 960001", ["+441632960001"]),
        ("0044 (0)1632 960001", ["00441632960001"]),
        ("(0)20 7946 0958", ["02079460958"]),
        ("(202) 555-0143", ["2025550143"]),
        ("01632 960001 / 07700 900123", ["01632960001", "07700900123"]),
        ("555-0101, 555-0102", ["5550101", "5550102"]),
        ("+44 1632 960001 +44 7700 900123", ["+441632960001", "+447700900123"]),
        ("555-0101 555-0102", []),
        ("030/23125000", []),
        ("030 23125000 / 23125001", []),
        ("01632 960001 ext 2", []),
        ('1"><b>23456', []),
    ],
)
def test_only_plain_numbers_are_dialled(phone, link):
    page = rendered(with_all(phone=phone), "html", None)
    assert list(dict.fromkeys(re.findall(r'href="tel:([^"]*)"', page))) == link
    assert "<b>23456" not in page


@pytest.mark.parametrize("extension", ["txt", "html"])
def test_the_picking_list_goes_by_depot_departure_and_loading_order(tmp_path, extension):
    routes = (ROUTES[0], replace(ROUTES[2], trip=1, vehicle_id="Van 2"), ROUTES[1])
    path = tmp_path / f"list.{extension}"
    export(replace(DAY, plan=replace(DAY.plan, routes=routes)), path, "picking")
    assert path.read_text().startswith("<!DOCTYPE") == (extension == "html")
    text = words(path.read_text())
    order = ["list, Main yard", "1 15 K015", "30 1 K001", "list, East yard", "Van 1", "Van 2"]
    assert sorted(order, key=text.index) == order


def test_a_load_that_comes_off_in_order_is_loaded_stop_by_stop():
    spots = [("K017", 0, 0, 0), ("K016", 0, 6, 0), ("K017", 1, 0, 8), ("K016", 1, 6, 8)]
    size = (PALLET.width, PALLET.length)
    load = [Placement(id_, k, Decimal(x) / 10, Decimal(y) / 10, *size) for id_, k, x, y in spots]
    plan = replace(DAY.plan, routes=(replace(ROUTES[1], load=load),))
    steps = replace(DAY, plan=plan).sheets[0].loading
    assert [step.place for step in steps] == [load[0], load[2], load[1], load[3]]


def test_a_note_that_all_stops_share_is_printed_once():
    day = replace(DAY, notes=dict.fromkeys(ROUTES[1].stops, "from Van 2"))
    assert re.findall(".*from Van 2.*", rendered(day, "text", None)) == ["All stops: from Van 2."]


def test_orders_without_items_are_picked_whole():
    plan = replace(DAY.plan, routes=(replace(ROUTES[1], load=()),))
    text = words(rendered(replace(with_all(items=()), plan=plan), "picking", None))
    assert text.endswith(
        "1 2 K017 The Corner Greengrocer 17 227.5 1.5 2 1 K016 Station Kiosk 16 220 1.5"
    )


def test_tables_have_the_columns_in_use():
    row = list(csv.DictReader(io.StringIO(rendered(DAY, "csv", None))))[16]
    named = ("vehicle", "depot", "trip", "window", "departure", "arrival", "start", "volume (m3)")
    assert [row[name] for name in named] == [
        *("Van 1", "east", "1", "07:00-12:00", "06:30", "06:55", "07:00", "1.5")
    ]
    assert float(row["route cost"]) == pytest.approx(ROUTES[1].expected_cost)
    header, first, *_ = load_workbook(io.BytesIO(rendered(DAY, "xlsx", None)))["Routes"].values
    route = dict(zip(header, first, strict=True))
    assert (route["driver"], route["return"]) == ("Ann Reed", "10:26")
    assert route["cost"] == pytest.approx(route["length (km)"] + 90)
    assert rendered(PAPERS, "csv", None).splitlines()[0].endswith("weight,items,note")


def test_csv_with_semicolons_and_decimal_commas():
    lines = rendered(PAPERS, "csv", None, Style(dialect=SEMICOLONS)).splitlines()
    assert lines[2] == "1;2;B;'=1+1;3,0;0,0;4,0;3,0;1;1;"


def test_gpx_leads_from_the_vehicles_own_depot_and_back():
    root = ElementTree.fromstring(rendered(with_all(name="<Tom & Jo>\x00"), "gpx", None))
    assert root.tag == "{http://www.topografix.com/GPX/1/1}gpx"
    points = root.findall("{*}rte")[1].findall("{*}rtept")
    names = [point.findtext("{*}name") for point in points]
    assert names == ["East yard", "1 <Tom & Jo>", "2 <Tom & Jo>", "Back to East yard"]
    assert points[0].attrib == {"lat": "51.7600000", "lon": "-1.1000000"}
    assert "lat and lon" in refusal(rendered, PAPERS, "gpx", None)


def test_geojson_carries_vehicles_and_times():
    features = json.loads(rendered(DAY, "geojson", None))["features"]
    route, stop = (feature["properties"] for feature in features[2:4])
    assert (route["vehicle_id"], route["departure"], route["volume"]) == ("AB12 CDE", 400, 22.5)
    assert stop["arrival"] == ROUTES[0].schedule.visits[0].arrival


@pytest.mark.parametrize(
    ("points", "lines"),
    [
        ([(178, 0), (-179, 3)], [[[178, 0], [180, 2]], [[-180, 2], [-179, 3]]]),
        ([(-179, 3), (178, 0)], [[[-179, 3], [-180, 2]], [[180, 2], [178, 0]]]),
        ([(180, 0), (-179, 1), (180, 0)], [[[-180, 0], [-179, 1], [-180, 0]]]),
        ([(180, 0), (-180, 1)], [[[-180, 0], [-180, 1]]]),
        ([(-10, 0), (10, 1)], [[[-10, 0], [10, 1]]]),
    ],
)
def test_lines_are_cut_at_the_antimeridian(points, lines):
    assert cut_at_antimeridian([Point(*point) for point in points]) == lines


@pytest.mark.parametrize("name", ["text", "html"])
def test_the_overview_adds_up_all_trips(name):
    stops = [TOWN.by_id[id_] for route in DAY.plan.routes for id_ in route.stops]
    total = re.search(r"In all: (.*?) items", words(rendered(DAY, name, None)))[1]
    assert f" {len(stops)} stops" in total
    assert total.endswith(f" {sum(len(stop.items) for stop in stops)}")
