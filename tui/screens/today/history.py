"""Past days of an instance, one committed day, and the earlier standing plans."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.model import Instance
from store.days.commits import CommittedDay, load_day
from store.days.history import PastDay, import_history_file, past_days
from store.days.learning import drift_warning
from store.days.report import date_text, day_papers, day_summary, driven_summary
from store.days.standing import Adoption, list_adoptions, standing_plan
from store.formats.options import FileOptions
from store.formats.typed import typed_path
from store.instances import load_instance
from store.project import Project
from store.text import moment
from tui.keys import bind, bindings
from tui.screens.scenario_form import start_scenario
from tui.screens.today.routes import RoutesView
from tui.text import dotted, with_unit
from tui.widgets.dialogs import PickDialog
from tui.widgets.form import Choice, Field, FileEntry, FormDialog, Toggle, Values
from tui.widgets.label import Line, Paragraph
from tui.widgets.pane import Pane
from tui.widgets.plot import Plot, Scale, Series
from tui.widgets.table import Column, Table

if TYPE_CHECKING:
    from tui.app import MilkrunApp

_DATE_ORDERS = (("as the file shows", None), ("day first", "dmy"), ("month first", "mdy"))
_PLOTTED_DAYS = 90


def export_day(shell: "MilkrunApp", committed: CommittedDay) -> None:
    from tui.screens.exporting import ExportDialog  # the writers take long to import

    revision = committed.revision
    stem = f"{committed.plan.instance_name}-{revision.date}-r{revision.number}"
    shell.push_screen(ExportDialog.for_plan(day_papers(committed), stem))


class DayPane(Pane[CommittedDay]):
    HELP = "A committed day, exactly as it was dispatched."
    AUTO_FOCUS = "Table"
    BINDINGS: ClassVar[list[BindingType]] = [bind("export", "sheets")]

    def __init__(self, instance: str, date: dt.date, revision: int | None = None) -> None:
        super().__init__()
        self._which = (instance, date, revision)
        self._committed: CommittedDay | None = None
        self._title, self._facts, self._routes = Line(classes="title"), Paragraph(), RoutesView()

    def compose(self) -> ComposeResult:
        yield from (self._title, self._facts, self._routes)

    def fetch(self, project: Project) -> CommittedDay:
        return self._committed or load_day(project, *self._which)

    def show(self, data: CommittedDay) -> None:
        self._committed, revision, plan = data, data.revision, data.plan
        when, origin = date_text(revision.date), f"run {plan.run_id}"
        self._title.set(dotted(plan.instance_name, when, revision.mode, origin))
        signature = revision.signature_and_reason
        self._facts.set(f"{day_summary(data.day, plan.standing.instance)}\n{signature}")
        self._routes.show_day(plan.standing, data.day)

    def action_export(self) -> None:
        if self._committed is not None:
            export_day(self.shell, self._committed)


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
    DEFAULT_CSS = "HistoryPane Plot { height: 45%; min-height: 9; }"

    def __init__(
        self, name: str, start_from: Callable[[PastDay], None], revise: Callable[[dt.date], None]
    ) -> None:
        super().__init__()
        self._instance, self._start_from, self._revise = name, start_from, revise
        self._adoptions: list[Adoption] = []
        self._title, self._drift, self._plot = (
            Line(classes="title"),
            Paragraph(classes="warning"),
            Plot(),
        )
        self.table = Table[PastDay](
            key=lambda day: (day.date, day.revision and day.revision.number),
            name="history",
            empty="No days yet. Commit one, or press i to import past orders.",
        )

    def compose(self) -> ComposeResult:
        yield from (self._title, self._drift, self.table, self._plot)

    def fetch(self, project: Project) -> History:
        name = self._instance
        with project.read():
            plan = standing_plan(project, name)
            days = past_days(project, name, revisions=True)
            drift = drift_warning(project, plan) if plan else None
            return History(load_instance(project, name), days, list_adoptions(project, name), drift)

    def show(self, data: History) -> None:
        self._adoptions = data.adoptions
        self._title.set(
            dotted(self._instance, driven_summary(data.days, data.instance) or "history")
        )
        self._drift.say(data.drift or "")
        self.table.set_columns(_columns(data.instance.distance_unit))
        self.table.set_rows(data.days)
        latest = {day.date: day.revision for day in reversed(data.days) if day.revision}
        shown = list(latest.values())[-_PLOTTED_DAYS:]
        dates = [revision.date.toordinal() for revision in shown]
        self._plot.display = len(shown) > 1
        self._plot.lines(
            [
                Series("driven", dates, [revision.length for revision in shown]),
                Series("expected", dates, [revision.expected_length for revision in shown]),
            ],
            Scale("date", lambda x: f"{dt.date.fromordinal(int(x)):%m-%d}", whole=True),
            Scale(with_unit("Distance", data.instance.distance_unit)),
        )

    def on_table_selected(self) -> None:
        self.action_open()

    def action_open(self) -> None:
        if (day := self.table.current) is None:
            return
        if day.revision is None:
            self.shell.tell(f"Imported orders of {date_text(day.date)}", ", ".join(day.ordered))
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
        start_scenario(self.shell, self._instance, "days")

    def action_view(self) -> None:
        options = [
            (
                dotted(
                    f"Run {a.run.id}", a.run.scenario, f"adopted {moment(a.created_at)} by {a.user}"
                ),
                a.run.id,
            )
            for a in self._adoptions
        ]
        dialog = PickDialog("Standing plans, the current one first", options)
        self.app.push_screen(dialog, lambda run: self.shell.open_run(run) if run else None)

    def action_import_file(self) -> None:
        name = self._instance

        def store(project: Project, values: Values) -> str:
            path = typed_path(values.text("file", required=True))
            options = FileOptions(date_order=values.choice("order"))
            imported = import_history_file(project, name, path, options, values.flag("skip"))
            return "\n\n".join([imported.summary, *imported.warnings])

        fields: list[Field] = [
            FileEntry(
                "file", "File", hint="A table with the columns date and id, one row an order."
            ),
            Choice("order", "Dates", _DATE_ORDERS, hint="For dates such as 01/02/2026."),
            Toggle("skip", "Skip unknown ids", hint="Such as former customers."),
        ]
        dialog = FormDialog("Import past orders", fields, store, ok="Import")
        self.app.push_screen(
            dialog, lambda said: self.shell.tell("Past orders", said) if said else None
        )


def _columns(unit: str) -> list[Column[PastDay]]:
    def of_revision(name: str) -> Callable[[PastDay], object]:
        return lambda day: day.revision and getattr(day.revision, name)

    return [
        Column("Date", lambda day: day.date, lambda date: f"{date} {date:%a}"),
        Column("Rev", of_revision("number")),
        Column("Orders", lambda day: len(day.ordered)),
        Column("Mode", lambda day: day.revision.mode if day.revision else "imported"),
        Column("Vehicles", of_revision("vehicles"), optional=2),
        Column("Driven", of_revision("length"), unit=unit),
        Column("Expected", of_revision("expected_length"), unit=unit),
        Column("Moved", of_revision("moved"), optional=3),
        Column("Unserved", of_revision("unserved"), optional=1),
        Column("Run", of_revision("run_id"), optional=5),
        Column("By", of_revision("user"), optional=4),
        Column("Reason", of_revision("reason"), flex=True, optional=6),
    ]
