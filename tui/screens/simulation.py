"""A run's plan, driven through many days."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import BindingType

from engine.errors import InputError, MilkrunError
from engine.progress import Progress, Stage
from store.analysis.simulations import DEFAULT_REPLAN_DAYS, Report, Request, simulate_run
from store.engine_process import EngineProcess, Stopped
from store.project import Project
from store.runs import Run, get_run
from store.scenarios import list_scenarios
from store.text import fit
from tui.keys import bind
from tui.screens import verbs
from tui.text import dotted, percent, with_unit
from tui.widgets.form import Choice, Entry, FormDialog, Toggle, Values
from tui.widgets.label import Line, Paragraph, plain
from tui.widgets.pane import Pane
from tui.widgets.plot import Plot

_MOST_BARS = 24


class _Subject(NamedTuple):
    run: Run
    scenarios: Sequence[str]


class SimulationPane(Pane[_Subject]):
    HELP = """
    Each day is dispatched as Today's keep would do it: absent customers are skipped, and where the
    orders do not fit, stops move to other vehicles. Nothing is stored.

    The mean distance includes such repairs; the expected distance does not. The standard error
    says how far the mean may be off by chance. More days make it smaller.

    The overflow rate is the share of routes, over all days, whose own orders did not fit.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("fields", "choose days", meaning="Choose the days, or add daily replanning"),
        bind("remove", "stop", meaning="Stop, and show the days so far"),
        bind("adopt"),
    ]
    DEFAULT_CSS = """
    SimulationPane #figures { margin: 1 0; }
    SimulationPane #warnings { max-height: 4; }
    """

    def __init__(self, run_id: int) -> None:
        super().__init__()
        self.run_id = run_id
        self._subject: _Subject | None = None
        self._request = Request()
        self._report: Report | None = None
        self._process = EngineProcess()
        self._progress: Progress | None = None
        self._busy = self._stopping = False

    def compose(self) -> ComposeResult:
        yield Line(id="title", classes="title")
        yield Line(id="source", classes="muted")
        yield Paragraph(id="warnings", classes="warning")
        yield Paragraph(id="figures")
        yield Plot()

    def on_mount(self) -> None:
        self._ticker = self.set_interval(0.3, self._show_progress, pause=True)

    def on_unmount(self) -> None:
        self._process.close()

    def on_resize(self, event: events.Resize) -> None:
        self.call_after_refresh(self._show_histogram)

    def fetch(self, project: Project) -> _Subject:
        run = get_run(project, self.run_id)
        return _Subject(run, [one.name for one in list_scenarios(project, run.instance)])

    def show(self, data: _Subject) -> None:
        first, self._subject, run = self._subject is None, data, data.run
        risk = f"risk {percent(run.options.risk, 1)}" if run.options.risk else ""
        title = (f"Simulation of run {run.id}", f"{run.instance} v{run.version}", run.method, risk)
        self.query_one("#title", Line).set(dotted(*title))
        if first:
            self._start(self._request)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "fields":
            return self._subject is not None and not self._busy
        if action == "adopt":
            return self._subject is not None
        return self._busy if action == "remove" else True

    def action_fields(self) -> None:
        if self._subject is not None:
            self.shell.push_screen(_request_form(self._subject, self._request), self._start)

    def action_remove(self) -> None:
        self._stopping = True

    def action_adopt(self) -> None:
        if self._subject is not None:
            verbs.adopt_run(self.shell, self._subject.run)

    def _start(self, request: Request | None) -> None:
        if request is None:
            return
        self._request, self._report, self._progress = request, None, None
        self._busy, self._stopping = True, False
        self.query_one("#warnings", Paragraph).say("")
        self.query_one("#figures", Paragraph).say("")
        self.query_one(Plot).clear()
        self._show_progress()
        self._ticker.resume()
        self.refresh_bindings()
        self.shell.read(self._simulate, self._finish, self._finish, aside=True)

    def _simulate(self, project: Project) -> Report:
        return simulate_run(
            project,
            self.run_id,
            self._request,
            process=self._process,
            on_progress=self._remember,
            should_stop=lambda: self._stopping,
        )

    def _remember(self, progress: Progress) -> None:
        self._progress = progress

    def _show_progress(self) -> None:
        text = f"Simulating: {percent(self._progress.fraction if self._progress else 0)}"
        if self._progress is not None and self._progress.stage is Stage.COMPILING:
            text = "Compiling the solver. This happens once and takes up to a minute."
        self.query_one("#source", Line).set("Stopping…" if self._stopping else text)

    def _finish(self, result: Report | MilkrunError) -> None:
        if not self.is_attached or self._pruning:
            return
        self._busy = False
        self._ticker.pause()
        self.refresh_bindings()
        source, warnings = self.query_one("#source", Line), self.query_one("#warnings", Paragraph)
        if isinstance(result, MilkrunError):
            source.set("Press F to choose the days and start again.")
            warnings.say("Stopped." if isinstance(result, Stopped) else result.message)
            return
        self._report = result
        source.set(result.source)
        warnings.say("\n".join(result.warnings))
        fields = result.fields()
        cells = max(len(label) for label, _ in fields) + 2
        lines = (Text.assemble((fit(label, cells), "bold"), plain(text)) for label, text in fields)
        figures = self.query_one("#figures", Paragraph)
        figures.display = True
        figures.set(Text("\n").join(lines))
        self.call_after_refresh(self._show_histogram)

    def _show_histogram(self) -> None:
        if (report := self._report) is not None:
            plot = self.query_one(Plot)
            labels, days = zip(*report.bars(min(_MOST_BARS, plot.size.height - 1)), strict=True)
            plot.bars(labels, days, with_unit("distance", report.unit), "Days")


def _request_form(subject: _Subject, last: Request) -> FormDialog[Request]:
    sources = [
        (f"random, as planned ({subject.run.scenario})", (None, False)),
        *((f"random, scenario {name}", (name, False)) for name in subject.scenarios),
        ("the recorded days", (None, True)),
    ]
    p = "" if last.p is None else f"{last.p:g}"
    replan_hint = f"Plans {DEFAULT_REPLAN_DAYS} of the days afresh, which takes longer."
    fields = (
        Choice("source", "Orders", sources, (last.scenario, last.recorded)),
        Entry("p", "Probability", p, "Optional: one chance for everybody, such as 0.3 or 30%."),
        Entry("days", "Days", str(last.days), "Of the recorded days, the latest are taken."),
        Entry("seed", "Seed", str(last.seed), "The same seed gives the same days."),
        Toggle("replan", "Replan daily too", last.replan_days > 0, replan_hint),
    )
    return FormDialog("Simulate", fields, _request, ok="Simulate")


def _request(_: Project, values: Values) -> Request:
    scenario, recorded = values.choice("source")
    p = values.optional(values.probability, "p")
    if p is not None and (scenario is not None or recorded):
        raise InputError("Probability must be blank for a scenario or the recorded days.")
    return Request(
        days=values.whole("days"),
        seed=values.whole("seed"),
        p=p,
        scenario=scenario,
        recorded=recorded,
        replan_days=DEFAULT_REPLAN_DAYS * values.flag("replan"),
    )
