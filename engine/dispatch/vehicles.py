"""Which vehicles a day can use.

Vehicles are numbered from 1. The first ones drive the standing routes of the same number, and any
after those are extra vehicles.
"""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import chain, count


@dataclass(frozen=True, slots=True)
class Vehicles:
    standing: int  # the number of standing routes, which can exceed the fleet
    size: int | None  # of the fleet
    out: frozenset[int] = frozenset()

    @property
    def available(self) -> int | None:
        """How many can leave today."""
        return None if self.size is None else max(0, self.size - len(self.out))

    def exists(self, number: int) -> bool:
        return number >= 1 and (self.size is None or number <= max(self.size, self.standing))

    def excess(self, running: int) -> int:
        """How many of `running` vehicles are too many; negative when more could leave."""
        return -1 if self.available is None else running - self.available

    def spare(self, running: Collection[int]) -> int | None:
        """The next vehicle to take: an extra one, else one whose standing route is empty today."""
        if self.excess(len(running)) >= 0:
            return None
        first = self.standing + 1
        extras = count(first) if self.size is None else range(first, self.size + 1)
        numbers = chain(extras, range(1, first))
        return next(n for n in numbers if n not in running and n not in self.out)

    def label(self, number: int) -> str:
        return vehicle_label(number, self.standing)


def vehicle_label(number: int, standing: int) -> str:
    return f"Route {number}" if number <= standing else f"Extra {number - standing}"
