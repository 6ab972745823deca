"""The Scenarios tab."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.instances.versions import load_instance
from store.project.file import Project
from store.scenarios import Scenario, archive_scenario, list_scenarios, mean_p
from tui.console.keys import bind, bindings
from tui.console.screens.launch import start_launch
from tui.console.screens.scenario_form import start_scenario
from tui.console.screens.wording import chance, orders_a_day
from tui.console.widgets.archive import ArchivePane
from tui.console.widgets.charts import show_probabilities
from tui.console.widgets.label import Section
from tui.console.widgets.plot import Plot
from tui.console.widgets.table import Column, Table
from tui.text import dotted

_KINDS = {"uniform": "one p for all", "custom": "per customer", "learned": "learned"}


def _chances(project: Project, scenario: Scenario) -> list[float]:
    return list(scenario.resolve(load_instance(project, scenario.instance)).values())


class ScenariosPane(ArchivePane[Scenario]):
    HELP = """
    A scenario says how often the customers of an instance order: one probability p for all, one
    for each, or learned from past days. Runs plan for a scenario.

    Open one to set the probabilities of single customers.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show and edit each customer's probability"),
        bind("run"),
        bind("new", meaning="Add a scenario"),
        bind("import_file", meaning="Read probabilities from a file"),
        *bindings("learn", "archive", "show_archived"),
        bind("probabilities", action="new", show=False),
    ]
    ROW_ACTIONS = ("open", "run", "archive")
    EMPTY = (
        "No scenarios yet",
        "A scenario says how often customers order.\n\n"
        "Press n to add one,\ni to read one from a file,\nor L to learn one from past days.",
    )

    def __init__(self) -> None:
        self._means: dict[int, float] = {}
        columns: list[Column[Scenario]] = [
            Column("Scenario", lambda scenario: scenario.name, flex=True),
            Column("Instance", lambda scenario: scenario.instance, flex=True),
            Column("Kind", lambda scenario: _KINDS[scenario.kind]),
            Column("Mean p", lambda scenario: self._means.get(scenario.version_id), chance),
            Column("Version", lambda scenario: scenario.version),
            Column("Changed", lambda scenario: scenario.created_at, optional=1),
            Column("By", lambda scenario: scenario.user, optional=3),
            Column("Note", lambda scenario: scenario.note, flex=True, optional=2),
        ]
        super().__init__(columns, "scenarios")

    def compose(self) -> ComposeResult:
        yield self.table
        yield Section(Plot())

    def fetch(self, project: Project) -> list[Scenario]:
        found = list_scenarios(project, archived=True)
        self._means = {scenario.version_id: mean_p(project, scenario) for scenario in found}
        return found

    def archive(self, project: Project, row: Scenario, archived: bool) -> None:
        archive_scenario(project, row.instance, row.name, archived)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        def preview(chances: list[float]) -> None:
            self.query_one(Section).entitle(dotted(event.row.name, orders_a_day(chances)))
            show_probabilities(self.query_one(Plot), chances)

        self.table.read_about(event.row, _chances, preview)

    def action_open(self) -> None:
        from tui.console.screens.scenario import ScenarioPane

        self.shell.open(ScenarioPane(self.row.instance, self.row.name))

    def action_run(self) -> None:
        start_launch(self.shell, self.row.instance, scenario=self.row.name)

    @property
    def _instance(self) -> str | None:
        return self.row.instance if self.table.current else None

    def action_new(self) -> None:
        start_scenario(self.shell, self._instance)

    def action_import_file(self) -> None:
        start_scenario(self.shell, self._instance, "file")

    def action_learn(self) -> None:
        from tui.console.screens.learning import start_learning

        start_learning(self.shell, self._instance, scenario=True)
