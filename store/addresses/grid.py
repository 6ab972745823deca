"""Positions as the index keeps them, and the squares by which it finds what is near."""

import math
from collections.abc import Iterator
from typing import NamedTuple

SCALE = 1_000_000  # a position is kept in millionths of a degree
FINE, COARSE = 4_000, 48_000  # the sides of the squares: about 440 m and 5 km, north to south
METRES = 111_200 / SCALE
_ROW = 1 << 20


class Spot(NamedTuple):
    x: int
    y: int

    def metres_to(self, other: "Spot") -> float:
        east = (self.x - other.x) * math.cos(math.radians(self.y / SCALE))
        return METRES * math.hypot(east, self.y - other.y)


def square(x: int, y: int, side: int) -> int:
    return (y + 96 * SCALE) // side * _ROW + (x + 192 * SCALE) // side


def middle(of_square: int, side: int) -> Spot:
    row, column = divmod(of_square, _ROW)
    return Spot(column * side + side // 2 - 192 * SCALE, row * side + side // 2 - 96 * SCALE)


def coarse(fine: int) -> int:
    return square(*middle(fine, FINE), COARSE)


def around(of_square: int, reach: int = 1) -> Iterator[int]:
    """With itself."""
    steps = range(-reach, reach + 1)
    return (of_square + row * _ROW + column for row in steps for column in steps)
