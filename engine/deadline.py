"""A share of the budget, looked at only between slices of work."""

from engine.budget import Budget

SLICE = 4_000_000  # steps of an innermost loop: about 10 ms
CALL = 5_000  # what a call from Python is worth in such steps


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
