"""Independent jobs on several threads, with their results in the order of the jobs.

Threads will do, since the kernels release the interpreter's lock. A process of its own would take
as long to load them as ten days take to dispatch.
"""

import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from itertools import islice
from threading import Event
from typing import TypeVar

from engine.stopping import checkpoint, giving_up

Job = TypeVar("Job")
Result = TypeVar("Result")
ShouldStop = Callable[[], bool]

AHEAD = 3  # jobs a thread, so that a slow one leaves no thread idle
_POLL_SECONDS = 0.05
# A kernel returns about every 2 ms, and would by default wait 5 ms for the lock each time.
_SWITCH_SECONDS = 1e-4


def side_by_side(
    work: Callable[[Job, ShouldStop], Result],
    jobs: Iterable[Job],
    threads: int,
    should_stop: ShouldStop,
) -> Generator[Result, None, None]:
    """Only the caller's thread takes from `jobs` and asks `should_stop`.

    Closing the generator stops the jobs that were begun ahead, and waits for them.
    """
    if threads == 1:
        yield from (work(job, should_stop) for job in jobs)
        return
    jobs, stop, closed, begun = iter(jobs), Event(), Event(), deque[Future[Result]]()

    def unless_closed(job: Job) -> Result:
        with giving_up(closed.is_set):
            return work(job, stop.is_set)

    pool, usual = ThreadPoolExecutor(threads), sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_SECONDS)
    try:
        while True:
            more = islice(jobs, AHEAD * threads - len(begun))
            begun.extend(pool.submit(unless_closed, job) for job in more)
            if not begun:
                return
            while not wait([begun[0]], _POLL_SECONDS).done:
                checkpoint()
                if should_stop():
                    stop.set()
            yield begun.popleft().result()
    finally:
        stop.set()
        closed.set()
        pool.shutdown(cancel_futures=True)
        sys.setswitchinterval(usual)
