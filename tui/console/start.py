"""Starts the console on the user's terminal."""

import gc
import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from store.config import load_config

if TYPE_CHECKING:
    from store.project.file import Project


def run_console(path: Path, *, ascii_only: bool = False) -> None:
    config = load_config()
    # NumPy's threads spin as they start, and neither the console nor its workers use them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A new page takes several frames to settle. Nothing is animated, so short ones cost nothing.
    os.environ.setdefault("TEXTUAL_FPS", "250")
    # The imports make many objects that live for ever; collecting among them only costs time.
    gc.disable()
    from tui.console.app import MilkrunApp
    from tui.console.terminal import Terminal

    def opened() -> "Project":
        from store.project.file import open_project

        gc.freeze()
        gc.enable()
        return closing.enter_context(open_project(path))

    with ExitStack() as closing:
        app = MilkrunApp(path, opened, config, ascii_only=ascii_only, driver_class=Terminal)
        app.run()
    if app.fault is not None:
        raise app.fault
