"""The Compare tab."""

from tui.console.screens.compare.pane import ComparePane

__all__ = ["ComparePane"]
