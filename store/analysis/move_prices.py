"""What keeping drivers costs: plans on the same days, from keeping to replanning."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.dispatch.advice import usual_prices
from engine.dispatch.day import Mode
from engine.dispatch.price import default_price
from engine.progress import OnProgress
from store.analysis.curves import Curve
from store.analysis.simulations import (
    Report,
    Request,
    common_demand,
    figure_columns,
    simulate_each,
)
from store.engine_process import Call, call_here
from store.project.file import Project
from store.runs import get_runs
from store.text.tabular import Column, Table

PRICE_DAYS = 20  # each is dispatched in seven ways
_FIGURES = ("mean_length", "mean_cost", "mean_vehicles", "moved_share", "unserved_share")


@dataclass(frozen=True, slots=True)
class PriceCurves:
    reports: tuple[Report, ...]  # of each run: keep, steady by falling price, replan
    warnings: tuple[str, ...]

    @property
    def source(self) -> str:
        return self.reports[0].days_text

    @property
    def measure(self) -> str:
        return self.reports[0].measure

    def table(self) -> Table:
        """`change` is in cost, against keeping that run's routes."""
        figures = [column for column in figure_columns(self.reports) if column.key in _FIGURES]
        columns = (
            Column("run", "Run", "d"),
            Column("mode", "Mode"),
            Column("move_price", "Price", ",g"),
            *figures,
            Column("change", "Change", "+.1%"),
        )
        kept = {report.run.id: report.simulation.mean_cost for report in reversed(self.reports)}
        rows = []
        for report in self.reports:
            found, base = report.simulation, kept[report.run.id]
            values = (getattr(found, column.key) for column in figures)
            change = found.mean_cost / base - 1 if base else None
            rows.append((report.run.id, str(found.mode), found.price, *values, change))
        return Table(columns, rows)

    def curves(self) -> list[Curve]:
        """For each run, the mean cost against the share of stops moved."""
        points: dict[int, list[tuple[float, float]]] = {}
        for report in self.reports:
            found = report.simulation
            points.setdefault(report.run.id, []).append((found.moved_share, found.mean_cost))
        return [
            Curve(f"run {run}", *map(tuple, zip(*sorted(own), strict=True)))
            for run, own in points.items()
        ]


def price_curves(
    project: Project,
    run_ids: Sequence[int],
    request: Request,
    prices: Sequence[float] = (),
    *,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> PriceCurves:
    """By default five prices around the instance's own. The request says only which days."""
    request = replace(request, move_price=None, replan_days=0)
    runs = get_runs(project, dict.fromkeys(run_ids))
    demand = common_demand(project, runs, request)
    prices = prices or usual_prices(default_price(demand.instance, runs[0].options.rules))
    ways = [
        replace(request, mode=Mode.KEEP),
        *(replace(request, mode=Mode.STEADY, move_price=p) for p in sorted(set(prices))[::-1]),
        replace(request, mode=Mode.REPLAN),
    ]
    asked = [(run, way) for run in runs for way in ways]
    reports = simulate_each(project, asked, demand, call, on_progress, should_stop)
    warnings = list(demand.warnings)
    if any(report.simulation.unserved for report in reports):
        warnings.append("Unserved stops cost nothing here, so compare those too.")
    if len(reports) < len(asked):
        warnings.append(f"Stopped after {len(reports)} of {len(asked)} simulations.")
    return PriceCurves(reports, tuple(warnings))


def price_curves_to_data(found: PriceCurves) -> dict[str, Any]:
    first = found.reports[0]
    return {
        "instance": first.run.instance,
        "scenario": None if first.request.recorded else first.scenario,
        "days": first.simulation.days,
        "seed": None if first.request.recorded else first.request.seed,
        "prices": found.table().records(),
    }
