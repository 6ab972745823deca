"""Drives the console in tests, waiting on what it shows rather than on the clock."""

import asyncio
import time
from contextlib import asynccontextmanager
from functools import partial

from textual import events
from textual._context import visible_screen_stack
from textual.keys import _character_to_key

from store.config import load_config
from store.project.file import open_project
from tui.console.app import MilkrunApp
from tui.console.widgets.pane import Pane

SECONDS = 120  # enough for a slow, busy machine
COMPILING_SECONDS = 600  # for work that may have to compile the solver first


@asynccontextmanager
async def console(path=None, size=(80, 24), **options):
    with open_project(path) as project:
        app = MilkrunApp(project.path, lambda: project, load_config(), **options)
        _record_notices(app)
        async with app.run_test(size=size, notifications=True) as pilot:
            pilot._wait_for_screen = partial(_messages_handled, app)
            await until(pilot, lambda: app.frame.pane is not None)
            await settle(pilot)
            yield pilot


async def _messages_handled(app):
    """As the pilot's own wait, which wakes every widget, but only for those that have work."""
    if not app.screen_stack:
        return
    nodes = [app, app.screen, *filter(_has_work, app.screen.walk_children())]
    marks = [asyncio.Event() for _ in nodes]
    due = [mark for node, mark in zip(nodes, marks, strict=True) if node.call_later(mark.set)]

    async def all_set():
        for mark in due:
            await mark.wait()

    waits = [asyncio.create_task(each) for each in (all_set(), app._exception_event.wait())]
    done, pending = await asyncio.wait(waits, timeout=SECONDS, return_when=asyncio.FIRST_COMPLETED)
    for wait in pending:
        wait.cancel()
    assert done, "A widget never got through its messages."


def _has_work(widget):
    queue = widget._message_queue
    return not (queue.empty() and queue.ready_event._waiters)


def _record_notices(app):
    """A notice fades after some seconds, which on a busy machine may be before a test looks."""
    app.notices, notify = [], app.notify

    def record(message, **options):
        app.notices.append(message)
        notify(message, **options)

    app.notify = record


def _shows(pilot, text):
    return text in screen_text(pilot) or any(text in notice for notice in pilot.app.notices)


def screen_strips(pilot):
    app = getattr(pilot, "app", pilot)
    # Without this, a look before the next paint would draw a dialog on a blank, and cache that.
    visible_screen_stack.set(app._background_screens)
    return app.screen._compositor.render_strips()


def screen_text(pilot):
    return "\n".join(strip.text.rstrip() for strip in screen_strips(pilot))


async def settle(pilot):
    """Wait until no reading or writing of the project is under way, nor any that follows it."""

    def idle():
        return not any(worker.description == "project work" for worker in pilot.app.workers)

    await pilot.pause()
    while True:
        await until(pilot, idle, COMPILING_SECONDS)
        await pilot.pause()
        if idle():
            return


async def until(pilot, wanted, seconds=SECONDS):
    """Wait for some text on the screen, or for a function to return true."""
    deadline = time.monotonic() + seconds
    while not (wanted() if callable(wanted) else _shows(pilot, wanted)):
        if pilot.app.fault is not None:
            raise pilot.app.fault
        assert time.monotonic() < deadline, f"Never saw {wanted!r} in:\n{screen_text(pilot)}"
        await asyncio.sleep(0.02)
    await pilot.pause(0)


async def press(pilot, *keys):
    """Press keys one by one, letting each finish its work."""
    for key in keys:
        await type_ahead(pilot, key)


def burst(pilot, *keys):
    """Send keys all at once, as a slow line does."""
    pilot.app.notices.clear()
    for key in keys:
        name = _character_to_key(key) if len(key) == 1 else key
        character = key if len(key) == 1 else " " if key == "space" else None
        pilot.app.keyboard.type(events.Key(name, character))


async def type_ahead(pilot, *keys):
    """Send keys at once, and wait until all have had their effect."""
    burst(pilot, *keys)
    await until(pilot, lambda: pilot.app.keyboard.idle, COMPILING_SECONDS)
    await settle(pilot)


async def click(pilot, text, times=1):
    """Click the first place where the screen shows `text`."""
    await until(pilot, lambda: text in screen_text(pilot))
    lines = enumerate(screen_text(pilot).splitlines())
    place = next((line.index(text), y) for y, line in lines if text in line)
    await pilot.click(offset=place, times=times)
    await settle(pilot)


async def submit(pilot, **values):
    """Fill in the open form and accept it."""
    await until(pilot, lambda: hasattr(pilot.app.screen, "form") and pilot.app.focused)
    for name, value in values.items():
        pilot.app.screen.form.controls[name].value = value
        await pilot.pause(0)
    await settle(pilot)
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
