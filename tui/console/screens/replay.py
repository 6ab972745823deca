"""A dialog that solves a run again and says whether the plan is identical."""

from collections.abc import Iterable
from functools import partial

from textual.widget import Widget
from textual.widgets import Button

from engine.errors import MilkrunError
from engine.progress import Progress, Stage
from store.engine_process import EngineProcess
from store.history.replay import Replay, replay_run
from tui.console.screens.wording import BAR_CELLS
from tui.console.shell import shell
from tui.console.widgets.dialogs import Dialog
from tui.console.widgets.label import Paragraph
from tui.text import COMPILING, progress_bar


class ReplayDialog(Dialog[None]):
    HELP = "The run takes its recorded steps again, which lasts about as long. Nothing is stored."

    def __init__(self, run_id: int) -> None:
        super().__init__(f"Replay run {run_id}")
        self._run_id = run_id
        self._process = EngineProcess()
        self._text = Paragraph("Solving it again from the stored inputs…")
        self._progress: Progress | None = None

    def body(self) -> Iterable[Widget]:
        yield self._text

    def buttons(self) -> Iterable[Button]:
        yield Button("Close", id="cancel")

    def on_mount(self) -> None:
        self._ticker = self.set_interval(0.5, self._show_progress)
        call = self._process.call
        job = partial(replay_run, run_id=self._run_id, on_progress=self._remember, call=call)
        shell(self).read(job, self._show_result, self._show_result, aside=True)

    def on_unmount(self) -> None:
        self._process.close()

    def _remember(self, progress: Progress) -> None:
        self._progress = progress

    def _show_progress(self) -> None:
        if (progress := self._progress) is None:
            return
        if progress.stage is Stage.COMPILING:
            self._text.set(COMPILING)
        else:
            self._text.set(f"Solving it again {progress_bar(progress.fraction, BAR_CELLS)}")

    def _show_result(self, result: Replay | MilkrunError) -> None:
        if self.is_attached:
            self._ticker.stop()
            self._text.set(result.summary if isinstance(result, Replay) else result.message)
            good = isinstance(result, Replay) and result.identical
            self._text.add_class("good" if good else "error")
