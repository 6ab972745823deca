"""What a run's page reads, and the sentences it makes of that."""

from dataclasses import dataclass

from engine.geography.reach import route_warnings
from engine.geography.roads import estimate_warning
from engine.model import Instance
from engine.options import Method
from engine.plan import Plan
from store.analysis.listing import run_options_text
from store.days.standing import standing_run_ids
from store.instances.versions import instance_info
from store.project.file import Project
from store.runs import Run, Status, get_curve, get_run, get_run_and_plan, run_inputs
from store.text import amount, moment
from store.text.routes import forgone_figures, rounding_text
from tui.console.screens.wording import vehicles
from tui.text import COMPILING, dotted, timing

_ROAMING = 0.4  # of a search, before it starts to settle
_TRIAL_STAGES = ("searching", "simulating")
_STAGES = {
    "compiling": f"{COMPILING} The run's time limit starts afterwards.",
    "clustering": "Sharing out the customers.",
    "searching": "Searching for better routes.",
    "simulating": "Trying the routes on simulated days.",
    "ordering": "Proving the order of each route's stops.",
}


@dataclass(frozen=True)
class Report:
    run: Run
    instance: Instance
    probabilities: dict[str, float]
    plan: Plan | None  # once the run has ended
    curve: tuple[tuple[float, float], ...]
    is_standing: bool
    latest_version: int

    @property
    def title(self) -> str:
        return dotted(*self.subject, *self.figures)

    @property
    def subject(self) -> list[str]:
        return [f"Run {self.run.id}", self.run.instance_label, self.run.scenario, self.run.method]

    @property
    def figures(self) -> list[str]:
        if (plan := self.plan) is None:
            return []
        rule, fleet = (
            rounding_text(self.instance),
            vehicles(plan.vehicles_used, plan.vehicles_available),
        )
        return [
            f"expected {self.length(plan.expected_length)}" + (rule and f" ({rule})"),
            f"cost {plan.expected_cost:,.1f}" if self.instance.has_costs else "",
            f"{fleet} {'vehicle' if fleet in ('1', '1 of 1') else 'vehicles'}",
            *forgone_figures(plan),
        ]

    @property
    def by_cost(self) -> bool:
        """Whether the curve is of costs. The sweeps know only lengths."""
        return self.instance.has_costs and self.run.options.method is Method.SEARCH

    def length(self, value: float) -> str:
        return amount(value, self.instance.distance_unit, 1)

    @property
    def warning(self) -> str:
        run, plan = self.run, self.plan
        ending = ""
        if run.status is Status.FAILED:
            ending = f"This run failed: {run.error}"
        elif run.status in (Status.CANCELLED, Status.INTERRUPTED):
            kept = "; this is its best plan until then" if plan else " before it had a plan"
            ending = f"This run was {run.status}{kept}. R queues it again."
        warnings = [plan.fleet_warning, estimate_warning(self.instance)] if plan else []
        warnings += route_warnings(self.instance, plan.routes if plan else ())
        return "\n".join(filter(None, (ending, *warnings)))

    @property
    def remarks(self) -> str:
        newer = self.latest_version > self.run.version
        return dotted(
            "The standing plan" if self.is_standing else "",
            self._overbooking(),
            f"The instance is now at v{self.latest_version}" if newer else "",
            f"Note: {self.run.note}" if self.run.note else "",
        )

    def _overbooking(self) -> str:
        if self.plan is not None and (day := self.plan.typical_day) is not None:
            cost = f", cost {day.cost:,.1f}" if self.instance.has_costs else ""
            unserved = f", {day.unserved_share:.1%} unserved" if day.unserved_share else ""
            moved = f"{day.moved_share:.0%} of stops with another driver{unserved}"
            what = "A typical day" if day.is_promise else "A typical day, roughly"
            typical = f"{what}: {self.length(day.length)}{cost}, {moved}"
            return dotted(
                typical, "Overbooked on purpose: not all order every day" * self.plan.overbooked
            )
        overbooked = self.plan is not None and self.plan.overbooked
        return "Overbooked: expected length leaves out repairs; S simulates them" * overbooked

    @property
    def facts(self) -> str:
        return self._timings() if self.run.status.finished else self._activity()

    def _activity(self) -> str:
        run = self.run
        if run.status is Status.QUEUED:
            doing = "Waiting for a worker."
        elif run.cancelling:
            doing = "Cancelling."
        else:
            doing = _STAGES.get(run.stage, "Starting.")
        if run.best_length is not None:
            cost = f"cost {self.curve[-1][1]:,.1f}, " if self.by_cost and self.curve else ""
            doing += f" Best so far: {cost}{self.length(run.best_length)}."
        if run.options.auto_risk and run.best_length is None and run.stage in _TRIAL_STAGES:
            doing += "\nFirst it tries how far to overbook the routes. The curve starts after that."
        elif run.stage == "searching" and run.fraction < _ROAMING:
            doing += "\nThe search roams widely at first, so the best may stay level for a while."
        return f"{doing}\nYou may leave this page, or quit: the run goes on."

    def _timings(self) -> str:
        run = self.run
        lines = [
            f"{label:<8}{timing(value):>9}  {meaning}" for label, value, meaning in _times(run)
        ]
        queued = f"Queued {moment(run.queued_at)} by {run.user}"
        start = f"started from run {run.start_run}" if run.start_run else ""
        return "\n".join([*lines, f"Options: {run_options_text(run)}", dotted(queued, start)])


def _times(run: Run) -> list[tuple[str, float, str]]:
    if run.seconds is None:
        return []
    return [
        ("T_clust", run.seconds.cluster, "sharing out and loading"),
        ("T_rout", run.seconds.route, "ordering the stops"),
        ("T_tot", run.seconds.total, "in all, without start-up and compilation"),
    ]


def read_report(project: Project, run_id: int, earlier: Report | None) -> Report:
    """What cannot have changed is taken from `earlier`."""
    run = get_run(project, run_id)
    if earlier is not None and earlier.run.status.finished:
        plan, curve = earlier.plan, earlier.curve
    else:
        plan = get_run_and_plan(project, run_id)[1] if run.status.finished else None
        curve = get_curve(project, run_id)
    is_known = earlier is not None and (plan is earlier.plan or not (plan and plan.parts))
    inputs = earlier if earlier and is_known else run_inputs(project, run_id).shown_with(plan)
    is_standing = run_id in standing_run_ids(project)
    latest = instance_info(project, run.instance).version
    return Report(run, inputs.instance, inputs.probabilities, plan, curve, is_standing, latest)
