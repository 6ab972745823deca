"""The cells of a customer table as values: amounts in their units, positions, yes and no."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import partial
from typing import Any

from engine.errors import setting
from engine.fields import VEHICLE_FIELDS, Field, Kind
from engine.model import MAX_AMOUNT, MAX_DECIMALS, MAX_ITEMS_PER_CUSTOMER, Point
from store.formats.options import DecimalMark
from store.formats.parsing.columns import Column, header_unit, header_words
from store.formats.parsing.decimal_marks import NumberReader, shown_by
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row, Stored
from store.formats.parsing.time_cells import TimeCells
from store.formats.parsing.vocabulary import VOLUMES
from store.formats.report import Answer, BadValue, Question, quoted
from store.formats.values.fields import Units, to_value, without_currency
from store.formats.values.loads import further_name
from store.formats.values.numbers import (
    as_amount,
    as_coordinate,
    as_count,
    is_exact,
    to_probability,
)
from store.formats.values.positions import PAIRS, to_degrees, to_position
from store.formats.values.rates import minutes_per, to_range, to_rate
from store.formats.values.units import (
    CUBIC_METRES,
    DISTANCES,
    KILOGRAMS,
    KILOMETRES,
    MEASURES,
    METRES,
    MINUTES,
    ItemSize,
    converted,
    converts,
    split_unit,
)
from store.formats.values.words import means_nothing, yes_or_no

_WEIGHTS = ("weight", "item weight", "capacity", "pickup")
_SIZES = ("length", "width")
_UNIT_COLUMNS = ("weight unit", "volume unit", "size unit")
_COSTS = tuple(field.label for field in VEHICLE_FIELDS if field.kind is Kind.MONEY)
_AMOUNTS = (*_WEIGHTS, *VOLUMES, *_SIZES, *_COSTS, "quantity", "x", "y")
_SIZE_DECIMALS = 3  # finer steps are more than the packer can count on a trailer in mm
_SMALL = ("lat", "lon", "probability")


@dataclass(frozen=True)
class _Scale:
    """The units of one dimension, or of sizes."""

    known: Mapping[str, Decimal]  # those that can measure it
    given: list[str]  # in the file
    wanted: str
    beside: str  # the field of a column that gives each row's unit


class Cells:
    """Amounts come in `units`, and where those name none, in the file's.

    Goods are rounded up, and the `room` in a vehicle down, so that what fits really fits.
    """

    def __init__(
        self, table: HeadedTable, rows: Sequence[Row], units: Units, *, room: bool = False
    ) -> None:
        self.table, self.room = table, room
        self.times = TimeCells(table, rows)
        further = [field for field in table.dimensions if further_name(field)]
        amounts = (*_AMOUNTS, *further, *table.added)
        texts = {field: table.texts(rows, field) for field in (*amounts, *_SMALL, *_UNIT_COLUMNS)}
        self._readers = self._number_readers(texts, amounts, table.options.decimal)
        self._pair = self._position_fields(rows)
        self._scales: dict[str, _Scale] = {}
        by_weight, by_volume = ([*own, *table.parts(own[0])[1:]] for own in (_WEIGHTS, VOLUMES))
        weights = self._scale(texts, by_weight, KILOGRAMS, units.weight, "weight unit")
        volumes = self._scale(texts, by_volume, CUBIC_METRES, units.volume, "volume unit")
        counted = sorted({size.unit for size in table.counts.values()})
        sizes = self._scale(texts, _SIZES, METRES, units.size, "size unit", counted)
        self.weight_units, self.volume_units = weights.given, volumes.given
        self.weight_unit, self.volume_unit = weights.wanted, volumes.wanted
        self.size_unit, self._size_units = sizes.wanted, sizes.given
        self.load_units = {
            name: self._scale(texts, [field], MEASURES, units.loads.get(name, "")).wanted
            for field, name in table.dimensions.items()
            if field in further
        }
        if not (units.size or room) and len(METRES.keys() & self._size_units) > 1:
            said = f"Sizes are in {' and '.join(self._size_units)}, so the floor needs a unit too."
            table.report.fault(f"{said} Give " + setting("floor") + ", as in 2.4x7.2m.")
        ranges = (split_unit(text, KILOMETRES)[1] for text in table.texts(rows, "max distance"))
        stated = (header_unit(table.unit("max distance")), *ranges)
        self.range_unit = next((unit for unit in stated if unit and unit in KILOMETRES), "")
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
        self, texts: dict[str, list[str]], amounts: Sequence[str], mark: DecimalMark | None
    ) -> dict[str, NumberReader]:
        table, delimiter = self.table, self.table.raw.delimiter
        own = {field: shown_by(map(_number_in, texts[field])) for field in amounts}
        anywhere = set().union(*own.values())
        small = "".join(t for field in _SMALL for t in texts[field] if not isinstance(t, Stored))
        # Degrees are often pasted from a map, with points, into a sheet that has commas.
        if "," in small and delimiter:
            anywhere.add("comma")
        elif "." in small and delimiter == ",":
            anywhere.add("point")
        # x and y may be pasted too, so between semicolons another column's point proves little.
        likely = delimiter == ";" and anywhere == {"point"}
        usual = table.options.layout and table.options.layout.decimal
        if usual and not anywhere:
            anywhere, likely = {usual}, False
        readers = {}
        for field in amounts:
            shown = {mark} if mark else own[field] or (set() if likely else anywhere)
            measured = field in ("x", "y")
            readers[field] = NumberReader(
                shown, delimiter, table.report, measured=measured, points_likely=measured or likely
            )
        if mark is not None or len(anywhere) == 1:
            table.decimal = mark or next(iter(anywhere))
            table.report.detected.append(f"decimal {table.decimal}")
        return readers

    def _scale(
        self,
        texts: dict[str, list[str]],
        fields: Sequence[str],
        known: Mapping[str, Decimal],
        wanted: str,
        beside: str = "",
        elsewhere: Sequence[str] = (),
    ) -> _Scale:
        """Unless one is `wanted`, the first unit counts: in these fields' headers, then cells."""
        units = [self.table.unit(field) for field in fields]
        units += [u for field in fields for t in texts[field] if (u := _with_unit(t)[1]) in known]
        in_rows = {header_unit(text) or "" for text in set(texts.get(beside, ()))} & known.keys()
        units += sorted(in_rows, key=lambda unit: (unit != "kg", unit))
        given = list(dict.fromkeys(filter(None, (*units, *elsewhere))))
        scale = _Scale(known, given, wanted or next(iter(given), ""), beside)
        self._scales |= dict.fromkeys(fields, scale)
        return scale

    def _unit_fault(self, field: str, unit: str) -> str | None:
        """What is wrong with the unit in a field's header."""
        if field in (*_SIZES, "floor") and unit not in METRES:
            return f"The unit {quoted(unit)} is not known. Use {', '.join(METRES)}."
        wanted = self._scales[field].wanted if field in self._scales else unit
        if (
            unit.casefold() != wanted.casefold()
            and not converts(unit, wanted)
            and field not in _SIZES
        ):
            what = "Weights" if field in _WEIGHTS else "Volumes" if field in VOLUMES else "It"
            return f"{what} must be in {wanted}, not {quoted(unit)}."
        if field == "quantity" and unit in KILOGRAMS:
            said = f"A quantity counts items. For {unit}, name it with "
            return said + setting("column", "weight") + "."
        if field == "y" and unit in DISTANCES and self.table.unit("x") in DISTANCES - {unit}:
            return f"x is in {self.table.unit('x')}, so y must be too."
        return None

    def number(self, row: Row, field: str, text: str) -> Decimal:
        """Counts and durations have the decimal mark of the quantities."""
        reader = self._readers.get(field, self._readers["quantity"])
        return reader.read(text, row.number, self.table.by_field[field].header)

    def _rounded(self, row: Row, field: str, text: str) -> Decimal:
        """A formula such as =100/3 has more decimals than are kept."""
        value = self.number(row, field, text)
        if not 0 < value <= MAX_AMOUNT or is_exact(value):
            return value
        decimals = _SIZE_DECIMALS if field in _SIZES else MAX_DECIMALS
        way, rounding = ("down", ROUND_FLOOR) if self.room else ("up", ROUND_CEILING)
        if field not in self.table.idle:
            said = f"Values such as {quoted(text)} were rounded {way} to {decimals} decimals."
            self.table.warn_once("rounded", said, row, field)
        return value.quantize(Decimal(10) ** -decimals, rounding)

    def _converted(self, amount: Decimal, unit: str, wanted: str, field: str) -> Decimal:
        less, result = (
            converted(amount, unit, wanted, way) for way in (ROUND_FLOOR, ROUND_CEILING)
        )
        if self.room:
            return less
        if result != less:
            remedy = f"the floor in {unit}" if unit in METRES else f"all {field}s in one unit"
            said = (
                f"{amount} {unit} was rounded up to {result} {wanted}, so a load that fits exactly "
                f"may be refused. To avoid that, give {remedy}."
            )
            self.table.warn_once("converted", said, self.table.header, field)
        return result

    def amount(self, row: Row, field: str) -> Decimal | None:
        """Of a dimension, or a length or a width."""
        table = self.table
        optional = field in ("pickup", *VOLUMES) or further_name(field) or field in table.added
        if not (text := table.text(row, field)) or (optional and means_nothing(text)):
            return None
        if beside := table.text(row, self._scales[field].beside):
            try:
                return self._amount(row, field, text, header_unit(beside) or beside)
            except BadValue as error:
                table.bad_value(error, f"{text} {beside}", row, field)
                return None
        return table.read(row, field, lambda text: self._amount(row, field, text))

    def _amount(self, row: Row, field: str, text: str, beside: str = "") -> Decimal:
        scale = self._scales[field]
        wanted, given = scale.wanted, scale.given
        number, unit = _with_unit(text)
        unit = unit or beside
        if unit and (unit not in scale.known or (wanted and not converts(unit, wanted))):
            raise BadValue(f"is not a {field}" + (f" in {wanted}" if wanted else ""))
        positive = (self.room and not further_name(field)) or field in _SIZES
        amount = as_amount(self._rounded(row, field, number), positive=positive)
        unit = unit or self.table.unit(field)
        if amount and not unit and (others := [each for each in given if each != wanted]):
            said = f"{quoted(text)} has no unit, and was read in {wanted}, not {others[0]}."
            self.table.warn_once("unit", f"{said} Give the unit in the header.", row, field)
        if unit == wanted or not converts(unit, wanted):
            return amount
        return as_amount(self._converted(amount, unit, wanted, field), positive=positive)

    def is_blank(self, row: Row, field: str) -> bool:
        return means_nothing(self.table.text(row, field))

    def value(self, row: Row, field: Field) -> Any:
        """Of a declared field that is no amount. None if its cell is blank or faulty."""
        table, name = self.table, field.label
        if field.kind is Kind.TIME:
            return self.times.time(row, name)

        def rule(text: str) -> Any:
            if field.kind is Kind.TEXT:
                return str(text)
            if means_nothing(text):
                return None
            unit, number = _with_unit(text)[1] or table.unit(name), partial(self.number, row, name)
            if field.kind is Kind.NUMBER:
                rate = to_rate(text, table.by_field[name].header, number)
                return minutes_per(self.weight_unit, rate)
            if field.kind is Kind.DISTANCE:
                return to_range(text, "", self.range_unit, number)
            counts = unit in MINUTES or field.kind in (Kind.TONNES, Kind.METRES)
            return to_value(field, text, unit if counts else "", number)

        return table.read(row, name, rule)

    def quantity(
        self, row: Row, field: str = "quantity", most: int = MAX_ITEMS_PER_CUSTOMER
    ) -> int | None:
        pieces = self.pieces(row, field, most)
        return None if pieces is None else math.ceil(pieces)

    def pieces(self, row: Row, field: str, most: int) -> Decimal | None:
        """One that only multiplies the amount of one item may be a fraction."""
        has = self.table.by_field

        def rule(text: str) -> Decimal:
            number = self.number(row, field, text)
            multiplies = "length" not in has and ("item weight" in has or "item volume" in has)
            if field == "quantity" and multiplies and 0 < number < most:
                return number
            return Decimal(as_count(number, 0, most))

        return self.table.read(row, field, rule)

    def rotate(self, row: Row) -> bool:
        return self.table.read(row, "rotate", _yes_or_no) is not False

    def probability(self, row: Row) -> float | None:
        percent = self.table.unit("probability") == "%"
        return self.table.read(row, "probability", lambda t: to_probability(t, percent=percent))

    @property
    def geographic(self) -> bool:
        return self._pair[0] in ("lon", "lat,lon", "lon,lat")

    def _position_fields(self, rows: Sequence[Row]) -> tuple[str, ...]:
        table = self.table
        column = table.by_field.get("lat,lon")
        if column and column.header not in table.options.columns:
            texts = [table.text(row, "lat,lon") for row in rows[:50]]
            if re.search(r"\b(lon|lng|long\w*)\b.* lat", " ".join(header_words(column.header))):
                table.use(column, "lon,lat")
            elif not _are_degrees(column.header, " ".join(texts)):
                table.use(column, "x,y")
                self._ask_if_degrees(column, [text for text in texts if text])
        in_one = [(pair,) for pair in PAIRS if pair in table.by_field]
        return in_one[0] if in_one else ("lon", "lat") if "lat" in table.by_field else ("x", "y")

    def _ask_if_degrees(self, column: Column, texts: list[str]) -> None:
        try:
            points = [to_position(text, "lat,lon") for text in texts]
        except BadValue:
            return
        if any(at.x % 1 or at.y % 1 for at in points):
            answers = [
                Answer("Latitude and longitude", {column.header: "lat,lon"}),
                Answer("x and y on a plane", {column.header: "x,y"}),
            ]
            self.table.report.ask(
                Question(f"What is a position such as {texts[0]}?", "column", answers, False),
                f"{quoted(texts[0])} was read as x and y. If it is latitude and longitude, name "
                "the column with " + setting("column", "lat,lon") + ".",
                column=column.header,
            )

    def position_text(self, row: Row) -> tuple[str, str]:
        """The field of the position's first cell, and the position as it is written."""
        fields = sorted(self._pair)
        return fields[0], " ".join(self.table.text(row, field) for field in fields).strip()

    def position(self, row: Row) -> Point | None:
        table, fields = self.table, self._pair
        if len(fields) == 1:
            return table.read(row, fields[0], lambda text: self._point(text, fields[0]))
        if not fields:
            return None
        first, second = fields
        has_first = bool(table.text(row, first))
        if has_first != bool(table.text(row, second)):
            table.fault("The value is missing.", row, second if has_first else first)
        x = self._coordinate(row, second if table.swap else first, first)
        y = self._coordinate(row, first if table.swap else second, second)
        return None if x is None or y is None else Point(x, y)

    def _point(self, text: str, pair: str) -> Point:
        if not self.table.swap:
            return to_position(text, pair)
        if pair != "x,y":
            return to_position(text, "lon,lat" if pair == "lat,lon" else "lat,lon")
        at = to_position(text, pair)
        return Point(at.y, at.x)

    def _coordinate(self, row: Row, field: str, axis: str) -> float | None:
        if field in ("lat", "lon"):
            return self.table.read(row, field, lambda text: to_degrees(text, axis))
        return self.table.read(row, field, lambda t: as_coordinate(self.number(row, field, t)))


def _are_degrees(header: str, cells: str) -> bool:
    """Under a header such as "location", they are told by their decimals and their size."""
    if re.search("(?i)lat|gps|geo", header) or re.search("°|http", cells):
        return True
    wholes = re.findall(r"(?<![\d.])(\d+)\.\d\d", cells)
    return bool(wholes) and all(len(whole) < 4 and int(whole) <= 180 for whole in wholes)


def _number_in(text: str) -> str:
    if isinstance(text, Stored) or (text[0].isdigit() and text[-1] in "012456789"):
        return text
    return split_unit(without_currency(text), MEASURES)[0]


def _with_unit(text: str) -> tuple[str, str]:
    return (text, text.unit) if isinstance(text, Stored) else split_unit(text, MEASURES)


def _all_fractions(texts: list[str]) -> bool:
    return bool(texts) and all(re.fullmatch(r"0?[.,]\d+|[01]", text) for text in texts)


def _yes_or_no(text: str) -> bool:
    if (answer := yes_or_no(text)) is None:
        raise BadValue("must be yes or no")
    return answer
