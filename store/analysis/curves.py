"""What a plot shows, apart from how it is drawn."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from statistics import fmean


class Axis(StrEnum):
    """What timings are set against."""

    TIME = "time"
    CUSTOMERS = "customers"
    P = "p"


@dataclass(frozen=True, slots=True)
class Curve:
    name: str
    xs: tuple[float, ...]
    ys: tuple[float, ...]


def mean_curves(points: Iterable[tuple[str, float, float]]) -> list[Curve]:
    """One curve a name, through the mean of the values at each x."""
    values: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
    for name, x, y in points:
        values[name][x].append(y)
    return [
        Curve(name, tuple(sorted(by_x)), tuple(fmean(by_x[x]) for x in sorted(by_x)))
        for name, by_x in values.items()
    ]


def merged(curves: Iterable[Curve]) -> list[Curve]:
    """Curves that coincide become one with all their names: else the last would hide the rest."""
    alike: dict[tuple[object, ...], list[Curve]] = defaultdict(list)
    for curve in curves:
        alike[curve.xs, *(f"{y:.5g}" for y in curve.ys)].append(curve)
    return [
        replace(same[0], name=" = ".join(curve.name for curve in same)) for same in alike.values()
    ]
