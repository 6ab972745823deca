"""Starting workers on demand, and noticing those that have died."""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from sqlmodel import Session, col, select

from engine.errors import MilkrunError
from store.identity import now
from store.jobs.claims import READY
from store.jobs.ending import Ending, end_run
from store.jobs.machine import host, is_alive, machine, worker_limit
from store.project.file import Project
from store.project.tables import JobRow, WorkerRow
from store.runs import Run, Status, get_runs

SILENT_SECONDS = 20  # without a heartbeat, after which a worker counts as dead
_SILENT_BUT_ALIVE_SECONDS = 300  # where its process is seen to live: it may wait for the file
_POLL_SECONDS = 0.2


class _Child(NamedTuple):
    process: subprocess.Popen[bytes]
    errors: IO[bytes]


_children: defaultdict[Path, list[_Child]] = defaultdict(list)


def tend(project: Project, *, as_service: bool = False) -> None:
    """End dead workers' runs, and start workers for those that wait. Mostly it only reads."""
    _collect(_children[project.path])
    if not project.writable:
        return
    bury_dead_workers(project)
    with project.read() as session:
        if not _workers_lacking(session, as_service):
            return
    with project.write() as session:
        for _ in range(_workers_lacking(session, as_service)):
            worker = enlist(session, host())
            worker.pid = _start_worker(project, worker.id)


def enlist(session: Session, pool: str, *, service: bool = False) -> WorkerRow:
    row = WorkerRow(machine=machine(), pid=os.getpid(), pool=pool, service=service, heartbeat=now())
    session.add(row)
    session.flush()
    return row


def dismiss(project: Project, worker_id: int, reason: str) -> None:
    """Take a worker off the list. Its runs are interrupted, and keep their best plans."""
    with project.write() as session:
        for job in session.exec(select(JobRow).where(JobRow.worker_id == worker_id)).all():
            end_run(project, job, Ending(Status.INTERRUPTED, error=reason))
        if (row := session.get(WorkerRow, worker_id)) is not None:
            session.delete(row)


def bury_dead_workers(project: Project) -> None:
    with project.read() as session:
        if not _dead_workers(session):
            return
    with project.write() as session:
        for worker_id in _dead_workers(session):
            dismiss(project, worker_id, "Its worker was killed or stopped answering.")


def _dead_workers(session: Session) -> list[int]:
    workers = session.exec(select(WorkerRow))
    return [each.id for each in workers if has_died(each.machine, each.pid, each.heartbeat)]


def has_died(on_machine: str, pid: int, heartbeat: datetime) -> bool:
    alive = is_alive(pid) if on_machine == machine() else None
    silence = (now() - heartbeat).total_seconds()
    return alive is False or silence > (_SILENT_BUT_ALIVE_SECONDS if alive else SILENT_SECONDS)


def _workers_lacking(session: Session, as_service: bool) -> int:
    limit = worker_limit()
    queued = select(JobRow.id).where(*READY).limit(limit)
    waiting = len(session.exec(queued).all())
    if not waiting:
        return 0
    workers = session.exec(select(WorkerRow).where(WorkerRow.pool == host())).all()
    if not as_service and any(worker.service for worker in workers):
        return 0  # the service starts them, where a logout cannot kill them
    ids = [worker.id for worker in workers]
    busy = len(session.exec(select(JobRow.id).where(col(JobRow.worker_id).in_(ids))).all())
    return max(0, min(limit, busy + waiting) - len(workers))


def start_detached(
    module: str, project: Project, id_: int, errors: IO[bytes] | int = subprocess.DEVNULL
) -> subprocess.Popen[bytes]:
    """In a session of its own, away from the terminal. -P keeps a folder `store` from shadowing."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module, str(project.path), str(id_)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=errors,
        cwd="/",
        env=_worker_environment(),
        start_new_session=True,
    )


def _start_worker(project: Project, worker_id: int) -> int:
    try:
        errors = tempfile.TemporaryFile()  # noqa: SIM115
        process = start_detached("store.jobs", project, worker_id, errors)
    except OSError as error:
        raise MilkrunError(f"No worker can be started: {error}. The runs stay queued.") from error
    _children[project.path].append(_Child(process, errors))
    return process.pid


def _worker_environment() -> dict[str, str]:
    # The worker serves everybody, so its entries must not name this login's address.
    environment = {name: text for name, text in os.environ.items() if not name.startswith("SSH_")}
    if cache := environment.get("MILKRUN_CACHE"):  # the worker has another working folder
        environment["MILKRUN_CACHE"] = str(Path(cache).absolute())
    return environment


def _collect(children: list[_Child]) -> None:
    """Reap the workers that have exited. One that failed would else be started again for ever."""
    for child in list(children):
        if (status := child.process.poll()) is None:
            continue
        with suppress(ValueError):  # another thread was first
            children.remove(child)
            with child.errors as errors:
                errors.seek(0)
                lines = errors.read().decode(errors="replace").strip().splitlines()
            if status > 0:
                cause = lines[-1] if lines else f"exit status {status}"
                raise MilkrunError(f"A worker failed: {cause}", "A worker failed")


def wait_for(
    project: Project,
    ids: Iterable[int],
    on_progress: Callable[[list[Run]], None] | None = None,
) -> list[Run]:
    """Until all these runs have ended. They are returned in the order of `ids`."""
    runs = {run.id: run for run in get_runs(project, ids)}
    while True:
        if on_progress is not None:
            on_progress(list(runs.values()))
        if all(run.status.finished for run in runs.values()):
            return list(runs.values())
        tend(project)
        time.sleep(_POLL_SECONDS)
        runs |= {run.id: run for run in get_runs(project, _moved(project, runs.values()))}


def _moved(project: Project, runs: Iterable[Run]) -> list[int]:
    """Leave out those that ended earlier or still wait: of a long grid, that is nearly all."""
    with project.read() as session:
        queued = set(session.exec(select(JobRow.id).where(col(JobRow.worker_id).is_(None))))
    return [
        run.id
        for run in runs
        if run.status is Status.RUNNING or (run.status is Status.QUEUED and run.id not in queued)
    ]
