"""The history of T_clust, T_rout and T_tot: over time, by number of customers and by p."""

from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum
from statistics import fmean
from typing import TYPE_CHECKING, Any

from store.analysis.curves import Curve, mean_curves
from store.tabular import Column, Table

if TYPE_CHECKING:
    from store.runs import Timing

TIME_COLUMNS = (
    Column("t_clust", "T_clust", ",.4f", "s"),
    Column("t_rout", "T_rout", ",.4f", "s"),
    Column("t_tot", "T_tot", ",.4f", "s"),
)
_MOST_POINTS = 60


class Axis(StrEnum):
    TIME = "time"
    CUSTOMERS = "customers"
    P = "p"


def timings_table(timings: Sequence["Timing"], axis: Axis) -> Table:
    """Over time, every run with the newest first; otherwise the means for each method."""
    if axis is Axis.TIME:
        return _history(timings)
    groups: dict[Any, list[Timing]] = defaultdict(list)
    for timing in timings:
        groups[_position(timing, axis), str(timing.method)].append(timing)
    first = Column("p", "p", ".2f") if axis is Axis.P else Column("customers", "Customers", ",d")
    rows = [(*key, len(group), *_means(group)) for key, group in sorted(groups.items())]
    return Table(
        (first, Column("method", "Method"), Column("runs", "Runs", ",d"), *TIME_COLUMNS), rows
    )


def _history(timings: Sequence["Timing"]) -> Table:
    columns = (
        Column("run", "Run", "d"),
        Column("finished_at", "Finished"),
        Column("instance", "Instance"),
        Column("customers", "Customers", ",d"),
        Column("p", "p", ".2f"),
        Column("method", "Method"),
        *TIME_COLUMNS,
    )
    rows = [
        (t.id, t.finished_at, t.instance, t.customers, t.p, t.method, t.cluster, t.route, t.total)
        for t in reversed(timings)
    ]
    return Table(columns, rows)


def timing_curves(timings: Sequence["Timing"], axis: Axis) -> list[Curve]:
    """The three times of one method, or T_tot for each of several: a mean across them misleads."""
    positions = [_position(timing, axis) for timing in timings]
    if axis is Axis.TIME:
        positions = _thinned(positions)
    placed = list(zip(positions, timings, strict=True))
    if len({timing.method for timing in timings}) > 1:
        return mean_curves((f"T_tot {t.method}", x, t.total) for x, t in placed)
    return mean_curves(
        (name, x, seconds)
        for x, t in placed
        for name, seconds in (("T_clust", t.cluster), ("T_rout", t.route), ("T_tot", t.total))
    )


def _position(timing: "Timing", axis: Axis) -> float:
    if axis is Axis.TIME:
        return timing.finished_at.timestamp()
    return round(timing.p, 2) if axis is Axis.P else timing.customers


def _thinned(moments: list[float]) -> list[float]:
    """Moments moved onto as many even steps as a terminal can show apart."""
    if len(moments) <= _MOST_POINTS or (first := min(moments)) == (last := max(moments)):
        return moments
    step = (last - first) / (_MOST_POINTS - 1)
    return [first + round((moment - first) / step) * step for moment in moments]


def _means(timings: Sequence["Timing"]) -> tuple[float, ...]:
    return tuple(map(fmean, zip(*((t.cluster, t.route, t.total) for t in timings), strict=True)))
