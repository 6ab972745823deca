"""The triggers that keep sealed records as they are, whichever program opens the file."""

from collections.abc import Iterable, Iterator
from functools import cache

from sqlalchemy import PrimaryKeyConstraint, Table, UniqueConstraint

from store.project.tables import CHANGING_PARTS, SEALED, Row


@cache
def triggers() -> dict[str, str]:
    """The statement that makes each trigger, by its name."""
    return {
        f"{table}_{name}": (
            f'CREATE TRIGGER {table}_{name} BEFORE {event} ON "{table}" WHEN {condition} '
            f"BEGIN SELECT RAISE(ABORT, 'a stored {table} never changes or disappears'); END"
        )
        for table in (*SEALED, "entry")
        for name, event, condition in _refusals(Row.metadata.tables[table])
    }


def _refusals(table: Table) -> Iterator[tuple[str, str, str]]:
    parts = CHANGING_PARTS.get(table.name, {})
    changing = {column for columns in parts.values() for column in columns}
    fixed = [column.name for column in table.columns if column.name not in changing]
    yield "no_delete", "DELETE", "1"
    yield "no_update", _update_of(fixed), "1"
    # INSERT OR REPLACE deletes the row in its way without firing the trigger for deletes.
    yield "no_replace", "INSERT", " OR ".join(sorted(_clashes(table)))
    if "result" in parts:
        yield "no_new_result", _update_of(parts["result"]), "OLD.finished_at IS NOT NULL"


def _update_of(columns: Iterable[str]) -> str:
    return "UPDATE OF " + ", ".join(f'"{column}"' for column in columns)


def _clashes(table: Table) -> Iterator[str]:
    for key in table.constraints:
        if isinstance(key, PrimaryKeyConstraint | UniqueConstraint):
            same = " AND ".join(f'"{column.name}" = NEW."{column.name}"' for column in key.columns)
            yield f'EXISTS (SELECT 1 FROM "{table.name}" WHERE {same})'
