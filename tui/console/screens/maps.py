"""The page of maps, and adding one."""

from collections.abc import Iterable
from threading import Event
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.widget import Widget
from textual.widgets import Button

from engine.errors import MilkrunError
from store.formats.option_values import typed_path
from store.maps.building import NewMap, add_map, new_map
from store.maps.folder import Map, list_maps, maps_folder, remove_map
from store.maps.listing import ListedMap, listed_maps
from store.maps.programs import download_notice
from store.maps.work import Work
from store.project.file import Project
from tui.console.keys import bind
from tui.console.screens.wording import BAR_CELLS
from tui.console.shell import shell
from tui.console.widgets.dialogs import MessageDialog
from tui.console.widgets.form import Entry, Field, FileEntry, FormDialog, Toggle, Values
from tui.console.widgets.label import Line, Paragraph
from tui.console.widgets.pane import Pane
from tui.console.widgets.table import Column, Table
from tui.text import progress_bar

_COLUMNS: list[Column[ListedMap]] = [
    Column("Map", lambda row: row.name, flex=True),
    Column("Added", lambda row: row.added),
    Column("Disk", lambda row: row.megabytes, "{:,.1f}".format, unit="MB"),
    Column("Area", lambda row: row.area, optional=1),
    Column("File", lambda row: row.file, flex=True, optional=2),
]
_SOURCES = "Download your region as an .osm.pbf file, for instance from download.geofabrik.de."


class MapsPane(Pane[list[ListedMap]]):
    HELP = """
    A map gives real roads for each size of vehicle, and positions for addresses. Name it under Map
    when you import customers. No position leaves this machine.

    A team shares its maps by setting MILKRUN_MAPS to one folder.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("import_file", "add", meaning="Add a map from an OpenStreetMap file"),
        bind("new", action="import_file", show=False, meaning="Add a map"),
        bind("remove", meaning="Remove the map"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.table = Table(_COLUMNS, key=lambda row: row.name, name="maps")

    def compose(self) -> ComposeResult:
        yield Line(f"Maps in {maps_folder()}", classes="title")
        yield self.table
        yield Line("Map data © OpenStreetMap contributors", classes="muted")

    def fetch(self, project: Project) -> list[ListedMap]:
        return listed_maps(list_maps())

    def show(self, data: list[ListedMap]) -> None:
        self.table.set_rows(data)
        advice = (
            f"A map gives real roads, and positions for addresses.\n\n{_SOURCES}\nThen press i."
        )
        self.set_empty(None if data else "No maps yet", advice)

    def action_import_file(self) -> None:
        def checked(new: NewMap | None) -> None:
            if new is not None:
                self.app.push_screen(BuildDialog(new), built)

        def built(added: Map | None) -> None:
            if added is not None:
                self.app.notify(f"Added the map {added.name}. Imports now offer it.")
                self.reload()

        self.app.push_screen(_map_form(), checked)

    def action_remove(self) -> None:
        if (row := self.table.current) is not None:
            self.shell.confirm(
                f"Remove the map {row.name}?",
                "It goes for all who share its folder. Instances keep their roads and positions.",
                lambda: self.work(lambda _: remove_map(row.name), lambda _: self.reload()),
                yes="Remove",
            )

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "remove" or self.table.current is not None


def _map_form() -> FormDialog[NewMap]:
    def check(_: Project, values: Values) -> NewMap:
        file = typed_path(values.text("file", required=True))
        return new_map(file, values.text("name") or None, replace=values.flag("replace"))

    fields: list[Field] = [
        FileEntry("file", "File", hint=_SOURCES),
        Entry("name", "Name", hint="Blank: the file's."),
        Toggle("replace", "Replace", hint="A map of that name, once the new one is whole."),
    ]
    return FormDialog("Add a map", fields, check, ok="Next")


class BuildDialog(MessageDialog[Map]):
    HELP = "A large region takes some minutes. Esc stops, and leaves nothing behind."

    def __init__(self, new: NewMap) -> None:
        super().__init__(f"Add the map {new.name}", "")
        self._new, self._stop = new, Event()
        self._text = Paragraph(f"{new.needs.sentence} {download_notice()}")
        self._progress: tuple[float, str] | None = None  # while building

    def body(self) -> Iterable[Widget]:
        yield self._text

    def buttons(self) -> Iterable[Button]:
        yield Button("Build", id="build")
        yield Button("Cancel", id="cancel")

    def on_mount(self) -> None:
        self.set_interval(0.2, self._show_progress)

    def on_unmount(self) -> None:
        self._stop.set()

    def action_back(self) -> None:
        if self._progress is not None:
            self.app.notify(f"Stopped. The map {self._new.name} was not added.")
        super().action_back()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "build" and self._progress is None:
            self._progress = 0.0, "Starting"
            self._show_progress()
            event.button.display = False
            self.set_focus(None)  # so that a second Enter does not stop it
            work = Work(self._remember, self._stop.is_set)
            shell(self).read(
                lambda _: add_map(self._new, work), self.finish, self._failed, aside=True
            )

    def _remember(self, share: float, label: str) -> None:
        self._progress = share, label

    def _show_progress(self) -> None:
        if self._progress is not None:
            share, label = self._progress
            self._text.set(f"{progress_bar(share, BAR_CELLS)} {label}")

    def _failed(self, error: MilkrunError) -> None:
        self._progress = None
        if self.is_attached:
            self._text.set(error.message)
            self.query_one("#cancel").focus()
