"""What a run's plan will really cost, over random days or the recorded ones. Nothing is stored."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from engine.dispatch import simulation
from engine.dispatch.day import Standing
from engine.dispatch.simulation import MAX_DAYS, Simulation
from engine.errors import InputError
from engine.expected import expected_length
from engine.model import Customer, Instance, checked_probability, listed, resolve_probabilities
from engine.progress import OnProgress
from store.days.commits import open_revision
from store.days.history import past_days
from store.engine_process import EngineProcess
from store.instances.versions import instance_info, load_instance
from store.project.file import Project
from store.runs import Run, get_run_and_plan, run_inputs
from store.scenarios import get_scenario
from store.text import amount, counted

DEFAULT_DAYS, DEFAULT_REPLAN_DAYS = 1000, 30


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """Without `p`, `scenario` or `recorded`, days are drawn with the run's own probabilities."""

    days: int = DEFAULT_DAYS  # of recorded days, the latest
    seed: int = 0
    p: float | None = None
    scenario: str | None = None
    recorded: bool = False
    replan_days: int = 0

    def __post_init__(self) -> None:
        if (self.p is not None) + (self.scenario is not None) + self.recorded > 1:
            raise InputError("Choose one of --p, --scenario and --recorded.")
        if not 1 <= self.days <= MAX_DAYS:
            raise InputError(f"The number of days must be from 1 to {MAX_DAYS:,}, not {self.days}.")
        if self.seed < 0:
            raise InputError(f"The seed must be 0 or more, not {self.seed}.")
        if self.replan_days < 0:
            raise InputError(f"The days to replan must be 0 or more, not {self.replan_days}.")
        if self.p is not None:
            checked_probability(self.p, "p")


@dataclass(frozen=True, slots=True)
class Demand:
    """Who orders: chances, or the orders of past days. Any plan of the instance can meet it."""

    name: str
    instance: Instance
    probabilities: Mapping[str, float] | None
    orders: tuple[tuple[Customer, ...], ...] = ()
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Report:
    run: Run
    request: Request
    scenario: str
    simulation: Simulation
    expected_length: float | None  # of the plan on such days, without repairs
    unit: str
    warnings: tuple[str, ...]

    @property
    def source(self) -> str:
        if self.request.recorded:
            return f"{counted(self.simulation.days, 'recorded day')}, {self.scenario}"
        days = counted(self.simulation.days, "random day")
        return f"{days}, {self.scenario}, seed {self.request.seed}"

    def fields(self) -> list[tuple[str, str]]:
        """The figures in words, as commands and screens show them."""
        found, length = self.simulation, self._length
        error = "" if found.standard_error is None else f" ± {found.standard_error:,.1f}"
        fields = [
            ("Mean distance", length(found.mean_length) + (error and f"{error} (standard error)"))
        ]
        if self.expected_length is not None:
            fields.append(("Expected", f"{length(self.expected_length)}, without repairs"))
        fields += [
            ("95% of days within", length(found.p95_length)),
            ("Vehicles", f"{found.mean_vehicles:,.1f} a day, {found.most_vehicles:,} at most"),
            ("Overflow rate", f"{found.overflow_rate:.1%} per route and day"),
            ("Stops moved", f"{found.moved_share:.1%} of {counted(found.orders, 'order')}"),
            ("Stops unserved", f"{found.unserved:,} ({found.unserved_share:.2%})"),
        ]
        if (fresh := found.replanning) is not None:
            saving = f"{fresh.saving:.0%} less than keeping ({counted(fresh.days, 'day')})"
            moved = f"{fresh.moved_share:.0%} of stops moved"
            fields += [
                ("Replanned daily", f"{length(fresh.mean_length)}, {saving}"),
                ("", f"{fresh.mean_vehicles:,.1f} vehicles a day, {moved}"),
            ]
        return fields

    def bars(self, most: int) -> list[tuple[str, int]]:
        """The histogram: each range of distances, and its number of days."""
        return [(f"{b.low:,.10g}–{b.high:,.10g}", b.days) for b in self.simulation.histogram(most)]

    def _length(self, length: float) -> str:
        return amount(length, self.unit, 1)


def simulate_run(
    project: Project,
    run_id: int,
    request: Request | None = None,
    *,
    demand: Demand | None = None,
    process: EngineProcess | None = None,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Report:
    """With a `process` the engine works there. Once stopped, the days so far are reported."""
    request = request or Request()
    run, plan = get_run_and_plan(project, run_id)
    if plan is None:
        raise InputError(f"Run {run.id} is {run.status} and has no plan to simulate.")
    demand = demand or demand_for(project, run, request)
    standing = Standing(demand.instance, plan, run.options.rules)
    keywords: dict[str, Any] = {"on_progress": on_progress, "should_stop": should_stop}
    keywords["replan_days"] = request.replan_days
    function: Callable[..., Simulation] = simulation.simulate_orders
    arguments: tuple[object, ...] = (standing, demand.orders)
    if demand.probabilities is not None:
        function = simulation.simulate
        arguments = (standing, demand.probabilities, request.days, request.seed)
    if process is None:
        found = function(*arguments, **keywords)
    else:
        found = process.call(f"{function.__module__}:{function.__name__}", *arguments, **keywords)
    warnings = (*demand.warnings, *_warnings(standing, found))
    expected = _expected_length(standing, demand.probabilities)
    return Report(
        run, request, demand.name, found, expected, demand.instance.distance_unit, warnings
    )


def demand_for(project: Project, run: Run, request: Request) -> Demand:
    if request.recorded:
        return _recorded(project, run, request.days)
    inputs = run_inputs(project, run.id)
    instance = inputs.instance
    if request.p is not None:
        return Demand(f"p={request.p:g}", instance, resolve_probabilities(instance, request.p))
    if request.scenario is None:
        return Demand(run.scenario, instance, inputs.probabilities)
    scenario = get_scenario(project, run.instance, request.scenario)
    warnings = (warning,) if (warning := scenario.warning(instance)) else ()
    return Demand(scenario.name, instance, scenario.resolve(instance), warnings=warnings)


def report_to_data(report: Report) -> dict[str, Any]:
    found, fresh = report.simulation, report.simulation.replanning
    figures = (
        *("days", "mean_length", "standard_error", "p95_length", "mean_vehicles", "most_vehicles"),
        *("overflow_rate", "moved_share", "orders", "unserved", "unserved_share", "stopped"),
    )
    return {
        "run": report.run.id,
        "recorded": report.request.recorded,
        "scenario": None if report.request.recorded else report.scenario,
        "seed": None if report.request.recorded else report.request.seed,
        **{name: getattr(found, name) for name in figures},
        "expected_length": report.expected_length,
        "histogram": [one._asdict() for one in found.histogram()],
        "replanning": fresh and asdict(fresh) | {"saving": fresh.saving},
    }


def _recorded(project: Project, run: Run, most: int) -> Demand:
    """Past days meet the instance as it is now, as they would if the plan were adopted."""
    days = past_days(project, run.instance)[:most]
    version = instance_info(project, run.instance).version
    instance = load_instance(project, run.instance, version)
    orders = tuple(
        open_revision(project, day.revision).day.orders
        if day.revision is not None
        else tuple(instance.by_id[id_] for id_ in day.ordered if id_ in instance.by_id)
        for day in days
    )
    if not days:
        raise InputError(
            f"No days of {run.instance} are recorded. Commit a day, or import past orders."
        )
    warnings = []
    imported = {id_ for day in days if day.revision is None for id_ in day.ordered}
    if gone := sorted(imported - instance.by_id.keys()):
        warnings.append(f"Orders of former customers are left out: {listed(gone)}.")
    if version != run.version:
        warnings.append(f"The plan is for version {run.version}; the days use version {version}.")
    return Demand(f"{days[-1].date} to {days[0].date}", instance, None, orders, tuple(warnings))


def _expected_length(standing: Standing, chances: Mapping[str, float] | None) -> float | None:
    if chances is None or standing.home.keys() != chances.keys():
        return None
    return sum(expected_length(standing.instance, r.stops, chances) for r in standing.plan.routes)


def _warnings(standing: Standing, found: Simulation) -> list[str]:
    warnings = []
    if found.stopped:
        warnings.append("Stopped early: the figures cover the days that were finished.")
    if (fleet := standing.instance.fleet.vehicles) is not None and found.routes > fleet:
        warnings.append(
            f"The plan has {found.routes} routes for {counted(fleet, 'vehicle')}, "
            "so on busy days stops are moved or left unserved."
        )
    if found.unserved:
        warnings.append(f"The distances leave out {counted(found.unserved, 'unserved stop')}.")
    return warnings
