"""Filtering rows by the words that a person types."""

from typing import Any

from sqlalchemy import ColumnElement, func

from store.identity import storable

_MOST_WORDS = 20


def contains(text: str, *columns: Any) -> list[ColumnElement[bool]]:
    """One condition a word: it occurs in one of the columns, in either case."""
    line = func.printf(" ".join("%s" for _ in columns), *columns)
    return [
        # SQLite's own `lower` is the quicker, but knows only ASCII.
        func.instr(func.lower(line) if word.isascii() else func.casefold(line), word.casefold()) > 0
        for word in storable(text).split()[:_MOST_WORDS]
    ]
