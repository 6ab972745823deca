"""The table widget, for tables that the store has laid out."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from store.text import tabular
from tui.console.widgets.table import Column, Table

Row = Sequence[Any]


class ResultTable(Table[Row]):
    def __init__(
        self, name: str, *, key: int | None = None, marks: bool = False, empty: str = "No rows."
    ) -> None:
        """`key` is the place of the column that tells rows apart."""
        by = None if key is None else itemgetter(key)
        super().__init__(key=by, name=name, marks=marks, empty=empty)

    def show(
        self, table: tabular.Table, optional: Sequence[str] = (), flexible: Sequence[str] = ()
    ) -> None:
        self.lay_out(table.columns, optional, flexible)
        self.set_rows(table.rows)

    def lay_out(
        self,
        columns: Sequence[tabular.Column],
        optional: Sequence[str] = (),
        flexible: Sequence[str] = (),
        sortable: Sequence[str] = (),
    ) -> None:
        """When room is short, the `optional` columns go in that order. CSV has them all."""
        ranks = {key: len(optional) - place for place, key in enumerate(optional)}
        self.set_columns(
            [
                Column(
                    column.title,
                    itemgetter(place),
                    column.text,
                    right=bool(column.format),
                    unit=column.unit,
                    flex=column.key in flexible,
                    optional=ranks.get(column.key, 0),
                    sort=column.key if column.key in sortable else None,
                )
                for place, column in enumerate(columns)
            ]
        )
