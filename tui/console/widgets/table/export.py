"""Writes a table, as it is filtered and sorted, to a CSV file."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from engine.errors import InputError
from store.formats.option_values import typed_path
from store.formats.writers.saving import FileExists
from store.formats.writers.spreadsheets import save_table
from store.project.file import Project
from store.text import counted
from tui.console.widgets.form import Entry, FormDialog, Toggle, Values
from tui.console.widgets.table.columns import Column

R = TypeVar("R")


def _with_units(columns: Sequence[Column[R]]) -> Iterator[Column[R]]:
    """A unit that differs from row to row gets a column, so that figures stay numbers."""
    for column in columns:
        yield column
        if column.row_unit is not None:
            yield Column(f"{column.title} unit", column.row_unit)


def csv_dialog(
    name: str, columns: Sequence[Column[R]], read_rows: Callable[[Project], Sequence[R]]
) -> FormDialog[str]:
    """Its result says what was written."""
    columns = list(_with_units(columns))

    def write(project: Project, values: Values) -> str:
        path = typed_path(values.text("file", required=True))
        rows = [[column.value(row) for column in columns] for row in read_rows(project)]
        headings = [column.heading for column in columns]
        try:
            save_table(path, headings, rows, overwrite=values.flag("replace"))
        except FileExists:
            raise InputError(f"{path} exists. Choose another name, or allow replacing.") from None
        return f"Wrote {counted(len(rows), 'row')} to {path.absolute()}"

    fields = (
        Entry(
            "file", "File", re.sub(r"[^\w.-]+", "-", name) + ".csv", "End it in .xlsx for Excel."
        ),
        Toggle("replace", "Replace it if it exists"),
    )
    return FormDialog("Write the table to CSV", fields, write, ok="Write")
