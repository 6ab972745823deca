"""Rows of characters that remember which stop or route each cell shows."""

from dataclasses import dataclass
from itertools import groupby

Owner = int | None


@dataclass(frozen=True, slots=True)
class Drawing:
    lines: tuple[str, ...]
    owners: tuple[tuple[Owner, ...], ...]  # by line and cell

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    def spans(self, row: int) -> list[tuple[str, Owner]]:
        """A line as runs of cells with the same owner, for colouring."""
        cells = zip(self.lines[row], self.owners[row], strict=True)
        return [
            ("".join(character for character, _ in run), owner)
            for owner, run in groupby(cells, key=lambda cell: cell[1])
        ]


class Canvas:
    """Whatever falls outside is cut off."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = max(0, width), max(0, height)
        self._cells: list[list[tuple[str, Owner]]] = [
            [(" ", None)] * self.width for _ in range(self.height)
        ]

    def write(self, row: int, column: int, text: str, owner: Owner = None) -> None:
        if 0 <= row < self.height:
            for at, character in enumerate(text, column):
                if 0 <= at < self.width:
                    self._cells[row][at] = (character, owner)

    def paste(self, row: int, column: int, other: "Canvas", columns: range) -> None:
        """A number goes whole with its first digit, even if that takes it past `columns`."""
        for offset, cells in enumerate(other._cells):
            start, stop = (_past_number(cells, at) for at in (columns.start, columns.stop))
            for at, cell in enumerate(cells[start:stop], column + start - columns.start):
                self.write(row + offset, at, *cell)

    def drawing(self) -> Drawing:
        """Without trailing blanks and empty lines."""
        lines = ["".join(character for character, _ in row).rstrip() for row in self._cells]
        while lines and not lines[-1]:
            lines.pop()
        owners = (
            tuple(owner for _, owner in row[: len(line)])
            for row, line in zip(self._cells, lines, strict=False)
        )
        return Drawing(tuple(lines), tuple(owners))


def _past_number(cells: list[tuple[str, Owner]], at: int) -> int:
    while 0 < at < len(cells) and cells[at - 1][0].isdigit() and cells[at][0].isdigit():
        at += 1
    return at


def note(text: str, width: int, height: int) -> Drawing:
    """A sentence in place of a drawing."""
    canvas = Canvas(width, min(1, height))
    canvas.write(0, 0, text)
    return canvas.drawing()


def plain_unit(unit: str) -> str:
    """A unit to follow a number; nothing if the user's text could disturb the columns."""
    return f" {unit}" if unit.isascii() and unit.isalpha() else ""
