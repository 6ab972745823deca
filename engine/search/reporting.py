"""Progress reports and the curve of the best cost. Only a `Fallback` affects the search."""

from engine.plan import Plan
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
        self._next_plan = 0.0 if job.fallback else pacing.hurried_seconds / _PLAN_SHARE
        self._planned: tuple[int, float] | None = None
        self._unreported: Plan | None = None
        self.makes_plans = True

    def tick(self, fraction: float, stage: Stage) -> None:
        job, leader = self._job, self._search.leader
        if (now := job.budget.elapsed) < self._next_report and job.brief:
            return  # nobody looks at the curve of a day
        score, length = leader.score, leader.best_length
        cost = score[1] if self._has_costs else length
        if not self._points or cost != self._points[-1][1]:
            self._points.append((now, cost))
            if len(self._points) > _MOST_POINTS:
                del self._points[1:-1:2]
        reports = now >= self._next_report
        due = reports and now >= self._next_plan and score != self._planned and fraction < 0.9
        due &= self.makes_plans
        if job.fallback and stage is Stage.SEARCHING:  # a plan may be the result, so it is recorded
            due = bool(job.budget.reading(due.__int__))
        if due:
            self.make_plan()
        if reports or self._unreported:
            plan, self._unreported = self._unreported, None
            self._next_report = now + _BETWEEN_REPORTS
            job.report(
                Progress(stage, fraction, now, length, plan, cost if self._has_costs else None)
            )

    def make_plan(self) -> None:
        """Of the best routes so far, for the next report."""
        job, leader, began = self._job, self._search.leader, self._job.budget.elapsed
        plan = self._unreported = job.to_plan(self._finisher.as_they_are(leader.best()))
        took, self._planned, self.makes_plans = job.budget.elapsed - began, leader.score, True
        self._next_plan = began + max(_BETWEEN_PLANS, took / _PLAN_SHARE)
        if job.fallback:
            job.fallback.keep(plan, took)

    def curve(self) -> list[tuple[float, float]]:
        return [(round(second, 3), cost) for second, cost in self._points]
