"""Getting an import's roads from the map or the server, with progress and a way out."""

from collections.abc import Iterable
from dataclasses import replace
from threading import Event

from textual.widget import Widget
from textual.widgets import Button

from engine.errors import MilkrunError, worded
from engine.geography.reach import barrable, barring
from engine.model import Instance, Roads
from store.formats.reading import Reading
from store.formats.road_source import source_name
from store.roads import ServerDown, notes_to, with_roads
from tui.console.screens.wording import BAR_CELLS, BARRING
from tui.console.setting_names import IN_THE_WIZARD
from tui.console.shell import shell
from tui.console.widgets.dialogs import MessageDialog
from tui.console.widgets.label import Paragraph
from tui.text import progress_bar


class RoadsDialog(MessageDialog[Reading]):
    HELP = "Nothing is stored until all roads are there. Esc stops, and leads back to the preview."
    AUTO_FOCUS = ""

    def __init__(self, reading: Reading, roads: Roads, last: Instance | None) -> None:
        super().__init__(f"Roads from {source_name(roads)}", "")
        self._reading, self._roads, self._last = reading, roads, last
        self._text = Paragraph()
        self._stop = Event()
        self._share: float | None = None  # while fetching
        self._fetched: Reading | None = None
        self._notes: list[str] = []

    def body(self) -> Iterable[Widget]:
        yield self._text

    def buttons(self) -> Iterable[Button]:
        yield Button("Bar and import", id="bar")
        yield Button("", id="next")
        yield Button("Back", id="cancel")

    def on_mount(self) -> None:
        self.set_interval(0.2, self._show_progress)
        self._fetch()

    def on_unmount(self) -> None:
        self._stop.set()

    def _fetch(self, estimate: bool = False) -> None:
        self._share = 0.0
        self._show_progress()
        self._offer("")
        shell(self).read(lambda _: self._ask(estimate), self._arrived, self._failed, aside=True)

    def _ask(self, estimate: bool) -> tuple[Instance, list[str]]:
        with notes_to(self._notes.append):
            return with_roads(
                self._reading.instance,
                self._roads,
                self._last,
                estimate=estimate,
                on_progress=self._remember,
                should_stop=self._stop.is_set,
            )

    def _remember(self, done: int, total: int) -> None:
        self._share = done / max(total, 1)

    def _show_progress(self) -> None:
        if self._share is not None:
            doing = "Finding the roads" if self._roads.map else "Asking the server"
            bar = f"{doing} {progress_bar(self._share, BAR_CELLS)}"
            self._text.set("\n\n".join([*self._notes[-1:], bar]))

    def _offer(self, label: str) -> None:
        button = self.query_one("#next", Button)
        button.label, button.display = label, bool(label)
        self.query_one("#bar").display = False
        self.set_focus(button if label else None)  # so that a second Enter does not stop it

    def _end(self, messages: Iterable[str], next_step: str) -> None:
        self._share = None
        self._text.set("\n\n".join(worded(each, IN_THE_WIZARD) for each in messages))
        self._offer(next_step)

    def _arrived(self, result: tuple[Instance, list[str]]) -> None:
        instance, warnings = result
        self._fetched = replace(self._reading, instance=instance)
        if self.is_attached and barrable(instance) and not self._roads.bars:
            self._end([*warnings, BARRING], "Import as it is")
            bar = self.query_one("#bar")
            bar.display = True
            self.set_focus(bar)
        elif self.is_attached and warnings:
            self._end(warnings, "Import")
        elif self.is_attached:
            self.finish(self._fetched)

    def _failed(self, error: MilkrunError) -> None:
        if self.is_attached:
            can_estimate = isinstance(error, ServerDown) and error.can_estimate
            self._end([error.message], "Estimate" if can_estimate else "")
            if not can_estimate:
                self.query_one("#cancel").focus()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        if event.button.id == "bar" and self._fetched is not None:
            self.finish(replace(self._fetched, instance=barring(self._fetched.instance)))
        elif event.button.id == "next" and self._share is None:
            if self._fetched is None:
                self._fetch(estimate=True)
            else:
                self.finish(self._fetched)
