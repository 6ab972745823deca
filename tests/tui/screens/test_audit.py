import json

import pytest

from store.jobs.worker import work
from store.runs import set_note
from tests.store.helpers import fill_with_everything, queue, sql
from tests.tui.driving import COMPILING_SECONDS, console, press, screen_text, until


async def step(pilot, *keys, then):
    await press(pilot, *keys)
    await until(pilot, then)


async def test_others_changes_appear_and_open(project):
    async with console() as pilot:
        await step(pilot, "7", then="No changes yet")
        fill_with_everything(project)
        set_note(project, 1, "Shop [/ [on hold]")
        await until(pilot, "Note on run 1: Shop [/ [on hold]")
        await step(pilot, "home", "enter", then="Open run 1")
        await step(pilot, "enter", then="Run 1 · north v1")


async def test_narrowing_and_exporting(project, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fill_with_everything(project)
    async with console() as pilot:
        await step(pilot, "7", then="south v1")
        await step(pilot, "F", then="Narrow the entries")
        await step(pilot, "down", "down", "down", "left", "enter", then="Changes · south")
        await until(pilot, lambda: "north" not in screen_text(pilot))
        await step(pilot, "e", then="audit.csv")
        await step(pilot, *"a.json", "enter", then="Wrote 3 entries")
    assert [row["kind"] for row in json.loads((tmp_path / "a.json").read_text())] == [
        "import",
        "setting",
        "archive",
    ]


async def test_the_question_and_the_check(project):
    fill_with_everything(project)
    async with console() as pilot:
        await step(pilot, "7", then="south v1")
        await step(pilot, "w", then="Who served a customer")
        await step(pilot, *"c1", "enter", then="c1 was stop 1 of Route 1")
        await step(pilot, "escape", "V", then="Earlier head hash")
        await step(pilot, "enter", then="Nothing was altered")
        sql(project.path, "DROP TRIGGER day_no_delete", "DELETE FROM day WHERE revision = 2")
        await step(pilot, "escape", "V", then="Earlier head hash")
        await step(pilot, "enter", then="The check failed")
        assert "Day 2" in screen_text(pilot)


@pytest.mark.full
async def test_a_day_opens_from_its_entry_and_says_that_it_was_replaced(project):
    fill_with_everything(project)
    async with console(size=(160, 48)) as pilot:
        await step(pilot, "7", then="south v1")
        await step(pilot, "/", *"revision", "enter", "end", then="Dispatched by keep")
        await step(pilot, "enter", then="Open the day")
        await step(pilot, "enter", then="Replaced: ")
        assert "committed revision 2" in screen_text(pilot)


@pytest.mark.full
async def test_replaying_an_entrys_run(project):
    queue(project)
    work(project)
    async with console() as pilot:
        await step(pilot, "7", then="Run 1 done")
        await press(pilot, "R")
        await until(pilot, "the plan is identical", COMPILING_SECONDS)
