"""What a worker knows of a run that it has claimed, until that is written to the file."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from engine.plan import Plan, Seconds
from engine.progress import Progress
from engine.serial import plan_to_data
from store.jobs.ending import Ending
from store.project.tables import JobRow, to_json

_CURVE_POINTS = 400


@dataclass(eq=False)
class Attempt:
    run_id: int
    stop: Callable[[], None] = lambda: None
    ending: Ending | None = None
    unsaved: Progress | None = None
    unsaved_plan: Plan | None = None
    best_length: float | None = None
    curve: list[tuple[float, float]] = field(default_factory=list)

    def take(self, report: Progress | Ending) -> None:
        if isinstance(report, Ending):
            self.ending = report
            return
        self.unsaved = report
        if (plan := report.plan) is not None:
            so_far = Seconds(report.seconds, 0.0, report.seconds)
            self.unsaved_plan = plan if plan.seconds.total else replace(plan, seconds=so_far)
        if (length := report.best_length) is not None:
            self.best_length = length
            self._extend_curve(report.seconds, report.best_cost or length)

    def _extend_curve(self, second: float, cost: float) -> None:
        if self.curve and second < self.curve[-1][0]:  # a cluster started it again elsewhere
            self.curve.clear()
        if len(self.curve) > 1 and self.curve[-2][1] == self.curve[-1][1] == cost:
            self.curve.pop()
        if len(self.curve) >= _CURVE_POINTS:
            del self.curve[1::2]
        self.curve.append((round(second, 3), cost))

    def write_to(self, job: JobRow) -> None:
        if self.unsaved is not None:
            job.stage, job.fraction = self.unsaved.stage.value, self.unsaved.fraction
            job.curve = to_json(self.curve)
            job.best_length = self.best_length
        if self.unsaved_plan is not None:
            job.best_plan = to_json(plan_to_data(self.unsaved_plan))

    def mark_saved(self) -> None:
        self.unsaved = self.unsaved_plan = None
