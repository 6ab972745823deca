"""The worker: it claims runs, hands them to a solver, and writes what comes back.

Only its main loop touches the file. One transaction ends a run and claims the next.
"""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from sqlmodel import Session

from engine.errors import MilkrunError
from engine.progress import Progress
from store.errors import ProjectError
from store.identity import now
from store.jobs import claims, pool
from store.jobs.attempt import Attempt
from store.jobs.ending import Ending, end_run
from store.jobs.inputs import solver_inputs
from store.jobs.solver import LocalSolver, Solver, failure
from store.project.file import Project
from store.project.tables import JobRow, WorkerRow
from store.project.waiting import long_waits
from store.runs import Status

_LOOK_SECONDS = 0.2
_PROGRESS_SECONDS = 0.5
_TEND_SECONDS = 1.0
_HEARTBEAT_SECONDS = 5.0
_TROUBLE_SECONDS = 600.0  # how long a result is held for a full disk to be mended


def work(
    project: Project,
    *,
    idle_seconds: float = 0.0,
    solver: Solver | None = None,
    worker_id: int | None = None,
    stop: threading.Event | None = None,
    on_end: Callable[[int], None] = lambda run_id: None,
) -> int:
    """Solve runs until none has waited for `idle_seconds`, and say how many ended.

    A worker that never idles out (`math.inf`) is a service. `worker_id` is the place that
    `pool.tend` has reserved for it.
    """
    worker = _Worker(project, solver or LocalSolver(), idle_seconds, worker_id, on_end)
    stop = stop or threading.Event()
    # A result is worth waiting for a locked file; an empty queue is not.
    with long_waits(should_stop=lambda: stop.is_set() and not worker.attempts):
        try:
            worker.loop(stop)
        finally:
            worker.leave()
    return worker.ended


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    stop = threading.Event()
    previous = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        if signal.getsignal(number) is not signal.SIG_IGN  # as under nohup
    }
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


class _Worker:
    def __init__(
        self,
        project: Project,
        solver: Solver,
        idle_seconds: float,
        worker_id: int | None,
        on_end: Callable[[int], None],
    ) -> None:
        self.project, self.solver, self.on_end = project, solver, on_end
        self.idle_seconds, self.service = idle_seconds, idle_seconds == math.inf
        self.id = worker_id
        self.ended = 0
        self.attempts: list[Attempt] = []
        self.reports: SimpleQueue[tuple[Attempt, Progress | Ending]] = SimpleQueue()
        self.written = self.tended = -math.inf
        self.last_busy = time.monotonic()

    def loop(self, stop: threading.Event) -> None:
        while not stop.is_set() and self.project.path.exists():
            try:
                self._step()
                if self._retire():
                    return
            except ProjectError:
                if not self.attempts or time.monotonic() - self.written > _TROUBLE_SECONDS:
                    raise
                time.sleep(1)
            self._listen(_LOOK_SECONDS)

    def _listen(self, seconds: float) -> None:
        """Take reports for that long, or until a run ends."""
        deadline = time.monotonic() + seconds
        with suppress(Empty):
            while (left := deadline - time.monotonic()) > 0:
                attempt, report = self.reports.get(timeout=left)
                attempt.take(report)
                if isinstance(report, Ending):
                    return

    def _step(self) -> None:
        try:
            cores = self.solver.cores()
        except MilkrunError:  # the solver is lost, through no fault of its runs
            for attempt in self.attempts:
                if attempt.ending is None:
                    attempt.stop()
                    attempt.ending = Ending(Status.QUEUED)
            raise
        if self._write_is_due(cores):
            self._write(cores)
        if time.monotonic() - self.tended >= _TEND_SECONDS:
            self.tended = time.monotonic()
            self._tend()

    def _tend(self) -> None:
        if not isinstance(self.solver, LocalSolver):
            pool.bury_dead_workers(self.project)
            return
        with suppress(MilkrunError):  # this worker's own run matters more than starting others
            pool.tend(self.project, as_service=self.service)

    def _write_is_due(self, cores: int) -> bool:
        silence = time.monotonic() - self.written
        if silence >= _HEARTBEAT_SECONDS or any(attempt.ending for attempt in self.attempts):
            return True
        if silence >= _PROGRESS_SECONDS and any(attempt.unsaved for attempt in self.attempts):
            return True
        with self.project.read() as session:
            yielding = self._giving_way(session, cores)
            for attempt in self.attempts:
                job = self._job(session, attempt)
                if job is None or job.id in yielding:
                    return True
                if job.cancelling:
                    attempt.stop()
            has_room = len(self.attempts) < self.solver.at_once
            return has_room and claims.claimable(session, self.solver.pool, cores) is not None

    def _write(self, cores: int) -> None:
        """This object changes only after the commit, so that a failed write can be tried again."""
        with self.project.write() as session:
            row = session.get(WorkerRow, self.id) if self.id else None
            row = row or pool.enlist(session, self.solver.pool, service=self.service)
            row.heartbeat = now()
            kept, ended = self._settle(session, cores)
            claimed: list[int] = []
            while len(kept) + len(claimed) < self.solver.at_once and (
                job := claims.claimable(session, self.solver.pool, cores)
            ):
                claims.claim(session, job, row.id)
                claimed.append(job.id)
        self.id, self.written = row.id, time.monotonic()
        for attempt in self.attempts:
            attempt.mark_saved()
            if attempt not in kept and attempt.ending is None:
                attempt.stop()
        self.attempts = kept + [self._start(run_id) for run_id in claimed]
        self._announce(ended)

    def _settle(self, session: Session, cores: int) -> tuple[list[Attempt], list[int]]:
        """Write each attempt's news. Returns those that go on, and the runs that ended."""
        kept, ended = [], []
        any_ended = any(attempt.ending for attempt in self.attempts)  # which makes room by itself
        yielding = [] if any_ended else self._giving_way(session, cores)
        for attempt in self.attempts:
            if (job := self._job(session, attempt)) is None:
                continue  # cancelled, or given up for dead: the run is no longer this worker's
            if attempt.ending is None or attempt.ending.plan is None:
                attempt.write_to(job)
            handed_back = attempt.ending is not None and attempt.ending.status is Status.QUEUED
            if job.id in yielding or (handed_back and not job.cancelling):
                claims.release(session, job)
            elif attempt.ending is not None:
                end_run(self.project, job, attempt.ending)
                ended.append(job.id)
            else:
                kept.append(attempt)
                if job.cancelling:
                    attempt.stop()
        return kept, ended

    def _giving_way(self, session: Session, cores: int) -> list[int]:
        return claims.giving_way(session, self.solver.pool, cores, self.solver.patience)

    def _job(self, session: Session, attempt: Attempt) -> JobRow | None:
        job = session.get(JobRow, attempt.run_id)
        return job if job is not None and job.worker_id == self.id else None

    def _start(self, run_id: int) -> Attempt:
        attempt = Attempt(run_id)
        try:
            inputs = solver_inputs(self.project, run_id)
            attempt.stop = self.solver.start(inputs, lambda news: self.reports.put((attempt, news)))
        except MilkrunError as error:
            self.reports.put((attempt, failure(error)))
        return attempt

    def _announce(self, ended: list[int]) -> None:
        for run_id in ended:
            self.ended += 1
            self.on_end(run_id)

    def _retire(self) -> bool:
        """Leave under the write lock: whoever queues a run next then starts a new worker."""
        if self.attempts:
            self.last_busy = time.monotonic()
            return False
        if time.monotonic() - self.last_busy < self.idle_seconds:
            return False
        with self.project.write() as session:
            if claims.first_in_queue(session) is not None:
                return False
            if self.id is not None:
                pool.dismiss(self.project, self.id, "")
        self.id = None
        return True

    def leave(self) -> None:
        """Runs that are under way end as interrupted, with the best plan that they have."""
        if self.id is None or not self.project.path.exists():
            return
        stopped = [attempt for attempt in self.attempts if attempt.ending is None]
        for attempt in stopped:
            attempt.stop()
        deadline = time.monotonic() + _HEARTBEAT_SECONDS
        while time.monotonic() < deadline and not all(attempt.ending for attempt in stopped):
            self._listen(_LOOK_SECONDS)
        for attempt in stopped:
            plan = attempt.ending.plan if attempt.ending else None
            attempt.ending = Ending(Status.INTERRUPTED, plan, "Its worker was told to stop.")
        with self.project.write() as session:
            _, ended = self._settle(session, 0)
            pool.dismiss(self.project, self.id, "Its worker was told to stop.")
        self._announce(ended)
