"""The Compare tab."""

from tui.screens.compare.pane import ComparePane

__all__ = ["ComparePane"]
