"""Runs as a table, in words and as JSON."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

from engine.model import listed
from engine.options import Options, Rules
from engine.plan import Plan
from engine.serial import options_to_data, plan_to_data
from store.runs import Run
from store.text import counted, risk_text
from store.text.tabular import Column, Table


class _Risk(Column):
    def text(self, value: object) -> str:
        return risk_text(value) if isinstance(value, float | int) else super().text(value)


RISK_COLUMN = _Risk("risk", "Risk", "g")
_COLUMNS = (
    Column("id", "Run", "d"),
    Column("instance", "Instance"),
    Column("version", "Version", "d"),
    Column("scenario", "Scenario"),
    Column("p", "Mean p", ".2f"),
    Column("method", "Method"),
    RISK_COLUMN,
    Column("seed", "Seed", "d"),
    Column("rules", "Rules"),
    Column("status", "Status"),
    Column("expected_length", "Expected", ",.1f"),
    Column("expected_cost", "Cost", ",.1f"),
    Column("vehicles_used", "Vehicles", "d"),
    Column("vehicles_available", "Fleet", "d"),
    Column("within_fleet", "In fleet"),
    Column("floor_use", "Floor", ".0%"),
    Column("proven_routes", "Proven", "d"),
    Column("t_clust", "T_clust", ".3f", "s"),
    Column("t_rout", "T_rout", ".3f", "s"),
    Column("t_tot", "T_tot", ".3f", "s"),
    Column("grid", "Grid", "d"),
    Column("user", "By"),
    Column("queued_at", "Queued"),
    Column("note", "Note"),
)


def risk_cell(options: Options) -> float | str:
    return "auto" if options.auto_risk else options.risk


def runs_table(runs: Sequence[Run]) -> Table:
    unit = shared_unit(runs)
    columns = [replace(c, unit=unit) if c.key == "expected_length" else c for c in _COLUMNS]
    table = Table(columns, [_row(run) for run in runs])
    return table if have_costs(runs) else table.without("expected_cost")


def have_costs(runs: Iterable[Run]) -> bool:
    """Whether any plan's cost is other than its length."""
    return any(run.expected_cost is not None for run in runs)


def shared_unit(runs: Sequence[Run]) -> str:
    """The unit of distance, if all the runs have the same."""
    units = {run.distance_unit for run in runs}
    return units.pop() if len(units) == 1 else ""


def _row(run: Run) -> tuple[object, ...]:
    times = run.seconds
    return (
        *(run.id, run.instance, run.version, run.scenario, run.p, run.method),
        *(risk_cell(run.options), run.options.seed, rules_text(run.options.rules), str(run.status)),
        *(run.expected_length, run.cost, run.vehicles_used, run.vehicles_available),
        *(run.within_fleet if run.has_plan else None, run.floor_use, run.proven_routes),
        *((times.cluster, times.route, times.total) if times else (None, None, None)),
        *(run.grid, run.user, run.queued_at, run.note),
    )


def run_options_text(run: Run) -> str:
    """All that a run was told, apart from its method. Given routes were not searched for."""
    options = run.options
    steps = options.iterations if options.counts_iterations else None
    search = [
        counted(steps, "iteration") if steps else f"limit {options.seconds:g} s",
        f"seed {options.seed}",
        counted(options.threads, "thread"),
    ]
    risk = [f"risk {risk_text(options.risk)}"] if options.risk else []
    return " · ".join([*([] if run.given else search), rules_text(options.rules), *risk])


def rules_text(rules: Rules) -> str:
    parts = ["rotation" if rules.rotate else "no rotation"]
    parts += ["LIFO"] if rules.lifo else []
    parts += [f"max {counted(rules.max_stops, 'stop')}"] if rules.max_stops else []
    return " + ".join(parts)


def runs_text(runs: Sequence[Run]) -> str:
    return f"run{'s' if len(runs) > 1 else ''} {listed([str(run.id) for run in runs], 6)}"


def run_to_data(run: Run, plan: Plan | None = None) -> dict[str, Any]:
    """The run as commands print it."""
    times = {name: getattr(run, name) for name in ("queued_at", "started_at", "finished_at")}
    return {
        "id": run.id,
        "instance": run.instance,
        "version": run.version,
        "scenario": run.scenario,
        "p": run.p,
        "method": run.method,
        "status": run.status.value,
        "options": options_to_data(run.options),
        "user": run.user,
        "program_version": run.program_version,
        **{name: time and time.isoformat() for name, time in times.items()},
        "grid": run.grid,
        "start_run": run.start_run,
        "note": run.note,
        "error": run.error or None,
        "stage": run.stage or None,
        "progress": run.fraction,
        "best_length": run.best_length,
        "customers": run.customers,
        "expected_length": run.expected_length,
        "expected_cost": run.cost,
        "distance_unit": run.distance_unit,
        "vehicles_used": run.vehicles_used,
        "vehicles_available": run.vehicles_available,
        "within_fleet": run.within_fleet if run.has_plan else None,
        "floor_use": run.floor_use,
        "proven_routes": run.proven_routes,
        "seconds": run.seconds and asdict(run.seconds),
        "plan": plan and plan_to_data(plan),
    }
