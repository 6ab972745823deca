"""Past days of an instance, and its earlier standing plans."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.model import Instance
from store.days.commits import Revision
from store.days.history import PastDay, latest_revisions, past_days
from store.days.history_tables import driven_summary
from store.days.learning import drift_warnings
from store.days.report import date_text
from store.days.standing import Adoption, list_adoptions
from store.instances.versions import load_instance
from store.project.file import Project
from store.text import moment
from tui.console.keys import bind, bindings
from tui.console.screens.today.past_day import DayPane
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Line, Paragraph
from tui.console.widgets.pane import Pane
from tui.console.widgets.plot import Plot, Scale, Series
from tui.console.widgets.table import Column, Table
from tui.text import dotted, with_unit

_PLOTTED_DAYS = 90


@dataclass(frozen=True)
class History:
    instance: Instance
    days: list[PastDay]
    adoptions: list[Adoption]
    drift: str | None


class HistoryPane(Pane[History]):
    HELP = """
    Every revision of the committed days, and the days whose orders were imported. Expected is what
    the standing plan of that time was to drive on an average day.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show the day"),
        bind("like", "same orders", meaning="Start the open day from this day's customers"),
        bind("edit", "revise", meaning="Open this date in Today"),
        bind("import_file", meaning="Import past orders: a table with the columns date and id"),
        *bindings("learn"),
        bind("view", "plans", meaning="List the standing plans, earlier ones too"),
    ]
    DEFAULT_CSS = "HistoryPane Plot { height: 40%; min-height: 9; }"

    def __init__(
        self, name: str, start_from: Callable[[PastDay], None], revise: Callable[[dt.date], None]
    ) -> None:
        super().__init__()
        self._instance, self._start_from, self._revise = name, start_from, revise
        self._adoptions: list[Adoption] = []
        self._title, self._drift = Paragraph(classes="title"), Paragraph(classes="warning")
        self._signature, self._plot = Line(classes="muted"), Plot()
        self.table = Table[PastDay](
            key=lambda day: (day.date, day.revision and day.revision.number),
            name="history",
            empty="No days yet. Commit one, or press i to import past orders.",
        )
        self.table.no_match = "w on the tab Audit finds who served a customer."

    def compose(self) -> ComposeResult:
        yield from (self._title, self._drift, self.table, self._signature, self._plot)

    def fetch(self, project: Project) -> History:
        name = self._instance
        days = past_days(project, name, revisions=True)
        drift = drift_warnings(project, name)
        return History(load_instance(project, name), days, list_adoptions(project, name), drift)

    def show(self, data: History) -> None:
        self._adoptions = data.adoptions
        self._title.set(
            dotted(self._instance, driven_summary(data.days, data.instance) or "history")
        )
        self._drift.say(data.drift or "")
        latest = latest_revisions(data.days)
        costs = any(day.revision and day.revision.has_costs for day in data.days)
        self.table.set_columns(_columns(data.instance.distance_unit, {r.id for r in latest}, costs))
        self.table.set_rows(data.days)
        self._draw(latest[-_PLOTTED_DAYS:], data.instance)

    def _draw(self, shown: list[Revision], instance: Instance) -> None:
        dates = [revision.date.toordinal() for revision in shown]
        self._plot.display = len(shown) > 1
        costs = any(revision.has_costs for revision in shown)
        actual, expected = [r.cost for r in shown], [r.expected_cost for r in shown]
        self._plot.lines(
            [Series("driven", dates, actual), Series("expected", dates, expected)],
            Scale("date", lambda x: f"{dt.date.fromordinal(int(x)):%m-%d}", whole=True),
            Scale("Cost" if costs else with_unit("Distance", instance.distance_unit)),
        )

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        revision = event.row.revision
        self._signature.set(revision.signature_and_reason if revision else "Imported orders")

    def action_open(self) -> None:
        if (day := self.table.current) is None:
            return
        if day.revision is None:
            ids = ", ".join(day.ordered) or "Nobody ordered."
            self.shell.tell(f"Imported orders of {date_text(day.date)}", ids)
        else:
            self.shell.open(DayPane(self._instance, day.date, day.revision.number))

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in ("open", "like", "edit", "learn") or self.table.current is not None

    def action_like(self) -> None:
        self._back_to_today(self._start_from)

    def action_edit(self) -> None:
        self._back_to_today(lambda day: self._revise(day.date))

    def _back_to_today(self, then: Callable[[PastDay], None]) -> None:
        if (day := self.table.current) is not None:
            self.shell.go("today", lambda _: then(day))

    def action_learn(self) -> None:
        self.shell.learn(self._instance)

    def action_view(self) -> None:
        def label(each: Adoption) -> str:
            adopted = f"adopted {moment(each.created_at)} by {each.user}"
            return dotted(f"Run {each.run.id}", each.run.scenario, adopted)

        options = [(label(each), each.run.id) for each in self._adoptions]
        dialog = PickDialog("Standing plans, the current one first", options)
        self.app.push_screen(dialog, lambda run: self.shell.open_run(run) if run else None)

    def action_import_file(self) -> None:
        from tui.console.screens.today.past_orders import import_past_orders

        import_past_orders(
            self.shell, self._instance, lambda said: self.shell.tell("Past orders", said)
        )


def _columns(unit: str, latest: set[int], costs: bool) -> list[Column[PastDay]]:
    def mode(day: PastDay) -> str:
        return day.revision.mode if day.revision else "import"

    def tone(day: PastDay) -> str:
        return "muted" if day.revision and day.revision.id not in latest else ""

    def of_revision(name: str) -> Callable[[PastDay], object]:
        return lambda day: day.revision and getattr(day.revision, name)

    return [
        Column("Date", lambda day: day.date, lambda date: f"{date} {date:%a}", style=tone),
        Column("Rev", of_revision("number"), style=tone),
        Column("Orders", lambda day: len(day.ordered)),
        Column("Mode", mode),
        Column("Vehicles", of_revision("vehicles"), optional=2),
        Column("Driven", of_revision("length"), unit=unit),
        Column("Expected", of_revision("expected_length"), unit=unit, optional=7 * costs),
        *[Column("Cost", of_revision("cost"))] * costs,
        *[Column("Expected cost", of_revision("expected_cost"), optional=1)] * costs,
        Column("Moved", of_revision("moved"), optional=3),
        Column("Unserved", of_revision("unserved")),
        Column("Run", of_revision("run_id"), optional=5),
        Column("By", of_revision("user"), optional=4),
        Column("Reason", of_revision("reason"), flex=True, optional=6),
    ]
