"""A road server, wherever a dispatcher meets it."""

import pytest
from textual import events

from engine.model import Roads
from engine.options import Options
from engine.solve import solve
from store.config import config_path
from store.days.standing import adopt
from store.instances.versions import load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.project.file import open_project
from store.roads import with_roads
from tests.store.helpers import finish_with
from tests.store.roads.stand_in import SILENT, town
from tests.store.roads.test_roads import assert_true_roads
from tests.tui.cli.running import milkrun
from tests.tui.driving import burst, console, press, screen_text, submit, until, until_closed
from tests.tui.screens.today.conftest import today  # noqa: F401
from tests.tui.screens.today.dispatching import EngineHere, commit_it, step
from tui.console.screens.importing.wizard import ImportWizard

ONE_OFF = "id,lat,lon,weight\nc1,,,1\nz,52.04,5.03,1\n"


@pytest.fixture
def project(monkeypatch, road_server):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    monkeypatch.setattr("tui.console.screens.today.pane.EngineProcess", EngineHere)
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 600)
    instance, _ = with_roads(town(), Roads(road_server.address))
    options = Options(iterations=10)
    with open_project() as project:
        save_instance(project, instance)
        [run] = queue_runs(project, [RunRequest("town", options)])
        adopt(project, finish_with(project, run.id, solve(instance, None, options)).id)
        road_server.asked.clear()
        yield project


def test_an_edited_export_and_a_day_from_the_command_line(project, road_server, tmp_path):
    path, orders = tmp_path / "town.csv", tmp_path / "orders.csv"
    for edit, asked in (
        (lambda text: text, []),
        (lambda text: text.replace("52.02,5.02", "52.03,5.02"), [(1, 4), (3, 1)]),
        (lambda text: text + "c4,,52.01,5.06,1\n", [(1, 5), (4, 1)]),
    ):
        path.write_text(edit(milkrun("export", "town", "--format", "csv").out))
        road_server.asked.clear()
        milkrun("import", str(path))
        assert road_server.asked == asked
        assert_true_roads(load_instance(project, "town"))
    orders.write_text(ONE_OFF)
    road_server.down, day = True, ("day", "town", "today", "--orders", str(orders))
    assert "--estimate" in milkrun(*day, status=1).err
    assert "from z are estimated" in milkrun(*day, "--estimate", "--commit").err
    road_server.down = False
    assert "estimated" not in milkrun(*day, "--commit", "--reason", "real roads").err
    road_server.down = True
    assert "estimated" not in milkrun(*day).err


async def test_a_new_customer_while_the_server_is_down(project, road_server):
    road_server.down = True
    async with console() as pilot:
        pilot.app.open_instance("town")
        await until(pilot, "c3")
        await press(pilot, "n")
        await submit(pilot, id="new", y="52.04", x="5.03", weight="1")
        await until(pilot, "once more")
        assert "new" not in load_instance(project, "town").by_id
        await step(pilot, "enter", then="town v2")
        assert "to and from new are estimated" in screen_text(pilot)
        await press(pilot, "H")
        await submit(pilot, factor="1.5")
        await until(pilot, "town v3")
    before, after = (load_instance(project, "town", version).durations for version in (2, 3))
    assert after.values == pytest.approx(before.values * 1.5)


async def test_esc_stops_waiting_for_the_server_and_keeps_the_form(
    project, road_server, monkeypatch
):
    monkeypatch.setattr("tui.console.screens.instance.road_form._BRIEF_SECONDS", 0)
    road_server.failures = [SILENT]
    async with console() as pilot:
        pilot.app.open_instance("town")
        await until(pilot, "c3")
        await press(pilot, "n")
        for name, value in {"id": "new", "y": "52.04", "x": "5.03", "weight": "1"}.items():
            pilot.app.screen.form.controls[name].value = value
        burst(pilot, "enter")
        await until(pilot, lambda: road_server.reached.is_set())
        await until(pilot, "Esc stops")
        await step(pilot, "escape", then="was stopped")
        assert "new" not in load_instance(project, "town").by_id
        await step(pilot, "enter", then="town v2")
        assert_true_roads(load_instance(project, "town"))


async def move_the_depot(pilot, _):
    pilot.app.open_instance("town")
    await until(pilot, "town v1")
    await press(pilot, "home", "E")
    pilot.app.screen.form.controls["y"].value = "52.06"
    burst(pilot, "enter")


async def read_a_file(pilot, path):
    path.write_text(ONE_OFF)
    await press(pilot, "i", *path.name, "enter")
    burst(pilot, "enter")


async def paste(pilot, _):
    pilot.app.keyboard.type(events.Paste(ONE_OFF.replace(",", "\t")))


@pytest.mark.parametrize("ask", [move_the_depot, read_a_file, paste])
async def test_esc_stops_every_other_wait_for_the_server(
    project, road_server, monkeypatch, tmp_path, ask
):
    monkeypatch.setattr("tui.console.screens.instance.road_form._BRIEF_SECONDS", 0)
    monkeypatch.chdir(tmp_path)
    road_server.failures, before = [SILENT], load_instance(project, "town")
    async with console() as pilot:
        await until(pilot, "c3")
        await ask(pilot, tmp_path / "orders.csv")
        await until(pilot, lambda: road_server.reached.is_set() and pilot.app.keyboard.on_escape)
        await step(pilot, "escape", then="was stopped")
    assert load_instance(project, "town") == before


async def test_the_wizard_remembers_that_roads_were_declined(project, road_server, tmp_path):
    config_path().write_text(f'[roads]\nserver = "{road_server.address}"\n')
    path = tmp_path / "town.csv"
    path.write_text("id,lat,lon,weight\ndepot,52,5,\nc9,52.04,5.03,1\n")
    async with console() as pilot:
        for version, roads in ((2, "none"), (3, "")):
            path.write_text(path.read_text() + f"z{version},52.0{version},5.01,1\n")
            await pilot.app.push_screen(ImportWizard(path))
            await submit(pilot, roads=roads)
            await until_closed(pilot)
            assert load_instance(project, "town", version).roads is None
    assert road_server.asked == []


async def test_one_off_stops_on_today(project, road_server):
    async with console() as pilot:
        await until(pilot, "c3")
        await press(pilot, "O")
        await submit(pilot, id="y", y="52.04", x="5.03", weight="1")
        await until(pilot, "13.1 km")
        assert road_server.asked == [(1, 5), (4, 1)]
        road_server.down = True
        await press(pilot, "O")
        await submit(pilot, id="z", y="52.01", x="5.07", weight="1")
        await until(pilot, "once more")
        await step(pilot, "enter", then="to and from z are estimated")
        await commit_it(pilot)
    sheets = milkrun("export", "town", "--day", "today", "--format", "text").out
    assert "~ marks a leg" in sheets


async def test_a_pasted_one_off_stop_while_the_server_is_down(project, road_server):
    road_server.down = True
    async with console() as pilot:
        await until(pilot, "c3")
        pilot.app.keyboard.type(events.Paste(ONE_OFF.replace(",", "\t")))
        await until(pilot, "use Take")
        await step(pilot, "ctrl+s", then="to and from z are estimated")
