"""Users' text made safe for terminals and spreadsheets, and small pieces of wording."""

import re
import textwrap
import unicodedata
from datetime import datetime
from decimal import Decimal

# Whole terminal sequences go, so that no "[31m" is left behind.
_SEQUENCES = re.compile(r"(?:\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b\n]*(?:\x07|\x1b\\)")
_BREAKS = re.compile(r"\r\n|[\t\n\v\f\r\x85\u2028\u2029]")
# Controls, direction marks and overrides, zero-width spaces, and what UTF-8 or XML cannot hold.
# The joiners U+200C and U+200D stay: Persian and emoji need them.
_HIDDEN = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069"
    r"\ud800-\udfff\ufeff\ufffe\uffff]"
)
# Apostrophes already there count too, so that a reader can take off exactly the one added.
_FORMULA = re.compile(r"['\s]*[=+\-@＝＋－＠]")
_SIGNS = str.maketrans(
    {"·": "-", "×": "x", "→": ">", "←": "<", "…": "~", "–": "-", "—": "-", "−": "-", "²": "2"}
    | {"±": "+/-", "≤": "<=", "≥": ">=", "°": " deg", "’": "'", "‘": "'", "“": '"', "”": '"'}
    | {"ß": "ss", "æ": "ae", "Æ": "AE", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L"}
)


def clean(text: str) -> str:
    """`text` on one line, without anything that a terminal would obey rather than show."""
    if text.isprintable():
        return text
    return _HIDDEN.sub("", _BREAKS.sub(" ", _SEQUENCES.sub("", text)))


def clean_lines(text: str) -> str:
    """Like `clean`, but line breaks stay."""
    return "\n".join(clean(line) for line in text.replace("\r\n", "\n").split("\n"))


def to_ascii(text: str) -> str:
    """The nearest ASCII: accents are dropped, and what has no likeness becomes `?`."""
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFKD", text.translate(_SIGNS))
    bare = "".join(part for part in parts if not unicodedata.combining(part))
    return bare.encode("ascii", "replace").decode()


def width(text: str) -> int:
    """How many terminal cells the text takes."""
    return len(text) if text.isascii() else sum(map(_cells, text))


def _cells(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def fit(text: str, cells: int, right: bool = False) -> str:
    """The text padded or cut to exactly `cells`."""
    if width(text) > cells:
        kept, room = "", cells - 1
        for character in text:
            room -= _cells(character)
            if room < 0:
                break
            kept += character
        text = f"{kept}…" if cells > 0 else ""
    padding = " " * (cells - width(text))
    return padding + text if right else text + padding


def wrapped(text: str, cells: int) -> list[str]:
    """One line or more, none of which is wider than `cells`."""
    for letters in range(cells, 0, -1):  # textwrap counts letters, and some take two cells
        lines = textwrap.wrap(text, letters, break_on_hyphens=False)
        if all(width(line) <= cells for line in lines):
            return lines or [""]
    return [text]


def inert(text: str) -> str:
    """The text in a form that no spreadsheet takes for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_inert(text: str) -> str:
    """The text as it was before `inert`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or f'{noun}s'}"


def amount(value: float | Decimal, unit: str = "", decimals: int | None = None) -> str:
    figure = f"{value:,}" if decimals is None else f"{value:,.{decimals}f}"
    return f"{figure} {unit}".rstrip()


def moment(when: datetime) -> str:
    return f"{when.astimezone():%Y-%m-%d %H:%M}"


def duration(seconds: float) -> str:
    """A span of time as people say it: 45 s, 12 min, 3 h 20 min."""
    if seconds < 99.5:
        return f"{seconds:.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"


class Elapsed(float):
    """Minutes since a vehicle set out, where nothing says at what time of day it does."""


def clock(minutes: float) -> str:
    """A time of day, such as 08:30, or 01:15+1 on the next. What has elapsed is +1:15."""
    from engine.model import clock_time  # which brings NumPy, and --help needs none

    return f"+{hours(minutes)}" if isinstance(minutes, Elapsed) else clock_time(minutes)


def hours(minutes: float) -> str:
    """A span of time, such as 7:45."""
    whole, rest = divmod(round(minutes), 60)
    return f"{whole:,}:{rest:02}"


def capitalized(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest as it is."""
    return text[:1].upper() + text[1:]


def risk_text(risk: float) -> str:
    """A risk level as it was chosen, such as 10%, 2.5% or auto."""
    return "auto" if str(risk) == "auto" else f"{risk * 100:g}%"
