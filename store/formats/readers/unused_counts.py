"""Columns that seem to count pallets or other items, but so far limit no load."""

import re
from collections.abc import Sequence

from engine.errors import setting
from engine.model import Floor
from store.formats.parsing.cell_kinds import is_number
from store.formats.parsing.columns import FLEET, OWN_PREFIXES, Column
from store.formats.parsing.headed_table import HeadedTable
from store.formats.report import Answer, Question, quoted
from store.formats.values.units import USUAL_ITEMS

_AS_VOLUME = "volume (pallets)"
_PALLET_WORDS = re.compile("pall?et|stellpl", re.IGNORECASE)


def ask_for_item_size(table: HeadedTable, floor: Floor) -> None:
    unused = _undecided(table)
    pallets = _pallets_among(unused)
    small = (column.header for column in unused if re.fullmatch(r"\d\d?", column.example))
    if not (header := pallets or next(small, "")):
        return
    none = "" if table.counts else "No items were found, so only weight limits a load. "
    said = (
        f"{none}If a column counts items, put their size in its header, as in "
        f"{quoted(f'{header} (120x80 cm)')}, or give it with " + setting("column", "120x80cm") + "."
    )
    if not (pallets and floor.unit):
        table.report.warn(said)
        return
    answers = [Answer(f"{name}, {size}", {header: size}) for size, name in USUAL_ITEMS.items()]
    answers.append(Answer("Nothing: leave it out", {header: ""}))
    asked = f"What does {quoted(header)} count?"
    table.report.ask(Question(asked, "column", answers, blocking=False), said)


def ask_for_pallet_spaces(table: HeadedTable, fleet: Sequence[Column]) -> None:
    """Many know a vehicle only by its pallet spaces. Those add up as a volume does."""
    orders, spaces = _pallets_among(_undecided(table)), _pallets_among(fleet)
    if not (orders and spaces) or any(c.field == "volume" for c in (*table.columns, *fleet)):
        return
    answers = [
        Answer("Yes: count them as the volume", dict.fromkeys((orders, spaces), _AS_VOLUME)),
        Answer("No: only weight limits a load", {orders: ""}),
    ]
    asked = f"Does {quoted(spaces.removeprefix(FLEET))} limit a load?"
    table.report.ask(
        Question(asked, "column", answers, blocking=False),
        f"Pallets limit no load yet. If they should, name both {quoted(orders)} and "
        f"{quoted(spaces)} with " + setting("column", f"'{_AS_VOLUME}'") + ".",
    )


def _undecided(table: HeadedTable) -> list[Column]:
    return [
        column
        for column in table.unused
        if not column.header.startswith(OWN_PREFIXES) and column.header not in table.options.columns
    ]


def _pallets_among(columns: Sequence[Column]) -> str:
    counts = (c.header for c in columns if not c.field and is_number(c.example))
    return next(filter(_PALLET_WORDS.search, counts), "")
