"""The table that every screen uses: it sorts, filters, pages and exports."""

from tui.console.widgets.table.columns import Column
from tui.console.widgets.table.rows import Query
from tui.console.widgets.table.table import Table

__all__ = ["Column", "Query", "Table"]
