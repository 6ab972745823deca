"""The Audit tab's dialogs: an entry in full, the filter, the question, the check and the export."""

import datetime as dt
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from textual.widgets import Button

from engine.errors import InputError
from store.days.report import date_or_weekday
from store.formats.writers.saving import save
from store.history import entries
from store.history.question import who_served
from store.history.subjects import Subject
from store.history.verify import verify
from store.instances.versions import list_instances
from store.project.chain import Kind
from store.project.file import Project
from store.text import counted
from tui.console.widgets.dialogs import MessageDialog
from tui.console.widgets.form import Choice, Entry, FormDialog, Values
from tui.console.widgets.table.export import file_dialog

_MOST_LINES = 300
_DATE_HINT = "As 2026-03-02, yesterday or Tuesday. Leave it blank for any date."


class Told(NamedTuple):
    title: str
    text: str


class Choices(NamedTuple):
    users: list[str]
    instances: list[str]


def read_choices(project: Project) -> Choices:
    names = [info.name for info in list_instances(project, archived=True)]
    return Choices(entries.list_users(project), names)


def kind_words(kind: str) -> str:
    return kind.replace("_", " ")


def entry_title(entry: entries.Entry) -> str:
    return f"Entry {entry.id}: {kind_words(entry.kind)}"


def record(subject: Subject) -> str:
    lines = list(subject.lines[:_MOST_LINES])
    if (rest := len(subject.lines) - _MOST_LINES) > 0:
        lines.append(f"… and {rest:,} more")
    return "\n".join(lines)


class EntryDialog(MessageDialog[Subject]):
    """Its result is the subject, if that is to be opened."""

    def __init__(self, entry: entries.Entry, subject: Subject) -> None:
        origin = f" from {entry.ssh_client}" if entry.ssh_client else ""
        parts = (
            f"{entry.summary}\n{entry.time:%Y-%m-%d %H:%M:%S} UTC, by {entry.user}{origin}",
            record(subject),
            f"Hash {entry.hash}",
        )
        super().__init__(entry_title(entry), "\n\n".join(filter(None, parts)))
        self._subject = subject

    def buttons(self) -> Iterable[Button]:
        if self._subject.day is not None:
            yield Button("Open the day", id="open")
        elif self._subject.run is not None:
            yield Button(f"Open run {self._subject.run}", id="open")
        elif self._subject.instance is not None:
            yield Button("Open the instance", id="open")
        yield Button("Close", id="cancel")

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "open" and self.is_active:
            self.dismiss(self._subject)


def filter_dialog(where: entries.EntryFilter, choices: Choices) -> FormDialog[entries.EntryFilter]:
    def submit(project: Project, values: Values) -> entries.EntryFilter:
        return entries.EntryFilter(
            since=_date(values, "since"),
            until=_date(values, "until"),
            user=values.choice("user"),
            instance=values.choice("instance"),
            kind=values.choice("kind"),
        )

    kinds = [("any", None), *((kind_words(kind), kind) for kind in Kind)]
    fields = (
        Entry("since", "From", str(where.since or ""), _DATE_HINT),
        Entry("until", "To", str(where.until or ""), _DATE_HINT),
        _any_of("user", choices.users, where.user),
        _any_of("instance", choices.instances, where.instance),
        Choice("kind", "Kind", kinds, where.kind),
    )
    return FormDialog("Narrow the entries", fields, submit, ok="Show")


def who_dialog(choices: Choices) -> FormDialog[Told]:
    def submit(project: Project, values: Values) -> Told:
        customer, date = values.text("customer", required=True), _date(values, "date")
        answer = who_served(project, customer, date, values.choice("instance"))
        return Told(f"Who served {customer}", answer.text)

    fields = (
        Entry("customer", "Customer", hint="The customer's id, or its name or a part of that."),
        Entry("date", "Date", hint=_DATE_HINT),
        _any_of("instance", choices.instances, None),
    )
    return FormDialog("Who served a customer, and who decided?", fields, submit, ok="Find")


def verify_dialog() -> FormDialog[Told]:
    def submit(project: Project, values: Values) -> Told:
        verdict = verify(project, values.text("head") or None)
        *before, last = verdict.lines(_MOST_LINES)
        lines = [*before, last.replace(": ", ":\n") if verdict.ok else last, *verdict.warnings]
        return Told("Nothing was altered" if verdict.ok else "The check failed", "\n".join(lines))

    hint = "Optional. With a hash that you kept, a rewritten history is found too."
    return FormDialog(
        "Verify the project",
        (Entry("head", "Earlier head hash", hint=hint),),
        submit,
        ok="Verify",
        intro="Each record is checked against its entry, which can take a while.",
    )


def export_dialog(where: entries.EntryFilter) -> FormDialog[str]:
    def write(project: Project, path: Path, overwrite: bool) -> str:
        if path.suffix.lower() not in (".csv", ".json"):
            raise InputError("File must end in .csv or .json.")
        found = entries.list_entries(project, where, descending=False)
        if path.suffix.lower() == ".json":
            content = entries.entries_json(found).encode()
        else:
            content = entries.entries_table(found).csv().encode("utf-8-sig")
        save(path, content, overwrite=overwrite)
        return counted(len(found), "entry", "entries")

    hint = "End it in .csv or .json. Hashes are included."
    return file_dialog("Export the entries that are shown", "audit.csv", hint, write)


def _any_of(name: str, options: list[str], chosen: str | None) -> Choice:
    return Choice(name, name.capitalize(), [("any", None), *((o, o) for o in options)], chosen)


def _date(values: Values, name: str) -> dt.date | None:
    text = values.text(name)
    try:
        return date_or_weekday(text) if text else None
    except InputError as error:
        raise InputError(f"{values.labels[name]}: {error.message}") from None
