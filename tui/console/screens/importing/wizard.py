"""The preview of a file, kept up to date while the name and the fleet are filled in."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.containers import Grid, VerticalScroll
from textual.timer import Timer
from textual.widget import Widget
from textual.widgets import Button, Static

from engine.errors import MilkrunError
from engine.model import Instance
from store.formats.options import FileOptions, means_no_roads
from store.formats.parsing.columns import FLEET
from store.formats.reading import Reading
from store.formats.report import Answer, Question
from store.formats.road_source import shown_address
from store.formats.values.units import floor_text
from store.instances import importing
from store.instances.understood import speed_text, suggested_speed
from tui.console.keys import bind
from tui.console.screens.importing.findings import findings, verdict
from tui.console.screens.importing.inspection import COLUMNS, Inspection, inspect
from tui.console.screens.importing.mapping import mapping_form
from tui.console.screens.importing.questions import TYPE_IT, can_be_put, dialog_for
from tui.console.screens.importing.roads import RoadsDialog
from tui.console.screens.importing.settings import FLEET_FIELDS, Settings, fleet_defaults
from tui.console.shell import shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.label import Paragraph
from tui.console.widgets.pane import WIDE_COLUMNS
from tui.console.widgets.plan_view import MapView

_TYPING_PAUSE = 0.3
_HINT_LINES, _MAP_LINES, _OTHER_LINES = 2, 9, 11  # the others are the dialog's, and five findings
# A warning that names one of these shows it. Faults show any field.
_SHOWN_FOR_WARNINGS = ("speed", "volume", "matrix", "rounding", "fleet")
_NO_SHIFT = "Customers have hours but vehicles none, so some may leave at 00:00. Give a shift."


def _lacks_shift(instance: Instance) -> bool:
    starts = {d.opens for d in instance.depots} | {t.opens for t in instance.fleet.types}
    return any(c.opens or c.closes for c in instance.customers) and starts == {None}


class ImportWizard(Dialog[importing.Outcome]):
    HELP = """
    This is how the file was read. Nothing is stored until you press Enter. Fill in the fleet, and
    check the depot's position, the figures and the map. If a column was taken for the wrong thing,
    or not used, correct it under Columns. After mending the file itself, press Enter to read it
    again. More has the fields for a fleet of different vehicles, for roads and for times.

    Under a name that exists, the import makes a new version. It keeps the fleet, the depot, the
    speed and your corrections. Old runs keep the version that they solved. Page up and page down
    scroll the findings.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "save", "import", tooltip="Import the file", key_display="enter"),
        Binding("f2", "columns", "columns", tooltip="Correct how the file is read"),
        Binding("f3", "swap", "swap lat/lon", tooltip="Swap latitude and longitude, or x and y"),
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
    ImportWizard.-wide Grid { grid-columns: 1fr 1fr; }
    ImportWizard.-wide MapView { row-span: 2; }
    ImportWizard Form Input > .input--placeholder { text-style: italic; }
    ImportWizard #findings { column-span: 2; border-top: solid $panel-lighten-2; }
    ImportWizard.-wide #findings { column-span: 1; }
    """

    def __init__(self, path: Path) -> None:
        super().__init__(f"Import {path.name}", classes="-large")
        self.path = path
        self.form = Settings(path.stem)
        self._how = FileOptions(can_review=True)
        self._fleet = ""
        self._found: Inspection | None = None
        self._answered: set[str] = set()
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
        self._make_room()

    def _make_room(self) -> None:
        """The form grows as its fields come out, and scrolls when the findings need the rest."""
        room = max(self.app.size.height - _OTHER_LINES, _MAP_LINES)
        height = min(max(self.form.lines + _HINT_LINES, _MAP_LINES), room)
        self.query_one(Grid).styles.grid_rows = f"{height} 1fr"
        self.form.query_one(".fields").styles.max_height = height - _HINT_LINES

    def on_form_changed(self) -> None:
        self._make_room()
        self._forget_other_fleet()
        self._stale = True
        if self._timer is not None:
            self._timer.stop()
        self._timer = self.set_timer(_TYPING_PAUSE, self._read)

    def _forget_other_fleet(self) -> None:
        """What was said about one fleet file's columns would be a fault in another."""
        if (fleet := self.form.entry("fleet").value.strip()) != self._fleet:
            kept = {h: m for h, m in self._how.columns.items() if not h.startswith(FLEET)}
            self._fleet, self._how = fleet, replace(self._how, columns=kept)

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
        for name in (*found.cures, *(n for n in found.named if n in _SHOWN_FOR_WARNINGS)):
            self.form.reveal(name)
        if found.roads is not None:
            self.form.reveal("map" if found.roads.map else "roads")
        if found.map_name:  # on which the addresses were looked up
            self.form.reveal("map")
        if "VRPLIB" in found.preview.detected:  # its published costs may follow another rule
            self.form.reveal("rounding")
        self._make_room()
        if found.reading is not None and self.form.is_offered("speed"):
            speed = speed_text(found.reading.instance.speed or 0, found.reading.instance)
            found.warnings.append(f"The file has times. {speed} is only a guess at your speed.")
        if found.reading is not None and _lacks_shift(found.reading.instance):
            self.form.reveal("shift")
            self._make_room()
            found.warnings.append(_NO_SHIFT)
        self.query_one("#said", Static).update(findings(found))
        self._say(verdict(found, self._questions()))
        if found.preview.sketch is not None:
            self.query_one(MapView).show(found.preview.sketch)
        else:
            self.query_one(MapView).draw(lambda width, height: "")
        wanted, self._import_next = self._import_next, False
        if wanted:
            self._go_on(found, seen)

    def _say(self, text: str) -> None:
        self.query_one("#verdict", Paragraph).set(text)

    def _questions(self) -> list[Question]:
        asked = self._found.preview.questions if self._found else ()
        return [q for q in asked if can_be_put(q) and (q.blocking or q.text not in self._answered)]

    def _go_on(self, found: Inspection, seen: Inspection | None) -> None:
        """After Enter: to a question, to the field that a fault names, or to storing."""
        if questions := self._questions():
            self._ask(questions[0])
        elif found.reading is None:
            if found.cure == COLUMNS:
                self.action_columns()
            elif found.cure is not None:
                self.form.go_to(found.cure)
        elif set(found.warnings) <= set(seen.warnings if seen else ()):
            self._accept(found)
        else:
            self._say("Read the warnings, then press Enter again.")

    def _ask(self, question: Question) -> None:
        def answered(answer: Answer | None) -> None:
            if answer is TYPE_IT:
                self.form.go_to("depot")
            elif answer is not None and "depot" in answer.options:
                self.form.entry("depot").value = answer.options["depot"]
            elif answer is not None and "swap" in answer.options:
                self.action_swap()  # back again, if F3 caused the fault
            elif answer is not None:
                self._answered.add(question.text)
                self._correct(self._how.answered(answer))

        self.app.push_screen(dialog_for(question), answered)

    def _correct(self, how: FileOptions | None) -> None:
        if how is not None:
            self._how = how
            self._read()

    def _prefill(self, found: Inspection) -> bool:
        """Offers the usual fleet unless a file gives one, and a speed for a file with times."""
        stated, sketch, last = found.preview.contents, found.preview.sketch, found.last
        if stated is None:
            return False
        from_file = stated.states_fleet or bool(self.form.entry("fleet").value.strip())
        own = (stated.capacity, stated.floor and floor_text(stated.floor), stated.vehicles)
        blank = ("", "none", "no limit")
        if self.form.entry("fleet").value.strip() or (from_file and not stated.capacity):
            blank = ("as in the fleet table",) * 3
        elif last is not None and (last.fleet.table or not last.fleet.capacity) and not from_file:
            blank = ("as before",) * 3
        for name, value, otherwise in zip(FLEET_FIELDS, own, blank, strict=True):
            self.form.entry(name).placeholder = str(value or otherwise)
        unknown = "address, or lat, lon" if found.map_name else "id, or lat, lon"
        self.form.entry("depot").placeholder = sketch.depot.id if sketch else unknown
        self.form.entry("roads").placeholder = (
            shown_address(found.roads.server) if found.roads and not found.roads.map else ""
        )
        self.form.entry("map").placeholder = found.usual_map
        usual = shell(self).config.fleet if last is None else fleet_defaults(last)
        texts = {
            name: "" if from_file else str(getattr(usual, name) or "") for name in FLEET_FIELDS
        }
        changed = self.form.offer(texts)
        # Once offered it stays, unless other roads are given: its own positions must not undo it.
        if found.suggested_map or last or self.form.entry("roads").value.strip():
            changed |= self.form.offer({"map": found.suggested_map})
        if found.roads or (last and last.speed) or self.form.entry("durations").value.strip():
            changed |= self.form.offer({"speed": ""})
        elif found.reading is not None and "speed" in found.named:
            self.form.reveal("speed")
            changed |= self.form.offer({"speed": str(suggested_speed(found.reading.instance))})
        return changed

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

    def _accept(self, found: Inspection) -> None:
        assert found.reading is not None
        if found.roads is None:
            self._store(found.reading)
        else:
            self.app.push_screen(RoadsDialog(found.reading, found.roads, found.last), self._store)

    def _store(self, reading: Reading | None) -> None:
        if reading is not None:
            self._saving = True
            off = means_no_roads(self.form.entry("roads").value.strip())
            map_name = self._found.map_name if self._found else ""
            shell(self).work(
                lambda project: importing.store(
                    project, reading, self.path, roads_off=off, map_name=map_name
                ),
                self.finish,
                self._failed,
            )

    def action_back(self) -> None:
        if not self._saving:
            super().action_back()

    def action_columns(self) -> None:
        if self._found is not None:
            self.app.push_screen(mapping_form(self._found.preview, self._how), self._correct)

    def action_swap(self) -> None:
        if self._found is not None:
            self._correct(replace(self._how, swap=not self._found.swapped))

    def action_scroll_findings(self, lines: int) -> None:
        self.query_one("#findings").scroll_relative(y=lines, animate=False)
