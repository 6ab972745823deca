"""Drives the console in tests, waiting on what it shows rather than on the clock."""

import asyncio
import time
from contextlib import asynccontextmanager

from store.config import load_config
from store.project import open_project
from tui.app import MilkrunApp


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
    """Wait until no reading or writing of the project is under way."""
    await pilot.pause()
    while any(worker.description == "project work" for worker in pilot.app.workers):
        await asyncio.sleep(0.005)
    await pilot.pause()


async def until(pilot, wanted, seconds=120):
    """Wait for some text on the screen, or for a function to return true."""
    deadline = time.monotonic() + seconds
    while not (wanted() if callable(wanted) else wanted in screen_text(pilot)):
        if pilot.app.fault is not None:
            raise pilot.app.fault
        assert time.monotonic() < deadline, f"Never saw {wanted!r} in:\n{screen_text(pilot)}"
        await asyncio.sleep(0.02)
    await pilot.pause(0)
