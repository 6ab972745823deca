"""The unused columns of a table with their cells, and how to take one or to ask about it."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from engine.errors import setting
from store.formats.parsing.columns import OWN_PREFIXES, Column, header_words
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.report import Answer, Question, quoted
from store.formats.values.words import means_nothing

_MOST_JUDGED = 200


@dataclass(frozen=True)
class Candidate:
    column: Column
    values: Sequence[str]  # each once, and none that is blank

    @property
    def header(self) -> str:
        return self.column.header

    def holds(self, test: Callable[[str], object]) -> bool:
        return all(map(test, self.values))

    def says(self, words: re.Pattern[str]) -> bool:
        return header_says(self.column, words)


def any_word(words: str) -> re.Pattern[str]:
    """Patterns for whole words, with spaces between. Within one, _ stands for a space."""
    return re.compile(rf"\b({'|'.join(words.split()).replace('_', ' ')})\b")


def header_says(column: Column, words: re.Pattern[str]) -> bool:
    return words.search(" ".join(header_words(column.written))) is not None


class Unused:
    """Goes through the columns that are neither used, nor settled by the user, nor asked about."""

    def __init__(self, table: HeadedTable, rows: Sequence[Row]) -> None:
        self.table, self.rows = table, rows
        self._values: dict[int, list[str]] = {}

    def __iter__(self) -> Iterator[Candidate]:
        table = self.table
        columns = [
            column
            for column in table.unused
            if not column.header.startswith(OWN_PREFIXES) and not self.is_chosen(column)
        ]
        for column in columns[:_MOST_JUDGED]:
            is_open = not table.columns[column.index].field and column.index not in table.doubted
            if is_open and (values := self.values(column)):
                yield Candidate(column, values)

    def keep(self, rows: Sequence[Row]) -> None:
        """Some of its rows, from now on."""
        if rows != self.rows:
            self.rows, self._values = rows, {}

    def values(self, column: Column) -> list[str]:
        if (at := column.index) not in self._values:
            cells = dict.fromkeys(row.cells[at] for row in self.rows if at < len(row.cells))
            self._values[at] = [cell for cell in cells if not means_nothing(cell)]
        return self._values[at]

    def is_chosen(self, column: Column) -> bool:
        return column.header in self.table.options.columns

    def differ(self, one: Column, other: Column) -> bool:
        return any(row.cell(one.index) not in ("", row.cell(other.index)) for row in self.rows)

    def take(self, column: Column, field: str, unit: str = "") -> None:
        self.table.use(replace(column, unit=unit or column.unit), field)

    def doubt(
        self, columns: Sequence[Column], holds: str, follows: str, answers: Sequence[Answer] = ()
    ) -> None:
        """The columns stay unused for now. Commands are told how to give the first answer."""
        table, headers = self.table, [column.header for column in columns]
        table.doubted.update(column.index for column in columns)
        named = " and ".join(map(quoted, headers))
        verbs = ("is", "holds") if len(columns) == 1 else ("are", "hold")
        said = f"{named} {verbs[0]} not used, but {verbs[1]} {holds}. So {follows}."
        if not answers:
            table.report.warn(said)
            return
        leave = Answer("Nothing that matters: leave it out", dict.fromkeys(headers, ""))
        asked = f"{named} {verbs[1]} {holds}. What is that?"
        table.report.ask(
            Question(asked, "column", [*answers, leave], blocking=False),
            f"{said} " + self.how_to_say(answers[0].columns),
        )

    def how_to_say(self, meanings: Mapping[str, str]) -> str:
        by = self.table.report.columns_by
        first, *others = [meaning for meaning in meanings.values() if meaning]
        advice = "To settle that, name it with " + setting(by, first)
        if others and others[0] != first:
            advice += f", and the other as {others[0]}"
        return (
            advice + (", or leave it out with " + setting("ignore") if by == "column" else "") + "."
        )
