"""The Today tab: from this morning's orders to loaded trucks."""

from tui.screens.today.pane import TodayPane

__all__ = ["TodayPane"]
