"""An instance's pages: its customers, one customer's items, and its versions."""

from tui.console.screens.instance.pane import InstancePane

__all__ = ["InstancePane"]
