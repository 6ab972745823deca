"""The Today tab: from this morning's orders to loaded trucks."""

from tui.console.screens.today.pane import TodayPane

__all__ = ["TodayPane"]
