"""Putting one of a reader's questions to the user."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import OptionList

from store.formats.readers.locating import Review
from store.formats.report import Answer, Question
from store.text import clean
from tui.console.keys import bind
from tui.console.screens.addresses import AddressReview
from tui.console.widgets.dialogs import ListDialog
from tui.console.widgets.label import Paragraph, plain

TYPE_IT = Answer("It is no row of the file: type where it is")


class QuestionDialog(ListDialog[Answer]):
    HELP = "The answer is kept with the instance, so the next file like this one asks nothing."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "answer", key_display="enter"),
        bind("back", meaning="Go back to the preview"),
    ]
    DEFAULT_CSS = "QuestionDialog Options { margin-top: 1; height: auto; }"

    def __init__(self, question: Question) -> None:
        super().__init__("A question about the file")
        self._text, self._answers = question.text, list(question.answers)
        if question.setting == "depot-at":  # first, lest a hasty Enter make a shop the depot
            self._answers.insert(0, TYPE_IT)
        elif not question.blocking and len(self._answers) == 1:
            self._answers.append(Answer("Leave it as it is"))

    def body(self) -> Iterable[Widget]:
        yield Paragraph(self._text)
        yield self._list

    def on_mount(self) -> None:
        self._list.set_options(plain(clean(answer.label)) for answer in self._answers)
        self._list.highlighted = 0

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.is_active:
            self.dismiss(self._answers[event.option_index])


def can_be_put(question: Question) -> bool:
    return bool(question.answers) or isinstance(question, Review)


def dialog_for(question: Question) -> ListDialog[Answer]:
    return AddressReview(question) if isinstance(question, Review) else QuestionDialog(question)
