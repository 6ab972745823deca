"""The dialog that queues a run, and the fields that the form of a grid shares with it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from engine.model import resolve_probabilities
from engine.options import AUTO_RISK, MAX_THREADS, Method, Options
from store.instances.versions import list_instances, load_instance
from store.jobs import launching
from store.jobs.weeks import has_weekdays, is_of_a_week
from store.project.file import Project
from store.runs import Run, RunFilter, list_runs
from store.scenarios import get_scenario, list_scenarios
from store.text import amount, risk_text
from tui.console.screens.wording import NO_INSTANCE
from tui.console.shell import Shell, shell
from tui.console.widgets.form import Choice, Entry, Field, Form, FormDialog, More, Toggle, Values
from tui.text import dotted


class _Plan(Enum):
    TYPICAL = auto()
    SAFE = auto()
    OWN_RISK = auto()


_OWN, _ONE_P = 0, 1  # the choices besides the scenarios, which are chosen by name
_MOST_STARTS = 100
_METHODS = {
    Method.SEARCH: "search: the best plans of the three",
    Method.SWEEP: "sweep: instant, but longer plans",
    Method.PAPER: "paper: the published heuristic",
}
_PLANS = (
    ("for typical days: fuller routes, a few stops move", _Plan.TYPICAL),
    ("safe: holds everybody at once", _Plan.SAFE),
    ("overbooked at a risk of my own", _Plan.OWN_RISK),
)
_MORE = More("time limit, p, loading rules, note and others")
_PLAN_HINT = "Not all order every day. A plan for typical days counts on that."
NOTE = Entry("note", "Note", hint="Optional. It shows in the list of runs.")


class Launched(NamedTuple):
    runs: list[Run]
    warnings: list[str]

    def warn(self, shell: Shell) -> None:
        if self.warnings:
            shell.tell("Queued, but mind this", "\n\n".join(self.warnings))


def launch_with_warnings(project: Project, request: launching.GridRequest) -> Launched:
    warnings = launching.scenario_warnings(project, request)
    return Launched(launching.launch(project, request), warnings)


def limit_fields(given: Options) -> list[Field]:
    instead = "Optional. Replaces the time limit of search with a fixed amount of work."
    return [
        Entry(
            "seconds", "Seconds", f"{given.seconds:g}", "The time limit. More finds better plans."
        ),
        Entry("iterations", "Iterations", str(given.iterations or ""), instead),
    ]


def rule_fields(given: Options) -> list[Field]:
    return [
        Toggle("rotate", "Turn items", given.rotate, "Items may be turned by 90 degrees."),
        Toggle("lifo", "Last in, first out", given.lifo, "No later stop's item blocks the door."),
        Entry(
            "max_stops", "Most stops", str(given.max_stops or ""), "On a route. Blank: no limit."
        ),
    ]


def read_options(values: Values) -> Options:
    """The limits and rules, as options of `search`: the one method that takes them all."""
    return Options(
        method=Method.SEARCH,
        seconds=float(values.amount("seconds", positive=True)),
        iterations=values.optional(lambda name: values.whole(name, 1), "iterations"),
        rotate=values.flag("rotate"),
        lifo=values.flag("lifo"),
        max_stops=values.optional(lambda name: values.whole(name, 1), "max_stops"),
    )


@dataclass(frozen=True)
class _Offer:
    """What can be chosen for one instance."""

    scenarios: list[tuple[str, str | int]]
    starts: list[tuple[str, int | None]]
    certain: set[str | int]  # the scenarios in which everybody always orders
    instance: str
    usual: str | int  # the scenario that the form starts with
    has_weekdays: bool

    def plans(self, scenario: str | int) -> Sequence[tuple[str, _Plan]]:
        if scenario in self.certain:
            return [("for everybody, since all order every day", _Plan.TYPICAL), _PLANS[-1]]
        return _PLANS


def _offer(project: Project, instance: str) -> _Offer:
    latest, stored = load_instance(project, instance), list_scenarios(project, instance)
    chances: dict[str | int, Mapping[str, float]] = {
        one.name: one.resolve(latest) for one in stored
    }
    chances[_OWN] = resolve_probabilities(latest)
    scenarios = [(f"scenario {one.name}", one.name) for one in stored]
    runs = list_runs(project, RunFilter(instance=instance, with_plan=True), limit=_MOST_STARTS)
    certain = {key for key, found in chances.items() if _are_certain(found)}
    learned = [one.name for one in stored if one.kind == "learned" and not is_of_a_week(one)]
    return _Offer(
        [("the customers' own, else 100%", _OWN), *scenarios, ("one p for all", _ONE_P)],
        [("nothing", None), *((_described(run), run.id) for run in runs)],
        certain,
        instance,
        learned[0] if len(learned) == 1 and _OWN in certain else _OWN,
        has_weekdays(project, instance),
    )


def _are_certain(probabilities: Mapping[str, float]) -> bool:
    return all(p == 1 for p in probabilities.values())


def _described(run: Run) -> str:
    length = amount(run.expected_length or 0, run.distance_unit, 1)
    return dotted(f"run {run.id}", f"v{run.version}", run.scenario, run.method, length)


def start_launch(
    shell: Shell,
    instance: str | None = None,
    *,
    version: int | None = None,
    scenario: str | None = None,
    like: Run | None = None,
    one_plan: bool = False,
) -> None:
    """`like` fills the form with an earlier run's instance, probabilities and options.

    Where weekdays are known and nothing asks for `one_plan`, the week is offered first.
    """
    one_plan = one_plan or bool(version or scenario or (like and not like.week))
    wanted = like.instance if like else instance

    def prepare(project: Project) -> tuple[list[str], _Offer] | None:
        names = [info.name for info in list_instances(project) if info.name != wanted]
        names = [wanted, *names] if wanted else names
        return (names, _offer(project, names[0])) if names else None

    def ask(found: tuple[list[str], _Offer] | None) -> None:
        if found is None:
            shell.tell(*NO_INSTANCE)
            return
        names, offer = found
        if offer.has_weekdays and not one_plan:
            shell.plan_week(offer.instance)
            return
        # Routes of the depot's own are improved on, with the usual options.
        start = like.id if like and like.given else None
        given = like.options if like and not start else shell.config.options
        told = given is not shell.config.options or "risk" in shell.config.chosen
        instance, probabilities, p = _subject_fields(names, offer, version, scenario, like)
        plans = offer.plans(probabilities.value)
        plan = Choice("plan", "Plan", plans, _plan_of(given) if told else _Plan.TYPICAL, _PLAN_HINT)
        threads = given.threads if "threads" in shell.config.chosen else None
        seconds, iterations = limit_fields(given)
        more = [seconds, p, iterations, *_option_fields(given, threads, offer, start)]
        dialog = _LaunchDialog([instance, probabilities, plan, _MORE, *more], offer, shell)
        shell.push_screen(dialog, follow)

    def follow(launched: Launched | None) -> None:
        if launched is not None:
            shell.go("runs", lambda _: shell.open_run(launched.runs[0].id))
            launched.warn(shell)

    shell.read(prepare, ask)


def _plan_of(options: Options) -> _Plan:
    if options.auto_risk or options.method is not Method.SEARCH:
        return _Plan.TYPICAL
    return _Plan.OWN_RISK if options.risk else _Plan.SAFE


def _subject_fields(
    names: Sequence[str], offer: _Offer, version: int | None, scenario: str | None, like: Run | None
) -> list[Field]:
    instances = [(name, (name, None)) for name in names]
    older = [(f"{names[0]} v{version}", (names[0], version))] if version else []
    chosen: str | int = scenario or (offer.usual if like is None else _OWN)
    if like is not None and like.scenario_version_id is not None:
        chosen = like.scenario
    elif like is not None and like.scenario.startswith("p="):
        chosen = _ONE_P
    p = f"{like.p:g}" if like and chosen == _ONE_P else ""
    return [
        Choice("instance", "Instance", [*older, *instances], hint="Enter starts the run."),
        Choice("scenario", "Probabilities", offer.scenarios, chosen, "How often customers order."),
        Entry("p", "p", p, "The chance that a customer orders on a day: 0.4 or 40%."),
    ]


def _option_fields(
    given: Options, threads: int | None, offer: _Offer, start: int | None
) -> list[Field]:
    methods = [(label, method) for method, label in _METHODS.items()]
    return [
        Choice("method", "Method", methods, given.method, "Dispatch from plans made by search."),
        Entry("seed", "Seed", str(given.seed), "Another number gives another search."),
        Entry(
            "threads", "Threads", str(threads or ""), "How many cores to use. Blank: the idle ones."
        ),
        *rule_fields(given),
        Entry(
            "risk",
            "Risk",
            risk_text(given.risk) if _plan_of(given) is _Plan.OWN_RISK else "",
            "Overbook: the chance that a route's orders do not fit, such as 10%.",
        ),
        Choice(
            "start", "Start from", offer.starts, start, hint="Search improves on this run's plan."
        ),
        NOTE,
    ]


def _options(project: Project, values: Values) -> Options:
    threads = values.optional(lambda name: values.whole(name, 1, MAX_THREADS), "threads")
    searches = values.choice("method") is Method.SEARCH
    return replace(
        read_options(values),
        method=values.choice("method"),
        seed=values.optional(values.whole, "seed") or 0,
        threads=threads or (launching.idle_cores(project) if searches else 1),
        risk=_risk(project, values),
    )


def _risk(project: Project, values: Values) -> float:
    """Only `search` can plan for typical days, and only if days differ."""
    if values.choice("plan") is _Plan.OWN_RISK:
        return values.probability("risk")
    if values.choice("plan") is _Plan.SAFE or values.choice("method") is not Method.SEARCH:
        return 0.0
    (name, version), chosen = values.choice("instance"), values.choice("scenario")
    instance = load_instance(project, name, version)
    if isinstance(chosen, str):
        chances = get_scenario(project, name, chosen).resolve(instance)
    else:
        chances = resolve_probabilities(
            instance, values.probability("p") if chosen == _ONE_P else None
        )
    return 0.0 if _are_certain(chances) else AUTO_RISK


def _queue(project: Project, values: Values) -> Launched:
    (name, version), chosen = values.choice("instance"), values.choice("scenario")
    request = launching.GridRequest(
        instances=[name],
        p_values=[values.probability("p")] if chosen == _ONE_P else (),
        scenarios=[chosen] if isinstance(chosen, str) else (),
        options=_options(project, values),
        version=version,
        start_run=values.choice("start"),
        note=values.text("note"),
    )
    return launch_with_warnings(project, request)


class _LaunchDialog(FormDialog[Launched]):
    HELP = """
    A run plans standing routes: each customer gets a usual vehicle and a place on its route.

    A plan for typical days gives a vehicle more customers than it could carry at once, because
    they seldom all order. Each morning a few stops then go with another driver. The safe plan
    holds everybody on the same day, so no stop has to move, but on a usual day its vehicles are
    emptier. Steady can fill them, at times for less money, by giving more stops to other drivers.

    Up and down move between the fields, and left and right change a choice. Enter starts the run.
    """

    def __init__(self, fields: Sequence[Field], offer: _Offer, owner: Shell) -> None:
        def learn() -> None:
            owner.learn(self._offer.instance)

        knows_nothing = offer.usual in offer.certain
        other = ("Learn from past orders", learn) if knows_nothing else None
        super().__init__("New run", fields, _queue, ok="Start", other=other)
        self._offer = offer

    def on_form_changed(self, event: Form.Changed) -> None:
        """Keeps the scenario and p in step, and the plan and the risk, so that none is ignored."""
        values = self.form.values()
        for choice, entry, typed in (("scenario", "p", _ONE_P), ("plan", "risk", _Plan.OWN_RISK)):
            if event.field == entry and values.text(entry):
                self.form.chooser(choice).value = typed
            elif event.field == choice and values.choice(choice) != typed:
                self.form.controls[entry].value = ""
        if event.field == "scenario":
            self._offer_plans()
        elif event.field == "instance":
            name = values.choice("instance")[0]
            shell(self).read(lambda project: (name, _offer(project, name)), self._update)

    def _update(self, found: tuple[str, _Offer]) -> None:
        if found[0] == self.form.values().choice("instance")[0]:
            self.form.chooser("scenario").set_options(found[1].scenarios)
            self.form.chooser("start").set_options(found[1].starts)
            self._offer = found[1]
            self._offer_plans()

    def _offer_plans(self) -> None:
        scenario = self.form.chooser("scenario").value
        self.form.chooser("plan").set_options(self._offer.plans(scenario))
