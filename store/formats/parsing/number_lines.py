"""Lines of numbers parted by spaces, as benchmark and VRPLIB files have them."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple, TypeVar

from engine.model import MAX_AMOUNT, Point
from store.formats.options import DecimalMark
from store.formats.report import BadValue, Report, quoted
from store.formats.values.numbers import as_coordinate, as_count, marks_shown, to_decimal

T = TypeVar("T")

UNIT_SPEED = 60.0  # in these formats a unit of distance takes a unit of time, our minute

_LINE = re.compile(r"[^\n]+")
_GROUPED = re.compile(r"(?<=\d)[\xa0\u202f](?=\d{3}(?!\d))")
_FILLERS = str.maketrans({";": " ", '"': " ", "\u200b": " "})


class Line(NamedTuple):
    number: int
    words: list[str]

    @property
    def numeric(self) -> bool:
        return _is_numeric(self.words[0])


def _is_numeric(word: str) -> bool:
    return word.lstrip("+-−.,")[:1].isdigit()


def split_lines(text: str) -> Iterator[Line]:
    """Without empty lines and comments."""
    number, position = 1, 0
    for match in _LINE.finditer(text):
        number += match.start() - position
        position = match.end()
        line = match[0] if match[0].isascii() else _GROUPED.sub("", match[0])
        # A large matrix repeats its numbers, and each is kept once.
        words = list(map(sys.intern, line.translate(_FILLERS).split()))
        if words and not words[0].startswith("#"):
            yield Line(number, words)


class Values:
    """Reads the words of lines as numbers, and reports those that are none."""

    def __init__(self, lines: Iterable[Line], mark: DecimalMark | None, report: Report) -> None:
        self.report = report
        self.mark = mark
        if mark is None:
            shown = marks_shown(word for line in lines if line.numeric for word in line.words)
            self.mark = shown.pop() if len(shown) == 1 else None

    def read(self, line: Line, index: int, column: str, rule: Callable[[Decimal], T]) -> T | None:
        word = line.words[index] if index < len(line.words) else ""
        # These formats are defined with decimal points.
        mark = "point" if self.mark is None and "," not in word else self.mark
        try:
            return rule(to_decimal(word, mark))
        except BadValue as error:
            self.report.bad_value(error, word, line.number, column)
            return None

    def point(self, line: Line) -> Point | None:
        x, y = (self.read(line, at, name, as_coordinate) for at, name in ((1, "x"), (2, "y")))
        return None if x is None or y is None else Point(x, y)

    def window(self, line: Line, index: int) -> tuple[float, float] | None:
        opens = self.read(line, index, "earliest time", as_figure)
        closes = self.read(line, index + 1, "latest time", as_figure)
        if opens is None or closes is None:
            return None
        if closes < opens:
            self.report.fault(f"The window ends ({closes:g}) before it starts.", line.number)
            return None
        return opens, closes

    def by_node(
        self, lines: Iterable[Line], words: int | None = None, what: str = "node"
    ) -> dict[str, Line]:
        """Lines by the number that starts them. None has more than `words` words."""
        found: dict[str, Line] = {}
        for line in lines:
            node = self.read(line, 0, what, as_node)
            if node is not None and (first := found.setdefault(node, line)) is not line:
                said = f"{what.title()} {node} is on line {first.number} already."
                self.report.fault(said, line.number)
            if words is not None:
                self.check_length(line, words)
        return found

    def check_length(self, line: Line, words: int, *, remark: bool = False) -> None:
        """A space within a number, as in 4 500, makes two of it. Words may follow as a `remark`."""
        if len(line.words) > words and (not remark or _is_numeric(line.words[words])):
            self.report.fault(f"{quoted(line.words[words])} is one value too many.", line.number)


def as_figure(value: Decimal) -> float:
    """A time or a cost."""
    if not 0 <= value <= MAX_AMOUNT:
        raise BadValue(f"must be from 0 to {MAX_AMOUNT:,}")
    return float(value)


def as_node(value: Decimal) -> str:
    return str(as_count(value, 0, 10**9))
