"""What a reader has to tell: faults, all at once, and warnings and what it detected."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

from engine.errors import InputError, joined
from store.text import clean, clean_lines

MOST_SHOWN = 50
MOST_COLLECTED = 1_000
_MOST_ALIKE = 10
_LONGEST_VALUE = 40
RECOMPUTE = "Open the file in a spreadsheet program, recalculate it (Ctrl-Shift-F9) and save it."
UNCOMPUTED = f"is a formula that was never computed. {RECOMPUTE}"


class BadValue(InputError):
    """The message is what is wrong with a value, to follow its quotation: "is not a number"."""


def quoted(value: str) -> str:
    shown = clean(value[: _LONGEST_VALUE + 1])
    return f'"{shown[:_LONGEST_VALUE]}..."' if len(value) > _LONGEST_VALUE else f'"{shown}"'


def likewise(more: int) -> str:
    return f" The like goes for {more:,} more." if more > 0 else ""


@contextmanager
def naming(what: str, value: str) -> Iterator[None]:
    """Makes a whole sentence of a `BadValue` in something that was typed."""
    try:
        yield
    except BadValue as error:
        if not value.strip():
            raise InputError(f"{what} is missing.") from None
        raise InputError(f"{what} {quoted(value)} " + error.message + ".") from None


@dataclass(frozen=True)
class Answer:
    label: str
    columns: Mapping[str, str] = field(default_factory=dict)  # header to meaning
    options: Mapping[str, Any] = field(default_factory=dict)  # other fields of `FileOptions`


@dataclass(frozen=True)
class Question:
    """A fault or a warning that the user can settle: by an answer, or by giving `setting`."""

    text: str
    setting: str
    answers: Sequence[Answer] = ()
    blocking: bool = True  # a fault; else the file is read even without an answer


@dataclass
class Report:
    file: str
    faults: list[tuple[int, str]] = field(default_factory=list)  # with the row, to sort by
    warnings: list[str] = field(default_factory=list)
    detected: list[str] = field(default_factory=list)
    row_word: str = "row"
    questions: list[Question] = field(default_factory=list)
    columns_by: str = "column"  # the setting that names this file's columns

    def ask(self, question: Question, message: str, row: int = 0, column: str = "") -> None:
        """`message` says the same to those who cannot be asked."""
        self.questions.append(question)
        (self.fault if question.blocking else self.warn)(message, row, column)

    def fault(self, message: str, row: int = 0, column: str = "") -> None:
        self.faults.append((row, f"{self._place(row, column)}: " + message))
        if len(self.faults) >= MOST_COLLECTED:
            self.check()

    def bad_value(self, error: BadValue, value: str, row: int, column: str) -> None:
        said = f"{quoted(value)} " + error.message + "." if value else "The value is missing."
        if value.startswith("="):
            said = f"{quoted(value)} {UNCOMPUTED}"
        self.fault(said, row, column)

    def refuse(self, message: str, row: int = 0, column: str = "") -> NoReturn:
        """For a fault after which reading on makes no sense."""
        self.fault(message, row, column)
        raise self._error()

    def limit(self, count: int, most: int, what: str, row: int = 0) -> None:
        if count > most:
            self.refuse(f"There are more than {most:,} {what}, the limit.", row)

    def left_out_totals(self, row: int) -> None:
        self.warn("This row of totals was left out.", row)

    def warn(self, message: str, row: int = 0, column: str = "") -> None:
        self.warnings.append(joined(f"{self._place(row, column)}: ", message, each=clean))

    def check(self) -> None:
        if self.faults:
            raise self._error()

    @contextmanager
    def catching(self, row: int = 0, column: str = "") -> Iterator[None]:
        """Notes an error of the model as a fault of this file, and goes on."""
        try:
            yield
        except FileFaults:
            raise
        except InputError as error:
            self.fault(error.message, row, column)

    @contextmanager
    def including(self) -> Iterator[None]:
        """Keeps the faults of a second file, to be told with this one's."""
        try:
            yield
        except FileFaults as error:
            self.faults.append((sys.maxsize, error.message))
            self.questions += error.questions

    def told(self) -> tuple[str, ...]:
        """The warnings. A slip in every row must not bury the others."""
        kinds: dict[str, list[str]] = {}
        for warning in self.warnings:  # those of one kind end alike
            kinds.setdefault(warning[-12:], []).append(warning)
        told = []
        for alike in kinds.values():
            told += alike[:_MOST_ALIKE]
            told[-1] += likewise(len(alike) - _MOST_ALIKE)
        return tuple(told)

    def _place(self, row: int, column: str) -> str:
        return (
            self.file
            + (f", {self.row_word} {row}" if row else "")
            + (f", column {column}" if column else "")
        )

    def _error(self) -> "FileFaults":
        lines = list(dict.fromkeys(text for _, text in sorted(self.faults, key=lambda f: f[0])))
        if (rest := len(lines) - MOST_SHOWN) > 0:
            at_least = "at least " if len(self.faults) >= MOST_COLLECTED else ""
            lines[MOST_SHOWN:] = [f"There are {at_least}{rest:,} more faults."]
        error = FileFaults(joined(*lines, between="\n", each=clean_lines))
        error.questions = tuple(self.questions)
        return error


class FileFaults(InputError):
    title = "Please check the file"
    questions: tuple[Question, ...] = ()
