"""What each level of overbooking saves and costs: several plans on the very same days."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.progress import OnProgress
from store.analysis.listing import RISK_COLUMN, risk_cell
from store.analysis.simulations import Report, Request, common_demand, figure_columns, simulate_each
from store.engine_process import Call, call_here
from store.project.file import Project
from store.runs import Run, get_runs
from store.text.tabular import Column, Table


@dataclass(frozen=True, slots=True)
class TradeOff:
    reports: tuple[Report, ...]  # by rising risk
    warnings: tuple[str, ...]

    @property
    def source(self) -> str:
        return self.reports[0].source

    def table(self) -> Table:
        """`change` is in cost, against the first row, which has the least risk."""
        base, figures = self.reports[0].simulation.mean_cost, figure_columns(self.reports)
        at = [column.key for column in figures].index("p95_length")
        columns = (
            Column("run", "Run", "d"),
            RISK_COLUMN,
            Column("routes", "Routes", "d"),
            *figures[:at],
            Column("change", "Change", "+.1%"),
            *figures[at:],
        )
        rows = []
        for report in self.reports:
            change = report.simulation.mean_cost / base - 1 if base else None
            own = {"run": report.run.id, "risk": risk_cell(report.run.options), "change": change}
            rows.append(
                [own[c.key] if c.key in own else getattr(report.simulation, c.key) for c in columns]
            )
        return Table(columns, rows)


def trade_off(
    project: Project,
    run_ids: Sequence[int],
    request: Request,
    *,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> TradeOff:
    """The days are drawn for the first run. Once stopped, the runs that finished are reported."""
    runs = get_runs(project, dict.fromkeys(run_ids))
    demand = common_demand(project, runs, request)
    asked = [(run, request) for run in sorted(runs, key=lambda run: (run.options.risk, run.id))]
    reports = simulate_each(project, asked, demand, call, on_progress, should_stop)
    return TradeOff(reports, tuple(_warnings(runs, reports)))


def trade_off_to_data(found: TradeOff) -> dict[str, object]:
    first = found.reports[0]
    return {
        "instance": first.run.instance,
        "scenario": first.scenario,
        "days": first.simulation.days,
        "seed": first.request.seed,
        "mode": first.request.mode,
        "move_price": first.simulation.price,
        "runs": found.table().records(),
    }


def _warnings(runs: Sequence[Run], reports: Sequence[Report]) -> list[str]:
    warnings = [f"Run {report.run.id}: " + text for report in reports for text in report.warnings]
    if len(reports) < len(runs):
        warnings.append(f"Stopped after {len(reports)} of {len(runs)} runs.")
    if len({(run.version, run.scenario, run.options.rules) for run in runs}) > 1:
        warnings.append(
            "These plans were made for different versions, scenarios or loading rules, "
            "so risk is not all that sets them apart."
        )
    return warnings
