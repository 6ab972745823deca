"""A list written in terms of an earlier one.

Each entry is either new, or a span `[first, count]` of the earlier list. No new entry is a list.
"""

from array import array
from collections.abc import Iterable, Sequence
from typing import Any


def spans(entries: Iterable[Any]) -> list[Any]:
    """From new entries and, for those that are kept, their positions in the earlier list."""
    written: list[Any] = []
    for entry in entries:
        if not isinstance(entry, int):
            written.append(entry)
        elif written and isinstance(written[-1], list) and sum(written[-1]) == entry:
            written[-1][1] += 1
        else:
            written.append([entry, 1])
    return written


def new_entries(written: Sequence[Any]) -> list[Any]:
    return [entry for entry in written if not isinstance(entry, list)]


class Rebuilt:
    """A list, as one delta after another changes it. A span costs one copy of memory."""

    def __init__(self) -> None:
        self.stored: list[Any] = []  # every entry that the list has had
        self.numbers = array("q")  # of those that it has, in `stored`

    def apply(self, written: Sequence[Any]) -> None:
        numbers = array("q")
        for entry in written:
            if isinstance(entry, list):
                first, count = entry
                if not 0 <= first < first + count <= len(self.numbers):
                    raise ValueError("it refers to entries that the version before lacks")
                numbers += self.numbers[first : first + count]
            else:
                numbers.append(len(self.stored))
                self.stored.append(entry)
        self.numbers = numbers

    def entries(self) -> list[Any]:
        return [self.stored[number] for number in self.numbers]
