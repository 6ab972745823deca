"""The last checked plan of a large instance, on which finishing one takes seconds."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import replace

from engine.errors import StoppedError
from engine.kernels.budget import Budget
from engine.model import Instance
from engine.plan import Plan, Seconds
from engine.search.size import is_large
from engine.stopping import giving_up

_WORTH_GOING_ON = 1.5  # times what finishing takes must be left
_NEEDS_A_PLAN = ContextVar("needs a plan", default=False)


@contextmanager
def needing_a_plan(needed: bool) -> Iterator[None]:
    """Meanwhile, a stop waits for the first plan, however long that takes."""
    token = _NEEDS_A_PLAN.set(needed)
    try:
        yield
    finally:
        _NEEDS_A_PLAN.reset(token)


def stoppable(instance: Instance, budget: Budget) -> AbstractContextManager[None]:
    """Meanwhile, work on a large instance raises `StoppedError` soon after a stop."""
    gives_up = is_large(instance) and not _NEEDS_A_PLAN.get()
    return giving_up(budget.out_of_patience) if gives_up else nullcontext()


class Fallback:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self.plan: Plan | None = None
        self.seconds = 0.0  # that it took to finish and check
        self.curve: list[tuple[float, float]] = []

    def keep(self, plan: Plan, seconds: float) -> None:
        """This ends the search if there is no time for another plan.

        So does a replay of this plan's trace, since that runs out here.
        """
        budget, now = self._budget, self._budget.elapsed
        self.curve.append((round(now, 3), plan.expected_cost))
        self.plan = replace(
            plan, seconds=Seconds(now, 0.0, now), curve=tuple(self.curve), trace=budget.trace
        )
        if budget.reading(lambda: int(now + _WORTH_GOING_ON * seconds > budget.seconds)):
            raise StoppedError
        self.seconds = budget.reading(lambda: int(1000 * seconds)) / 1000

    def unless_stopped(self, search: Callable[[], Plan]) -> Plan:
        """The plan of `search`, or the last one kept if it does not end soon after a stop."""
        needed, budget = _NEEDS_A_PLAN.get(), self._budget
        try:
            with giving_up(lambda: budget.out_of_patience() and not (needed and self.plan is None)):
                return search()
        except StoppedError:
            if self.plan is None:
                raise
            return self.plan
