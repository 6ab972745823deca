"""The table that every screen uses: it sorts, filters, pages and exports."""

from tui.widgets.table.columns import Column
from tui.widgets.table.rows import Query
from tui.widgets.table.table import Table

__all__ = ["Column", "Query", "Table"]
