"""The tabs. None is imported before it is needed, so that the console starts quickly."""

import gc
from importlib import import_module
from typing import Any

TABS = ("today", "instances", "scenarios", "runs", "compare", "timings", "audit")


def make_pane(tab: str) -> Any:
    return getattr(import_module(f"tui.console.screens.{tab}"), f"{tab.title()}Pane")()


def import_tabs() -> None:
    """Run in a thread once the first screen shows, so that no tab has to wait for its modules."""
    try:
        for tab in TABS:
            import_module(f"tui.console.screens.{tab}")
        import_module("plotext")
    finally:
        gc.freeze()  # or a collection would stop the screen to look through all of them
        gc.enable()
