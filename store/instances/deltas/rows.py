"""The rows that hold a version or a matrix: one that is whole, and the deltas after it."""

from typing import Literal

from sqlalchemy.exc import NoResultFound

from store.project.connection import driver
from store.project.file import Project

Texts = tuple[str, ...]  # their contents, the whole one first

# Opening reads at most so many times the size of what it opens. Up to a megabyte is quick anyway.
_MOST_TIMES, _MOST_TIMES_IF_QUICK, _QUICK = 4, 32, 1 << 20
_CHARACTERS_A_READ = 4 << 20


def stored_texts(project: Project, table: Literal["instance_version", "matrix"], id_: int) -> Texts:
    """No row ever changes, so they need not be read at one moment."""
    query = f"SELECT content, base_id FROM {table} WHERE id = ?"
    texts: list[str] = []
    wanted: int | None = id_
    while wanted is not None:
        with project.read() as session:
            connection, fetched = driver(session), 0
            while wanted is not None and fetched < _CHARACTERS_A_READ:
                if (row := connection.execute(query, (wanted,)).fetchone()) is None:
                    raise NoResultFound
                content, base_id = row
                if base_id is not None and base_id >= wanted:
                    raise ValueError("it is based on a later record")
                texts.append(content)
                wanted, fetched = base_id, fetched + len(content)
    return tuple(reversed(texts))


def delta_pays(delta: str, earlier: Texts, whole_size: int) -> bool:
    most = max(_MOST_TIMES * whole_size, min(_MOST_TIMES_IF_QUICK * whole_size, _QUICK))
    return 2 * len(delta) < whole_size and len(delta) + sum(map(len, earlier)) <= most
