"""The import wizard and the export dialog."""

import os

import pytest
from rich.console import Console

from engine.model import Fleet, Floor
from store.formats.options import NO_OPTIONS
from store.instances.versions import list_instances, load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project
from tests.store.formats.samples import NORTH, TABLE, written
from tests.store.helpers import SWEEP
from tests.tui.driving import console, press, screen_text, until
from tui.console.screens.exporting import export_instance, export_run
from tui.console.screens.importing import start_import
from tui.console.screens.importing.findings import findings
from tui.console.screens.importing.inspection import inspect
from tui.console.widgets.values import Values


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "files").mkdir()
    monkeypatch.chdir(tmp_path / "files")
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    return tmp_path / "files"


@pytest.fixture
def north():
    with open_project() as project:
        save_instance(project, NORTH)
        queue_runs(project, [RunRequest("north", SWEEP)])
        work(project)


async def test_pick_correct_fill_in_and_import(folder):
    (folder / "[old]").mkdir()
    content = "id,x,y,[/Heft,opens\ndepot,0,0,,\nA,3,4,7,8:00\n"
    written(folder / "[old]", content, "west.csv")
    async with console() as pilot:
        start_import(pilot.app)
        await until(pilot, "[old]/")
        await press(pilot, "enter")
        await until(pilot, "west.csv")
        await press(pilot, "enter")
        await until(pilot, "There is no column weight")
        assert "D depot" in screen_text(pilot)
        await press(pilot, "f2")
        await until(pilot, "not used ›")
        await press(pilot, "down", "down", "down", "right", "enter")
        await until(pilot, "Only one of id and [/Heft")
        await press(pilot, *["right"] * 6, "enter")
        await until(pilot, "[/Heft as weight")
        assert list_instances(pilot.app.project) == []
        await press(pilot, "down", "9", "enter")
        await until(pilot, lambda: list_instances(pilot.app.project))
        instance = load_instance(pilot.app.project, "west")
    assert (instance.fleet, instance.by_id["A"].weight) == (Fleet(9), 7)


async def test_a_new_version_offers_the_last_fleet_and_shows_the_changes(folder, north):
    written(folder, TABLE.replace("2300", "2400"))
    async with console() as pilot:
        start_import(pilot.app)
        await until(pilot, "north.csv")
        await press(pilot, "enter")
        await until(pilot, "This would be north v2")
        await press(pilot, "pagedown")
        await until(pilot, "Items (m)")
        await press(pilot, "enter")
        await until(pilot, "What changed")
        assert "changed 007: weight 2300 → 2400" in screen_text(pilot)
        assert load_instance(pilot.app.project, "north").fleet == Fleet(5000, Floor("2.4", 7, "m"))


async def test_export_asks_before_it_replaces(folder, north):
    old = written(folder, "old", "north-run-1.txt")
    async with console() as pilot:
        export_run(pilot.app, 1)
        await until(pilot, "north-run-1.html")
        await press(pilot, "right")
        await until(pilot, "north-run-1.txt")
        await press(pilot, "enter")
        await until(pilot, "That file exists")
        await press(pilot, "escape")
        await until(pilot, "Format")
        assert old.read_text() == "old"
        await press(pilot, "enter")
        await until(pilot, "That file exists")
        await press(pilot, "enter")
        await until(pilot, lambda: "Kiosk" in old.read_text())


async def test_export_an_instance(folder, north):
    async with console() as pilot:
        export_instance(pilot.app, "north", 1)
        await until(pilot, "north.xlsx")
        await press(pilot, "down", *"a.csv", "enter")
        await until(pilot, (folder / "a.csv").exists)
    assert "2.4x7m" in (folder / "a.csv").read_text()


async def test_print(folder, north, monkeypatch):
    written(folder, "#!/bin/sh\ncat > spool && mv spool printed\n", "lp").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    async with console() as pilot:
        export_run(pilot.app, 1)
        await until(pilot, "Print sheets")
        await pilot.click("#print")
        await until(pilot, (folder / "printed").exists)
    assert "Kiosk" in (folder / "printed").read_text()


def test_the_last_depot_is_remembered_and_a_floor_without_a_unit_is_pointed_out(folder, project):
    path = written(folder, "id,x,y,weight,length,width\n0,0,0,,,\nA,3,4,7,1,1\n")
    typed = dict.fromkeys(("vehicles", "matrix"), "") | {"name": "west", "capacity": "9"}

    def inspected(depot):
        given = typed | {"floor": "2x4", "depot": depot}
        return inspect(project, path, Values(given, {name: name for name in given}, {}), NO_OPTIONS)

    assert inspected("").faults
    save_instance(project, inspected("0").reading.instance)
    found = inspected("")
    assert found.reading.instance.depot.id == "0"
    screen = Console(width=200, record=True)
    screen.print(findings(found))
    assert "in the items' own unit" in screen.export_text()
