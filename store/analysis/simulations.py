"""What a run's plan will really cost, over random days or the recorded ones. Nothing is stored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from engine.dispatch.day import Mode, Standing
from engine.dispatch.price import checked_price
from engine.errors import InputError, setting
from engine.model import Customer, Instance, checked_probability, listed, resolve_probabilities
from engine.plan import Plan
from engine.progress import OnProgress, Progress
from engine.standing import simulation
from engine.standing.simulation import MAX_DAYS, Simulation, simulate_on_own_plans
from store.analysis.listing import runs_text
from store.analysis.pricing import expected_costs, expected_lengths
from store.days.history import open_days, past_orders
from store.days.standing import adoptable
from store.days.week import runs_by_weekday
from store.engine_process import Call, Stopped, call_here
from store.instances.versions import instance_info, load_instance
from store.jobs.launching import idle_cores
from store.project.file import Project
from store.runs import Run, get_run_and_plan, run_inputs
from store.scenarios import get_scenario
from store.text import amount, counted, hours
from store.text.tabular import Column

DEFAULT_DAYS, DEFAULT_REPLAN_DAYS = 1000, 30
USUAL_DAYS = {Mode.KEEP: DEFAULT_DAYS, Mode.STEADY: 200, Mode.REPLAN: DEFAULT_REPLAN_DAYS}


@dataclass(frozen=True, slots=True, kw_only=True)
class Request:
    """Without `p`, `scenario` or `recorded`, days are drawn with the run's own probabilities."""

    days: int = DEFAULT_DAYS  # of recorded days, the latest
    seed: int = 0
    p: float | None = None
    scenario: str | None = None
    recorded: bool = False
    replan_days: int = 0
    mode: Mode = Mode.KEEP
    move_price: float | None = None  # of steady days; by default the instance's own

    def __post_init__(self) -> None:
        object.__setattr__(self, "mode", Mode(self.mode))
        if self.move_price is not None:
            checked_price(self.move_price)
            if self.mode is not Mode.STEADY:
                raise InputError(f"A move price is for steady days, not for {self.mode}.")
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
    weekdays: tuple[int, ...] = ()  # of the past days


@dataclass(frozen=True, slots=True)
class Report:
    run: Run
    request: Request
    scenario: str
    simulation: Simulation
    expected_length: float | None  # of the plan on such days, without repairs
    unit: str
    warnings: tuple[str, ...]
    has_costs: bool  # other than the distance
    expected_cost: float | None
    risk: float  # of the plan; for auto, the level that was chosen

    @property
    def days_text(self) -> str:
        if self.request.recorded:
            return f"{counted(self.simulation.days, 'recorded day')}, {self.scenario}"
        days = counted(self.simulation.days, "random day")
        return f"{days}, {self.scenario}, seed {self.request.seed}"

    @property
    def source(self) -> str:
        """The days, and how they are dispatched unless that is by keeping."""
        found = self.simulation
        price = "" if found.price is None else f" at a move price of {found.price:,g}"
        return self.days_text + ("" if found.mode is Mode.KEEP else f", {found.mode}{price}")

    @property
    def measure(self) -> str:
        """What `Simulation.mean_cost` is, with its unit."""
        return (
            "Mean cost" if self.has_costs else "Mean distance" + (self.unit and f" ({self.unit})")
        )

    def fields(self) -> list[tuple[str, str]]:
        """The figures in words, as commands and screens show them."""
        found, length = self.simulation, self._length
        fields = [("Mean distance", _with_error(length(found.mean_length), found.standard_error))]
        if self.has_costs:
            fields.append(("Mean cost", _with_error(f"{found.mean_cost:,.1f}", found.cost_error)))
        if self.expected_length is not None and found.mode is Mode.KEEP:
            expected = self._both(self.expected_length, self.expected_cost or 0.0)
            fields.append(("Expected", f"{expected}, without repairs"))
        fields += [
            ("95% of days within", length(found.p95_length)),
            ("Vehicles", f"{found.mean_vehicles:,.1f} a day, {found.most_vehicles:,} at most"),
        ]
        if found.mean_hours is not None and found.longest_hours is not None:
            total, longest = hours(60 * found.mean_hours), hours(60 * found.longest_hours)
            fields.append(("Hours", f"{total} a day in all, {longest} at most for a vehicle"))
        fields += [
            ("Overflow rate", f"{found.overflow_rate:.1%} per route and day"),
            ("Stops moved", f"{found.moved_share:.1%} of {counted(found.orders, 'order')}"),
            ("Stops unserved", f"{found.unserved:,} ({found.unserved_share:.2%})"),
        ]
        if found.mean_forgone:
            fields.append(("Prizes not collected", f"{found.mean_forgone:,.1f} a day"))
        if (fresh := found.replanning) is not None:
            than = "keeping" if found.mode is Mode.KEEP else found.mode
            saving = (
                f"{abs(fresh.saving):.0%} {'less' if fresh.saving >= 0 else 'more'} than {than}"
            )
            moved = f"{fresh.moved_share:.0%} of stops moved"
            both = self._both(fresh.mean_length, fresh.mean_cost)
            fields += [
                ("Replanned daily", f"{both}, {saving} ({counted(fresh.days, 'day')})"),
                ("", f"{fresh.mean_vehicles:,.1f} vehicles a day, {moved}"),
            ]
        return fields

    def bars(self, most: int) -> list[tuple[str, int]]:
        """The histogram: each range of distances, and its number of days."""
        return [(f"{b.low:,.10g}–{b.high:,.10g}", b.days) for b in self.simulation.histogram(most)]

    def _length(self, length: float) -> str:
        return amount(length, self.unit, 1)

    def _both(self, length: float, cost: float) -> str:
        return self._length(length) + f", cost {cost:,.1f}" * self.has_costs


def _with_error(mean: str, error: float | None) -> str:
    return mean if error is None else f"{mean} ± {error:,.1f} (standard error)"


def figure_columns(reports: Sequence[Report]) -> list[Column]:
    """For a table of simulations. The keys are names in `Simulation`."""
    first = reports[0]
    return [
        Column("mean_length", "Distance", ",.1f", first.unit),
        Column("standard_error", "±", ",.1f"),
        *[Column("mean_cost", "Cost", ",.1f")] * first.has_costs,
        Column("p95_length", "95%", ",.1f", first.unit),
        Column("mean_vehicles", "Vehicles", ",.1f"),
        *[Column("mean_hours", "Hours", ",.1f")] * (first.simulation.mean_hours is not None),
        Column("overflow_rate", "Overflow", ".1%"),
        Column("moved_share", "Moved", ".1%"),
        Column("unserved_share", "Unserved", ".2%"),
    ]


def simulate_run(
    project: Project,
    run_id: int,
    request: Request,
    *,
    demand: Demand | None = None,
    call: Call = call_here,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Report:
    """Once stopped, the days so far are reported."""
    run, plan = get_run_and_plan(project, run_id)
    if plan is None:
        raise InputError(f"Run {run.id} is {run.status} and has no plan to simulate.")
    demand = demand or demand_for(project, run, request)
    instance, chances = demand.instance, demand.probabilities
    standing = Standing(instance, plan, run.options.rules)
    keywords: dict[str, Any] = {
        "replan_days": request.replan_days,
        "mode": request.mode,
        "price": request.move_price,
        "threads": idle_cores(project),
        "on_progress": on_progress,
        "should_stop": should_stop,
    }
    remarks: list[str] = []
    if chances is None:
        runs = runs_by_weekday(project, run)
        used = list(dict.fromkeys(runs[weekday] for weekday in sorted(demand.weekdays)))
        standings = [standing if r == run else _standing(project, r, instance) for r in used]
        places = [used.index(runs[weekday]) for weekday in demand.weekdays]
        days = list(zip(places, demand.orders, strict=True))
        found = call(simulate_on_own_plans, standings, days, **keywords)
        if used != [run]:
            remarks.append(f"Each day was driven from its weekday's plan: {runs_text(used)}.")
    else:
        found = call(simulation.simulate, standing, chances, request.days, request.seed, **keywords)
    length = cost = None
    if chances is not None and _is_for(plan, instance):
        [length], [cost] = (
            f(instance, plan, [chances]) for f in (expected_lengths, expected_costs)
        )
    return Report(
        run=run,
        request=request,
        scenario=demand.name,
        simulation=found,
        expected_length=length,
        unit=instance.distance_unit,
        warnings=(*demand.warnings, *remarks, *_warnings(plan, found)),
        has_costs=instance.has_costs,
        expected_cost=cost,
        risk=plan.typical_day.risk if plan.typical_day else run.options.risk,
    )


def _standing(project: Project, run: Run, instance: Instance) -> Standing:
    return Standing(instance, adoptable(project, run.id)[1], run.options.rules)


def simulate_each(
    project: Project,
    asked: Sequence[tuple[Run, Request]],
    demand: Demand,
    call: Call,
    on_progress: OnProgress | None,
    should_stop: Callable[[], bool] | None,
) -> tuple[Report, ...]:
    """Once stopped, those that finished; or else the days so far of the first."""

    def report_progress(done: int, progress: Progress) -> None:
        if on_progress is not None:
            on_progress(replace(progress, fraction=(done + progress.fraction) / len(asked)))

    reports: list[Report] = []
    for run, request in asked:
        try:
            report = simulate_run(
                project,
                run.id,
                request,
                demand=demand,
                call=call,
                on_progress=partial(report_progress, len(reports)),
                should_stop=should_stop,
            )
        except Stopped:
            if not reports:
                raise
            break
        if not (reports and report.simulation.stopped):
            reports.append(report)
        if report.simulation.stopped:
            break
    return tuple(reports)


def common_demand(project: Project, runs: Sequence[Run], request: Request) -> Demand:
    """The days are drawn for the first run."""
    if len({run.instance_id for run in runs}) != 1:
        raise InputError("Choose runs of one instance, so that they can meet the same days.")
    return demand_for(project, runs[0], request)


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
    return {
        "run": report.run.id,
        "recorded": report.request.recorded,
        "scenario": None if report.request.recorded else report.scenario,
        "seed": None if report.request.recorded else report.request.seed,
        "expected_length": report.expected_length,
        "expected_cost": report.expected_cost,
    } | simulation_to_data(report.simulation)


def simulation_to_data(found: Simulation) -> dict[str, Any]:
    fresh = found.replanning
    figures = (
        *("days", "mean_length", "standard_error", "p95_length", "mean_vehicles", "most_vehicles"),
        *("overflow_rate", "moved_share", "orders", "unserved", "unserved_share", "stopped"),
        *("mode", "mean_cost", "cost_error", "mean_hours", "longest_hours"),
    )
    return {
        **{name: getattr(found, name) for name in figures},
        "uncollected_prizes": found.mean_forgone,
        "move_price": found.price,
        "histogram": [one._asdict() for one in found.histogram()],
        "replanning": fresh and asdict(fresh) | {"saving": fresh.saving},
    }


def _recorded(project: Project, run: Run, most: int) -> Demand:
    """Past days meet the instance as it is now, as they would if the plan were adopted."""
    days = open_days(project, run.instance)[:most]
    version = instance_info(project, run.instance).version
    instance = load_instance(project, run.instance, version)
    past = past_orders(project, run.instance, instance, most)
    orders, weekdays = tuple(day for _, day in past), tuple(date.weekday() for date, _ in past)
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
    name = f"{days[-1].date} to {days[0].date}"
    return Demand(name, instance, None, orders, tuple(warnings), weekdays)


def _is_for(plan: Plan, instance: Instance) -> bool:
    """Whether the instance still has all that the plan names, and no more customers."""
    depots = {"", *(depot.id for depot in instance.depots)}
    known = all(r.depot in depots and r.vehicle_type in instance.fleet.by_name for r in plan.routes)
    return known and {stop for r in plan.routes for stop in r.stops} == instance.by_id.keys()


def _warnings(plan: Plan, found: Simulation) -> list[str]:
    warnings = []
    if found.stopped:
        warnings.append("Stopped early: the figures cover the days that were finished.")
    if not plan.within_fleet:
        warnings.append(
            "The plan needs more vehicles than the fleet has, "
            "so on busy days stops are moved or left unserved."
        )
    if plan.typical_day is not None and found.mode is Mode.KEEP:
        warnings.append("The plan was made for steady days: try " + setting("mode", "steady") + ".")
    if found.unserved:
        warnings.append(f"The distances leave out {counted(found.unserved, 'unserved stop')}.")
    return warnings
