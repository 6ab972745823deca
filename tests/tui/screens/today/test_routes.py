import datetime as dt
import re
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from engine.dispatch.replan import replan
from store.days.commits import list_revisions, load_day
from store.instances.versions import load_instance, save_instance
from tests.engine.dispatch.cases import stops
from tests.store.days.setting import add_customer, commit
from tests.tui.driving import click, console, press, screen_text, settle, submit, until
from tests.tui.screens.today.dispatching import EngineHere, commit_it, paste, routes_of, step


@pytest.fixture
def no_pause(project, monkeypatch):
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 0)


@pytest.fixture
def search_may_end(no_pause, monkeypatch):
    may_end, call = threading.Event(), EngineHere.call

    def slow_call(engine, target, *arguments, **keywords):
        if target is replan:
            may_end.wait()
        return call(engine, target, *arguments, **keywords)

    monkeypatch.setattr(EngineHere, "call", slow_call)
    yield may_end
    may_end.set()


async def test_from_orders_to_driver_sheets(project, today, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    async with console() as pilot:
        await until(pilot, "[b]Corner[/ Market")
        await step(pilot, "/", *"kio", "enter", *"e3 e1", "enter", "enter", then="e1 > e3")
        assert "80.0 km" in screen_text(pilot) and "stays home" in screen_text(pilot)
        await step(pilot, "l", then="door")
        await press(pilot, "e")
        assert "Commit the day first" in screen_text(pilot)
        await commit_it(pilot)
        await step(pilot, "e", then=f"north-{today}-r1")
        await step(pilot, "enter", then="Wrote")
    assert stops(load_day(project, "north", today).day) == {1: "e1 e3", 2: "n1"}
    assert "Station Kiosk" in next(tmp_path.glob("north-*")).read_text()


async def test_changes_by_hand_are_priced_refused_and_undone(project, today):
    async with console() as pilot:
        await routes_of(pilot, "e1 e2 e3 n1")
        await step(pilot, "enter", "+", then="e1 is served later: +20.0 km")
        await step(pilot, "u", then="e1 > e2 > e3")
        await step(pilot, "escape", "down", "enter", "M", then="would weigh 120 kg")
        await step(pilot, "down", "enter", then="Not possible. The goods would weigh")
        await step(pilot, "escape", "up", "b", then="out for the day")
        await commit_it(pilot)
    assert load_day(project, "north", today).day.shifts["Vehicle 1"].out


@pytest.mark.full
async def test_a_moved_and_pinned_stop_hides_no_column(project):
    async with console() as pilot:
        await routes_of(pilot, "e1 n1")
        await step(pilot, "enter", "M", "enter", "p", then="from route 1: by hand")
        assert "Items  Leg (km)" in screen_text(pilot) and "pinned" in screen_text(pilot)


async def test_replan_shows_beside_keep_and_obeys_pins(no_pause):
    async with console() as pilot:
        await routes_of(pilot, "e3 n1 n2")
        await until(pilot, "-14%")
        await step(pilot, "enter", "p", then="Pinned e3 to Route 1")
        await step(pilot, "r", then="Replanned")
        assert "2 moved" in screen_text(pilot) and "100.0 km" in screen_text(pilot)
        await step(pilot, "p", then="Unpinned e3")
        await step(pilot, "o", "k", then="(u restores them)")
        assert "pinned" in screen_text(pilot)


async def test_the_price_moves_the_steady_routes_and_later_days_start_so(project, today, no_pause):
    async with console() as pilot:
        await routes_of(pilot, "e3 n1 n2")
        await until(pilot, "is recommended")
        await step(pilot, "K", *"<<<<<<", then="Steady is recommended. It saves 13.9 km")
        await step(pilot, "ctrl+s", then="Later days will start with Steady, with a move price")
        await step(pilot, "enter", then="committed, revision 1")
        await step(pilot, "o", "/", *"w1", "enter", "enter", then="w1 goes on Route 3")
        await commit_it(pilot, "late order", 2)
        await step(pilot, "d", "enter", then="0 orders")
        await paste(pilot, "e3 n1 n2", "3 orders")
        await commit_it(pilot)
    first, late = (load_day(project, "north", today, number).day for number in (1, 2))
    assert all(late.route_of[stop].shift == r.shift for stop, r in first.route_of.items())
    tomorrow = load_day(project, "north", today + dt.timedelta(1)).day
    assert (tomorrow.mode, tomorrow.price, tomorrow.vehicles) == ("steady", first.price, 1)


async def test_a_pinned_stop_that_has_to_move_is_named(project):
    async with console() as pilot:
        await routes_of(pilot, "e1 n1")
        await step(pilot, "enter", "p", "escape", "b", then="no longer pinned")


async def test_no_commit_overtakes_a_replanning_and_keep_calls_it_off(project, search_may_end):
    async with console() as pilot:
        await routes_of(pilot, "e3 n1 n2")
        await press(pilot, "r", "ctrl+s", "enter")
        said = screen_text(pilot)
        await press(pilot, "k")
        search_may_end.set()
        assert "Still searching" in said and list_revisions(project, "north") == []
        await until(pilot, "-14%")
        await step(pilot, "ctrl+s", then="Keep: 3 stops")


async def test_the_mouse_chooses_between_keep_and_replan(no_pause):
    async with console() as pilot:
        await routes_of(pilot, "e3 n1 n2")
        await click(pilot, "( ) r Replan")
        await until(pilot, "(•) r Replan")
        await click(pilot, "( ) k Keep")
        await until(pilot, "(•) k Keep")
        assert "-14%" in screen_text(pilot)  # without another search


@pytest.mark.full
async def test_a_large_terminal_shows_the_routes_beside_the_orders(project):
    async with console(size=(160, 48)) as pilot:
        await paste(pilot, "n2 w1", "Route 3")
        await until(pilot, "D depot")
        beside = [line[100:] for line in screen_text(pilot).splitlines()]
        on_the_map = beside[next(n for n, line in enumerate(beside) if "Route 3" in line) + 3 :]
        labels = {word for line in on_the_map[:-3] for word in line if word.isdigit()}
        assert labels == {"2", "3"}  # the vehicles' numbers, though the first stays home


async def test_a_committed_day_is_replanned_after_the_instance_has_changed(project, today):
    commit(project, "e3 n1 n2", today)
    add_customer(project, "x1")
    north = load_instance(project, "north")
    save_instance(project, replace(north, fleet=replace(north.fleet, vehicles=1)))
    async with console() as pilot:
        await until(pilot, "committed for a fleet that is gone")
        await step(pilot, "r", then="Replanned")
        await commit_it(pilot, "x", 2)
        assert "is gone" not in screen_text(pilot)


@pytest.mark.parametrize("size", [(80, 24), (160, 48)], ids=["small", "large"])
async def test_the_look_of_the_day(project, snapshot, size):
    def look():
        return re.sub(r"\w{3} \d{4}-\d\d-\d\d", "Day YYYY-MM-DD", screen_text(pilot))

    async with console(size=size) as pilot:
        await paste(pilot, "id,weight\ne1,60\ne2,30\ne3,30\nn1,30\nw1,150", "searching")
        await settle(pilot)
        assert look() == snapshot(name="orders")
        await step(pilot, "v", "down", "down", "enter", then="* from 1")
        assert look() == snapshot(name="routes")


def test_the_console_dispatches_without_loading_numba(project):
    script = """
import asyncio, sys
from tests.tui.driving import click, console, until

async def main():
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await pilot.press("space")
        await until(pilot, "20.0 km", 600)

asyncio.run(main())
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=Path(__file__).parents[4])


@pytest.mark.full
async def test_a_fault_in_the_background_is_reported(project, monkeypatch):
    monkeypatch.setattr(EngineHere, "call", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        async with console() as pilot:
            await until(pilot, lambda: False)


async def test_without_a_shift_hours_are_a_length_until_a_start_is_given(project):
    save_instance(project, replace(load_instance(project, "north"), speed=60))
    async with console() as pilot:
        await routes_of(pilot, "e1")
        shown = screen_text(pilot)
        assert "0:20 h" in shown and "+0:10" in shown and "00:" not in shown
        await step(pilot, "E", then="Not before")
        assert "00:00" not in screen_text(pilot)
        await submit(pilot, time="9:30")
        await until(pilot, "09:30–09:50")
        assert "09:40" in screen_text(pilot)
