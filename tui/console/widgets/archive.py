"""A tab that lists named things which can be archived and restored."""

from collections.abc import Sequence
from typing import ClassVar, Protocol, TypeVar

from store.project.file import Project
from tui.console.widgets.pane import Pane
from tui.console.widgets.table import Column, Table


class Archivable(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def name(self) -> str: ...
    @property
    def archived(self) -> bool: ...


R = TypeVar("R", bound=Archivable)


class ArchivePane(Pane[list[R]]):
    """`fetch` returns all rows, the archived ones too. A preview of the row goes below."""

    ROW_ACTIONS: ClassVar[tuple[str, ...]] = ()  # offered only while there is a row
    EMPTY: ClassVar[tuple[str, str]]
    DEFAULT_CSS = "ArchivePane > Table { max-height: 50%; }"

    def __init__(self, columns: Sequence[Column[R]], name: str) -> None:
        super().__init__()
        self.table = Table(columns, key=lambda row: row.id, name=name)
        self._columns = list(columns)
        self._all: list[R] = []
        self._with_archived = False

    def archive(self, project: Project, row: R, archived: bool) -> None:
        raise NotImplementedError

    @property
    def row(self) -> R:
        assert self.table.current is not None
        return self.table.current

    def show(self, data: list[R]) -> None:
        self._all = data
        rows = [row for row in data if self._with_archived or not row.archived]
        self.table.set_rows(rows)
        self.table.styles.height = len(rows) + 3  # with the heading and a filter's two lines
        title, advice = self.EMPTY
        archived = f"\n\nZ shows the {len(data):,} archived." if data else ""
        self.set_empty(None if rows else title, advice + archived)

    def action_archive(self) -> None:
        row = self.row
        said = "is restored." if row.archived else "is archived. Z shows it, and z restores it."
        self.work(
            lambda project: self.archive(project, row, not row.archived),
            lambda _: self.app.notify(f"{row.name} {said}"),
        )

    def action_show_archived(self) -> None:
        self._with_archived = not self._with_archived
        columns = list(self._columns)
        if self._with_archived:
            columns.insert(1, Column("Archived", lambda row: row.archived))
        self.table.set_columns(columns)
        self.show(self._all)
        self.refresh_bindings()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "show_archived":
            return self._with_archived or any(row.archived for row in self._all)
        return action not in self.ROW_ACTIONS or self.table.current is not None
