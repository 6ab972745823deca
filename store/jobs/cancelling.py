"""Stopping runs. One that is solving goes on for a moment, and keeps its best plan."""

import time
from collections import deque
from collections.abc import Callable, Iterable

from sqlmodel import col, select

from engine.progress import Stage
from store.jobs.ending import Ending, cancel_waiting, end_run
from store.project.chain import Kind, record
from store.project.file import Project
from store.project.tables import JobRow
from store.runs import Status, run_row

_BATCH = 500
_HOLD_SECONDS = 0.5
_TURN_SECONDS = 0.12  # SQLite lets a waiting writer try every 0.1 s, and keeps no queue of them


def cancel_runs(
    project: Project, ids: Iterable[int], on_progress: Callable[[float], None] = lambda _: None
) -> int:
    """Cancel those that have not ended, and say how many. Other writers get turns in between."""
    with project.read() as session:
        # The waiting ones first, else the workers that are freed would claim them.
        queue = select(JobRow.id).order_by(col(JobRow.worker_id).is_not(None), col(JobRow.id))
        left = deque(filter(set(ids).__contains__, session.exec(queue)))
    total, cancelled = len(left), 0
    while left:
        cancelled += _cancel_some(project, left)
        on_progress(1 - len(left) / total)
        time.sleep(_TURN_SECONDS if left else 0)
    return cancelled


def _cancel_some(project: Project, left: deque[int]) -> int:
    cancelled = 0
    with project.write() as session:
        deadline = time.monotonic() + _HOLD_SECONDS
        while left:
            batch = [left.popleft() for _ in range(min(len(left), _BATCH))]
            cancelled += len(ended := cancel_waiting(project, batch))
            for run_id in (run_id for run_id in batch if run_id not in ended):
                if (job := session.get(JobRow, run_id)) is not None and not job.cancelling:
                    _cancel(project, job)
                    cancelled += 1
            if time.monotonic() >= deadline:
                break
    return cancelled


def _cancel(project: Project, job: JobRow) -> None:
    if job.worker_id is None or job.stage == Stage.COMPILING:  # there is no plan to wait for
        end_run(project, job, Ending(Status.CANCELLED))
        return
    with project.write() as session:
        job.cancelling, run = True, run_row(session, job.id)
        kind, summary = Kind.RUN_CANCELLED, f"Run {run.id} asked to stop"
        record(session, kind, summary, run, instance_id=run.instance_id, part="result")
