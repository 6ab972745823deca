"""The form that reads a day's orders or past orders, and puts the reader's questions."""

from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import TypeVar

from engine.errors import MilkrunError
from store.config import FleetDefaults
from store.formats.option_values import typed_options, typed_path
from store.formats.options import FileOptions
from store.formats.report import Answer, FileFaults, Question
from store.project.file import Project
from tui.console.screens.importing.questions import can_be_put, dialog_for
from tui.console.screens.instance.forms import DECIMAL_MARK
from tui.console.screens.instance.road_form import Asking, RoadForm
from tui.console.setting_names import IN_AN_ORDER_FILE
from tui.console.widgets.form import Entry, Field, FileEntry, More, Values

T = TypeVar("T")

_RARE = (
    More("columns, decimal mark, sheet, code page"),
    Entry("columns", "Columns", hint="By header, number or letter, as in Store=id; C=weight."),
    DECIMAL_MARK,
    Entry("sheet", "Sheet", hint="Of a workbook."),
    Entry("encoding", "Code page", hint="Such as cp1250, if letters come out wrong."),
)


class OrderFileForm(RoadForm[T]):
    """`read` gets the file, the options with all answers, and how to ask for roads.

    Before it stores anything, it hands the questions that remain to `ask`.
    """

    SETTINGS = IN_AN_ORDER_FILE

    def __init__(
        self,
        title: str,
        path: Path,
        hint: str,
        fields: Sequence[Field],
        read: Callable[[Project, Path, FileOptions, Values, Asking], T],
        ok: str,
    ) -> None:
        self._file, self._answers = path, list[Answer]()

        def submit(project: Project, values: Values, roads: Asking) -> tuple[T, list[str]]:
            file = typed_path(values.text("file", required=True))
            if file != self._file:
                self._file, self._answers = file, []
            typed = typed_options(
                FleetDefaults(),
                columns=[*filter(str.strip, values.text("columns").split(";"))],
                decimal=values.choice("decimal"),
                sheet=values.text("sheet") or None,
                encoding=values.text("encoding") or None,
                can_review=True,
            )
            options = reduce(FileOptions.answered, self._answers, typed)
            return read(project, file, options, values, roads), []

        file = FileEntry("file", "File", str(path), hint=hint)
        super().__init__(title, [file, *fields, *_RARE], submit, ok=ok)

    def _refused(self, error: MilkrunError) -> None:
        super()._refused(error)
        questions = error.questions if isinstance(error, FileFaults) and self.is_active else ()
        if question := next((each for each in questions if can_be_put(each)), None):
            self.app.push_screen(dialog_for(question), self._answered)
        elif any(each.setting == "column" for each in questions):
            self.form.go_to("columns")

    def _answered(self, answer: Answer | None) -> None:
        if answer is not None:
            self._answers.append(answer)
            self.complain("")
            self.call_later(self.action_save)


def ask(questions: Sequence[Question]) -> None:
    """A command only warns of these, but here somebody can answer."""
    if open_ := tuple(question for question in questions if question.answers):
        faults = FileFaults(open_[0].text)
        faults.questions = open_
        raise faults
