"""The list of entries, with the highlighted one below it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from store.history.entries import ALL_ENTRIES, Entry, EntryFilter, count_entries, list_entries
from store.history.subjects import Subject, subject_of
from store.project.file import Project
from tui.console.keys import bind, bindings
from tui.console.screens.audit import dialogs
from tui.console.screens.replay import ReplayDialog
from tui.console.screens.today.past_day import DayPane
from tui.console.widgets.label import Excerpt, Line, Section
from tui.console.widgets.pane import Pane
from tui.console.widgets.table import Column, Query, Table
from tui.text import dotted

_TONES = {"run_failed": "error", "run_interrupted": "warning", "day_revised": "warning"}
_COLUMNS: Sequence[Column[Entry]] = (
    Column("Entry", lambda entry: entry.id, sort="id"),
    Column("Time", lambda entry: entry.time, sort="id"),
    Column("User", lambda entry: entry.user, sort="user"),
    Column("From", lambda entry: entry.ssh_client, sort="ssh_client", optional=3),
    Column(
        "Kind",
        lambda entry: entry.kind,
        dialogs.kind_words,
        sort="kind",
        optional=1,
        style=lambda entry: _TONES.get(entry.kind, ""),
    ),
    Column("Instance", lambda entry: entry.instance, sort="instance", optional=2),
    Column("What changed", lambda entry: entry.summary, sort="summary"),
)


class AuditPane(Pane[bool]):
    HELP = """Every change to the project, newest first: when, by which Unix user and from which
    SSH client. Entries never change, and each holds the hash of the one before it.

    Enter opens the record behind an entry. Verifying shows the head hash. Keep it outside this
    machine: only with an earlier head can a history that was rewritten as a whole be found."""

    BINDINGS: ClassVar[list[BindingType]] = [
        bind("open", meaning="Show the record behind the entry"),
        *bindings("who", "verify"),
        bind("fields", "narrow", meaning="Narrow the list by date, user, instance and kind"),
        bind("export", meaning="Write the entries to a CSV or JSON file"),
        bind("again", "replay", meaning="Solve the entry's run again, and compare the plans"),
    ]
    DEFAULT_CSS = """
    AuditPane > Section { height: 3; }
    AuditPane #record { display: none; }
    AuditPane.-roomy > Section { height: 14; }
    AuditPane.-roomy #record { display: block; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._where = ALL_ENTRIES
        self._heading, self._summary = Line(classes="title"), Excerpt(2)
        self._record = Excerpt(11, " enter shows all", id="record", classes="muted")
        self._detail = Section(self._summary, self._record)
        self._table = Table(
            _COLUMNS,
            key=lambda entry: entry.id,
            name="audit",
            empty="No entries match. F chooses others.",
        )

    def compose(self) -> ComposeResult:
        yield self._heading
        yield self._table
        yield self._detail

    def fetch(self, project: Project) -> bool:
        return project.stamp().entries > 0

    def show(self, data: bool) -> None:
        advice = "Every import, run and dispatched day will be listed here.\n\nPress 2 to start."
        self.set_empty(None if data else "No changes yet", advice)
        self._narrow(self._where)

    def _narrow(self, where: EntryFilter | None) -> None:
        if where is None:
            return

        def page(project: Project, query: Query) -> tuple[list[Entry], int]:
            matching = replace(where, text=query.text)
            entries = list_entries(project, matching, **query.paging)
            return entries, count_entries(project, matching)

        if where != self._where:
            self._describe("", "")
        self._where = where
        self._heading.set(_heading(where))
        self._table.set_source(page)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        self._describe(dialogs.entry_title(event.row), event.row.summary)
        self._read_record()
        self.refresh_bindings()

    def on_resize(self) -> None:
        self.call_later(self._read_record)  # once the pane knows whether it has room for it

    def _read_record(self) -> None:
        if self.has_class("-roomy") and (entry := self._table.current) is not None:
            self._table.read_about(
                entry, subject_of, lambda subject: self._record.set(dialogs.record(subject))
            )

    def _describe(self, title: str, summary: str) -> None:
        self._detail.entitle(title)
        self._summary.set(summary)
        self._record.set("")

    def action_open(self) -> None:
        if (entry := self._table.current) is None:
            return

        def show(subject: Subject) -> None:
            self.app.push_screen(dialogs.EntryDialog(entry, subject), self._open)

        self.work(lambda project: subject_of(project, entry), show)

    def _open(self, subject: Subject | None) -> None:
        if subject is not None and subject.instance is not None and subject.day is not None:
            self.shell.open(DayPane(subject.instance, *subject.day))
        elif subject is not None and subject.run is not None:
            self.shell.open_run(subject.run)
        elif subject is not None and subject.instance is not None:
            self.shell.open_instance(subject.instance, subject.version)

    def action_fields(self) -> None:
        self.work(
            dialogs.read_choices,
            lambda choices: self.app.push_screen(
                dialogs.filter_dialog(self._where, choices), self._narrow
            ),
        )

    def action_who(self) -> None:
        self.work(
            dialogs.read_choices,
            lambda choices: self.app.push_screen(dialogs.who_dialog(choices), self._tell),
        )

    def action_verify(self) -> None:
        self.app.push_screen(dialogs.verify_dialog(), self._tell)

    def action_export(self) -> None:
        where = replace(self._where, text=self._table.filter_text)
        self.app.push_screen(dialogs.export_dialog(where), self.shell.announce)

    def action_again(self) -> None:
        if (entry := self._table.current) is not None:
            self.app.push_screen(ReplayDialog(entry.subject_id))

    def _tell(self, told: dialogs.Told | None) -> None:
        if told is not None:
            self.shell.tell(*told)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "again":
            return self._table.current is not None and self._table.current.subject == "run"
        return action == "verify" or not self.has_class("-empty")


def _heading(where: EntryFilter) -> str:
    chosen = dotted(
        f"from {where.since}" if where.since else "",
        f"to {where.until}" if where.until else "",
        f"by {where.user}" if where.user else "",
        where.instance or "",
        dialogs.kind_words(where.kind or ""),
    )
    return dotted("Changes", chosen) if chosen else "All changes, in local time"
