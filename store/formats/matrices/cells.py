"""The cells of a matrix of distances or driving times as numbers, with their units and gaps."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from math import nan

import numpy as np

from engine.geography.distances import Floats
from engine.model import MAX_COORDINATE
from store.formats.options import DecimalMark
from store.formats.parsing.columns import header_words
from store.formats.parsing.decimal_marks import NumberReader, shown_by
from store.formats.parsing.raw_table import Stored
from store.formats.report import MOST_COLLECTED, UNCOMPUTED, BadValue, Report, quoted
from store.formats.values.numbers import as_distance
from store.formats.values.units import KILOMETRES, unit_named

_CELLS_SAMPLED = 100_000  # for their decimal mark
_GAP = re.compile(r"[-–—x?∞]|[-+]?inf(inity)?|nan|null|none|#?n/?a|#nv|-1([.,]0+)?", re.IGNORECASE)
_PART = r"(\d[\d.,' ]*?) ?([^\W\d]+)\.?"
_PARTS = re.compile(f"(?:{_PART} ?){{1,3}}")
_TITLE_UNIT = re.compile(r"(?:[(\[]|\b(?:in|en|em) )(\w+)(?:[)\],]|\.?$)|\b(km)\b(?!/)", re.I)
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


@dataclass(frozen=True)
class Measure:
    """What a matrix holds. `sizes` are those of its units, in `base`."""

    noun: str
    base: str
    sizes: Mapping[str, float]
    headers: re.Pattern[str]  # of its column in a list of pairs

    def unit_named(self, word: str) -> str:
        unit = unit_named(word) or ""
        return unit if unit in self.sizes else ""

    def is_named_in(self, text: str) -> bool:
        return bool(self.headers.search(text[:200]) or self.unit_in(text))

    def unit_in_title(self, text: str) -> str:
        """Among other words it needs brackets or an "in": M. Smith and Ft. Worth have none."""
        words = (word for found in _TITLE_UNIT.findall(text[:200]) for word in found)
        return next(filter(None, map(self.unit_named, (text, *words))), "")

    def unit_in(self, text: str) -> str:
        """Of "km", "Distance (km)", "dist_km" or "DistanceKm". The s of "Tom's" is none."""
        words = header_words(re.sub(r"['’]s\b|km/h", "", text))
        units = set(map(self.unit_named, words)) - {""}
        return units.pop() if len(units) == 1 else ""


DISTANCE = Measure(
    "distance",
    "km",
    KILOMETRES,
    re.compile("dist|length|entfernung|strecke|afstand", re.IGNORECASE),
)
DRIVING_TIME = Measure(
    "driving time",
    "min",
    {"min": 1, "s": 1 / 60, "h": 60},
    re.compile("time|dura|dur[ée]e|zeit|dauer|tiempo|temp[os]|tijd", re.IGNORECASE),
)


@dataclass
class Grid:
    """A matrix as it was written: NaN is a gap, and the diagonal may hold anything."""

    ids: list[str]
    values: Floats
    unit: str = ""
    rows: Mapping[str, int] = field(default_factory=dict)  # the file's row for each id
    gaps: Mapping[tuple[str, str], str] = field(default_factory=dict)  # what some hold, if anything
    in_two_parts: bool = False  # times such as 03:10, which were read as hours and minutes


def is_value(cell: str) -> bool:
    """Whether a cell of a matrix could look like this."""
    if len(cell) > 60:
        return False
    parts = re.findall(r"[^\W\d]+", cell)
    units = all(DISTANCE.unit_named(p) or DRIVING_TIME.unit_named(p) or p in "eE" for p in parts)
    number = cell.lstrip("+-.,")[:1].isdigit() and units and not set(cell) & set(";|\t")
    return not cell or number or _GAP.fullmatch(cell) is not None


class MatrixCells:
    """Reads in `unit`, the header's, except that cells with their own come in the base unit."""

    def __init__(
        self,
        measure: Measure,
        unit: str,
        sample: Iterable[str],
        mark: DecimalMark | None,
        delimiter: str,
        report: Report,
    ) -> None:
        self.measure, self.unit, self.report = measure, unit, report
        self.gaps: dict[tuple[str, str], str] = {}
        self._own_units: set[str] = set()
        self._clock_parts: set[bool] = set()  # whether times have seconds
        self._bare = False  # whether a cell other than 0 has no unit
        numbers = (
            cell if isinstance(cell, Stored) or cell[-1:].isdigit() else cell.partition(" ")[0]
            for cell in islice(sample, _CELLS_SAMPLED)
        )
        self._shown = {mark} if mark else shown_by(numbers)
        self._numbers = NumberReader(self._shown, delimiter, report, measured=True)
        self._points = self._shown == {"point"} or (not self._shown and delimiter == ",")
        self._in_sheet = not delimiter

    def row(self, number: int, origin: str, ids: Sequence[str], cells: list[str]) -> Floats:
        """With the sign changed where a cell has its own unit, until `grid` settles that."""
        values = self._at_once(cells)
        if values is None:
            pairs = zip(ids, cells, strict=True)
            return np.array([self.cell(number, to, origin, to, text) for to, text in pairs])
        self._bare = self._bare or bool((values > 0).any())
        return values

    def _at_once(self, cells: list[str]) -> Floats | None:
        """A row of blanks and plain, valid numbers, as nearly all are."""
        if self._in_sheet and any(getattr(cell, "unit", "") for cell in cells):
            return None
        text = "\n".join(cells)
        if "." in text:
            if not (self._points or all(isinstance(cell, Stored) for cell in cells if cell)):
                return None
        elif self._shown == {"comma"}:
            cells = text.replace(",", ".").split("\n")
        with suppress(ValueError):
            values = np.array([float(cell) if cell else nan for cell in cells])
            valid = ((values >= 0) & (values <= MAX_COORDINATE)).sum()
            if "_" not in text and valid == len(cells) - cells.count(""):
                return values
        return None

    def cell(self, row: int, column: str, origin: str, to: str, text: str) -> float:
        if not text:
            return nan
        try:
            value, units = self._read(text, row, column)
        except BadValue as error:
            if origin == to:
                return nan
            leg = f"The {self.measure.noun} from {origin} to {to}, {quoted(text)}, "
            said = leg + (UNCOMPUTED if text[0] == "=" else error.message + ".")
            if not _GAP.fullmatch(text) and not _is_huge(text):
                self.report.fault(said, row, column)
            elif len(self.gaps) < MOST_COLLECTED:
                self.gaps[origin, to] = said
            return nan
        if origin != to and value:
            self._own_units.update(units)
            self._bare |= not units
        return -value if units else value

    def _read(self, text: str, row: int, column: str) -> tuple[float, list[str]]:
        if self.measure is DRIVING_TIME and (clock := _CLOCK.fullmatch(text)):
            self._clock_parts.add(clock[3] is not None)
            return 60 * int(clock[1]) + int(clock[2]) + float(clock[3] or 0) / 60, ["min"]
        if isinstance(text, Stored):
            parts = [(text, text.unit)] if text.unit else []
        else:
            parts = re.findall(_PART, text) if len(text) < 40 and _PARTS.fullmatch(text) else []
        if not parts:
            return as_distance(self._numbers.read(text, row, column)), []
        units = [self.measure.unit_named(word) for _, word in parts]
        if not all(units):
            raise BadValue(f"is not a {self.measure.noun} in {', '.join(self.measure.sizes)}")
        amounts = (as_distance(self._numbers.read(number, row, column)) for number, _ in parts)
        return sum(a * self.measure.sizes[u] for a, u in zip(amounts, units, strict=True)), units

    def grid(self, ids: list[str], values: Floats, rows: Mapping[str, int]) -> Grid:
        """In the one unit that the file has, or else in the base unit."""
        units = self._own_units | ({self.unit} if self._bare else set())
        if "" in units and self._own_units:
            self.report.fault(
                f"Some {self.measure.noun}s are in {' or '.join(sorted(self._own_units))}, and "
                "others have no unit. Give theirs in the matrix's corner or the column's header."
            )
        unit = self.measure.base if len(units) > 1 else next(iter(units), self.unit)
        if (values < 0).any():
            sizes = self.measure.sizes
            in_base = np.where(values < 0, -values, values * sizes.get(self.unit, 1))
            values = (in_base / sizes.get(unit, 1)).round(9)
        return Grid(ids, values, unit, rows, self.gaps, self._clock_parts == {False})


def _is_huge(text: str) -> bool:
    """Programs write their largest number for no road."""
    try:
        return float(text) > MAX_COORDINATE
    except ValueError:
        return False
