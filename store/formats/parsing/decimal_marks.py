"""Settling whether a table's 1.234 is about one or about a thousand."""

from collections.abc import Iterable
from decimal import Decimal

from engine.errors import setting
from store.formats.options import DecimalMark
from store.formats.parsing.raw_table import Stored
from store.formats.report import BadValue, Report, quoted
from store.formats.values.numbers import is_ambiguous, marks_shown, to_decimal


def shown_by(cells: Iterable[str]) -> set[DecimalMark]:
    return marks_shown({cell for cell in cells if not isinstance(cell, Stored)})


class NumberReader:
    """Reads the numbers of one column.

    `shown` holds the decimal marks that other numbers prove. Where they prove nothing, a comma
    is refused, and a point is a decimal point unless semicolons hint at a country where it is not
    and `points_likely` does not answer that. It is warned of, except in what is `measured` and
    stands between commas: three decimals are usual in coordinates and distances.
    """

    def __init__(
        self,
        shown: set[DecimalMark],
        delimiter: str,
        report: Report,
        *,
        measured: bool = False,
        points_likely: bool = False,
    ) -> None:
        self._mark = next(iter(shown)) if len(shown) == 1 else None
        self._assume_point = not shown and (points_likely or delimiter != ";")
        self._warn = not (measured and delimiter == ",")
        self._report = report

    def read(self, text: str, row: int, column: str) -> Decimal:
        if isinstance(text, Stored):
            return to_decimal(text.digits or text, "point")
        if self._mark is not None or not is_ambiguous(text):
            return to_decimal(text, self._mark or "point")
        if self._assume_point and "." in text:
            if self._warn:
                said = f"{quoted(text)} was read with a decimal point, not as thousands."
                self._report.warn(
                    f"{said} Give " + setting("decimal") + " to settle it.", row, column
                )
                self._warn = False
            return to_decimal(text, "point")
        try:
            return to_decimal(text, None)
        except BadValue as error:
            raise BadValue(f"{error.message}; give " + setting("decimal")) from None
