"""Which customers lie near each other."""

from engine.arrays import Floats, Ints, np
from engine.geography.plane import plane_positions
from engine.model import Instance

_ROWS_AT_ONCE = 256


def customer_positions(instance: Instance) -> Floats:
    return plane_positions(instance)[1 : len(instance.customers) + 1]


def nearest(points: Floats, among: Ints, count: int) -> Ints:
    """For each point the nearest others of `among`, the nearest first. There may be fewer."""
    count = max(0, min(count, len(among) - 1))
    found = np.zeros((len(points), count), np.int64)
    for start in range(0, len(points) if count else 0, _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(points)))
        squares = sum(np.square(axis[rows, None] - axis[among]) for axis in points.T)
        squares = np.where(rows[:, None] == among, np.inf, squares)
        near = np.argpartition(squares, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(squares, near, axis=1), axis=1, kind="stable")
        found[rows] = among[np.take_along_axis(near, order, axis=1)]
    return found
