"""Which run a worker takes next, and which gives way to a dispatcher's.

Runs start strictly in the queue's order, so one with many threads is not starved by later ones.
Only a run of a week lets others pass, while it waits for the weekdays before it.
"""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import exists
from sqlalchemy.orm import aliased, defer
from sqlmodel import Session, col, select

from store.identity import now
from store.project.tables import JobRow, WorkerRow
from store.runs import Status, run_row

SINGLE = 1  # the priority of a run that was queued alone

_WITHOUT_PLAN = defer(JobRow.best_plan)  # type: ignore[arg-type]
_EARLIER = aliased(JobRow)
# Of the jobs that no worker has, those that wait for no other.
READY = (
    col(JobRow.worker_id).is_(None),
    ~exists().where(col(_EARLIER.id) >= JobRow.after, col(_EARLIER.id) < JobRow.id),
)
_FIRST = select(JobRow).where(*READY).order_by(col(JobRow.priority), col(JobRow.id)).limit(1)


def first_in_queue(session: Session) -> JobRow | None:
    return session.exec(_FIRST).first()


def running(session: Session, pool: str) -> Sequence[JobRow]:
    """The latest to start comes first."""
    query = select(JobRow).join(WorkerRow).where(WorkerRow.pool == pool).options(_WITHOUT_PLAN)
    return session.exec(query.order_by(col(JobRow.started_at).desc())).all()


def claimable(session: Session, pool: str, cores: int) -> JobRow | None:
    """The first in the queue, if the pool has the cores for it."""
    job = first_in_queue(session)
    if job is None or not cores:
        return None
    busy = sum(other.threads for other in running(session, pool))
    return job if busy + min(job.threads, cores) <= cores else None


def claim(session: Session, job: JobRow, worker_id: int) -> None:
    job.worker_id, job.started_at = worker_id, now()
    run_row(session, job.id).status = Status.RUNNING.value


def release(session: Session, job: JobRow) -> None:
    """Back to its place in the queue. It starts afresh, so its timings and its replay stay true."""
    job.worker_id = job.started_at = job.best_length = job.best_plan = None
    job.stage, job.fraction, job.curve = "", 0.0, "[]"
    run_row(session, job.id).status = Status.QUEUED.value


def giving_way(session: Session, pool: str, cores: int, patience: float) -> list[int]:
    """The grid runs to stop for a single run that has waited `patience` seconds.

    They are the fewest that make room, and those that lose the least work.
    """
    single = first_in_queue(session)
    if single is None or single.priority != SINGLE:
        return []
    if now() - run_row(session, single.id).created_at < timedelta(seconds=patience):
        return []
    jobs = running(session, pool)
    lacking = min(single.threads, cores) + sum(job.threads for job in jobs) - cores
    if lacking <= 0 and _has_idle_worker(session, pool):
        return []
    stopped = []
    for job in jobs:
        if job.priority != SINGLE and not job.cancelling:
            stopped.append(job.id)
            lacking -= job.threads
            if lacking <= 0:
                return stopped
    return []  # it waits for other single runs, not for a grid


def _has_idle_worker(session: Session, pool: str) -> bool:
    busy = exists().where(col(JobRow.worker_id) == WorkerRow.id)
    return (
        session.exec(select(WorkerRow.id).where(WorkerRow.pool == pool, ~busy)).first() is not None
    )
