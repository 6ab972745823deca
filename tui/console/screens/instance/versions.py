"""The page that lists an instance's versions, and what each changed."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll

from store.instances.changes import diff_instances
from store.instances.versions import InstanceInfo, list_versions, load_instance
from store.project.file import Project
from store.text import amount
from tui.console.keys import bindings
from tui.console.widgets.label import Line, Paragraph, Section
from tui.console.widgets.pane import Pane
from tui.console.widgets.table import Column, Table

_MOST_LINES = 500
_COLUMNS: list[Column[InstanceInfo]] = [
    Column("Version", lambda info: info.version),
    Column("Saved", lambda info: info.created_at),
    Column("By", lambda info: info.user),
    Column("Customers", lambda info: info.customers, amount),
    Column("Items", lambda info: info.items, amount, optional=1),
    Column("Source", lambda info: info.source, flex=True),
]


def _changes(project: Project, info: InstanceInfo) -> str:
    if info.version == 1:
        return "The first version."
    old, new = (load_instance(project, info.name, n) for n in (info.version - 1, info.version))
    lines = diff_instances(old, new).lines()
    more = [f"and {len(lines) - _MOST_LINES:,} more"] if len(lines) > _MOST_LINES else []
    return "\n".join([*lines[:_MOST_LINES], *more])


class VersionsPane(Pane[list[InstanceInfo]]):
    HELP = "Versions never change. Open an earlier one to look at it, run it or restore it."
    BINDINGS: ClassVar[list[BindingType]] = bindings("open")

    def __init__(self, name: str) -> None:
        super().__init__()
        self._instance = name
        self.table = Table(_COLUMNS, key=lambda info: info.version, name=f"{name}-versions")
        self._changes = Paragraph()

    def compose(self) -> ComposeResult:
        yield Line(f"Versions of {self._instance}", classes="title")
        yield self.table
        with Section(VerticalScroll(self._changes)) as section:
            section.entitle("What this version changed")

    def fetch(self, project: Project) -> list[InstanceInfo]:
        return list_versions(project, self._instance)

    def show(self, data: list[InstanceInfo]) -> None:
        self.table.set_rows(data)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        self.table.read_about(event.row, _changes, self._changes.set)

    def action_open(self) -> None:
        if (info := self.table.current) is not None:
            self.shell.open_instance(info.name, info.version)
