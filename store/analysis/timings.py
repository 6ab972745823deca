"""The history of T_clust, T_rout and T_tot: over time, by number of customers and by p."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Float, func
from sqlmodel import Session, col

from store.analysis.curves import Axis, Curve, mean_curves
from store.project.file import Project
from store.project.tables import RunRow
from store.runs import RunFilter, Status, count_runs, list_runs, matching
from store.text.tabular import Column, Table

TIME_COLUMNS = (
    Column("t_clust", "T_clust", ",.4f", "s"),
    Column("t_rout", "T_rout", ",.4f", "s"),
    Column("t_tot", "T_tot", ",.4f", "s"),
)
HISTORY_COLUMNS = (
    Column("id", "Run", "d"),
    Column("finished_at", "Finished"),
    Column("instance", "Instance"),
    Column("customers", "Customers", ",d"),
    Column("p", "p", ".2f"),
    Column("method", "Method"),
    *TIME_COLUMNS,
)
_STEPS = 24  # of time: as many markers as 80 columns can show apart
_UNIX_EPOCH, _DAY = 2_440_587.5, 86_400  # as a Julian day, and in seconds


class Mean(NamedTuple):
    position: float  # a timestamp, a number of customers or a p
    method: str
    runs: int
    cluster: float
    route: float
    total: float


def history(project: Project, where: RunFilter, **paging: Any) -> tuple[Table, int]:
    """A page of the runs that are done, as `list_runs` takes it, and how many there are in all."""
    rows = [
        (
            *(run.id, run.finished_at, run.instance, run.customers, run.p, run.method),
            *(run.seconds.cluster, run.seconds.route, run.seconds.total),
        )
        for run in list_runs(project, _done(where), **paging)
        if run.seconds is not None
    ]
    return Table(HISTORY_COLUMNS, rows), count_runs(project, _done(where))


def means(project: Project, where: RunFilter, axis: Axis) -> list[Mean]:
    """For each method apart: a mean across a search of 10 s and a sweep of 1 ms says nothing."""
    with project.read() as session:
        key = _position(session, _done(where), axis).label("position"), col(RunRow.method)
        times = map(func.avg, (RunRow.t_clust, RunRow.t_rout, RunRow.t_tot))
        query = matching(_done(where), *key, func.count(), *times).group_by(*key).order_by(*key)
        return list(map(Mean._make, session.execute(query)))


def _position(session: Session, where: RunFilter, axis: Axis) -> ColumnElement[Any]:
    if axis is not Axis.TIME:
        return func.round(RunRow.p if axis is Axis.P else RunRow.customers, 2)
    moment = (func.julianday(RunRow.finished_at, type_=Float) - _UNIX_EPOCH) * _DAY
    # The first and the last run give the span closely enough, without a pass over all of them.
    first, last = (
        session.scalar(matching(where, moment).order_by(order).limit(1)) or 0.0
        for order in (col(RunRow.id).asc(), col(RunRow.id).desc())
    )
    step = max(abs(last - first), 1.0) / (_STEPS - 1)
    return first + func.round((moment - first) / step) * step


def means_table(found: Sequence[Mean], axis: Axis) -> Table:
    """By customers or by p."""
    first = Column("p", "p", ".2f") if axis is Axis.P else Column("customers", "Customers", ",d")
    columns = (first, Column("method", "Method"), Column("runs", "Runs", ",d"), *TIME_COLUMNS)
    rows = found if axis is Axis.P else [(int(mean.position), *mean[1:]) for mean in found]
    return Table(columns, rows)


def timing_curves(found: Sequence[Mean]) -> list[Curve]:
    """The three times of one method, or T_tot for each of several."""
    if len({mean.method for mean in found}) > 1:
        by_method = sorted(found, key=lambda mean: mean.method)
        return mean_curves((f"T_tot {m.method}", m.position, m.total) for m in by_method)
    return mean_curves(
        (column.title, mean.position, seconds)
        for mean in found
        for column, seconds in zip(
            TIME_COLUMNS, (mean.cluster, mean.route, mean.total), strict=True
        )
    )


def _done(where: RunFilter) -> RunFilter:
    return replace(where, status=(Status.DONE,), solved=True)
