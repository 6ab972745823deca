"""Runs that were queued together: their progress, the time left, and cancelling them all."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, tuple_
from sqlmodel import Session, col, select

from engine.errors import InputError
from store.jobs.cancelling import cancel_runs
from store.project.file import Project
from store.project.tables import GridRow, JobRow, RunRow, clamped
from store.runs import RunFilter, Status, list_run_ids


@dataclass(frozen=True, slots=True)
class Grid:
    id: int
    name: str
    user: str
    created_at: datetime
    total: int
    counts: Mapping[Status, int]
    fraction: float
    seconds_left: float | None  # an estimate; None while there is nothing to go by

    @property
    def ended(self) -> int:
        return sum(count for status, count in self.counts.items() if status.finished)

    @property
    def finished(self) -> bool:
        return self.ended == self.total


def get_grid(project: Project, grid_id: int) -> Grid:
    with project.read() as session:
        if (row := session.get(GridRow, clamped(grid_id))) is None:
            raise InputError(f"There is no grid {grid_id}.")
        return _grid(session, row)


def list_grids(project: Project, *, active: bool = False) -> list[Grid]:
    """Newest first. `active` leaves out those that have finished."""
    query = select(GridRow).order_by(col(GridRow.id).desc())
    if active:
        unfinished = select(RunRow.grid_id).where(col(RunRow.id).in_(select(JobRow.id)))
        query = query.where(col(GridRow.id).in_(unfinished))
    with project.read() as session:
        return [_grid(session, row) for row in session.exec(query).all()]


def cancel_grid(project: Project, grid_id: int) -> int:
    """Cancel every run that has not ended, and say how many."""
    return cancel_runs(
        project, list_run_ids(project, RunFilter(grid=get_grid(project, grid_id).id))
    )


def _grid(session: Session, row: GridRow) -> Grid:
    found = session.exec(
        select(RunRow.status, func.count()).where(RunRow.grid_id == row.id).group_by(RunRow.status)
    )
    counts = dict.fromkeys(Status, 0) | {Status(status): count for status, count in found}
    total = sum(counts.values())
    left = counts[Status.QUEUED] + counts[Status.RUNNING]
    runs_left, seconds_left = _work_left(session, row.id) if left else (0.0, 0.0)
    fraction = 1 - runs_left / max(total, 1)
    return Grid(row.id, row.name, row.user, row.created_at, total, counts, fraction, seconds_left)


def _work_left(session: Session, grid_id: int) -> tuple[float, float | None]:
    """In runs and in seconds. A run without a time budget takes as long as those that are done."""
    in_grid = col(RunRow.grid_id) == grid_id
    took = (func.julianday(RunRow.finished_at) - func.julianday(RunRow.started_at)) * 86_400
    done = select(RunRow.method, func.avg(took)).where(in_grid, RunRow.status == Status.DONE)
    usual = dict(session.exec(done.group_by(RunRow.method)).all())
    groups = session.exec(
        select(RunRow.method, JobRow.seconds, JobRow.threads, func.total(1 - JobRow.fraction))
        .join(JobRow)
        .where(in_grid)
        .group_by(RunRow.method, col(JobRow.seconds), col(JobRow.threads))
    ).all()
    runs_left = sum(runs for *_, runs in groups)
    busy = select(func.total(JobRow.threads)).where(col(JobRow.worker_id).is_not(None))
    cores = session.exec(busy).one()
    fallback = max(usual.values(), default=None)
    seconds_left = _core_seconds_ahead(session, grid_id) / max(cores, 1)
    for method, seconds, threads, runs in groups:
        each = seconds or usual.get(method, fallback)
        if each is None or not cores:
            return runs_left, None
        seconds_left += runs * each * min(1.0, threads / cores)
    return runs_left, seconds_left


def _core_seconds_ahead(session: Session, grid_id: int) -> float:
    """Of other runs that go first, as far as they have a time budget."""
    own = select(func.min(JobRow.priority), func.min(JobRow.id)).join(RunRow)
    priority, first = session.exec(own.where(RunRow.grid_id == grid_id)).one()
    ahead = tuple_(col(JobRow.priority), col(JobRow.id)) < (priority, first)
    work = func.total(col(JobRow.seconds) * JobRow.threads * (1 - JobRow.fraction))
    return float(session.exec(select(work).where(ahead)).one())
