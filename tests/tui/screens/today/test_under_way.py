"""AB 1 leaves at 08:00 for e1 (08:10), e2 (08:25) and e3 (08:40). CD 2 has n1."""

import datetime as dt
from types import SimpleNamespace

import pytest

from store.days.commits import load_day
from store.days.outcomes import day_outcomes
from tests.store.days.setting import adopted_fleet, commit
from tests.tui.driving import console, screen_text, until
from tests.tui.screens.today.dispatching import step
from tui.console.screens.today.committing import _with_fewer_vehicles


@pytest.fixture(autouse=True)
def committed(project, today):
    adopted_fleet(project)
    commit(project, "e1 e2 e3 n1", today)


async def act(pilot, words, then):
    await step(pilot, ".", then="Actions")
    await step(pilot, *words, "enter", then=then)


async def test_a_delay_a_cancellation_and_a_breakdown(project, today, set_clock):
    set_clock(8, 16)
    async with console() as pilot:
        await until(pilot, "to e2")
        await act(pilot, "running", "Minutes late")
        await step(pilot, *"30", "enter", then="e3 would be reached 10 min late")
        await step(pilot, "escape", then="LATE: e3 by 10 min")
        await step(pilot, "u", "enter", "down", then="Undone")
        await act(pilot, "cancel", "e1 > e3")
        assert ". actions  ^s commit" in screen_text(pilot)
        await step(pilot, "ctrl+s", then="Ring AB 1 (Ann): skip e2")
        await step(pilot, "enter", then="committed, revision 2")
        await step(pilot, "escape", "b", then="The last stop that it served")
        await step(pilot, "enter", then="needs picking again")
        await step(pilot, "ctrl+s", then="AB 1 broke down")
        await step(pilot, "enter", then="committed, revision 3")
    assert [r.stops for r in load_day(project, "north", today).day.routes] == [
        ("e1",),
        ("n1",),
        ("e3",),
    ]


async def test_a_draft_is_not_committed_onto_a_vehicle_that_has_left_since(set_clock):
    set_clock(7, 50)
    async with console() as pilot:
        await until(pilot, "Sequence")
        await step(pilot, "o", "/", *"w1", "enter", then="w1 goes on CD 2")
        set_clock(8, 3)
        await step(pilot, "enter", "ctrl+s", then="Commit revision 2")
        await step(pilot, "x", "enter", then="CD 2 has left without the goods of w1")
        assert "Commit revision 2" in screen_text(pilot)


async def test_a_stop_in_the_past_cannot_be_unticked(set_clock):
    set_clock(8, 16)
    async with console() as pilot:
        await until(pilot, "to e2")
        await step(pilot, "o", "space", then="Not possible. AB 1 has been to e1")
        await until(pilot, "4 orders · committed")


async def test_outcomes_by_key(project, today, set_clock):
    set_clock(9)
    async with console() as pilot:
        await until(pilot, "Sequence")
        assert "Orders:" not in screen_text(pilot)
        await step(pilot, "enter", "space", then="e1: delivered.")
        assert "space done  X failed" in screen_text(pilot)
        await step(pilot, "down", "X", then="Reason")
        await step(pilot, *"shut", "enter", then="FAILED")
        await step(pilot, "z", then="AB 1: 1 order")
        await step(pilot, "enter", then="e3: delivered")
        await step(pilot, "escape", then="2 delivered, 1 failed, 1 open")
        assert "committed, revision 1" in screen_text(pilot)
    results = {id_: each.result for id_, each in day_outcomes(project, "north", today).items()}
    assert results == {"e1": "delivered", "e2": "failed", "e3": "delivered"}


async def test_the_menu_gives_a_key_one_meaning(set_clock):
    set_clock(8, 16)
    async with console() as pilot:
        await until(pilot, "to e2")
        await step(pilot, ".", then="b  AB 1 has broken down")
        assert "Take it out" not in screen_text(pilot)


async def test_a_later_day_does_not_keep_the_column_now(project, today, set_clock):
    commit(project, "e1 n1", today + dt.timedelta(days=1))
    set_clock(8, 16)
    async with console() as pilot:
        await until(pilot, "to e2")
        await step(pilot, "d", "enter", then="2 orders · committed")
        await until(pilot, lambda: "Sequence" in (text := screen_text(pilot)) and "Now" not in text)


async def test_with_no_vehicle_left_a_hire_is_offered(set_clock):
    set_clock(8, 16)
    async with console() as pilot:
        await until(pilot, "to e2")
        await step(pilot, "down", "down", "b", then="Truck is out")
        await step(pilot, "home", "b", then="The last stop that it served")
        await step(pilot, "enter", then="UNSERVED")
        await step(pilot, "home", "enter", then="n hires one")
        await step(pilot, "n", then="Hire a vehicle like")


async def test_a_vehicle_that_left_late_and_then_broke_down_needs_picking_again(set_clock):
    set_clock(8, 2)
    async with console() as pilot:
        await until(pilot, "to e1")
        await act(pilot, "not left", "It starts at")
        await step(pilot, "enter", then="Nobody will be late")
        await step(pilot, "ctrl+s", then="Commit revision 2")
        await step(pilot, "enter", then="committed, revision 2")
        set_clock(8, 30)
        await step(pilot, "enter", "escape", "b", then="The last stop that it served")
        await step(pilot, "enter", then="has broken down: ")
        await step(pilot, "ctrl+s", then="Commit revision 3")
        assert "e3 needs picking again" in pilot.app.screen._intro


async def test_a_stop_whose_window_has_passed_is_not_offered_as_a_must(set_clock):
    set_clock(8, 38)
    async with console() as pilot:
        await until(pilot, "to e3")
        await step(pilot, "b", then="The last stop that it served")
        await step(pilot, "enter", then="UNSERVED: e3")
        await until(pilot, "E changes its times")


async def test_a_revision_says_when_fewer_vehicles_would_do(project, today, set_clock, monkeypatch):
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 0)
    commit(project, "e1 n2", today, based_on=1, reason="fewer")
    set_clock(8, 2)
    async with console() as pilot:
        await until(pilot, "to e1")
        await act(pilot, "not left", "It starts at")
        await step(pilot, "enter", then="Nobody will be late")
        await until(pilot, "r Replan  cost")
        await step(pilot, "ctrl+s", then="Commit revision 3")
        assert "needs only 1 vehicle: -" in screen_text(pilot)


def test_a_revision_names_routes_with_fewer_vehicles_only_if_they_serve_as_well():
    def day(vehicles, cost, missed=(), late=()):
        return SimpleNamespace(vehicles=vehicles, cost=cost, missed=missed, late=late)

    worse = [day(3, 90), day(2, 120), day(2, 70, missed=("e1",)), day(2, 70, late=("e1",))]
    assert _with_fewer_vehicles(day(3, 100), worse) is None
    assert _with_fewer_vehicles(day(3, 100), [*worse, day(2, 80)]) == day(2, 80)
