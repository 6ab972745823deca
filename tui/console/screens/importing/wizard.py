"""The preview of a file, kept up to date while the name and the fleet are filled in."""

from collections.abc import Iterable
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Grid, VerticalScroll
from textual.timer import Timer
from textual.widget import Widget
from textual.widgets import Button, Input, Static

from engine.errors import MilkrunError
from store.config import FleetDefaults
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.values.units import floor_text
from store.instances import importing
from tui.console.keys import bind
from tui.console.screens.importing.findings import findings, verdict
from tui.console.screens.importing.inspection import FLEET_FIELDS, Inspection, inspect
from tui.console.screens.importing.mapping import mapping_form
from tui.console.shell import shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.form import Entry, Form
from tui.console.widgets.label import Paragraph
from tui.console.widgets.pane import WIDE_COLUMNS
from tui.console.widgets.plan_view import MapView

_TYPING_PAUSE = 0.3


class ImportWizard(Dialog[importing.Outcome]):
    HELP = """
    This is how the file was read. Nothing is stored until you press Enter. Fill in the fleet, and
    check the figures and the map. If a column was taken for the wrong thing, or not used, correct
    it under Columns. After mending the file itself, press Enter to read it again.

    Under a name that exists, the import makes a new version. Old runs keep the version that they
    solved. Page up and page down scroll the findings.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "save", "import", tooltip="Import the file", key_display="enter"),
        Binding("f2", "columns", "columns", tooltip="Correct how the file is read"),
        bind("save", show=False),
        bind("help"),
        bind("back", meaning="Choose another file"),
        Binding("up", "app.focus_previous", show=False),
        Binding("down", "app.focus_next", show=False),
        Binding("pageup", "scroll_findings(-8)", show=False, priority=True),
        Binding("pagedown", "scroll_findings(8)", show=False, priority=True),
    ]
    DEFAULT_CSS = """
    ImportWizard Grid { grid-size: 2; grid-columns: 42 1fr; grid-rows: 9 1fr; grid-gutter: 0 2; }
    ImportWizard.-wide Grid { grid-columns: 1fr 1fr; grid-rows: 8 1fr; }
    ImportWizard.-wide MapView { row-span: 2; }
    ImportWizard Form Input > .input--placeholder { text-style: italic; }
    ImportWizard #findings { column-span: 2; border-top: solid $panel-lighten-2; }
    ImportWizard.-wide #findings { column-span: 1; }
    """

    def __init__(self, path: Path) -> None:
        super().__init__(f"Import {path.name}", classes="-large")
        self.path = path
        self.form = Form(
            (
                Entry("name", "Name", path.stem, "A name in use gets a new version."),
                Entry("capacity", "Capacity", hint="The weight that a vehicle carries."),
                Entry("floor", "Floor", hint="Width x length, as in 2.45x13.6m."),
                Entry("vehicles", "Vehicles", hint="Blank: the file's, else no limit."),
                Entry("depot", "Depot", hint="The id of the depot's row."),
                Entry("matrix", "Matrix", hint="A file of road distances, if any."),
            )
        )
        self._how = NO_OPTIONS
        self._found: Inspection | None = None
        self._prefilled = ["", "", ""]
        self._timer: Timer | None = None
        self._reading = self._stale = self._import_next = self._saving = False

    def body(self) -> Iterable[Widget]:
        said = VerticalScroll(Static("Reading…", id="said"), id="findings", can_focus=False)
        yield Grid(self.form, MapView(), said)
        yield Paragraph(id="verdict", classes="title")

    def buttons(self) -> Iterable[Button]:
        yield Button("Import", id="ok")
        yield Button("Columns", id="columns")
        yield Button("Back", id="cancel")

    def on_mount(self) -> None:
        self._read()

    def on_resize(self) -> None:
        self.set_class(self.app.size.width >= WIDE_COLUMNS, "-wide")

    def on_form_changed(self) -> None:
        self._stale = True
        if self._timer is not None:
            self._timer.stop()
        self._timer = self.set_timer(_TYPING_PAUSE, self._read)

    def _read(self) -> None:
        """One reading at a time: a large file must not pile them up."""
        if self._timer is not None:
            self._timer.stop()
        self._stale = self._reading
        if not self._reading and not self._saving:
            self._reading = True
            values, how = self.form.values(), self._how
            shell(self).read(
                lambda project: inspect(project, self.path, values, how),
                self._show,
                self._failed,
                aside=not self._import_next,
            )

    def _failed(self, error: MilkrunError) -> None:
        self._reading = self._import_next = self._saving = False
        if self.is_attached:
            self.complain(error.message)

    def _show(self, found: Inspection) -> None:
        self._reading = False
        if not self.is_attached:
            return
        seen, self._found = self._found, found
        if self._prefill(found) or self._stale:
            self._found = seen
            self._read()
            return
        self.complain("")
        self.query_one("#said", Static).update(findings(found))
        self.query_one("#verdict", Paragraph).set(verdict(found))
        if found.preview.sketch is not None:
            self.query_one(MapView).show(found.preview.sketch)
        else:
            self.query_one(MapView).draw(lambda width, height: "")
        wanted, self._import_next = self._import_next, False
        if wanted and found.reading is not None:
            if set(found.warnings) <= set(seen.warnings if seen else ()):
                self._store(found)
            else:
                self.query_one("#verdict", Paragraph).set(
                    "Read the warnings, then press Enter again."
                )

    def _input(self, name: str) -> Input:
        control = self.form.controls[name]
        assert isinstance(control, Input)
        return control

    def _prefill(self, found: Inspection) -> bool:
        """Offers the usual fleet, unless the file has its own or the user has typed one."""
        stated, inputs = found.preview.contents, [self._input(name) for name in FLEET_FIELDS]
        if stated is None:
            return False
        own = (stated.capacity, stated.floor and floor_text(stated.floor), stated.vehicles)
        for control, value, otherwise in zip(inputs, own, ("", "none", "no limit"), strict=True):
            control.placeholder = str(value or otherwise)
        sketch = found.preview.sketch
        self._input("depot").placeholder = sketch.depot.id if sketch else ""
        usual = FleetDefaults() if stated.states_fleet else found.usual or shell(self).config.fleet
        texts = [str(getattr(usual, name) or "") for name in FLEET_FIELDS]
        if texts == self._prefilled or [each.value for each in inputs] != self._prefilled:
            return False
        self._prefilled = texts
        for control, text in zip(inputs, texts, strict=True):
            with control.prevent(Input.Changed):
                control.value = text
        return True

    def on_input_submitted(self) -> None:
        self.action_save()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "ok":
            self.action_save()
        elif event.button.id == "columns":
            self.action_columns()

    def action_save(self) -> None:
        """Reads once more: the form or the file may have changed since the preview."""
        self._import_next = True
        self._read()

    def _store(self, found: Inspection) -> None:
        assert found.reading is not None
        instance, self._saving = found.reading.instance, True
        shell(self).work(
            lambda project: importing.store(project, instance, self.path), self.finish, self._failed
        )

    def action_back(self) -> None:
        if not self._saving:
            super().action_back()

    def action_columns(self) -> None:
        def corrected(how: FileOptions | None) -> None:
            if how is not None:
                self._how = how
                self._read()

        if self._found is not None:
            self.app.push_screen(mapping_form(self._found.preview, self._how), corrected)

    def action_scroll_findings(self, lines: int) -> None:
        self.query_one("#findings").scroll_relative(y=lines, animate=False)
