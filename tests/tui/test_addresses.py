"""Addresses, wherever the console takes them."""

import csv

import pytest
from textual import events

from engine.options import Options
from engine.solve import solve
from store.days.standing import adopt
from store.formats.options import NO_OPTIONS
from store.instances.corrections import with_map
from store.instances.editing import put_customer
from store.instances.versions import load_instance
from store.jobs.queue import RunRequest, queue_runs
from store.project.file import open_project
from tests.store.addresses.test_locating import DEPOT, SURE, UNSURE
from tests.store.helpers import finish_with
from tests.store.maps.tiny_map import at
from tests.tui.cli.running import milkrun
from tests.tui.driving import console, press, screen_text, submit, type_ahead, until, until_closed
from tests.tui.screens.today.conftest import today  # noqa: F401
from tests.tui.screens.today.dispatching import EngineHere, commit_it, step
from tui.console.screens.importing.wizard import ImportWizard
from tui.console.screens.wording import driving_times


@pytest.fixture
def project(monkeypatch, millbrook):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    monkeypatch.setattr("tui.console.screens.today.pane.EngineProcess", EngineHere)
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 600)
    with open_project() as project:
        yield project


@pytest.fixture
def shops(project, tmp_path):
    (path := tmp_path / "shops.csv").write_text(SURE)
    milkrun("import", path, "--capacity", 100, "--depot-at", DEPOT, "--map", "millbrook")


def make_standing_plan(project):
    options = Options(iterations=10)
    [run] = queue_runs(project, [RunRequest("shops", options)])
    plan = solve(load_instance(project, "shops"), None, options)
    return adopt(project, finish_with(project, run.id, plan).id) and run.id


def remembered(project):
    return with_map(project, "shops", NO_OPTIONS).usual_corrections


async def test_a_list_of_addresses_is_reviewed_and_reaches_the_sheet(project, tmp_path):
    (path := tmp_path / "shops.csv").write_text(UNSURE)
    async with console() as pilot:
        pilot.app.push_screen(ImportWizard(path))
        await until(pilot, "2 addresses need a look")
        await submit(pilot, capacity="100", depot=DEPOT)
        await until(pilot, "OpenStreetMap")
        assert "The map lacks this number" in screen_text(pilot)
        await step(pilot, "enter", then="no such street")
        await step(pilot, "enter", then="1 left")  # takes nothing
        await type_ahead(pilot, *"51.005,-1", "enter")
        await until(pilot, "Enter takes this position")
        await step(pilot, "enter", then="Enter gets the roads")
        await press(pilot, "enter")
        await until_closed(pilot)
    instance = load_instance(project, "shops")
    assert instance.roads.map == "millbrook" and instance.by_id["Kiosk"].position.y == 51.005
    assert len(remembered(project)) == 2
    run = make_standing_plan(project)
    for kind in ("text", "html"):
        assert milkrun("export", run, "--format", kind).out.count("Position: street only") == 1
    stops = csv.DictReader(milkrun("export", run, "--format", "csv").out.splitlines())
    assert [row["id"] for row in stops if row["position note"] == "street only"] == ["Farm"]


async def test_a_new_customer_and_a_new_instance_by_address(project, shops):
    async with console() as pilot:
        pilot.app.open_instance("shops")
        await until(pilot, "Bakery")
        await press(pilot, "n")
        await submit(pilot, id="sure", address="4 East Rd, Millbrook", weight="1")
        await until(pilot, "shops v2")
        await press(pilot, "n")
        await submit(pilot, id="farm", address="14 North Road, Millbrook", weight="1")
        await until(pilot, "Check the addresses")
        await step(pilot, "enter", then="shops v3")
        await press(pilot, "escape", "n")
        await submit(pilot, name="other", address=DEPOT, capacity="5")
        await until_closed(pilot)
    known = load_instance(project, "shops").by_id
    assert known["sure"].position == at(2015, 1500)
    assert (known["farm"].position, known["farm"].position_note) == (at(500, 2015), "street only")
    assert list(remembered(project).values()) == [(at(500, 2015), "street only")]
    other = load_instance(project, "other")
    assert (other.depot.position, other.roads.map) == (at(-15, 900), "millbrook")
    assert driving_times(other) == "driving times from the map millbrook"
    put_customer(project, other, None, known["sure"])
    assert load_instance(project, "other").matrix.ids == (other.depot.id, "sure")


async def test_one_off_stops_by_address_are_typed_and_pasted(project, shops, tmp_path):
    make_standing_plan(project)
    async with console() as pilot:
        await until(pilot, "Bakery")
        await press(pilot, "escape", "O")
        await submit(pilot, id="typed", address="7 Market St, Millbrook", weight="1")
        await until(pilot, "Took the order of typed")
        rows = "id\taddress\tweight\nfarm\t14 North Road Millbrook\t1\nlost\t3 Moon Alley\t1\n"
        pilot.app.keyboard.type(events.Paste(rows))
        await until(pilot, "Check the addresses: 2 left")
        await step(pilot, "enter", "f4", then="get no delivery")
        await until(pilot, " km")
        await commit_it(pilot)
    sheet = milkrun("export", "shops", "--day", "today", "--format", "text").out
    assert "7 Market St" in sheet and "Position: street only" in sheet and "lost" not in sheet
    assert len(remembered(project)) == 1
    (path := tmp_path / "late.csv").write_text(rows.replace("3 Moon Alley", "6 East Rd Millbrook"))
    day = ("day", "shops", "today", "--orders", path)
    said = milkrun(*day, status=2).err
    assert "of lost is doubtful" in said and "farm" not in said
    assert "It was taken" in milkrun(*day, "--accept-doubtful").err
