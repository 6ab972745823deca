"""The views that simulate: what overbooking saves and costs, and what moving stops does."""

from collections.abc import Callable
from typing import ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.message import Message

from engine.errors import MilkrunError, worded
from engine.progress import Progress
from store.analysis.comparison import Comparison, Entry
from store.analysis.move_prices import PRICE_DAYS, PriceCurves, price_curves
from store.analysis.simulations import Request
from store.analysis.trade_off import TradeOff, trade_off
from store.engine_process import EngineProcess
from store.project.file import Project
from tui.console.keys import bind
from tui.console.screens.compare.views import View, Warnings
from tui.console.screens.simulation_form import choose_days, usual_request
from tui.console.screens.wording import simulating
from tui.console.setting_names import IN_A_SIMULATION
from tui.console.shell import shell
from tui.console.widgets.charts import price_chart, risk_chart
from tui.console.widgets.label import Paragraph
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable
from tui.text import dotted

T = TypeVar("T", TradeOff, PriceCurves)
_Question = tuple[tuple[int, ...], Request]

_MOST_UNASKED = 3
_MANY_RUNS = "Simulating {} runs at several prices takes minutes. S starts it, and F chooses fewer."
_ONE_LEVEL = (
    "These runs do not differ in risk. Press g and list risks, such as 0, 5%, 10%, 20%, to see "
    "what overbooking saves. S simulates these runs as they are."
)


class _SimulatedView(View[Comparison], Generic[T]):
    """The runs that can meet the same days are simulated in the background."""

    MODES: ClassVar[bool]  # whether the user chooses the mode
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("simulate", meaning="Simulate these runs on other days"),
        bind("previous", show=False, meaning="Show the previous scenario's runs"),
        bind("next", meaning="Show the next scenario's runs"),
    ]
    DEFAULT_CSS = """
    _SimulatedView Plot { height: 3fr; }
    _SimulatedView ResultTable { height: 2fr; }
    """

    class Advanced(Message, namespace="simulated"):
        def __init__(self, question: _Question, progress: Progress) -> None:
            super().__init__()
            self.question, self.progress = question, progress

    def __init__(self, name: str, simulate: Callable[..., T]) -> None:
        super().__init__()
        self._simulate: Callable[..., T] = simulate
        self.table = ResultTable(name, empty="")
        self._comparison = Comparison((), ())
        self._process = EngineProcess()
        self._chosen: Request | None = None
        self._group = 0
        self._asked: _Question | None = None

    def compose(self) -> ComposeResult:
        yield Paragraph(id="status")
        yield Warnings(id="cautions")
        yield Plot()
        yield self.table

    def on_unmount(self) -> None:
        self._process.close()

    def prepare(self, project: Project, comparison: Comparison) -> Comparison:
        return comparison

    def warnings(self, comparison: Comparison) -> list[str]:
        return []  # these figures include the repairs, and the simulation has its own warnings

    def show(self, data: Comparison) -> None:
        self._comparison = data
        if data.pending:
            self._clear(None, "The simulation starts when the runs have ended.")
        elif not data.entries:
            self._clear(None, "No run has a plan.")
        elif self._chosen is None and (why := self._why_not(data)):
            self._clear(None, why)
        else:
            question = (tuple(entry.run.id for entry in self._entries()), self._request)
            if question != self._asked:
                self._ask(question)

    def _why_not(self, comparison: Comparison) -> str:
        """Why these runs are simulated only when the user asks for it."""
        return ""

    def _usual(self) -> Request:
        raise NotImplementedError

    def _draw(self, result: T) -> None:
        raise NotImplementedError

    @property
    def _request(self) -> Request:
        return self._chosen or self._usual()

    def _entries(self) -> list[Entry]:
        """The runs that meet the same days."""
        groups = self._comparison.risk_groups()
        self._group %= len(groups)
        return groups[self._group]

    def _clear(self, question: _Question | None, status: str) -> None:
        self._asked = question
        self.query_one("#status", Paragraph).set(status)
        self.query_one("#cautions", Paragraph).say("")
        self.query_one(Plot).clear()
        self.table.set_columns(())
        self.table.set_rows(())

    def _ask(self, question: _Question) -> None:
        def simulate(project: Project) -> T:
            return self._simulate(
                project,
                *question,
                call=self._process.call,
                on_progress=report,
                should_stop=lambda: self._asked != question,
            )

        def report(progress: Progress) -> None:
            self.post_message(self.Advanced(question, progress))

        def arrived(result: T | MilkrunError) -> None:
            if self.is_attached and self._asked == question:
                self._present(result)

        self._clear(question, simulating(None))
        shell(self).read(simulate, arrived, arrived, aside=True)

    def on_simulated_advanced(self, event: Advanced) -> None:
        if event.question == self._asked and not self.table.columns:
            self.query_one("#status", Paragraph).set(simulating(event.progress))

    def _present(self, result: T | MilkrunError) -> None:
        if isinstance(result, MilkrunError):
            self._clear(None, result.message)
            return
        groups = len(self._comparison.risk_groups())
        which = f"{self._group + 1} of {groups}" if groups > 1 else ""
        facts = dotted(self._entries()[0].run.instance, result.source, which)
        self.query_one("#status", Paragraph).set(facts)
        self.query_one("#cautions", Paragraph).say(
            " ".join(worded(text, IN_A_SIMULATION) for text in result.warnings)
        )
        self._draw(result)

    def action_simulate(self) -> None:
        def chosen(request: Request) -> None:
            self._chosen = request
            self.show(self._comparison)

        run = self._entries()[0].run
        choose_days(shell(self), run, self._request, chosen, replanning=False, modes=self.MODES)

    def action_next(self, step: int = 1) -> None:
        self._group += step
        self.show(self._comparison)

    def action_previous(self) -> None:
        self.action_next(-1)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "simulate":
            return bool(self._comparison.entries)
        return action not in ("next", "previous") or len(self._comparison.risk_groups()) > 1


class RiskView(_SimulatedView[TradeOff]):
    TITLE, MODES = "Risk", True
    HELP = """
    Each plan is driven through the same random days, with the repair of routes that overflow.
    More risk usually saves distance and vehicles, and moves more stops to another driver. S
    chooses the days and how they are dispatched. Choose a row and press a to adopt it.
    """

    def __init__(self) -> None:
        super().__init__("trade-off", trade_off)

    def _why_not(self, comparison: Comparison) -> str:
        return "" if comparison.risk_varies else _ONE_LEVEL

    def _usual(self) -> Request:
        return usual_request(*(entry.run for entry in self._entries()))

    def _draw(self, result: TradeOff) -> None:
        risk_chart(result).show_in(self.query_one(Plot))
        optional = (
            "p95_length",
            "standard_error",
            "routes",
            "mean_hours",
            "overflow_rate",
            "unserved_share",
        )
        self.table.show(result.table(), optional)


class PricesView(_SimulatedView[PriceCurves]):
    TITLE, MODES = "Prices", False
    HELP = """
    On a steady day a stop changes driver only if that saves more than the move price. Each plan is
    driven through the same days at a few prices. A line that lies lower and further left is the
    better plan: cheaper days with fewer stops moved. Today has the keys that set the price.
    """

    def __init__(self) -> None:
        super().__init__("move-prices", price_curves)

    def _why_not(self, comparison: Comparison) -> str:
        runs = len(self._entries())
        return _MANY_RUNS.format(runs) if runs > _MOST_UNASKED else ""

    def _usual(self) -> Request:
        return Request(days=PRICE_DAYS)

    def _draw(self, result: PriceCurves) -> None:
        price_chart(result).show_in(self.query_one(Plot))
        self.table.show(result.table(), ("mean_length", "unserved_share"))
