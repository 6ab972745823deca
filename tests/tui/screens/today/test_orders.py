import datetime as dt
from dataclasses import replace

import pytest

from engine.geography.distances import distance_matrix
from engine.model import Item, Matrix
from store.days.commits import load_day
from store.days.history import past_days
from store.days.saved_drafts import open_draft
from store.days.standing import adopt
from store.instances.versions import load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from tests.engine.dispatch.cases import cross, orders
from tests.store.days.setting import MONDAY, add_customer, commit
from tests.store.helpers import SWEEP, finish_with
from tests.tui.driving import console, press, screen_text, submit, until
from tests.tui.screens.today.dispatching import paste, step


async def test_without_a_standing_plan_it_says_what_to_do():
    async with console() as pilot:
        await step(pilot, "1", then="No standing plan yet")


async def test_an_unknown_id_suggests_near_matches_and_can_be_corrected(project):
    async with console() as pilot:
        await paste(pilot, "e1\ne22\n", "Did you mean e2")
        await step(pilot, "down", "end", "backspace", "ctrl+s", then="2 orders")
        await step(pilot, "/", *"n22", "enter", then="Did you mean n2")
        await step(pilot, *"n1 w11", "enter", then="Did you mean w1")
        await step(pilot, "backspace", "enter", then="4 orders")


async def test_typing_ticks_the_very_id_in_a_sorted_list_and_no_piece_of_several(project):
    add_customer(project, "ae1", "The wholesale market by the river, north gate")
    async with console() as pilot:
        await until(pilot, "ae1")
        await step(pilot, "end", then="ae1 (The wholesale market by the river, north gate)")
        await press(pilot, "s", "enter", "/", *"e1", "enter")
        assert "Ticked e1" in screen_text(pilot)
        await press(pilot, "2", "enter")
        assert "1 order" in screen_text(pilot) and "No customer has the id 2" in screen_text(pilot)
        await step(pilot, "enter", then="Ticked e2")
        await step(pilot, "3", "enter", then="Ticked e3")
        await step(pilot, "n", "down", "enter", then="Ticked n2")


async def test_an_oversized_order_is_listed_and_a_one_off_is_fitted_in(project, today):
    async with console() as pilot:
        await paste(pilot, "e2", "1 order")
        await step(pilot, "E", then="Usually 30")
        await submit(pilot, weight="150", quantity="3")
        assert "length (m) must be filled in" in screen_text(pilot)
        await submit(pilot, quantity="1")
        await until(pilot, "UNSERVED: e1")
        await press(pilot, "O")
        await submit(pilot, id="z", x="9", y="0", weight="5")
        await until(pilot, "3 orders")
        await step(pilot, "k", then="weighs 150 kg, but a vehicle carries 100 kg")
        await until(pilot, "z* > e2")
        await step(pilot, "o", "O", then="A one-off stop")
        await submit(pilot, id="far", x="9000", y="0", weight="5")
        await until(pilot, "far is far from all the others")
        await step(pilot, "ctrl+s", then="2 not in the standing plan")
        assert "│ far is far from" in screen_text(pilot)
        await step(pilot, "enter", then="committed, revision 1")
    assert load_day(project, "north", today).day.by_id["z"].items == (Item(2, 2),)


async def test_a_one_off_stop_that_the_matrix_lacks_is_refused_with_the_cure(project):
    north = load_instance(project, "north")
    matrix = Matrix(tuple(north.nodes), distance_matrix(north, list(north.nodes)))
    save_instance(project, replace(north, metric="matrix", matrix=matrix))
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await step(pilot, "O", then="It must be in your table")
        await submit(pilot, id="z")
        await until(pilot, "lacks z. Import")


@pytest.mark.full
async def test_a_past_day_says_so(project, today):
    async with console() as pilot:
        await until(pilot, "0 orders")
        await press(pilot, "d")
        await submit(pilot, date=str(today - dt.timedelta(3)))
        await until(pilot, "This day is over")
        await step(pilot, "d", "enter", then="(today)")
        assert "This day is over" not in screen_text(pilot)


@pytest.mark.full
async def test_a_long_name_leaves_room_for_the_date_and_the_state(project, today):
    name = "The northern depot and its villages"
    save_instance(project, replace(load_instance(project, "north"), name=name))
    [run] = queue_runs(project, [RunRequest(name, SWEEP, p=0.5)])
    adopt(project, finish_with(project, run.id, cross().plan).id)
    async with console() as pilot:
        await paste(pilot, "e1", " km")
        await step(pilot, "ctrl+s", "enter", then="Committed")
        assert f"{today} (today) · 1 order · committed, revision 1" in screen_text(pilot)


async def test_history_earlier_days_and_files(project, today, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p").write_text("date,id\n2024-01-31,n2\n2024-01-31,gone\n")
    (tmp_path / "o").write_text("id,weight\nw1,44\n")
    commit(project, "e1 n1", MONDAY)
    async with console() as pilot:
        await until(pilot, "0 orders")
        await step(pilot, "Y", then="Mon 2024-03-04")
        await step(pilot, "enter", then="Took 2 orders")
        await step(pilot, "i", "o", "enter", "enter", then="weight changed")
        await step(pilot, "h", then="40.0 km driven a day")
        await step(pilot, "i", "p", "enter", "enter", then="former customers")
        assert "--" not in screen_text(pilot)
        await submit(pilot, skip=True)
        await until(pilot, "Imported 1 order on 1 day")
        await step(pilot, "escape", then="2024-01-31")
        assert "Unserved" in screen_text(pilot)
        await step(pilot, "enter", then="2 stops on 2 vehicles")
        await step(pilot, "escape", "E", then="2024-03-04 · 2 orders · committed")
    assert len(past_days(project, "north")) == 2
    draft, _ = open_draft(project, "north", today)
    assert list(draft.orders) == orders(draft.plan.standing, "w1", w1=44)


async def test_a_question_about_an_order_file_is_asked_only_once(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "o.csv").write_text(
        "id,weight,article\ne1,40,a\ne1,40,b\ne2,10,a\ne2,10,b\ne2,10,c\n"
    )
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await step(pilot, "i", *"o.csv", "enter", then="Read")
        await step(pilot, "enter", then="A question about the file")
        await step(pilot, "down", "enter", then="Took 2 orders")
        await step(pilot, "x", "i", *"o.csv", "enter", then="Read")
        await step(pilot, "enter", then="Took 2 orders")
        assert " 40 " in screen_text(pilot) and " 80 " not in screen_text(pilot)
