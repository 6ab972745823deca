import threading

import pytest

from engine.errors import InputError, MilkrunError
from store.config import config_path
from store.days.standing import adopt
from store.instances.versions import save_instance
from tests.store.helpers import finish_with, queue, small_instance
from tests.tui.driving import Holder, burst, console, press, screen_text, until
from tui.console.tabs import TABS


async def test_every_tab_of_an_empty_project_says_what_to_do_and_has_help(project):
    async with console() as pilot:
        assert pilot.app.frame.tab == "instances"
        for number, tab in enumerate(TABS, 1):
            await press(pilot, str(number))
            await until(pilot, lambda: pilot.app.frame.pane.has_class("-empty"))
            lines = screen_text(pilot).splitlines()
            assert f"[{number} {tab.title()}]" in lines[1]
            assert len("".join(lines[2:-1]).split()) > 10  # a title, and advice
            assert lines[-1].endswith("q quit")
            assert pilot.app.frame.pane.HELP


async def test_today_comes_first_once_there_is_a_standing_plan(project):
    adopt(project, finish_with(project, *queue(project)).id)
    async with console() as pilot:
        assert pilot.app.frame.tab == "today"


async def test_changes_by_others_show_without_a_key(project):
    async with console() as pilot:
        queue(project, 2, name="theirs")
        await until(pilot, "theirs")
        await until(pilot, "0 running · 2 queued")


async def test_mouse_palette_and_help_reach_the_same_commands(project):
    save_instance(project, small_instance())
    async with console() as pilot:
        await pilot.click(offset=(screen_text(pilot).splitlines()[1].index("Scenarios"), 1))
        await until(pilot, "No scenarios yet")
        await pilot.click(offset=(screen_text(pilot).splitlines()[-1].index("new"), 23))
        await until(pilot, "New scenario")
        await press(pilot, "escape", "?")
        await until(pilot, "n  Add a scenario")
        await press(pilot, "escape", ":")
        await pilot.press(*"add a sc")
        await until(pilot, lambda: "Go to" not in screen_text(pilot))
        await until(pilot, "Add a scenario")
        await press(pilot, "enter")
        await until(pilot, "New scenario")


async def test_slow_or_failing_work_leaves_the_screen_alive(project):
    go_on = threading.Event()

    def slow(_):
        go_on.wait(120)
        raise MilkrunError("The disk [/] is full.", "Not saved")

    async with console() as pilot:
        pilot.app.work(slow)
        await pilot.press("3")
        await until(pilot, "No scenarios yet")
        go_on.set()
        await until(pilot, "The disk [/] is full.")
        await press(pilot, "enter")
        pilot.app.work(lambda _: 1 / 0)
        await until(pilot, "ZeroDivisionError")


async def test_a_page_that_cannot_be_read_says_why_until_it_can(project):
    class Flaky(Holder):
        trouble = MilkrunError("It is damaged.")

        def fetch(self, project):
            if self.trouble:
                raise self.trouble

    async with console() as pilot:
        pilot.app.open(page := Flaky())
        await until(pilot, "It is damaged.")
        page.trouble = None
        page.reload()
        await until(pilot, lambda: "damaged" not in screen_text(pilot))


async def test_the_theme_follows_the_settings_and_no_color(project, monkeypatch):
    config_path().write_text("theme = 'nord'")
    async with console() as pilot:
        assert pilot.app.theme == "nord"
    monkeypatch.setenv("NO_COLOR", "1")
    async with console() as pilot:
        assert pilot.app.theme == "milkrun-16"
    config_path().write_text("theme = 'plaid'")
    with pytest.raises(InputError, match="no theme 'plaid'"):
        async with console():
            pass


async def test_a_paint_that_falls_into_the_next_page_turn_is_not_lost(project, monkeypatch):
    async with console() as pilot:
        await until(pilot, "No instances yet")
        app, shown = pilot.app, []

        def display(_, update):
            if update is not None and not app._batch_count:  # else Textual drops it
                shown.append(update.render_segments(app.console))

        monkeypatch.setattr(app, "_display", display)
        with app.batch_update():
            app.frame._tab_bar.show_tab("audit")
            app.frame._compositor.update_widgets({app.frame._tab_bar})
            app.frame._paint(0)
        await until(pilot, lambda: "[7 Audit]" in "".join(shown))


async def test_quitting_while_a_page_is_being_built_is_no_fault(project):
    async with console() as pilot:
        pilot.app.go("runs")
        pilot.app.exit()
    assert pilot.app.fault is None


async def test_a_fault_before_quitting_is_reported(project):
    with pytest.raises(ZeroDivisionError):
        async with console() as pilot:
            pilot.app.call_later(lambda: 1 / 0)
            await until(pilot, "never shown")
    assert isinstance(pilot.app.fault, ZeroDivisionError)


async def test_the_palette_reaches_common_tasks_from_another_tab(project):
    save_instance(project, small_instance())
    async with console() as pilot:
        for words, tab, shown in (
            ("import a", "instances", "Type a path"),
            ("from nothing", "instances", "What you call this depot"),
            ("launch a run", "runs", "New run"),
            ("a grid", "runs", "Seeds"),
            ("who served", "audit", "Customer"),
            ("verify", "audit", "head"),
            ("demo", "instances", "Load a made-up demo"),
        ):
            burst(pilot, "escape", "6", ":", *words, "enter")
            await until(pilot, lambda: pilot.app.keyboard.idle)
            await until(pilot, shown)
            assert pilot.app.frame.tab == tab


async def test_a_terminal_that_is_too_small_is_told_so(project):
    async with console(size=(60, 20)) as pilot:
        await until(pilot, "needs 80×24")
        await pilot.resize_terminal(80, 24)
        await until(pilot, "project.db")


async def test_the_page_behind_a_dialog_can_be_read_before_it_is_painted(project):
    async with console() as pilot:
        pilot.app.tell("Short", "text")
        await until(pilot, "Short")
        for _ in range(3):  # each drawing uses up one entry of Textual's list of screens
            pilot.app.screen.refresh()
            assert "[2 Instances]" in screen_text(pilot)
