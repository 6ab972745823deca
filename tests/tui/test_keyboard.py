import threading

from store.days.standing import standing_plan
from store.instances.versions import save_instance
from store.runs import get_run, list_runs
from tests.store.helpers import finish_with, queue, small_instance
from tests.tui.driving import burst, console, screen_text, until
from tui.console import keyboard


async def test_keys_typed_ahead_reach_the_dialog_that_is_still_being_read(project):
    save_instance(project, small_instance())
    async with console() as pilot:
        # On the page underneath, 0.5 would change the tab.
        to_p = ("down", "down", "down", "enter", "down")  # it is under More
        burst(pilot, "r", *to_p, *"0.5", "enter", "N", *"quiz", "enter")
        await until(pilot, lambda: [run.note for run in list_runs(project)] == ["quiz"])
    assert get_run(project, 1).p == 0.5


async def test_keys_typed_ahead_wait_for_the_rows_of_a_new_tab(project):
    finish_with(project, *queue(project))
    async with console() as pilot:
        burst(pilot, "4", "enter", "a", "enter")
        await until(pilot, lambda: standing_plan(project, "north"))


async def test_keys_that_waited_too_long_are_dropped_and_later_ones_work(project, monkeypatch):
    monkeypatch.setattr(keyboard, "PATIENCE_SECONDS", 0.05)
    go_on = threading.Event()
    async with console() as pilot:
        pilot.app.work(lambda _: go_on.wait(120))
        burst(pilot, "q")
        await until(
            pilot, lambda: any("were ignored" in n.message for n in pilot.app._notifications)
        )
        burst(pilot, "3")
        await until(pilot, "No scenarios yet")
        assert "[3 Scenarios]" in screen_text(pilot)
        go_on.set()


async def test_enter_typed_ahead_in_the_palette_runs_what_was_searched_for(project):
    async with console() as pilot:
        burst(pilot, ":", *"dit", "enter")  # the list starts with another command
        await until(pilot, "[7 Audit]")
