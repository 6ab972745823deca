"""The cells of a customer table as values: amounts in their units, positions, yes and no."""

import re
import unicodedata
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from engine.errors import setting
from engine.model import MAX_AMOUNT, MAX_DECIMALS, MAX_ITEMS_PER_CUSTOMER, Point
from store.formats.options import DecimalMark
from store.formats.parsing.decimal_marks import NumberReader, shown_by
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row, Stored
from store.formats.report import BadValue, quoted
from store.formats.values.numbers import (
    as_amount,
    as_coordinate,
    as_count,
    is_exact,
    to_probability,
    to_small_decimal,
)
from store.formats.values.units import DISTANCES, KILOGRAMS, METRES, ItemSize, converted, split_unit

_AMOUNTS = ("weight", "length", "width", "quantity", "x", "y")
_SIZE_DECIMALS = 3  # finer steps are more than the packer can count on a trailer in mm
_SMALL = ("lat", "lon", "probability")
_YES = {"yes", "y", "true", "t", "1", "1.0", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí"}
_NO = {"no", "n", "false", "f", "0", "0.0", "nein", "nee", "falsch", "non", "faux"}
_PER_PIECE = re.compile(
    r"\b(per|each|ea|unit|item|piece|pc|pallet|je|pro|stück|stk)\b|/", re.IGNORECASE
)
_DEGREES = re.compile(
    r"([NSEW]?) ?([-−+]?[\d.,]+) ?(?:[°º] ?(?:([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:[\"″”]|''))?)?)? ?"
    r"([NSEW]?)"
)


class Cells:
    """Weights come in `weight_unit` and sizes in `size_unit`; without one, in the file's."""

    def __init__(
        self,
        table: HeadedTable,
        rows: Sequence[Row],
        mark: DecimalMark | None,
        weight_unit: str,
        size_unit: str,
    ) -> None:
        self.table = table
        self._warned: set[tuple[str, str]] = set()
        texts = {
            field: [text for row in rows if (text := table.text(row, field))]
            for field in (*_AMOUNTS, *_SMALL)
        }
        self._readers = self._number_readers(texts, mark)
        self.weight_units = self._units_given(texts, ["weight"], KILOGRAMS)
        self._size_units = self._units_given(texts, ["length", "width"], METRES)
        counted = {size.unit for size in table.counts.values()} - {"", *self._size_units}
        self._size_units += sorted(counted)
        self.weight_unit = weight_unit or next(iter(self.weight_units), "")
        self.size_unit = size_unit or next(iter(self._size_units), "")
        if not size_unit and len(METRES.keys() & self._size_units) > 1:
            said = f"Sizes are in {' and '.join(self._size_units)}, so the floor needs a unit too."
            table.report.fault(f"{said} Give " + setting("floor") + ", as in 2.4x7.2m.")
        self.counted = {field: self._sides(field, size) for field, size in table.counts.items()}
        for field, column in table.by_field.items():
            if column.unit and (fault := self._unit_fault(field, column.unit)):
                table.fault(fault, table.header, field)
        if table.unit("probability") == "%" and _all_fractions(texts["probability"]):
            said = "All values are read as 1% or less. If 0.4 means 40%, remove the %."
            table.report.warn(said, column=table.by_field["probability"].header)

    def _sides(self, field: str, size: ItemSize) -> tuple[Decimal, Decimal]:
        length, width = (
            self._converted(side, size.unit, self.size_unit, field)
            for side in (size.length, size.width)
        )
        said = f"{self.table.by_field[field].header} as items of {size.length}×{size.width}"
        self.table.report.detected.append(f"{said} {size.unit or self.size_unit}".rstrip())
        return length, width

    def _number_readers(
        self, texts: dict[str, list[str]], mark: DecimalMark | None
    ) -> dict[str, NumberReader]:
        table, delimiter = self.table, self.table.raw.delimiter
        own = {field: shown_by(split_unit(t)[0] for t in texts[field]) for field in _AMOUNTS}
        anywhere = set().union(*own.values())
        small = "".join(t for field in _SMALL for t in texts[field] if not isinstance(t, Stored))
        # Degrees are often pasted from a map, with points, into a sheet that has commas.
        if "," in small and delimiter:
            anywhere.add("comma")
        elif "." in small and delimiter == ",":
            anywhere.add("point")
        # x and y may be pasted too, so between semicolons another column's point proves little.
        likely = delimiter == ";" and anywhere == {"point"}
        readers = {}
        for field in _AMOUNTS:
            shown = {mark} if mark else own[field] or (set() if likely else anywhere)
            measured = field in ("x", "y")
            readers[field] = NumberReader(
                shown, delimiter, table.report, measured=measured, points_likely=measured or likely
            )
        if mark is not None or len(anywhere) == 1:
            table.report.detected.append(f"decimal {mark or anywhere.pop()}")
        return readers

    def _units_given(
        self, texts: dict[str, list[str]], fields: list[str], kind: dict[str, Decimal]
    ) -> list[str]:
        """In these fields' headers, and then in their cells."""
        units = [self.table.unit(field) for field in fields]
        units += [u for field in fields for t in texts[field] if (u := _with_unit(t)[1]) in kind]
        return list(dict.fromkeys(filter(None, units)))

    def _unit_fault(self, field: str, unit: str) -> str | None:
        """What is wrong with the unit in a field's header."""
        if field in ("length", "width") and unit not in METRES:
            return f"The unit {quoted(unit)} is not known. Use {', '.join(METRES)}."
        if field == "weight" and _PER_PIECE.search(unit):
            return "The weight must be that of the whole row."
        convertible = unit == self.weight_unit or {unit, self.weight_unit} <= KILOGRAMS.keys()
        if field == "weight" and not convertible:
            return f"Weights must be in {self.weight_unit}, not {quoted(unit)}."
        if field == "quantity" and unit in KILOGRAMS:
            said = f"A quantity counts items. For {unit}, name it with "
            return said + setting("column", "weight") + "."
        if field == "y" and unit in DISTANCES and self.table.unit("x") in DISTANCES - {unit}:
            return f"x is in {self.table.unit('x')}, so y must be too."
        return None

    def _warn_once(self, kind: str, said: str, row: Row, field: str) -> None:
        if (kind, field) not in self._warned:
            self._warned.add((kind, field))
            self.table.report.warn(said, row.number, self.table.by_field[field].header)

    def _number(self, row: Row, field: str, text: str) -> Decimal:
        return self._readers[field].read(text, row.number, self.table.by_field[field].header)

    def _rounded(self, row: Row, field: str, text: str) -> Decimal:
        """A formula such as =100/3 has more decimals than are kept."""
        value = self._number(row, field, text)
        if not 0 < value <= MAX_AMOUNT or is_exact(value):
            return value
        decimals = MAX_DECIMALS if field == "weight" else _SIZE_DECIMALS
        said = f"Values such as {quoted(text)} were rounded up to {decimals} decimals."
        self._warn_once("rounded", said, row, field)
        return value.quantize(Decimal(10) ** -decimals, ROUND_CEILING)

    def _converted(self, amount: Decimal, unit: str, wanted: str, field: str) -> Decimal:
        result = converted(amount, unit, wanted, ROUND_CEILING)
        if result != converted(amount, unit, wanted, ROUND_FLOOR):
            remedy = "all weights in one unit" if field == "weight" else f"the floor in {unit}"
            said = (
                f"{amount} {unit} was rounded up to {result} {wanted}, so a load that fits exactly "
                f"may be refused. To avoid that, give {remedy}."
            )
            self._warn_once("converted", said, self.table.header, field)
        return result

    def amount(self, row: Row, field: str) -> Decimal | None:
        """A weight, a length or a width."""
        size = field != "weight"
        kind, wanted = (METRES, self.size_unit) if size else (KILOGRAMS, self.weight_unit)
        given = self._size_units if size else self.weight_units

        def rule(text: str) -> Decimal:
            number, unit = _with_unit(text)
            if unit and (unit not in kind or (wanted and wanted not in kind)):
                raise BadValue(f"is not a {field}" + (f" in {wanted}" if wanted else ""))
            amount = as_amount(self._rounded(row, field, number), positive=size)
            unit = unit or self.table.unit(field)
            if not unit and (others := [each for each in given if each != wanted]):
                said = f"{quoted(text)} has no unit, and was read in {wanted}, not {others[0]}."
                self._warn_once("unit", f"{said} Give the unit in the header.", row, field)
            if unit == wanted or unit not in kind or wanted not in kind:
                return amount
            return as_amount(self._converted(amount, unit, wanted, field))

        return self.table.read(row, field, rule)

    def quantity(self, row: Row, field: str = "quantity") -> int | None:
        def rule(text: str) -> int:
            header = self.table.by_field[field].header
            count = self._readers["quantity"].read(text, row.number, header)
            return as_count(count, 0, MAX_ITEMS_PER_CUSTOMER)

        return self.table.read(row, field, rule)

    def rotate(self, row: Row) -> bool:
        return self.table.read(row, "rotate", _yes_or_no) is not False

    def probability(self, row: Row) -> float | None:
        percent = self.table.unit("probability") == "%"
        return self.table.read(row, "probability", lambda t: to_probability(t, percent=percent))

    def position(self, row: Row) -> Point | None:
        fields = ("lon", "lat") if "lat" in self.table.by_field else ("x", "y")
        blank = [field for field in fields if not self.table.text(row, field)]
        if len(blank) == 1:
            self.table.fault("The value is missing.", row, blank[0])
        x, y = (self._coordinate(row, field) for field in fields)
        return None if x is None or y is None else Point(x, y)

    def _coordinate(self, row: Row, field: str) -> float | None:
        if field in ("lat", "lon"):
            return self.table.read(row, field, lambda text: _degrees(text, field))
        return self.table.read(row, field, lambda t: as_coordinate(self._number(row, field, t)))


def _with_unit(text: str) -> tuple[str, str]:
    return (text, text.unit) if isinstance(text, Stored) else split_unit(text)


def _all_fractions(texts: list[str]) -> bool:
    return bool(texts) and all(re.fullmatch(r"0?[.,]\d+|[01]", text) for text in texts)


def _yes_or_no(text: str) -> bool:
    word = unicodedata.normalize("NFKC", text).casefold().rstrip(".")
    if word not in _YES and word not in _NO:
        raise BadValue("must be yes or no")
    return word in _YES


def _degrees(text: str, field: str) -> float:
    """48.137, 48.137° N, or 48°08'13"N."""
    name, limit, sides = ("latitude", 90, "NS") if field == "lat" else ("longitude", 180, "EW")
    plain = text[-1].isdigit() and text.isascii() and not text[0].isalpha()
    if plain or len(text) > 60 or not (match := _DEGREES.fullmatch(text.upper())):
        value = to_small_decimal(text)
    else:
        whole, minutes, seconds = (to_small_decimal(part or "0") for part in match.group(2, 3, 4))
        side = match[1] + match[5]
        if len(side) > 1 or side not in sides or (side and whole < 0) or max(minutes, seconds) > 60:
            raise BadValue(f"is not a {name}")
        value = (abs(whole) + minutes / 60 + seconds / 3600).copy_sign(whole)
        value = -value if side == sides[1] else value
    if abs(value) > limit:
        hint = "; latitude and longitude may be swapped" if abs(value) <= 180 else ""
        raise BadValue(f"is not a {name} from -{limit} to {limit}{hint}")
    return float(value)
