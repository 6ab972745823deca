"""A scenario's page: the probability of each customer."""

from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal

from engine.model import Customer
from store.instances.versions import load_instance
from store.project.file import Project
from store.scenarios import Scenario, get_scenario, put_probability, save_scenario
from store.text import counted
from tui.console.keys import bindings
from tui.console.screens.launch import start_launch
from tui.console.screens.wording import chance, orders_a_day
from tui.console.widgets.charts import show_probabilities
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.console.widgets.label import Paragraph
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot
from tui.console.widgets.table import Column, Table
from tui.text import dotted


class _Row(NamedTuple):
    customer: Customer
    p: float


class _Shown(NamedTuple):
    scenario: Scenario
    rows: list[_Row]
    warning: str


_COLUMNS: list[Column[_Row]] = [
    Column("Id", lambda row: row.customer.id),
    Column("Name", lambda row: row.customer.name, flex=True, rare=True),
    Column("Probability", lambda row: row.p, chance),
    Column("Their own", lambda row: row.customer.probability, chance, optional=1, rare=True),
]


class ScenarioPane(Pane[_Shown]):
    HELP = """
    The chance that each customer orders on a day, beside their own from the instance. Edit one,
    or mark several and edit them together. Every edit is saved at once as a new version; runs
    keep the one that they used.
    """
    BINDINGS: ClassVar[list[BindingType]] = bindings("edit", "run")
    DEFAULT_CSS = """
    ScenarioPane Plot { display: none; margin-left: 2; }
    ScenarioPane.-wide Plot { display: block; }
    """

    def __init__(self, instance: str, name: str) -> None:
        super().__init__()
        self._instance, self._scenario_name = instance, name
        self._shown: _Shown | None = None
        self.table = Table(
            _COLUMNS,
            key=lambda row: row.customer.id,
            name=f"{instance}-{name}",
            marks=True,
            empty="The instance has no customers yet.",
        )

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield Paragraph(id="warning", classes="warning")
        yield Horizontal(self.table, Plot())

    def fetch(self, project: Project) -> _Shown:
        scenario = get_scenario(project, self._instance, self._scenario_name)
        instance = load_instance(project, self._instance)
        rows = [_Row(instance.by_id[id_], p) for id_, p in scenario.resolve(instance).items()]
        return _Shown(scenario, rows, scenario.warning(instance) or "")

    def show(self, data: _Shown) -> None:
        self._shown = scenario, rows, warning = data
        chances = [row.p for row in rows]
        orders = orders_a_day(chances)
        name = f"Scenario {scenario.name} v{scenario.version}"
        self.query_one("#title", Paragraph).set(dotted(name, scenario.instance, orders))
        self.query_one("#warning", Paragraph).say(warning)
        show_probabilities(self.query_one(Plot), chances)
        self.table.set_rows(rows)

    def action_edit(self) -> None:
        chosen = self.table.chosen
        if self._shown is None or not chosen:
            return
        seen, everyone = self._shown.scenario, len(chosen) == len(self._shown.rows)

        def save(project: Project, values: Values) -> Scenario:
            p = values.probability("p")
            if everyone:
                return save_scenario(project, seen.instance, seen.name, p, based_on=seen.version)
            return put_probability(project, seen, [row.customer.id for row in chosen], p)

        title = chosen[0].customer.label if len(chosen) == 1 else counted(len(chosen), "customer")
        field = Entry("p", "Probability", f"{chosen[0].p:g}", "Such as 0.4 or 40%.")
        form = FormDialog(title, [field], save)
        self.app.push_screen(form, lambda saved: self.table.set_marks(()) if saved else None)

    def action_run(self) -> None:
        start_launch(self.shell, self._instance, scenario=self._scenario_name)
