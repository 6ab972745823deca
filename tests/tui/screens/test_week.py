import datetime as dt

import pytest

from store.days.snapshot import next_planned_date, read_snapshot
from store.days.standing import standing_week
from store.days.week import adopt_week, read_week
from store.runs import Status, list_runs
from tests.store.days.setting import adopted
from tests.store.days.weeks import planned, with_history
from tests.tui.driving import click, console, press, screen_text, submit, until
from tests.tui.screens.today.dispatching import EngineHere

__all__ = ["planned"]


async def test_with_past_orders_r_plans_the_week_which_can_be_cancelled(project):
    with_history(project)
    async with console() as pilot:
        await press(pilot, "r")
        await until(pilot, "planned from 16 recorded days")
        assert "Start from" not in screen_text(pilot)  # nobody has a driver yet
        await submit(pilot, seconds="20")
        await until(pilot, "The week of valley v1, in 2 plans")
        await press(pilot, "x", "enter")
        await until(pilot, "Some weekdays have no plan")
    runs = list_runs(project)
    assert {run.status for run in runs} == {Status.CANCELLED}
    assert round(sum(run.options.seconds for run in runs)) == 20


async def test_a_week_that_stands_can_be_planned_afresh(planned):
    adopt_week(planned, read_week(planned, 1).runs)
    async with console() as pilot:
        await press(pilot, "2", "r")
        await until(pilot, "who serves whom now")
        await submit(pilot, fresh=True)
        await until(pilot, "Planning")
    assert [run.week.standing for run in list_runs(planned)[:2]] == [None, None]


@pytest.mark.parametrize("adopting", [("U", "a", "enter"), ("a", "enter")], ids=["week", "run"])
async def test_after_adopting_today_turns_to_that_instance(planned, monkeypatch, adopting):
    monkeypatch.setattr("tui.console.screens.today.pane.EngineProcess", EngineHere)
    monkeypatch.setattr("tui.console.screens.adopting._AdoptDialog._work_out", lambda *_: None)
    adopted(planned)
    async with console() as pilot:
        await until(pilot, "north · ")
        await press(pilot, "4", "end", *adopting)
        await until(pilot, "Press 1 to take")
        await press(pilot, "1")
        await until(pilot, lambda: pilot.app.frame.pane.instance_name == "valley")


async def test_the_week_is_shown_and_adopted(planned):
    async with console() as pilot:
        await press(pilot, "4", "U")
        await until(pilot, "20 made-up days")
        assert all(day in screen_text(pilot) for day in ("Mon", "Tue", "Thu", "Fri"))
        assert "New driver" not in screen_text(pilot)  # nobody had one
        await press(pilot, "a")
        await until(pilot, "Adopt the week?")
        await press(pilot, "enter")
        await until(pilot, "These are the standing plans")
    week = standing_week(planned, "valley")
    assert list(week) == [0, 1, 3, 4]
    for weekday, adoption in week.items():
        today = read_snapshot(planned, ("valley", dt.date(2024, 3, 4 + weekday)))
        assert today.plan.run_id == adoption.run.id


@pytest.mark.full
async def test_one_run_is_adopted_for_another_weekday(planned, monkeypatch):
    monkeypatch.setattr("tui.console.screens.adopting._AdoptDialog._work_out", lambda *_: None)
    async with console() as pilot:
        await press(pilot, "4", "a")
        await click(pilot, "Weekdays…")
        await submit(pilot, weekdays="sat")
        await until(pilot, "standing plan on Sat?")
        await press(pilot, "enter")
        await until(pilot, "is now the standing plan on Sat")
    assert list(standing_week(planned, "valley")) == [5]


@pytest.mark.full
async def test_a_customer_is_offered_weekdays(planned, monkeypatch):
    monkeypatch.setattr("tui.console.screens.offers.EngineProcess", EngineHere)
    monkeypatch.setattr("store.days.offers.DAYS", 2)
    adopt_week(planned, read_week(planned, 1).runs)
    async with console() as pilot:
        await press(pilot, "2", "enter", "down", "C")
        await until(pilot, "Has room")
        text = screen_text(pilot)
    assert "The cheapest days for en0" in text and text.index("Mon, Thu") < text.index("Tue, Fri")


async def test_without_a_week_its_key_offers_to_plan_one(project):
    with_history(project)
    async with console() as pilot:
        await press(pilot, "enter", "U")
        await until(pilot, "Plan the week")


@pytest.mark.parametrize(
    ("day", "today", "offered"), [(7, 1, 8), (8, 1, 11), (4, 7, 7), (4, 9, 11)]
)
def test_the_next_date_skips_weekdays_without_a_plan(day, today, offered):
    day, today, offered = (dt.date(2024, 3, each) for each in (day, today, offered))
    assert next_planned_date(day, frozenset(range(5)), today) == offered
