"""A run's page: its progress, then its routes, loads, map and timings."""

from tui.console.screens.run.pane import RunPane

__all__ = ["RunPane"]
