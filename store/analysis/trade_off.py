"""What each level of overbooking saves and costs: several plans on the very same days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.errors import InputError
from engine.progress import OnProgress, Progress
from store.analysis.listing import RISK_COLUMN, risk_cell
from store.analysis.simulations import Report, Request, demand_for, simulate_run
from store.engine_process import EngineProcess
from store.project.file import Project
from store.runs import Run, get_run
from store.text.tabular import Column, Table


@dataclass(frozen=True, slots=True)
class TradeOff:
    reports: tuple[Report, ...]  # by rising risk
    warnings: tuple[str, ...]

    @property
    def source(self) -> str:
        return self.reports[0].source

    def table(self) -> Table:
        """`change` is against the first row, which has the least risk."""
        unit, base = self.reports[0].unit, self.reports[0].simulation.mean_length
        columns = (
            Column("run", "Run", "d"),
            RISK_COLUMN,
            Column("routes", "Routes", "d"),
            Column("mean_length", "Distance", ",.1f", unit),
            Column("standard_error", "±", ",.1f"),
            Column("change", "Change", "+.1%"),
            Column("p95_length", "95%", ",.1f", unit),
            Column("mean_vehicles", "Vehicles", ",.1f"),
            Column("overflow_rate", "Overflow", ".1%"),
            Column("moved_share", "Moved", ".1%"),
            Column("unserved_share", "Unserved", ".2%"),
        )
        rows = []
        for report in self.reports:
            change = report.simulation.mean_length / base - 1 if base else None
            own = {"run": report.run.id, "risk": risk_cell(report.run.options), "change": change}
            rows.append(
                [own[c.key] if c.key in own else getattr(report.simulation, c.key) for c in columns]
            )
        return Table(columns, rows)


def trade_off(
    project: Project,
    run_ids: Sequence[int],
    request: Request | None = None,
    *,
    process: EngineProcess | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> TradeOff:
    """The days are drawn for the first run. Once stopped, the runs that finished are reported."""
    request = request or Request()
    runs = [get_run(project, id_) for id_ in dict.fromkeys(run_ids)]
    if len({run.instance_id for run in runs}) != 1:
        raise InputError("Choose runs of one instance, so that they can meet the same days.")
    demand = demand_for(project, runs[0], request)

    def report_progress(done: int, progress: Progress) -> None:
        if on_progress is not None:
            on_progress(replace(progress, fraction=(done + progress.fraction) / len(runs)))

    reports: list[Report] = []
    for run in sorted(runs, key=lambda run: (run.options.risk, run.id)):
        report = simulate_run(
            project,
            run.id,
            request,
            demand=demand,
            process=process,
            on_progress=partial(report_progress, len(reports)),
            should_stop=should_stop,
        )
        if not (reports and report.simulation.stopped):
            reports.append(report)
        if report.simulation.stopped:
            break
    return TradeOff(tuple(reports), tuple(_warnings(runs, reports)))


def trade_off_to_data(found: TradeOff) -> dict[str, object]:
    first = found.reports[0]
    return {
        "instance": first.run.instance,
        "scenario": first.scenario,
        "days": first.simulation.days,
        "seed": first.request.seed,
        "runs": found.table().records(),
    }


def _warnings(runs: Sequence[Run], reports: Sequence[Report]) -> list[str]:
    warnings = [f"Run {report.run.id}: {text}" for report in reports for text in report.warnings]
    if len(reports) < len(runs):
        warnings.append(f"Stopped after {len(reports)} of {len(runs)} runs.")
    if len({(run.version, run.scenario, run.options.rules) for run in runs}) > 1:
        warnings.append(
            "These plans were made for different versions, scenarios or loading rules, "
            "so risk is not all that sets them apart."
        )
    return warnings
