"""The only clock that a solver may act on.

Every reading is recorded. Solving again with the recorded readings repeats the same steps, so even
a run that was limited by time, or cancelled, can be replayed on a faster or slower machine.
"""

import time
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import TypeVar

from engine.errors import StoppedError
from engine.plan import Trace
from engine.stopping import giving_up

_T = TypeVar("_T")

_TICKS = 100_000  # readings are whole numbers, so they are stored exactly
SLICE = 4_000_000  # steps of an innermost loop: about 10 ms
CALL = 5_000  # what a call from Python is worth in such steps
_PATIENCE = 0.5  # seconds that work may go on after a stop, where it can be given up


class Budget:
    """Read it from one thread, between slices of work whose size does not depend on the clock."""

    def __init__(
        self,
        seconds: float,
        should_stop: Callable[[], bool] | None = None,
        replay: Trace | None = None,
    ) -> None:
        self.seconds = seconds
        self._should_stop = should_stop or (lambda: False)
        self._replay = None if replay is None else _readings(replay)
        self._runs: list[int] = []  # value, count, value, count, ...
        self._started = time.perf_counter()
        self._stopped_at: float | None = None

    @property
    def elapsed(self) -> float:
        """Real seconds so far: for reports, never for decisions."""
        return time.perf_counter() - self._started

    @property
    def trace(self) -> Trace:
        return tuple(self._runs)

    def used(self) -> float:
        """The share of the time that is gone; 1 once it is up or the run is cancelled."""
        return self.reading(self._ticks) / _TICKS

    def spent(self, share: float = 1.0) -> bool:
        """Whether `share` of the time is gone. This takes less room in the trace than `used`."""
        return bool(self.reading(lambda: int(self._ticks() >= share * _TICKS)))

    def reading(self, measure: Callable[[], int]) -> int:
        """Record a whole number that depends on the clock; in a replay, the recorded one."""
        if self._replay is None:
            value = measure()
        else:
            value = _TICKS if self._should_stop() else next(self._replay, _TICKS)
        if self._runs and self._runs[-2] == value:
            self._runs[-1] += 1
        else:
            self._runs += (value, 1)
        return value

    def out_of_patience(self) -> bool:
        """Whether a stop was asked for some time ago. Only for giving up, so it is not recorded."""
        return self._stopped() and self.elapsed - (self._stopped_at or 0.0) >= _PATIENCE

    def attempt(self, work: Callable[[], _T]) -> _T | None:
        """None if a stop or the end of the time cut it off. It must not read this budget."""
        if self._replay is not None:
            if self.reading(int):
                return None
            with giving_up(self._should_stop):
                return work()
        try:
            with giving_up(lambda: self._ticks() >= _TICKS):
                result = work()
        except StoppedError:
            result = None
        self.reading(lambda: int(result is None))
        return result

    def _stopped(self) -> bool:
        if (stopped := self._should_stop()) and self._stopped_at is None:
            self._stopped_at = self.elapsed
        return stopped

    def _ticks(self) -> int:
        if self._stopped():
            return _TICKS
        return int(min(1.0, self.elapsed / self.seconds) * _TICKS)


def _readings(trace: Trace) -> Iterator[int]:
    for value, count in zip(trace[0::2], trace[1::2], strict=True):
        yield from repeat(value, count)


class Deadline:
    """Counts work, not time, so that a replay reads the budget at the same moments."""

    def __init__(self, budget: Budget, share: float) -> None:
        self._budget = budget
        self._share = share
        self.steps = 0
        self._next_reading = SLICE
        self.passed = False

    def look(self) -> bool:
        """Read the budget now, and tell whether the share is spent."""
        self._next_reading = self.steps + SLICE
        self.passed = self.passed or self._budget.spent(self._share)
        return self.passed

    def count(self, steps: int) -> bool:
        """Add work that was done, and tell whether to stop."""
        self.steps += steps + CALL
        return self.look() if self.steps >= self._next_reading else self.passed
