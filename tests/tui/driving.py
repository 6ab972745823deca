"""Drives the console in tests, waiting on what it shows rather than on the clock."""

import asyncio
import time
from contextlib import asynccontextmanager

from textual import events
from textual.keys import _character_to_key

from store.config import load_config
from store.project import open_project
from tui.app import MilkrunApp
from tui.widgets.pane import Pane

SECONDS = 120  # enough for a slow, busy machine


@asynccontextmanager
async def console(path=None, size=(80, 24), **options):
    with open_project(path) as project:
        app = MilkrunApp(project, load_config(), **options)
        async with app.run_test(size=size, notifications=True) as pilot:
            await until(pilot, lambda: app.frame.pane is not None)
            await settle(pilot)
            yield pilot


def screen_text(pilot):
    screen = getattr(pilot, "app", pilot).screen
    return "\n".join(strip.text.rstrip() for strip in screen._compositor.render_strips())


async def settle(pilot):
    """Wait until no reading or writing of the project is under way, nor any that follows it."""

    def idle():
        return not any(worker.description == "project work" for worker in pilot.app.workers)

    await pilot.pause()
    while True:
        await until(pilot, idle)
        await pilot.pause()
        if idle():
            return


async def until(pilot, wanted, seconds=SECONDS):
    """Wait for some text on the screen, or for a function to return true."""
    deadline = time.monotonic() + seconds
    while not (wanted() if callable(wanted) else wanted in screen_text(pilot)):
        if pilot.app.fault is not None:
            raise pilot.app.fault
        assert time.monotonic() < deadline, f"Never saw {wanted!r} in:\n{screen_text(pilot)}"
        await asyncio.sleep(0.02)
    await pilot.pause(0)


async def press(pilot, *keys):
    """Press keys one by one, letting each finish its work."""
    for key in keys:
        burst(pilot, key)
        await until(pilot, lambda: pilot.app.keyboard.idle)
        await settle(pilot)


def burst(pilot, *keys):
    """Send keys all at once, as a slow line does."""
    for key in keys:
        name = _character_to_key(key) if len(key) == 1 else key
        character = key if len(key) == 1 else " " if key == "space" else None
        pilot.app.keyboard.type(events.Key(name, character))


async def submit(pilot, **values):
    """Fill in the open form and accept it."""
    await until(pilot, lambda: hasattr(pilot.app.screen, "form") and pilot.app.focused)
    for name, value in values.items():
        pilot.app.screen.form.controls[name].value = value
        await pilot.pause(0)
    await press(pilot, "enter")


async def until_closed(pilot):
    """Wait until no dialog is open."""
    await until(pilot, lambda: pilot.app.screen is pilot.app.frame)
    await settle(pilot)


class Holder(Pane):
    """A page for trying out widgets."""

    def __init__(self, *widgets):
        super().__init__()
        self.widgets = widgets

    def compose(self):
        return self.widgets

    def fetch(self, project):
        return None

    def show(self, data):
        pass


@asynccontextmanager
async def showing(*widgets, **options):
    async with console(**options) as pilot:
        pilot.app.open(Holder(*widgets))
        await until(pilot, lambda: widgets[0].size.width)
        yield pilot
