"""A run's plan, driven through many days."""

from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import BindingType

from engine.errors import MilkrunError, worded
from engine.progress import Progress
from store.analysis.simulations import Report, Request, simulate_run
from store.engine_process import EngineProcess, Stopped
from store.project.file import Project
from store.runs import Run, get_run
from store.text import fit, risk_text
from tui.console.keys import bind
from tui.console.screens.adopting import adopt_run
from tui.console.screens.simulation_form import choose_days, usual_request
from tui.console.screens.wording import simulating
from tui.console.setting_names import IN_A_SIMULATION
from tui.console.widgets.label import Line, Paragraph, plain
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot
from tui.text import dotted, with_unit


class SimulationPane(Pane[Run]):
    HELP = """
    Each day is dispatched as Today would do it, and nothing is stored. F chooses the days and the
    mode. Keep skips absent customers, and moves stops only where the orders do not fit. Steady also
    moves a stop where that saves more than the move price. Replan plans each day afresh.

    The mean distance includes such repairs; the expected distance does not. The standard error
    says how far the mean may be off by chance. More days make it smaller.

    The overflow rate is the share of routes, over all days, whose own orders did not fit.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("fields", "days and mode", meaning="Choose the days, and how they are dispatched"),
        bind("remove", "stop", meaning="Stop, and show the days so far"),
        bind("simulate", action="fields", show=False),
        bind("adopt"),
        bind("compare", "prices", meaning="Plot cost against stops moved, for a few move prices"),
    ]
    DEFAULT_CSS = """
    SimulationPane #figures { margin: 1 0; }
    SimulationPane Plot { max-height: 30; }
    """

    def __init__(self, run_id: int) -> None:
        super().__init__()
        self.run_id = run_id
        self._run: Run | None = None
        self._request = Request()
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

    def fetch(self, project: Project) -> Run:
        return get_run(project, self.run_id)

    def show(self, data: Run) -> None:
        first, self._run, run = self._run is None, data, data
        risk = f"risk {risk_text(run.options.risk)}" if run.options.risk else ""
        title = (f"Simulation of run {run.id}", f"{run.instance} v{run.version}", run.method, risk)
        self.query_one("#title", Line).set(dotted(*title))
        if first:
            self._start(usual_request(run))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "fields":
            return self._run is not None and not self._busy
        return self._busy if action == "remove" else self._run is not None

    def action_fields(self) -> None:
        if self._run is not None:
            choose_days(self.shell, self._run, self._request, self._start, replanning=True)

    def action_remove(self) -> None:
        self._stopping = True

    def action_compare(self) -> None:
        self.shell.go("compare", lambda pane: pane.compare_prices([self.run_id]))

    def action_adopt(self) -> None:
        if self._run is not None:
            adopt_run(self.shell, self._run)

    def _start(self, request: Request) -> None:
        self._request, self._progress = request, None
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
            call=self._process.call,
            on_progress=self._remember,
            should_stop=lambda: self._stopping,
        )

    def _remember(self, progress: Progress) -> None:
        self._progress = progress

    def _show_progress(self) -> None:
        text = "Stopping…" if self._stopping else simulating(self._progress)
        self.query_one("#source", Line).set(text)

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
        source.set(result.source)
        warnings.say("\n".join(worded(text, IN_A_SIMULATION) for text in result.warnings))
        fields = result.fields()
        cells = max(len(label) for label, _ in fields) + 2
        lines = (Text.assemble((fit(label, cells), "bold"), plain(text)) for label, text in fields)
        figures = self.query_one("#figures", Paragraph)
        figures.display = True
        figures.set(Text("\n").join(lines))
        title = with_unit("Days by distance", result.unit)
        self.query_one(Plot).histogram(title, result.simulation.histogram, "{:,.10g}".format)
