"""A table's columns, and their headers as words and units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from store.formats.report import Answer, Question, quoted
from store.formats.values.units import CUBIC_METRES, MINUTES, ItemSize, unit_named
from store.formats.values.words import unaccented

# In an exported instance these stand before an id, or before the header of a fleet table.
DISTANCE_TO, MINUTES_TO, FLEET = "to: ", "minutes to: ", "fleet: "
ROADS_FOR = "roads for: "  # a size of vehicle, and then one of the first two
OWN_PREFIXES = (DISTANCE_TO, MINUTES_TO, FLEET, ROADS_FOR)
ADDED = " + "  # in the field of a further column that adds to the weight or the volume

_MOST_ANSWERS = 20
_BRACKETS = re.compile(r"(.+?)[(\[](.*)[)\]]")
_OTHER_UNITS = {"%": "%", "pct": "%", "percent": "%", "deg": "deg", "degrees": "deg", "°": "deg"}
_OTHER_UNITS |= {"hhmm": "hhmm"}
_HUMPS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORDS = re.compile(r"(?:c?m|dm|ft)3|[^\W\d_]+|\d+|[%°/]")


@dataclass(frozen=True, slots=True)
class Column:
    """`field` is empty when the column is not used. With a `size`, it counts such items."""

    index: int
    header: str
    field: str = ""
    unit: str = ""
    example: str = ""
    size: ItemSize | None = None
    guessed: bool = False  # from some words of its header, or from its values

    @property
    def written(self) -> str:
        """The header without the letter that a blank or repeated one is given."""
        return self.header.removesuffix(f"[{letters(self.index)}]").strip()

    @property
    def meaning(self) -> str:
        """As --column takes it."""
        return self.size.text if self.size else re.sub(r" \+ \d+$", "", self.field)


def folded(text: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(sign for sign in unaccented(text) if sign.isalnum() or sign in "%°")


@lru_cache(maxsize=4096)
def header_unit(text: str) -> str | None:
    word = folded(text)
    return unit_named(word) or _OTHER_UNITS.get(word)


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """The folded name of "Width (cm)", and the unit or other note in its brackets."""
    header = unicodedata.normalize("NFKC", header[:100])
    if match := _BRACKETS.fullmatch(header.rstrip(" *:")):
        note = match[2].strip()
        unit = header_unit(note.removeprefix("in "))
        # A note such as litres stays as it is written, for it may be the unit of the weights.
        return folded(match[1]), unit if unit and unit not in CUBIC_METRES | MINUTES else note
    return folded(header), ""


@lru_cache(maxsize=4096)
def header_words(header: str) -> tuple[str, ...]:
    """Those of "shipToLng", "SHIP_TO_LNG" and "Ship-to lng" are the same."""
    text = _HUMPS.sub(" ", header[:100].replace("#", " no ").replace("N°", " no "))
    return tuple(_WORDS.findall(unaccented(text)))[:12]


def split_meaning(meaning: str) -> tuple[str, str]:
    """The field and the unit of "weight (kg)", as a user names a column."""
    name, _, unit = meaning.removesuffix(")").partition("(")
    return name.strip().replace("_", " "), header_unit(unit) or unit


def which_column(
    field: str, among: Sequence[Column], *more: Answer, blocking: bool = True
) -> Question:
    answers = [
        Answer(f"{column.header}, as in {quoted(column.example)}", {column.header: field})
        for column in among[:_MOST_ANSWERS]
    ]
    return Question(f"Which column holds the {field}?", "column", [*answers, *more], blocking)


def layout_headers(columns: Sequence[Column]) -> tuple[str, ...]:
    """Those by which a table is known again. An export's matrices and fleet come and go."""
    return tuple(c.header for c in columns if not c.header.startswith(OWN_PREFIXES))


def same_header(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def letters(index: int) -> str:
    """As a spreadsheet names its columns."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
