"""The places that a matrix is for, and its own spellings of their ids."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.geography.distances import Floats
from engine.model import Point

_WHOLE_NUMBER = re.compile(r"0*(\d+?)(?:[.,]0{1,2})?")


@dataclass(frozen=True)
class Places:
    ids: Sequence[str]  # in the customer table's order
    depots: Collection[str] = ()
    names: Mapping[str, str] = field(default_factory=dict)
    positions: Mapping[str, Point] = field(default_factory=dict)
    geographic: bool = False

    def label(self, id_: str) -> str:
        return f"{id_} ({name})" if (name := self.names.get(id_)) else id_

    @property
    def on_earth(self) -> bool:
        return self.geographic and all(id_ in self.positions for id_ in self.ids)

    def points(self, ids: Sequence[str]) -> Floats:
        return np.array([(self.positions[id_].x, self.positions[id_].y) for id_ in ids])

    def knows(self, text: str) -> bool:
        return self._spelled(text) in self._ids

    def respelled(self, labels: Sequence[str]) -> list[str]:
        """Where the matrix has both 7 and 007, each stays what it is."""
        exact = set(labels)
        spelled = [(str(label), self._spelled(label)) for label in labels]
        return [label if id_ in exact else id_ for label, id_ in spelled]

    @cached_property
    def _ids(self) -> set[str]:
        return set(self.ids)

    @cached_property
    def _spelled(self) -> Callable[[str], str]:
        return speller(self.ids, self.names)


def loose(text: str) -> str:
    """Spreadsheets drop an id's leading zeros, or add .0 to it."""
    number = _WHOLE_NUMBER.fullmatch(text[:200])
    return number[1] if number else text.casefold()


def speller(ids: Collection[str], names: Mapping[str, str]) -> Callable[[str], str]:
    """Gives the id that a text means, if only one can be meant, and else the text."""
    exact = set(ids)
    by_case = unique((id_.casefold(), id_) for id_ in ids)
    by_number = unique((loose(id_), id_) for id_ in ids)
    by_name = unique((names[id_].casefold(), id_) for id_ in ids if names.get(id_))

    def spelled(text: str) -> str:
        if text in exact:
            return str(text)
        folded = text.casefold()
        return by_case.get(folded) or by_number.get(loose(text)) or by_name.get(folded) or str(text)

    return spelled


def unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The id for each key that only one has."""
    pairs = list(pairs)
    counts = Counter(key for key, _ in pairs)
    return {key: id_ for key, id_ in pairs if key and counts[key] == 1}
