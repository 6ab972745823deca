"""The import wizard and the export dialog."""

import os
from dataclasses import replace

import pytest
from rich.console import Console

from engine.errors import InputError
from engine.model import Fleet, Floor, Point, Roads
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.reading import preview_instance, read_instance
from store.formats.writing import export
from store.instances.versions import list_instances, load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.worker import work
from store.project.file import open_project
from store.roads import with_roads
from tests.store.formats.samples import NORTH, TABLE, written
from tests.store.helpers import SWEEP
from tests.store.roads.stand_in import SILENT, town
from tests.tui.driving import burst, console, press, screen_text, until
from tui.console.screens.exporting import export_instance, export_run
from tui.console.screens.importing import start_import
from tui.console.screens.importing.findings import findings
from tui.console.screens.importing.inspection import inspect
from tui.console.screens.importing.mapping import mapping_form
from tui.console.screens.importing.wizard import ImportWizard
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
    content = "id,x,y,[/Heft\ndepot,0,0,\nA,3,4,7\n"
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
        await press(pilot, "down", "down", "down", "space")
        await until(pilot, "Type to narrow")
        await press(pilot, *"wei", "enter")
        await until(pilot, "‹ weight ›")
        await press(pilot, "enter")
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


SHOPS = """Code;Lat;Lon;Weight;Window;Article
A;-1,22;51,78;300,5;8-12;Flour
A;-1,22;51,78;300,5;8-12;Sugar
B;-1,30;51,72;120;9-11;Milk
B;-1,30;51,72;120;9-11;Tea
"""


async def previewed(pilot, path, seen):
    pilot.app.push_screen(ImportWizard(path))
    await until(pilot, seen)


async def test_answers_are_asked_for_once_and_kept_for_next_week(folder):
    path = written(folder, SHOPS, "west.csv")
    async with console() as pilot:
        await previewed(pilot, path, "2 questions")
        await press(pilot, "f3", "enter")
        await until(pilot, "The total: count it once")
        await press(pilot, "down", "enter")
        await until(pilot, "1 question")
        await press(pilot, "enter")
        await until(pilot, "type where it is")
        await press(pilot, "enter")
        await until(pilot, "› Depot")
        pilot.app.focused.value = "51.75,-1.25"
        await until(pilot, "51.75° N, 1.25° W")
        await press(pilot, "enter")
        await until(pilot, "› Capacity")
        pilot.app.focused.value = "900"
        await until(pilot, "30 km/h is only a guess")
        await press(pilot, "enter")
        await until(pilot, lambda: list_instances(pilot.app.project))
        first = load_instance(pilot.app.project, "west")
        assert (first.speed, first.depot.position) == (30, Point(-1.25, 51.75))
        assert (first.by_id["A"].position, first.by_id["A"].weight) == (Point(-1.22, 51.78), 300.5)
        path.write_text(SHOPS.replace("120", "130"))
        await previewed(pilot, path, "Enter imports it. This would be west v2: 1 customer changed.")
        await press(pilot, "escape")
        export_instance(pilot.app, "west", 1)
        await until(pilot, "west.xlsx")
        assert "Cells" not in screen_text(pilot)
        await press(pilot, "right")
        await until(pilot, "semicolons, 12,5, as imported")


def test_columns_of_the_table_and_of_the_fleet_file_are_corrected_apart(folder, project):
    path = written(folder, "id,x,y,weight,Heft,volume\ndepot,0,0,,,\nA,3,4,7,8,1\n")
    how = FileOptions(fleet=written(folder, "vehicle,capacity,Hold\nVan,9,5\n", "fleet.csv"))
    form = mapping_form(preview_instance(path, how), how)
    shown = {name: field.value for name, field in form.form.fields.items()}
    chosen = shown | {"column Heft": "weight", "column fleet: Hold": "volume"}
    instance = read_instance(path, form._submit(project, Values(chosen, {}, {}))).instance
    assert (instance.by_id["A"].weight, instance.by_id["A"].volume) == (8, 1)
    assert instance.fleet.types[0].volume == 5
    both = form._submit(project, Values(chosen | {"column volume": "weight"}, {}, {}))
    assert read_instance(path, both).instance.by_id["A"].weight == 9
    with pytest.raises(InputError, match="Only one of x and Heft can be the name"):
        form._submit(project, Values(chosen | {"column x": "name", "column Heft": "name"}, {}, {}))


async def test_roads_are_fetched_on_enter_and_can_be_stopped_or_estimated(folder, road_server):
    with open_project() as project:
        save_instance(
            project, with_roads(replace(town(2), name="west"), Roads(road_server.address))[0]
        )
    export(town(3), folder / "west.csv")
    road_server.asked.clear()
    road_server.failures.append(SILENT)
    async with console() as pilot:
        await previewed(pilot, folder / "west.csv", "gets the roads and imports it")
        assert road_server.asked == []
        burst(pilot, "enter")
        await until(pilot, road_server.reached.is_set)
        await until(pilot, "Asking the server")
        burst(pilot, "escape")
        await until(pilot, lambda: isinstance(pilot.app.screen, ImportWizard))
        road_server.down = True
        await press(pilot, "enter")
        await until(pilot, lambda: getattr(pilot.app.focused, "label", "") == "Estimate")
        await press(pilot, "enter")
        await until(pilot, lambda: getattr(pilot.app.focused, "label", "") == "Import")
        assert list_instances(pilot.app.project)[0].version == 1
        await press(pilot, "enter")
        await until(pilot, lambda: list_instances(pilot.app.project)[0].version == 2)
        assert load_instance(pilot.app.project, "west").roads.estimated == (
            town(3).customers[2].id,
        )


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
    written(folder, '#!/bin/sh\n(echo "$@"; cat) > spool && mv spool printed\n', "lp").chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    async with console() as pilot:
        export_run(pilot.app, 1)
        await until(pilot, "Print sheets")
        await pilot.click("#print")
        await until(pilot, (folder / "printed").exists)
        options, *sheets = (folder / "printed").read_text().splitlines()
        assert (options, "Kiosk" in " ".join(sheets)) == ("-o cpi=12 -o lpi=7", True)
        await until(pilot, lambda: "Print sheets" not in screen_text(pilot))
        export_run(pilot.app, 1)
        await until(pilot, "Print sheets")
        await press(pilot, "right", "right")
        await until(pilot, "north-run-1-picking.txt")
        await pilot.click("#print")
        await until(pilot, lambda: "Picking list" in (folder / "printed").read_text())


def test_the_last_depot_is_remembered_and_a_floor_without_a_unit_is_pointed_out(folder, project):
    path = written(folder, "id,x,y,weight,length,width\n0,0,0,,,\nA,3,4,7,1,1\n")
    typed = dict.fromkeys(("roads", "truck_factor"), "") | {"name": "west", "capacity": "9"}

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


def test_the_depot_field_takes_several_positions(folder, project):
    path = written(folder, "id,x,y,weight\nA,3,4,7\n")
    given = dict.fromkeys(("roads", "truck_factor"), "") | {"name": "west", "capacity": "9"}
    given["depot"] = "North=0,9; South=0,1"
    found = inspect(project, path, Values(given, {name: name for name in given}, {}), NO_OPTIONS)
    assert [depot.id for depot in found.reading.instance.depots] == ["North", "South"]


async def test_the_key_bar_gives_enter_one_meaning(folder):
    path = written(folder, "id,x,y,weight\ndepot,0,0,\nA,3,4,7\n")
    async with console() as pilot:
        pilot.app.push_screen(ImportWizard(path))
        await until(pilot, "enter import")
        await press(pilot, *["down"] * 5)
        await until(pilot, "enter show more")
        assert "enter import" not in screen_text(pilot)


async def test_shifted_ids_are_a_question(folder):
    rows = ["Ash,1,5,1", "Birch,9,2,2", "Cedar,4,9,3"]

    def table(*shops):
        numbered = (f"{number},{row}" for number, row in enumerate(shops, 1))
        return "\n".join(["id,name,x,y,weight", "depot,,0,0,", *numbered])

    first = read_instance(written(folder, table(*rows), "trees.csv"), FileOptions(capacity=9))
    with open_project() as project:
        save_instance(project, first.instance)
    async with console() as pilot:
        pilot.app.push_screen(ImportWizard(written(folder, table("Elm,7,7,4", *rows), "trees.csv")))
        await until(pilot, "1 was Ash")
        await press(pilot, "enter")
        await until(pilot, "Each customer keeps its old id")
        await press(pilot, "enter")
        await until(pilot, "1 customer added")
        await press(pilot, "enter")
        await until(pilot, lambda: list_instances(pilot.app.project)[0].version == 2)
        names = {c.id: c.name for c in load_instance(pilot.app.project, "trees").customers}
        assert names == {"1": "Ash", "2": "Birch", "3": "Cedar", "5": "Elm"}


async def test_answers_about_one_fleet_file_do_not_hold_for_the_next(folder):
    written(folder, "vehicle,Heft\nVan,9\n", "a.csv")
    written(folder, "vehicle,capacity\nVan,8\n", "b.csv")
    async with console() as pilot:
        wizard = ImportWizard(written(folder, "id,x,y,weight\ndepot,0,0,\nA,3,4,7\n", "west.csv"))
        await pilot.app.push_screen(wizard)
        wizard.form.entry("fleet").value = "a.csv"
        await until(pilot, "1 question open")
        await press(pilot, "enter")
        await until(pilot, "Which column holds the capacity?")
        await press(pilot, "enter")
        await until(pilot, "Enter imports it")
        wizard.form.entry("fleet").value = "b.csv"
        await press(pilot, "enter")
        await until(pilot, lambda: list_instances(pilot.app.project))
        assert load_instance(pilot.app.project, "west").fleet.types[0].capacity == 8


async def test_windows_without_a_shift_bring_up_the_field(folder):
    path = written(folder, "id,x,y,weight,until\ndepot,0,0,,\nA,3,4,7,11:00\n", "west.csv")
    async with console() as pilot:
        await pilot.app.push_screen(wizard := ImportWizard(path))
        wizard.form.entry("capacity").value = "9"
        await until(pilot, "Give a shift")
        assert "Shift" in screen_text(pilot)
        wizard.form.entry("shift").value = "7-16"
        await until(pilot, lambda: "Give a shift" not in screen_text(pilot))
