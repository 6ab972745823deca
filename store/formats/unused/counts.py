"""Columns that seem to count pallets or other items, but so far limit no load."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.errors import setting
from engine.model import Floor
from store.formats.parsing.cell_kinds import is_number
from store.formats.parsing.columns import FLEET, OWN_PREFIXES, Column, folded, split_header
from store.formats.parsing.headed_table import HeadedTable
from store.formats.report import Answer, Question, quoted
from store.formats.values.fields import Units
from store.formats.values.loads import LOAD, load_key, load_unit
from store.formats.values.units import CUBIC_METRES, USUAL_ITEMS

AS_VOLUME = "volume (pallets)"
_PALLET_WORDS = re.compile("pall?et|stellpl", re.IGNORECASE)
_IN_WEIGHT = re.compile(r"weigh|gewicht|\b(kg|lbs?|t)\b", re.IGNORECASE)


def ask_for_item_size(table: HeadedTable, floor: Floor) -> None:
    unused = _undecided(table)
    pallets = pallets_among(unused)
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
    orders, spaces = pallets_among(_undecided(table)), pallets_among(fleet)
    if not (orders and spaces) or any(c.field == "volume" for c in (*table.columns, *fleet)):
        return
    answers = [
        Answer("Yes: count them as the volume", dict.fromkeys((orders, spaces), AS_VOLUME)),
        Answer("No: only weight limits a load", {orders: ""}),
    ]
    asked = f"Does {quoted(spaces.removeprefix(FLEET))} limit a load?"
    table.report.ask(
        Question(asked, "column", answers, blocking=False),
        f"Pallets limit no load yet. If they should, name both {quoted(orders)} and "
        f"{quoted(spaces)} with " + setting("column", f"'{AS_VOLUME}'") + ".",
    )


def weighs_pallets(named: Mapping[str, str]) -> bool:
    """Whether the user has said that the orders' weight is a count of pallets."""
    return any(
        meaning == "weight" and _PALLET_WORDS.search(header) and not _IN_WEIGHT.search(header)
        for header, meaning in named.items()
    )


def take_pallets_as_capacity(fleet: HeadedTable) -> None:
    """Taken as a volume, they would not limit orders whose pallets stand for their weight."""
    spaces = pallets_among(_undecided(fleet))
    if spaces and "capacity" not in fleet.by_field:
        fleet.use(next(each for each in fleet.columns if each.header == spaces), "capacity")


def take_known_loads(table: HeadedTable, units: Units) -> None:
    """A column "Pallets" holds the dimension of that name, or the volume if that is in pallets."""
    fields = {folded(load_key(name)): f"{LOAD}: {name}" for name in units.loads}
    if units.volume and units.volume not in CUBIC_METRES:
        fields.setdefault(folded(units.volume), "volume")
    counts_items = table.by_field.keys() & {"length", "item weight", "item volume"}
    for column in list(table.columns) if fields else ():
        name, note = split_header(column.written)
        is_free = not column.field or (column.field == "quantity" and not counts_items)
        field = fields.get(name) if is_free and column.header not in table.options.columns else None
        if field and field not in table.by_field and is_number(column.example):
            table.use(replace(column, unit=load_unit(note)), field)


def _undecided(table: HeadedTable) -> list[Column]:
    return [
        column
        for column in table.unused
        if not column.header.startswith(OWN_PREFIXES) and column.header not in table.options.columns
    ]


def pallets_among(columns: Sequence[Column]) -> str:
    counts = (c.header for c in columns if not c.field and is_number(c.example))
    return next(filter(_PALLET_WORDS.search, counts), "")
