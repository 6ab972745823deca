"""Writes a table, as it is filtered and sorted, to a CSV file."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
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

    def write(project: Project, path: Path, overwrite: bool) -> str:
        rows = [[column.value(row) for column in columns] for row in read_rows(project)]
        save_table(path, [column.heading for column in columns], rows, overwrite=overwrite)
        return counted(len(rows), "row")

    file = file_name(name, ".csv")
    return file_dialog("Write the table to CSV", file, "End it in .xlsx for Excel.", write)


def file_name(words: str, extension: str) -> str:
    return re.sub(r"[^\w.-]+", "-", words) + extension


def file_dialog(
    title: str, file: str, hint: str, write: Callable[[Project, Path, bool], str]
) -> FormDialog[str]:
    """`write` is told whether it may replace the file, and says what it wrote."""

    def submit(project: Project, values: Values) -> str:
        path = typed_path(values.text("file", required=True)).absolute()
        try:
            return f"Wrote {write(project, path, values.flag('replace'))} to {path}"
        except FileExists:
            raise InputError(f"{path} exists. Choose another name, or allow replacing.") from None

    fields = Entry("file", "File", file, hint), Toggle("replace", "Replace it if it exists")
    return FormDialog(title, fields, submit, ok="Write")
