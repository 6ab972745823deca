"""Results go to standard output; notes and warnings go to standard error."""

import json
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import PurePath

from engine.errors import InputError
from store.text import clean, clean_lines, fit, to_ascii, width
from store.text.tabular import Table
from tui.cli import settings


def spell(text: str) -> str:
    """The text as this terminal can show it."""
    lines = clean_lines(text)
    return to_ascii(lines) if settings.ascii_only() else lines


def say(text: str = "") -> None:
    print(spell(text))


def note(text: str) -> None:
    sys.stdout.flush()
    print(spell(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def warn_all(texts: Iterable[str]) -> None:
    for text in texts:
        warn(text)


def error(text: str) -> None:
    """This reads no configuration and flushes no results: either may be what has failed."""
    lines = clean_lines(f"Error: {text}")
    print(to_ascii(lines) if settings.terminal_is_ascii() else lines, file=sys.stderr)


def show_json(data: object) -> None:
    print(json.dumps(data, indent=2, default=_json_value))


def show_json_list(items: Iterable[object]) -> None:
    """One item at a time, for lists that are too large to hold."""
    opening = "["
    for item in items:
        text = json.dumps(item, indent=2, default=_json_value)
        print(opening, textwrap.indent(text, "  "), sep="\n", end="")
        opening = ","
    print("[]" if opening == "[" else "\n]")


def _json_value(value: object) -> object:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return int(value) if value == int(value) else float(value)
    if isinstance(value, PurePath):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def show_fields(fields: Sequence[tuple[str, object]]) -> None:
    """One line a field; blank ones are left out."""
    shown = [(label, str(value)) for label, value in fields if value not in (None, "")]
    cells = max((width(label) for label, _ in shown), default=0)
    for label, value in shown:
        say(f"{fit(label, cells)}  {clean(value)}")


def one_format(**chosen: bool) -> None:
    """Refuse, before any work is done, a request for two formats at once."""
    if len(flags := [f"--{name}" for name, wanted in chosen.items() if wanted]) > 1:
        raise InputError(f"Choose one of {' and '.join(flags)}.")


def show_table(
    table: Table,
    as_json: bool = False,
    as_csv: bool = False,
    empty: str = "",
    optional: Sequence[str | tuple[str, ...]] = (),
) -> None:
    """`empty` says what to do next. A narrow terminal loses the `optional` columns in order.

    The keys of a tuple go together.
    """
    one_format(json=as_json, csv=as_csv)
    if as_json:
        show_json(table.records())
    elif as_csv:
        # A file's bytes must not depend on the terminal that it was made from.
        sys.stdout.flush()
        sys.stdout.buffer.write(table.csv().encode())
    elif table.rows or not empty:
        print("\n".join(_fitted(table, optional)))
    else:
        note(empty)


def _fitted(table: Table, optional: Sequence[str | tuple[str, ...]]) -> list[str]:
    letters = to_ascii if settings.ascii_only() else str  # a table's cells are clean already
    if not sys.stdout.isatty():
        return table.lines(letters)
    columns = shutil.get_terminal_size().columns
    for keys in optional:
        if max(map(width, table.lines(letters))) <= columns:
            break
        table = table.without(keys) if isinstance(keys, str) else table.without(*keys)
    return table.lines(letters, columns)
