import datetime as dt
import subprocess
import sys
from pathlib import Path

import pytest
from textual import events

from store.days.commits import list_revisions, load_day
from store.days.drafts import call_here, open_draft, save_draft
from store.days.history import past_days
from store.project import open_project
from tests.engine.dispatch.cases import orders, stops
from tests.store.days.setting import MONDAY, add_customer, adopted, commit
from tests.tui.driving import console, screen_text, until

TODAY = dt.date.today()


class EngineHere:
    """Saves each test the start of two processes. One test uses the real ones."""

    def call(self, target, *arguments, **keywords):
        return call_here(target, *arguments, **keywords)

    def close(self):
        pass


@pytest.fixture
def project(monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    monkeypatch.setattr("tui.screens.today.pane.EngineProcess", EngineHere)
    monkeypatch.setattr("tui.screens.today.alternative.PAUSE_SECONDS", 600)
    with open_project() as project:
        adopted(project)
        yield project


async def paste(pilot, text, then):
    await until(pilot, "Mill Bakery")
    pilot.app.post_message(events.Paste(text))
    await until(pilot, then)


async def routes_of(pilot, ids):
    await paste(pilot, ids, " km")
    await pilot.press("k")
    await until(pilot, "Sequence")


async def commit_it(pilot, reason="", revision=1):
    await pilot.press("ctrl+s")
    await until(pilot, "Commit ")
    await pilot.press(*reason, "enter")
    await until(pilot, f"committed, revision {revision}")


async def test_without_a_standing_plan_it_says_what_to_do():
    async with console() as pilot:
        await pilot.press("1")
        await until(pilot, "No standing plan yet")


async def test_from_orders_to_driver_sheets(project, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    async with console() as pilot:
        await until(pilot, "[b]Corner[/ Market")
        await pilot.press("/", *"kio", "enter", *"e3 e1", "enter", "enter")
        await until(pilot, "e1 > e3")
        assert "80.0 km" in screen_text(pilot) and "stays home" in screen_text(pilot)
        await pilot.press("l")
        await until(pilot, "door")
        await commit_it(pilot)
        await pilot.press("e")
        await until(pilot, f"north-{TODAY}-r1")
        await pilot.press("enter")
        await until(pilot, lambda: list(tmp_path.glob("north-*")))
    assert stops(load_day(project, "north", TODAY).day) == {1: "e1 e3", 2: "n1"}
    assert "Station Kiosk" in next(tmp_path.glob("north-*")).read_text()


async def test_an_unknown_id_suggests_near_matches_and_can_be_corrected(project):
    async with console() as pilot:
        await paste(pilot, "e1\ne22\n", "Did you mean e2")
        assert open_draft(project, "north", TODAY)[0].orders == ()
        await pilot.press("down", "end", "backspace", "ctrl+s")
        await until(pilot, "2 orders")
        await pilot.press("/", *"n22", "enter")
        await until(pilot, "Did you mean n2")


async def test_an_oversized_order_is_listed_and_a_one_off_is_fitted_in(project):
    async with console() as pilot:
        await paste(pilot, "e2", "1 order")
        await pilot.press("E")
        await until(pilot, "usually 30")
        await pilot.press(*"150", "enter")
        await until(pilot, "UNSERVED: e1")
        await pilot.press("O")
        await until(pilot, "A one-off stop")
        await pilot.press("z", "down", "down", "9", "down", "0", "down", "5", "enter")
        await until(pilot, "3 orders")
        await pilot.press("k")
        await until(pilot, "weighs 150 kg, but a vehicle carries 100 kg")
        await until(pilot, "z* > e2")


async def test_changes_by_hand_are_priced_refused_and_undone(project):
    async with console() as pilot:
        await routes_of(pilot, "e1 e2 e3 n1")
        await pilot.press("enter", "+")
        await until(pilot, "e1 is served later: +20.0 km")
        await pilot.press("u")
        await until(pilot, "e1 > e2 > e3")
        await pilot.press("escape", "down", "enter", "M")
        await until(pilot, "would weigh 120 kg")
        await pilot.press("down", "enter")
        await until(pilot, "Not possible. The goods would weigh")
        await pilot.press("escape", "up", "b")
        await until(pilot, "out for the day")
        await commit_it(pilot)
    assert load_day(project, "north", TODAY).day.fleet.out == {1}


async def test_replan_shows_beside_keep_and_obeys_pins(project, monkeypatch):
    monkeypatch.setattr("tui.screens.today.alternative.PAUSE_SECONDS", 0)
    async with console() as pilot:
        await routes_of(pilot, "e3 n1 n2")
        await until(pilot, "-14%")
        await pilot.press("enter", "p")
        await until(pilot, "Pinned e3 to Route 1")
        await pilot.press("r")
        await until(pilot, "(•) Replan")
        assert "2 on another route" in screen_text(pilot) and "100.0 km" in screen_text(pilot)
        await pilot.press("k")
        await until(pilot, "(•) Keep")
        assert "pinned" in screen_text(pilot)


async def test_a_draft_outlives_the_console(project):
    async with console() as pilot:
        await routes_of(pilot, "e1 e2")
        await pilot.press("enter", "+")
        await until(pilot, "e2 > e1")
    async with console() as pilot:
        await until(pilot, "Your draft of this day is back")
        await pilot.press("k")
        await until(pilot, "e2 > e1")
        await pilot.press("x")
        await until(pilot, "0 orders")
        await until(pilot, lambda: open_draft(project, "north", TODAY)[1] is None)


async def test_the_second_dispatcher_is_told_and_nothing_is_overwritten(project, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("store.days.drafts.unix_user", lambda: "user2")
        save_draft(project, open_draft(project, "north", TODAY)[0], None)
    async with console() as pilot:
        await routes_of(pilot, "e1")
        await until(pilot, "user2 is also working on this day")
        commit(project, "w1", TODAY)
        await until(pilot, "committed revision 1")
        await pilot.press("ctrl+s")
        await until(pilot, "Orders that yours lacks: w1")
        await pilot.press("enter")
        await until(pilot, "Reason must be filled in")
        await pilot.press(*"ok", "enter")
        await until(pilot, "committed, revision 2")
    assert [r.ordered for r in list_revisions(project, "north")] == [("e1",), ("w1",)]


async def test_a_committed_day_follows_others_and_takes_a_new_customer(project):
    commit(project, "e1", TODAY)
    async with console() as pilot:
        await until(pilot, "committed, revision 1")
        commit(project, "e1 e2", TODAY, 1, "late order")
        add_customer(project, "x1")
        await until(pilot, "committed, revision 2")
        await until(pilot, "lacks x1")
        await pilot.press("o", "end", "space")
        await until(pilot, "draft of revision 3")
        await commit_it(pilot, "new", 3)
    assert load_day(project, "north", TODAY).day.moves[0].remark == "not in the standing plan"


async def test_a_committed_day_is_replanned_after_the_instance_has_changed(project):
    commit(project, "e3 n1 n2", TODAY)
    add_customer(project, "x1")
    async with console() as pilot:
        await until(pilot, "committed, revision 1")
        await pilot.press("r")
        await until(pilot, "(•) Replan")
        await commit_it(pilot, "x", 2)


async def test_history_earlier_days_and_files(project, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p").write_text("date,id\n2024-01-31,n2\n")
    (tmp_path / "o").write_text("id,weight\nw1,44\n")
    commit(project, "e1 n1", MONDAY)
    async with console() as pilot:
        await until(pilot, "0 orders")
        await pilot.press("Y")
        await until(pilot, "Mon 2024-03-04")
        await pilot.press("enter")
        await until(pilot, "Took 2 orders")
        await pilot.press("i")
        await until(pilot, "Orders from a file")
        await pilot.press("o", "enter")
        await until(pilot, "other weight")
        await pilot.press("h")
        await until(pilot, "40.0 km driven a day")
        await pilot.press("i")
        await until(pilot, "Import past orders")
        await pilot.press("p", "enter")
        await until(pilot, "Imported 1 order on 1 day")
        await pilot.press("escape", "enter")
        await until(pilot, "2 stops on 2 vehicles")
        await pilot.press("escape")
        await until(pilot, "driven a day")
        await pilot.press("E")
        await until(pilot, "2024-03-04 · 2 orders · committed")
    assert len(past_days(project, "north")) == 2
    assert open_draft(project, "north", TODAY)[0].orders == tuple(
        orders(load_day(project, "north", MONDAY).plan.standing, "w1", w1=44)
    )


def test_the_console_dispatches_without_loading_numba(project):
    script = """
import asyncio, sys
from tests.tui.driving import console, until

async def main():
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await pilot.press("space")
        await until(pilot, "20.0 km", 300)

asyncio.run(main())
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[3])
