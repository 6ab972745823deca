"""What the lists of instances, scenarios, runs and entries share: filters, order and pages."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, RowMapping, Select, func, select
from sqlmodel import Session

from store.identity import storable
from store.project.file import Project
from store.project.tables import Row, clamped

_T = TypeVar("_T")
_MOST_WORDS = 20
_ROWS_A_READ = 500


def contains(text: str, *columns: Any) -> list[ColumnElement[bool]]:
    """One condition a word: it occurs in one of the columns, in either case."""
    line = func.printf(" ".join("%s" for _ in columns), *columns)
    return [
        # SQLite's own `lower` is the quicker, but knows only ASCII.
        func.instr(func.lower(line) if word.isascii() else func.casefold(line), word.casefold()) > 0
        for word in storable(text).split()[:_MOST_WORDS]
    ]


def equal(*wanted: tuple[Any, str | None]) -> list[ColumnElement[bool]]:
    """One condition for each column that comes with a text."""
    return [column == storable(text) for column, text in wanted if text is not None]


def is_latest(table: str, owner: str) -> ColumnElement[bool]:
    """Whether a row has the highest number of those with the same value in the column `owner`."""
    versions = Row.metadata.tables[table]
    others = versions.alias().c
    highest = select(func.max(others.number)).where(others[owner] == versions.c[owner])
    return versions.c.number == highest.scalar_subquery()


def ordered(query: Select[Any], *keys: Any, descending: bool) -> Select[Any]:
    """Rows that have no value to sort by come last."""
    return query.order_by(*((key.desc() if descending else key.asc()).nulls_last() for key in keys))


def page(query: Select[Any], limit: int | None, offset: int) -> Select[Any]:
    return query.offset(clamped(offset)).limit(None if limit is None else clamped(limit))


def rows_in_order(project: Project, ids: Select[Any], rows: Select[Any]) -> list[RowMapping]:
    """Those of `rows` whose column `id` is among `ids`. No writer waits for more than a part."""
    with project.read() as session:
        wanted = session.connection().scalars(ids).all()
        found = _by_id(session, rows, wanted[:_ROWS_A_READ])  # a page is as of one moment
    for first in range(_ROWS_A_READ, len(wanted), _ROWS_A_READ):
        with project.read() as session:
            found |= _by_id(session, rows, wanted[first : first + _ROWS_A_READ])
    return [found[id_] for id_ in wanted if id_ in found]


def _by_id(session: Session, rows: Select[Any], ids: Sequence[int]) -> dict[int, RowMapping]:
    part = session.connection().execute(rows.where(rows.selected_columns.id.in_(ids)))
    return {row["id"]: row for row in part.mappings()}


def from_row(kind: type[_T], row: Mapping[Any, Any], **others: Any) -> _T:
    """A data class, whose fields are the row's columns of the same name unless they are given."""
    names = kind.__dataclass_fields__  # type: ignore[attr-defined]
    return kind(**{name: row[name] for name in names if name not in others}, **others)
