import csv
import json
import os
from dataclasses import replace
from decimal import Decimal
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from engine.errors import MilkrunError
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Matrix, Metric, Point
from engine.plan import Placement, Plan, Route, SampleDay
from engine.serial import plan_from_data
from store.formats.reading import read_instance
from store.formats.writers.documents import Papers
from store.formats.writers.saving import FileExists, save
from store.formats.writing import Style, export, formats_of, rendered
from store.project.file import open_project
from store.text import width
from tests.store.formats.samples import NORTH, refusal

ODD = ["=1+1", "'=A1", "@SUM(1)", "-5", '<b onclick="x">&', "Shop [/", '="7"', "a;b,c|d", "_x000A_"]
ODD += ['東京 "rear"', "#N/A", "Total", "# 1", "id", "1.234", "kg"]
LOAD = (
    Placement("A", 0, *map(Decimal, (0, 2, 3, 2))),
    Placement("B", 0, *map(Decimal, (0, 0, 1, 2))),
)
TOWN = Instance(
    "town",
    Depot("depot", Point(0, 0)),
    (
        Customer("A", Point(3, 4), 2, (Item(3, 2),), "<script>=1</script>\x1b[2J"),
        Customer("B", Point(3, 0), 1, (Item(2, 1),), "=1+1"),
    ),
    Fleet(5, Floor(3, 6), 1),
)
ROUTE = Route(("A", "B"), 12.0, Decimal(3), True, 12.0, LOAD)
PAPERS = Papers(TOWN, Plan("sweep", (ROUTE,), 1), "town <1>")
ON_EARTH = replace(TOWN, metric=Metric.GREAT_CIRCLE)
IDS = ("spare", "007", "depot", "K1")


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize(
    "instance",
    [
        NORTH,
        replace(NORTH, metric=Metric.ROUNDED, depot=Depot("7", Point(0.1 + 0.2, 1e-7))),
        replace(NORTH, metric=Metric.GREAT_CIRCLE, fleet=Fleet("1.125", Floor("2.125", 7), 3)),
        replace(
            NORTH,
            depot=Depot("depot"),
            metric=Metric.MATRIX,
            matrix=Matrix(IDS, [[row / 3 + to * 1.125 for to in range(4)] for row in range(4)]),
            distance_unit="km",
        ),
        replace(NORTH, customers=[Customer(text, Point(1, 1), "1.125", (), text) for text in ODD]),
        replace(
            NORTH, customers=[Customer("A", Point(1, 1), 5), Customer("Total", Point(1, 1), 5)]
        ),
    ],
    ids=["plain", "rounded", "degrees", "matrix", "odd names", "total"],
)
def test_an_instance_imports_back_unchanged(tmp_path, instance, extension):
    export(instance, tmp_path / f"north.{extension}")
    reading = read_instance(tmp_path / f"north.{extension}")
    assert (reading.instance, reading.warnings) == (instance, ())


_texts = st.text("aZ07 '=+-@,;\"#ü", min_size=1, max_size=5).map(str.strip).filter(bool)
_amounts = st.decimals("0.001", 5000, places=3)
_items = st.lists(st.builds(Item, _amounts, _amounts, st.booleans()), max_size=3)
_points = st.builds(Point, st.floats(-1e6, 1e6), st.floats(-1e6, 1e6))
_customers = st.builds(Customer, _texts, _points, _amounts, _items, _texts, st.floats(0, 1))


@given(st.lists(_customers, min_size=1, max_size=4, unique_by=lambda customer: customer.id))
def test_any_customers_import_back_unchanged(tmp_path_factory, customers):
    instance, path = replace(NORTH, customers=customers), tmp_path_factory.mktemp("a") / "north.csv"
    export(instance, path)
    assert read_instance(path).instance == instance


def test_the_text_sheet():
    text = rendered(PAPERS, "text", None)
    rows = [line.split() for line in text.splitlines()]
    assert ["2", "B", "=1+1", "4.0", "1", "1", "pc", "2×1"] in rows
    assert ["depot", "Back", "to", "the", "depot", "3.0"] in rows
    assert rows[-2:] == [list("12B2100"), [*"21A2320", "turned"]]
    assert "2 stops · distance 12.0 · weight 3 of 5 · 2 items on 44% of the floor" in text
    assert "cab" in text
    assert "\x1b" not in text
    assert rendered(PAPERS, "text", None, Style(ascii_only=True)).isascii()


@pytest.mark.parametrize("ascii_only", [False, True])
def test_a_long_route_fills_pages_that_each_have_their_headings(ascii_only):
    name = "Großbäckerei 東京フードセンター " * 3
    customers = [Customer(f"K{k}", Point(k, 0), 1, [Item(1, 1)] * 2, name) for k in range(40)]
    load = tuple(
        Placement(f"K{k // 2}", k % 2, *map(Decimal, (k % 4, k // 4, 1, 1))) for k in range(80)
    )
    town = replace(TOWN, customers=customers, fleet=Fleet(50, Floor(4, 20)))
    plan = Plan("sweep", (replace(ROUTE, stops=tuple(town.by_id), load=load),), None)
    text = rendered(Papers(town, plan, "town"), "text", None, Style(ascii_only))
    pages = [page.splitlines() for page in text.split("\f")]
    for number, page in enumerate(pages, 1):
        assert page[0].startswith("Route 1")
        assert page[0].endswith(f"page {number} of {len(pages)}")
        assert any(line.startswith(("Stop  Id", "Load  Stop")) for line in page)
        assert len(page) <= 69
        assert max(map(width, page)) <= 80
    assert text.count(" K") == 40 + 80
    assert text.count("2 pcs 1") == 40


def test_the_page_holds_text_as_text_and_needs_no_other_file():
    tags, texts = [], []

    class Parser(HTMLParser):
        handle_data = texts.append

        def handle_starttag(self, tag, attributes):
            tags.append((tag, dict(attributes)))

    Parser().feed(rendered(PAPERS, "html", None))
    assert {"<script>=1</script>", "town <1>"} <= set(texts)
    assert not [tag for tag, given in tags if tag == "script" or given.keys() & {"src", "href"}]
    _map, floor, first, second = (given for tag, given in tags if tag == "rect")
    scale = float(floor["width"]) / 6
    assert float(second["x"]) == float(first["width"]) == pytest.approx(2 * scale, abs=0.1)


@pytest.mark.parametrize("name", ["text", "html"])
def test_sheets_of_a_day_and_of_an_overbooked_route(name):
    routes = tuple(replace(ROUTE, stops=(box.customer,), load=(box,)) for box in LOAD)
    day = replace(PAPERS, plan=Plan("keep", routes, 1), numbers=(7, None))
    text = rendered(
        replace(day, notes={"B": "moved"}, unserved={Customer("C", name="Kiosk"): "Too long."}),
        name,
        None,
    )
    for part in (
        "Route 7",
        "Extra 1",
        "moved",
        "Not served: C (Kiosk). Too long.",
        "needs 2 vehicles",
    ):
        assert part in text
    booked = replace(ROUTE, load=None, overflow_risk=0.05, sample_day=SampleDay(("B",), LOAD[1:]))
    text = " ".join(
        rendered(replace(PAPERS, plan=Plan("search", (booked,), 1)), name, None).split()
    )
    assert "5.0% of days" in text
    assert "SAMPLE DAY with stops 2." in text


def test_tables_hold_no_formulas(tmp_path):
    export(PAPERS, tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text().splitlines()))
    assert [(row["id"], row["leg"], row["way back"]) for row in rows] == [
        ("A", "5.0", ""),
        ("B", "4.0", "3.0"),
    ]
    assert rows[1]["name"] == "'=1+1"
    export(PAPERS, tmp_path / "plan.xlsx")
    book = load_workbook(tmp_path / "plan.xlsx")
    assert (book["Stops"]["D3"].value, book["Stops"]["D3"].data_type) == ("=1+1", "s")
    assert (book["Routes"]["C2"].value, book["Load"].max_row) == (12, 3)


def test_json_and_a_vrplib_solution_read_back(tmp_path):
    assert plan_from_data(json.loads(rendered(PAPERS, "json", None))) == PAPERS.plan
    export(PAPERS, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text() == "Route #1: 1 2\nCost 12\n"


def test_geojson_has_longitude_first():
    features = json.loads(rendered(replace(PAPERS, instance=ON_EARTH), "geojson", None))["features"]
    assert [feature["properties"]["kind"] for feature in features] == [
        "depot",
        "route",
        "stop",
        "stop",
    ]
    assert features[1]["geometry"]["coordinates"] == [[0, 0], [3, 4], [3, 0], [0, 0]]
    assert "latitude" in refusal(rendered, PAPERS, "geojson", None)
    assert "geojson" not in [each.name for each in formats_of(PAPERS)]


def test_a_file_is_replaced_only_when_that_is_allowed(tmp_path):
    path = tmp_path / "sheets.txt"
    save(path, "first")
    path.chmod(0o640)
    with pytest.raises(FileExists):
        save(path, "second")
    assert path.read_text() == "first"
    save(path, "third", overwrite=True)
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("third", 0o640)
    assert list(tmp_path.iterdir()) == [path]
    assert "no folder" in refusal(save, tmp_path / "none" / "a.txt", "")


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    save(tmp_path / "a.txt", "first")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(MilkrunError, match="No space"):
        save(tmp_path / "a.txt", "second", overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["first"]


def test_the_project_is_neither_overwritten_nor_imported():
    with open_project() as project:
        assert "project" in refusal(save, project.path, "", overwrite=True)
        assert "project file" in refusal(read_instance, project.path)
