"""Turns the whole screen into ASCII, cell for cell, on its way to the terminal."""

from functools import cache

from rich.cells import cell_len
from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from store.text import to_ascii

_LIKENESSES = {
    "-": "─━═╌┄╴╶╸╺▔",
    "_": "▁▂▃▄",
    "|": "│┃║╎▏▎▍▌▐▕▊▋",
    ":": "┆┊┇┋░",
    ">": "›»▶▸►🔎",
    "<": "‹«◀◂◄",
    "^": "▲△↑",
    "v": "▼▽▾↓",
    "*": "●•★",
    "o": "○◦",
    "x": "✓✔✗",
    "#": "■",
    "~": "≈±",
    "!": "⚠",
    " ": "\u2800",
}
_SIGNS = {sign: likeness for likeness, signs in _LIKENESSES.items() for sign in signs}
_BLOCKS = (("\u2500", "\u257f", "+"), ("\u2580", "\u259f", "#"), ("\u2801", "\u28ff", "*"))


@cache
def _likeness(character: str) -> str:
    in_block = (sign for first, last, sign in _BLOCKS if first <= character <= last)
    return _SIGNS.get(character) or next(in_block, None) or to_ascii(character)


def ascii_cells(text: str) -> str:
    """ASCII that takes exactly as many cells as `text`, so that columns stay in line."""
    if text.isascii():
        return text
    cells = cell_len(text)
    parts = (_likeness(sign)[: cell_len(sign)].ljust(cell_len(sign)) for sign in text)
    return "".join(parts)[:cells].ljust(cells)


class AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(ascii_cells(text), style, control) for text, style, control in segments]
