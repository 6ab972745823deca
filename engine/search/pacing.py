"""How much of a search's time must be kept back for finishing it."""

from collections.abc import Sequence

from engine.search.job import Job
from engine.search.plans import LoadedRoute, by_vehicle
from engine.search.risk import HURRY, RiskCheck
from engine.sequencing import wait_and_see_bound
from engine.stopping import checkpoint

_TIMED_ROUTES = 3
_TIMED_MARGIN = 1.1  # on what finishing a large instance's first plan took
# Passes over all routes: each is checked, and many again as they are mended.
_PASSES, _HURRIED_PASSES = 2.0, 5.0
# Shares of the time, at most.
_PROOF_SHARE, _CAREFUL_SHARE, _NEEDED_SHARE = 0.03, 0.3, 0.7


class Pacing:
    """The cost of checking risks differs tenfold with the goods and rules, so it is timed."""

    def __init__(self, job: Job, routes: Sequence[LoadedRoute]) -> None:
        self._budget, self._fallback = job.budget, job.fallback
        overbooked = []
        for trips in by_vehicle(routes) if job.options.risk else ():
            checkpoint()
            group, nodes = trips[0].group, [trip.nodes for trip in trips]
            late = not job.evaluator.drivable(group, nodes)
            overbooked += [
                (group, nodes, k) for k, t in enumerate(trips) if late or t.packed is None
            ]

        def microseconds() -> int:
            check = RiskCheck(job.evaluator, job.options.risk)
            timed = overbooked[:: max(1, len(overbooked) // _TIMED_ROUTES)][:_TIMED_ROUTES]
            seconds = sum(check.seconds_for(*each) for each in timed)
            return int(1e6 * seconds * len(overbooked) / len(timed))

        self._one_pass = job.budget.reading(microseconds) / 1e6 if overbooked else 0.0
        self.hurried_seconds = _HURRIED_PASSES * self._one_pass / HURRY
        self._last_moment = self.seconds_to_finish([len(route.nodes) for route in routes], 0.0)

    def seconds_to_finish(self, sizes: Sequence[int], unchecked: float) -> float:
        """A rough guess for routes of these sizes, of which a share still needs a risk check."""
        seconds = self._budget.seconds
        proofs = sum(
            2e-9 * size**2 * 2**size for size in sizes if size <= wait_and_see_bound.MOST_STOPS
        )
        proofs += sum(2e-5 * size**2 for size in sizes if size > wait_and_see_bound.MOST_STOPS)
        careful = min(unchecked * _PASSES * self._one_pass, _CAREFUL_SHARE * seconds)
        needed = max(careful, self.hurried_seconds) + 2e-4 * len(sizes) + 6e-5 * sum(sizes)
        timed = _TIMED_MARGIN * self._fallback.seconds if self._fallback else 0.0
        return min(proofs, _PROOF_SHARE * seconds) + max(
            min(needed, _NEEDED_SHARE * seconds), timed
        )

    def must_hurry(self) -> bool:
        """Whether the time that is left suffices only for hurried checks."""
        return self._budget.spent(1 - self._last_moment / self._budget.seconds)
