"""A customer's fields beside its position and goods, and how those of several rows join."""

import re
from collections.abc import Container
from typing import Any

from engine.fields import SERVICE, Field, Kind
from store.formats.parsing.cell_kinds import is_duration
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.raw_table import Row
from store.formats.parsing.time_cells import WINDOW_FIELDS
from store.formats.parsing.vocabulary import ADDRESS_PARTS, PLAIN_FIELDS
from store.formats.report import quoted
from store.formats.values.words import unaccented

_WORDS = re.compile(r"\d+|[^\W\d]+")


def is_another_address(one: str, other: str) -> bool:
    """Rather than a shorter or longer way to write the same."""
    if one == other:
        return False
    fewer, more = sorted((set(_WORDS.findall(unaccented(t))) for t in (one, other)), key=len)
    return not all(any(_abbreviate(word, each) for each in more) for word in fewer - more)


def _abbreviate(one: str, other: str) -> bool:
    """As Rd and Road do."""
    short, long = sorted((one, other), key=len)
    letters = iter(long)
    return short.isalpha() and short[0] == long[0] and all(letter in letters for letter in short)


def _names_town(line: str, town: str) -> bool:
    """Or its postcode. London Road and Laufer Straße name no town."""
    line, town = line.casefold(), town.casefold()
    if town not in line:
        return False
    if any(map(str.isdigit, town)):
        return re.search(rf"(?<!\w){re.escape(town)}(?!\w)", line) is not None
    return (
        re.search(rf"(,|\d\S*( \w\w)? )\s*{re.escape(town)}($|,| (\w\w )?\S*\d)", line) is not None
    )


class OtherFields:
    """Adds a row's values to `values`, which holds those of its id so far, by field name."""

    def __init__(self, cells: Cells, placed: Container[str] = ()) -> None:
        """`placed` are the ids whose position is known already."""
        self._placed = placed
        self.cells, self.table = cells, cells.table
        found = self.table.by_field
        self._fields = [field for field in PLAIN_FIELDS if field.label in found]
        self._hours = next((name for name in WINDOW_FIELDS if name in found), "")
        self._has_address = not found.keys().isdisjoint(ADDRESS_PARTS)
        # 2 Oak Street or Eichenweg 2, as the columns stand.
        self._street = sorted(
            {"street", "house number"} & found.keys(), key=lambda n: found[n].index
        )
        if {"house number", "number suffix"} <= found.keys():
            self._street.insert(self._street.index("house number") + 1, "number suffix")
        self._town = sorted({"postcode", "town"} & found.keys(), key=lambda name: found[name].index)

    def add_address(self, values: dict[str, Any], row: Row, first: Row) -> None:
        if self._has_address and (address := self.address(row)):
            known = values.setdefault("address", address)
            if is_another_address(address, known) and not self.cells.position_text(row)[1]:
                self._tell_of_second(address, known, row, first)

    def add_hours(self, values: dict[str, Any], row: Row, first: Row, *, is_depot: bool) -> None:
        if not self._hours:
            return
        times = self.cells.times
        given = times.hours(row, "a depot") if is_depot else times.windows(row)
        if [name for name, time in given.items() if values.setdefault(name, time) != time]:
            said = f"This and row {first.number} give {self.table.text(row, 'id')} two windows."
            advice = "If either will do, write both in one cell, as in 8-12; 14-18. If not, give "
            advice += "each delivery its own id. In a day's orders, its own number will do."
            self.table.fault(f"{said} {advice}", row, self._hours)

    def _tell_of_second(self, address: str, known: str, row: Row, first: Row) -> None:
        table, id_ = self.table, self.table.text(row, "id")
        is_placed = id_ in self._placed or self.cells.position_text(first)[1]
        if table.options.map_name and not is_placed:
            said = (
                f"The address {quoted(address)} differs from that of {id_} in row {first.number}."
            )
            table.report.fault(f"{said} Each place needs its own id.", row.number)
            return
        said = (
            f"The address {quoted(address)} has no position, so these goods go to "
            f"{quoted(known)}, as in row {first.number}."
        )
        advice = "If it is another place, give it its own id and position."
        table.report.warn(f"{said} {advice}", row.number)

    def add_loading(self, values: dict[str, Any], row: Row) -> None:
        """A depot's service times."""
        for field in self._fields:
            if field.name not in SERVICE or not is_duration(self.table.text(row, field.label)[:1]):
                continue
            if (value := self.cells.value(row, field)) is not None:
                values.setdefault(field.name, value)

    def add_order(self, values: dict[str, Any], row: Row, first: Row) -> None:
        for field in self._fields:
            value = self.cells.value(row, field)
            if value is not None and values.setdefault(field.name, value) != value:
                values[field.name] = self._joined(field, values[field.name], value, row, first)

    def _joined(self, field: Field, old: Any, new: Any, row: Row, first: Row) -> Any:
        if field.kind is Kind.TEXT:
            return old if new in old or len(old) > 1000 else f"{old}; {new}"
        if field.name in ("not_vehicles", "days"):
            return tuple(dict.fromkeys((*old, *new)))
        if field.kind is Kind.NAMES and set(old) == set(new):
            return old
        table = self.table
        said = (
            f"{quoted(table.text(row, field.label))} differs from that of "
            f"{table.text(row, 'id')} in row {first.number}"
        )
        if field.kind is Kind.NAMES:
            table.fault(f"{said}.", row, field.label)
            return old
        if field.kind is Kind.MINUTES:
            table.warn_once(
                "longest", f"{said}. The longest counts, not their sum.", row, field.label
            )
        return max(old, new)

    def address(self, row: Row) -> str:
        def text(*names: str) -> str:
            return " ".join(filter(None, (self.table.text(row, name) for name in names)))

        line = text("address")
        town = [name for name in self._town if text(name) and not _names_town(line, text(name))]
        street = text(*self._street)
        if line and "street" not in self._street:  # then the number belongs to this line
            line, street = f"{line} {street}".strip(), ""
        parts = (line, "" if street.casefold() in line.casefold() else street)
        more = (text("address 2"), text("address 3"), text(*town))
        return ", ".join(filter(None, (*parts, *more)))
