"""Which places of two lists are the same, by name, address and position."""

import math
import re
from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import product

from engine.model import Customer, Depot, Point
from store.formats.parsing.columns import folded

SAME_DOOR, SAME_SITE, ELSEWHERE = 25, 200, 1_000  # metres; two geocoders differ by a site
_DEGREE = 111_200  # metres
_PLANE = 25_000  # a plane has no scale, so it is taken to be a town that many metres across
_MOST_TRIED = 20  # of the places at one spot or address
_LONGEST_NAME = 100


@dataclass(frozen=True, slots=True)
class Particulars:
    """Name and address are folded, and blank where unknown."""

    id: str
    name: str
    address: str
    position: Point | None

    @classmethod
    def of(cls, place: Customer | Depot, names: Container[str] = ()) -> "Particulars":
        """An id stands for a missing name if it is no code, or is among the folded `names`."""
        word = folded(place.id)
        is_name = word in names or not re.search(r"\d", word)
        name = folded(place.name) or (word if is_name else "")
        return cls(place.id, name, folded(place.address), place.position)


def names_agree(one: str, other: str) -> bool:
    """Of folded names. A blank agrees with any, and Shop 1 is not Shop 2."""
    if one == other or not (one and other):
        return True
    numbers = [re.findall(r"\d+", name) for name in (one, other)]
    if all(numbers) and numbers[0] != numbers[1]:
        return False
    short, long = sorted((one[:_LONGEST_NAME], other[:_LONGEST_NAME]), key=len)
    return (len(short) > 3 and short in long) or SequenceMatcher(None, short, long).ratio() >= 0.8


class Ground:
    """Distances in metres, roughly, among these places."""

    def __init__(self, places: Sequence[Particulars | Customer | Depot], geographic: bool) -> None:
        points = [place.position for place in places if place.position] or [Point(0, 0)]
        xs, ys = [at.x for at in points], [at.y for at in points]
        if geographic:
            self._north = float(_DEGREE)
            self._east = _DEGREE * math.cos(math.radians(sorted(ys)[len(ys) // 2]))
        else:
            extent = max(max(xs) - min(xs), max(ys) - min(ys), 1e-6)
            self._east = self._north = _PLANE / extent

    def metres(self, one: Point | None, other: Point | None) -> float | None:
        if one is None or other is None:
            return None
        return math.hypot((one.x - other.x) * self._east, (one.y - other.y) * self._north)

    def square(self, at: Point) -> tuple[int, int]:
        """What is on the same site lies in the same square or the next."""
        return int(at.x * self._east // SAME_SITE), int(at.y * self._north // SAME_SITE)


def match(
    old: Sequence[Particulars], new: Sequence[Particulars], ground: Ground
) -> Mapping[int, Particulars]:
    """By index into `new`, the old place that it is. The surest likeness goes first."""
    pairing = _Pairing(old, new)
    pairing.by(lambda p: p.id and (p.id, p.name, p.address, p.position))
    pairing.by(lambda p: p.position and (p.name, p.address, p.position))
    pairing.by(lambda p: p.position and (p.name, p.position))
    pairing.by(lambda p: p.name and p.address and (p.name, p.address))
    # A name that a chain's shops share says nothing of one that opens as another closes.
    shared = {
        name for side in (old, new) for name, n in Counter(p.name for p in side).items() if n > 1
    }
    pairing.by(lambda p: p.name not in shared and p.name)
    pairing.by_nearness(ground)
    pairing.by(lambda p: p.address, lambda one, other: _is_near_enough(one, other, ground))
    return pairing.found


def _is_near_enough(one: Particulars, other: Particulars, ground: Ground) -> bool:
    """For places with one address, which may be no more than a town."""
    return (ground.metres(one.position, other.position) or 0) < ELSEWHERE


class _Pairing:
    def __init__(self, old: Sequence[Particulars], new: Sequence[Particulars]) -> None:
        self.old, self.new = dict(enumerate(old)), dict(enumerate(new))  # those still unpaired
        self.found: dict[int, Particulars] = {}

    def _pair(self, new: int, old: int) -> None:
        del self.new[new]
        self.found[new] = self.old.pop(old)

    def by(
        self,
        key: Callable[[Particulars], Hashable],
        allowed: Callable[[Particulars, Particulars], bool] = lambda one, other: True,
    ) -> None:
        """Those with the same key, unless that is blank. Twins pair in their order."""
        waiting: dict[Hashable, list[int]] = {}
        for index, place in self.old.items():
            if own := key(place):
                waiting.setdefault(own, []).append(index)
        for index, place in list(self.new.items()):
            group = waiting.get(key(place), [])
            for other in group[:_MOST_TRIED]:
                if names_agree(place.name, self.old[other].name) and allowed(
                    place, self.old[other]
                ):
                    group.remove(other)
                    self._pair(index, other)
                    break

    def by_nearness(self, ground: Ground) -> None:
        for _, new, old in sorted(self._neighbours(ground)):
            if new in self.new and old in self.old:
                self._pair(new, old)

    def _neighbours(self, ground: Ground) -> Iterator[tuple[float, int, int]]:
        squares: dict[tuple[int, int], list[int]] = {}
        for index, place in self.old.items():
            if place.position:
                squares.setdefault(ground.square(place.position), []).append(index)
        for index, place in self.new.items():
            if place.position is None:
                continue
            x, y = ground.square(place.position)
            around = product((x - 1, x, x + 1), (y - 1, y, y + 1))
            for other in (each for at in around for each in squares.get(at, [])[:_MOST_TRIED]):
                was = self.old[other]
                metres = ground.metres(place.position, was.position) or 0.0
                reach = SAME_SITE if place.name and was.name else SAME_DOOR
                if metres <= reach and names_agree(place.name, was.name):
                    yield metres, index, other
