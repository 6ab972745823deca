"""Results that have a main table, further ones and a page. The file's extension chooses."""

from collections.abc import Callable, Mapping
from pathlib import Path

from engine.errors import InputError
from store.formats.writers.saving import save
from store.formats.writers.spreadsheets import save_table, xlsx_bytes
from store.text.tabular import Table

_PAGES, _TABLES = (".html", ".htm"), (".csv", ".tsv")


def is_whole(path: Path) -> bool:
    """Whether such a file holds all the tables. Any other than these kinds is refused."""
    if (extension := path.suffix.lower()) not in (*_PAGES, *_TABLES, ".xlsx"):
        raise InputError(f"The name of {path.name or path} must end in .html, .xlsx or .csv.")
    return extension not in _TABLES


def save_results(
    path: Path,
    table: Table,
    sheets: Callable[[], Mapping[str, Table]],
    page: Callable[[], str],
    *,
    overwrite: bool = False,
) -> None:
    if not is_whole(path):
        save_table(path, [column.key for column in table.columns], table.rows, overwrite=overwrite)
    elif path.suffix.lower() in _PAGES:
        save(path, page(), overwrite=overwrite)
    else:
        book = {name: (each.headings(), each.rows) for name, each in sheets().items()}
        save(path, xlsx_bytes(book), overwrite=overwrite)
