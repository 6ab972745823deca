"""Progress reports and the curve of the best cost. Nothing here affects the search."""

from engine.progress import Progress, Stage
from engine.search.finish import Finisher
from engine.search.job import Job
from engine.search.pacing import Pacing
from engine.search.parallel import ParallelSearch

_BETWEEN_REPORTS = 0.2
_BETWEEN_PLANS = 2.0
_PLAN_SHARE = 0.04  # of the time, at most, goes into checking plans so far
_MOST_POINTS = 400


class Reporter:
    def __init__(self, job: Job, search: ParallelSearch, pacing: Pacing) -> None:
        self._job, self._search = job, search
        # Its own, since what a finisher has checked before changes what it finds later.
        self._finisher = Finisher(job, search.leader.shared, hurried=lambda: True)
        self._points: list[tuple[float, float]] = []
        self._has_costs = job.problem.instance.has_costs
        self._next_report = 0.0
        self._next_plan = pacing.hurried_seconds / _PLAN_SHARE
        self._planned: tuple[int, float] | None = None

    def tick(self, fraction: float, stage: Stage) -> None:
        job, leader = self._job, self._search.leader
        now, score, length = job.budget.elapsed, leader.score, leader.best_length
        cost = score[1] if self._has_costs else length
        if not self._points or cost != self._points[-1][1]:
            self._points.append((now, cost))
            if len(self._points) > _MOST_POINTS:
                del self._points[1:-1:2]
        if now < self._next_report:
            return
        plan = None
        if now >= self._next_plan and score != self._planned and fraction < 0.9:
            plan, self._planned = job.to_plan(self._finisher.as_they_are(leader.best())), score
            self._next_plan = now + max(_BETWEEN_PLANS, (job.budget.elapsed - now) / _PLAN_SHARE)
        self._next_report = now + _BETWEEN_REPORTS
        job.report(Progress(stage, fraction, now, length, plan, cost if self._has_costs else None))

    def curve(self) -> list[tuple[float, float]]:
        return [(round(second, 3), cost) for second, cost in self._points]
