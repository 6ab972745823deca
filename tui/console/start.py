"""Starts the console on the user's terminal."""

import gc
import math
import os
import time
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from store.config import load_config
from store.project.waiting import long_waits

if TYPE_CHECKING:
    from store.project.file import Project

_NOTICE_SECONDS = 15.0


def run_console(path: Path, *, ascii_only: bool = False) -> None:
    config = load_config()
    # A new page takes several frames to settle. Nothing is animated, so short ones cost nothing.
    os.environ.setdefault("TEXTUAL_FPS", "250")
    # The imports make many objects that live for ever; collecting among them only costs time.
    # `import_tabs` turns it on again, once the first page shows.
    gc.disable()
    from tui.console.app import MilkrunApp
    from tui.console.terminal import Terminal

    told = -math.inf

    def opened() -> "Project":
        from store.project.file import open_project

        with long_waits(should_stop=lambda: True):
            project = closing.enter_context(open_project(path))
        closing.enter_context(long_waits(tell_of_wait, lambda: not app.is_running))
        for notice in project.notices:
            app.notify(notice, severity="warning", timeout=_NOTICE_SECONDS)
        return project

    def tell_of_wait(text: str) -> None:
        nonlocal told
        if time.monotonic() > told + _NOTICE_SECONDS:  # several threads wait at once
            told = time.monotonic()
            app.notify(f"{text} ctrl+q quits.", severity="warning", timeout=_NOTICE_SECONDS)

    with ExitStack() as closing:
        app = MilkrunApp(path, opened, config, ascii_only=ascii_only, driver_class=Terminal)
        app.run()
    if app.fault is not None:
        raise app.fault
