"""The view of what each level of overbooking saves and costs, by simulation."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.message import Message

from engine.errors import MilkrunError
from engine.progress import Progress
from store.analysis.comparison import Comparison, Entry
from store.analysis.simulations import Request
from store.analysis.trade_off import TradeOff, trade_off
from store.engine_process import EngineProcess
from store.project.file import Project
from tui.console.keys import bind
from tui.console.screens.compare.views import View, Warnings
from tui.console.screens.simulation_form import choose_days
from tui.console.screens.wording import simulating
from tui.console.shell import shell
from tui.console.widgets.charts import risk_chart
from tui.console.widgets.label import Paragraph
from tui.console.widgets.plot import Plot
from tui.console.widgets.results import ResultTable
from tui.text import dotted

_Question = tuple[tuple[int, ...], Request]

_ONE_LEVEL = (
    "These runs do not differ in risk. Press g and list risks, such as 0, 5%, 10%, 20%, to see "
    "what overbooking saves. S simulates these runs as they are."
)


class RiskView(View[Comparison]):
    TITLE = "Risk"
    HELP = """
    Each plan is driven through the same random days, with the repair of routes that overflow.
    More risk usually saves distance and vehicles, and moves more stops to another driver. Choose
    a row and press a to adopt it.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("simulate", meaning="Simulate these runs on other days"),
        bind("previous", show=False, meaning="Show the previous scenario's runs"),
        bind("next", meaning="Show the next scenario's runs"),
    ]
    DEFAULT_CSS = """
    RiskView Plot { height: 3fr; }
    RiskView ResultTable { height: 2fr; }
    """

    class Advanced(Message):
        def __init__(self, question: _Question, progress: Progress) -> None:
            super().__init__()
            self.question, self.progress = question, progress

    def __init__(self) -> None:
        super().__init__()
        self.table = ResultTable("trade-off", key=0, empty="")
        self._comparison = Comparison((), ())
        self._process = EngineProcess()
        self._request, self._wanted, self._group = Request(), False, 0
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
        elif not (data.risk_varies or self._wanted):
            self._clear(None, _ONE_LEVEL)
        else:
            question = (tuple(entry.run.id for entry in self._entries()), self._request)
            if question != self._asked:
                self._ask(question)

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
        def simulate(project: Project) -> TradeOff:
            return trade_off(
                project,
                *question,
                process=self._process,
                on_progress=report,
                should_stop=lambda: self._asked != question,
            )

        def report(progress: Progress) -> None:
            self.post_message(self.Advanced(question, progress))

        def arrived(result: TradeOff | MilkrunError) -> None:
            if self.is_attached and self._asked == question:
                self._present(result)

        self._clear(question, simulating(None))
        shell(self).read(simulate, arrived, arrived, aside=True)

    def on_risk_view_advanced(self, event: Advanced) -> None:
        if event.question == self._asked and not self.table.columns:
            self.query_one("#status", Paragraph).set(simulating(event.progress))

    def _present(self, result: TradeOff | MilkrunError) -> None:
        if isinstance(result, MilkrunError):
            self._clear(None, result.message)
            return
        groups = len(self._comparison.risk_groups())
        which = f"{self._group + 1} of {groups}" if groups > 1 else ""
        facts = dotted(result.reports[0].run.instance, result.source, which)
        self.query_one("#status", Paragraph).set(facts)
        self.query_one("#cautions", Paragraph).say(" ".join(result.warnings))
        risk_chart(result).show_in(self.query_one(Plot))
        optional = ("p95_length", "standard_error", "routes", "unserved_share")
        self.table.show(result.table(), optional)

    def action_simulate(self) -> None:
        def chosen(request: Request) -> None:
            self._request, self._wanted = request, True
            self.show(self._comparison)

        run = self._entries()[0].run
        choose_days(shell(self), run, self._request, chosen, replanning=False)

    def action_next(self, step: int = 1) -> None:
        self._group += step
        self.show(self._comparison)

    def action_previous(self) -> None:
        self.action_next(-1)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "simulate":
            return bool(self._comparison.entries)
        return action not in ("next", "previous") or len(self._comparison.risk_groups()) > 1
