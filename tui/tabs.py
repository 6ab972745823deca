"""The tabs. Each is imported when it is first shown, so that the console starts quickly."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tui.widgets.pane import Pane

TABS = ("today", "instances", "scenarios", "runs", "compare", "timings", "audit")


def make_pane(tab: str) -> "Pane[Any]":
    pane: Pane[Any] = getattr(import_module(f"tui.screens.{tab}"), f"{tab.title()}Pane")()
    return pane
