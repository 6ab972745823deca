"""Drafts, and days that are changed elsewhere while they are on the screen."""

from dataclasses import replace

import pytest

from store.days.commits import list_revisions, load_day
from store.days.saved_drafts import commit_draft, open_draft, save_draft
from store.engine_process import call_here
from store.instances.versions import load_instance, save_instance
from tests.engine.dispatch.cases import orders
from tests.store.days.setting import add_customer, commit
from tests.tui.driving import console, press, screen_text, until
from tests.tui.screens.today.dispatching import paste, routes_of, step


def tick_elsewhere(project, date, ids):
    draft, saved_at = open_draft(project, "north", date)
    draft = draft.with_orders([*draft.orders, *orders(draft.plan.standing, ids)])
    return draft, save_draft(project, draft, saved_at)


def saved_ids(project, date):
    return " ".join(order.id for order in open_draft(project, "north", date)[0].orders)


async def test_a_draft_outlives_the_console(project, today):
    async with console() as pilot:
        await routes_of(pilot, "e1 e2")
        await step(pilot, "enter", "+", then="e2 > e1")
    async with console() as pilot:
        await until(pilot, "Your draft of this day is back")
        await step(pilot, "v", then="e2 > e1")
        await step(pilot, "x", then="0 orders")
    assert open_draft(project, "north", today)[1] is None


async def test_looking_at_a_draft_does_not_take_it_from_another_terminal(project, today):
    _, saved_at = tick_elsewhere(project, today, "e1")
    async with console() as pilot:
        await until(pilot, "20.0 km")
    assert open_draft(project, "north", today)[1] == saved_at


async def test_terminals_under_one_login_take_turns_on_one_draft(project, today):
    async with console() as pilot:
        await until(pilot, "0 orders")
        tick_elsewhere(project, today, "n1")
        await until(pilot, "changed in another terminal")
        await paste(pilot, "e1", "2 orders")
        await until(pilot, lambda: saved_ids(project, today) == "e1 n1")
        draft, saved_at = tick_elsewhere(project, today, "w1")
        await until(pilot, "3 orders")
        commit_draft(project, draft.dispatched(call_here), saved_at)
        await until(pilot, "3 orders · committed, revision 1")


async def test_of_two_changes_at_once_the_second_is_told(project, today):
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        pilot.app.frame.pane.orders.action_mark()
        tick_elsewhere(project, today, "n1")
        await until(pilot, "The draft is not saved")
        assert saved_ids(project, today) == "n1"
        await step(pilot, "x", then="[x] n1")
        assert "not saved" not in screen_text(pilot)


async def test_a_commit_spares_what_another_terminal_added_meanwhile(project, today):
    async with console() as pilot:
        await routes_of(pilot, "e1")
        await step(pilot, "ctrl+s", then="Keep: 1 stop")
        tick_elsewhere(project, today, "n1")
        await until(pilot, "2 orders")
        await step(pilot, "enter", then="Committed revision 1")
    assert load_day(project, "north", today).revision.ordered == ("e1",)
    assert saved_ids(project, today) == "e1 n1"


async def test_the_second_dispatcher_is_told_and_nothing_is_overwritten(
    project, today, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr("store.days.saved_drafts.unix_user", lambda: "user2")
        save_draft(project, open_draft(project, "north", today)[0], None)
    async with console() as pilot:
        await routes_of(pilot, "e1")
        await until(pilot, "user2 is also working on this day")
        commit(project, "w1", today)
        await until(pilot, "committed revision 1")
        await step(pilot, "ctrl+s", then="Orders dropped: w1")
        await press(pilot, "enter")
        assert "Reason must be filled in" in screen_text(pilot)
        await step(pilot, *"ok", "enter", then="committed, revision 2")
    assert [r.ordered for r in list_revisions(project, "north")] == [("e1",), ("w1",)]


async def test_a_committed_day_follows_others_and_takes_a_new_customer(project, today):
    commit(project, "e1", today)
    async with console() as pilot:
        await until(pilot, "committed, revision 1")
        commit(project, "e1 e2 w1", today, 1, "late order")
        add_customer(project, "x1")
        await until(pilot, "committed, revision 2")
        await until(pilot, "lacks x1")
        await step(pilot, "o", "end", "space", then="draft of revision 3")
        await step(pilot, "ctrl+s", then="Orders added: x1.")
        assert "Driver sheets that change: Route 1." in screen_text(pilot)
        await step(pilot, *"new", "enter", then="committed, revision 3")
    assert load_day(project, "north", today).day.moves[0].remark == "not in the standing plan"


@pytest.mark.full
async def test_a_ticked_customer_who_is_removed_is_pointed_out(project):
    async with console() as pilot:
        await paste(pilot, "e1 w1", " km")
        north = load_instance(project, "north")
        save_instance(project, replace(north, customers=north.customers[:-1]))
        await until(pilot, "removed from the customers: w1")
