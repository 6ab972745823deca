"""Digests of rows exactly as they are stored. Changing this breaks every existing project."""

import hashlib
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from store.project.tables import CHANGING_PARTS, to_json

Values = dict[str, Any]


def stored_rows(
    connection: sqlite3.Connection, table: str, ids: Sequence[int] | None = None
) -> Iterator[Values]:
    """In the order of their ids; all of them by default."""
    if ids is None:
        cursor = connection.execute(f'SELECT * FROM "{table}" ORDER BY id')
    else:
        query = f'SELECT * FROM "{table}" WHERE id IN (SELECT value FROM json_each(?)) ORDER BY id'
        cursor = connection.execute(query, (to_json(list(ids)),))
    names = [column[0] for column in cursor.description]
    return (dict(zip(names, row, strict=True)) for row in cursor)


def digest(values: Mapping[str, Any]) -> str:
    """Nulls are left out, so that a later migration can add columns to sealed tables."""
    hashed = hashlib.sha256()
    for name, value in sorted(values.items()):
        if value is not None:
            data = _as_bytes(value)
            hashed.update(f"{name} {type(value).__name__} {len(data)} ".encode())
            hashed.update(data)
    return hashed.hexdigest()


def _as_bytes(value: object) -> bytes:
    if isinstance(value, bytes):
        return value
    return (value.hex() if isinstance(value, float) else str(value)).encode(errors="replace")


def record_key(table: str, id_: int, part: str | None = None) -> str:
    return f"{table}:{id_}" + (f":{part}" if part else "")


def row_digests(table: str, values: Values) -> dict[str, str]:
    """One digest for what never changes in the row, and one for each part that can."""
    fixed, digests = dict(values), {}
    if table == "run" and fixed.get("status") == "running":
        fixed["status"] = "queued"  # a worker's claim is not an audited change
    for part, columns in CHANGING_PARTS.get(table, {}).items():
        changing = {column: fixed.pop(column, None) for column in columns}
        digests[record_key(table, values["id"], part)] = digest(changing)
    if table == "instance":  # the first name stays sealed, as it was before there was renaming
        fixed["name"] = values.get("first_name") or values["name"]
        if values.get("first_name") is None:
            del digests[record_key(table, values["id"], "name")]
    return {record_key(table, values["id"]): digest(fixed)} | digests
