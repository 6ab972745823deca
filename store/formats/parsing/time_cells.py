"""The times in a table. Its bare numbers, such as 830, are all read in one way."""

from collections.abc import Iterator, Sequence
from typing import Any

from engine.errors import setting
from engine.model import DAY, clock_time
from store.formats.parsing.cell_kinds import is_window
from store.formats.parsing.columns import Column, header_words
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.time_stamps import Stamps, as_stamp
from store.formats.parsing.vocabulary import FURTHER_WINDOWS, fields_named
from store.formats.report import Answer, BadValue, Question, quoted
from store.formats.values.times import (
    NOTATIONS,
    Clock,
    Window,
    has_date,
    likely_notations,
    means_any_time,
    over_midnight,
    to_clock,
    to_ends,
    to_window,
)
from store.formats.values.windows import window_fields, window_texts
from store.formats.values.words import means_nothing

_SECOND = {"2", "3", "second", "2nd", "nd", "pm", "afternoon"}
WINDOW_FIELDS = ("window", "from", "until", "more windows", *FURTHER_WINDOWS)
_FIELDS = ("from", "until", "window", "ready", *WINDOW_FIELDS[3:])


class TimeCells:
    def __init__(self, table: HeadedTable, rows: Sequence[Row]) -> None:
        self.table = table
        if {"from", "until"} & table.by_field.keys() and "window" in table.by_field:
            table.drop("window")
        _refuse_further_windows(table, rows)
        texts = {f: set(table.texts(rows, f)) for f in _FIELDS if f in table.by_field}
        for field in (field for field in texts if "window" in field):
            texts[field] = {part for text in texts[field] for part in window_texts(text)}
        written = set[str]().union(*texts.values())
        starts = {_first_time(row, table) for row in rows} if texts else set()
        self._stamps = Stamps(written, starts, table.report)
        texts = {field: set(map(as_stamp, each)) for field, each in texts.items()}
        bare = {field for field in texts if table.unit(field) not in NOTATIONS}
        likely = likely_notations(text for field in bare for text in texts[field])
        # "from" beside "until (min)" is in minutes too.
        told = [table.unit(field) for field in texts if table.unit(field) in likely]
        likely = (told[0],) if told else likely
        self._notations = {f: likely if f in bare else (table.unit(f),) for f in texts}
        self._has_further = not texts.keys().isdisjoint(WINDOW_FIELDS[3:])
        self._has_pairs = any(field.startswith(("from", "until")) for field in texts)
        self._all_day = any(map(_is_24_hour, set().union(*texts.values())))
        self._ask_for_notation(texts, sorted(bare), likely)
        self._ask_for_service_unit(rows)

    def _ask_for_service_unit(self, rows: Sequence[Row]) -> None:
        """A program that counts the time of day in seconds counts the service so too."""
        table, column = self.table, self.table.by_field.get("service")
        if column is None or column.unit or ("s",) not in self._notations.values():
            return
        if column.header in table.options.columns or "service" in table.idle:
            return
        if bare := [text for text in table.texts(rows, "service") if text.strip("0").isdigit()]:
            answers = [
                Answer(words, {column.header: f"service ({unit})"})
                for unit, words in (("s", "Seconds"), ("min", "Minutes"))
            ]
            table.report.ask(
                Question(f"What is {column.header} in, as in {bare[0]}?", "column", answers, False),
                f"The windows are in seconds, but a service of {bare[0]} was read as minutes. "
                "If it is in seconds too, say so with " + setting("column", "'service (s)'") + ".",
                column=column.header,
            )

    def _ask_for_notation(
        self, texts: dict[str, set[str]], fields: list[str], likely: Sequence[str]
    ) -> None:
        """One question in place of a fault in every row."""
        table = self.table
        for field, text in ((f, text) for f in fields if likely[1:] for text in sorted(texts[f])):
            try:
                (to_ends if "window" in field else to_clock)(text, likely)
            except BadValue as error:
                if "can mean" not in error.message:
                    continue
                headers = {each: table.by_field[each].header for each in fields}
                answers = [
                    Answer(NOTATIONS[name], {h: f"{each} ({name})" for each, h in headers.items()})
                    for name in likely
                ]
                units = " or ".join(f"({name})" for name in likely)
                asked = f"What is a time such as {text}?"
                table.report.ask(
                    Question(asked, "column", answers, blocking=field not in table.idle),
                    f"{quoted(text)} {error.message}. Write it so, add {units} to the header, or "
                    "say it with " + setting("column", f"'{field} ({likely[0]})'") + ".",
                    column=headers[field],
                )
                table.drop(*fields)
                return

    def _clock(self, text: str, field: str) -> Clock | None:
        if means_any_time(text):
            return None
        return self._settled(to_clock(as_stamp(text), self._notations[field]), text)

    def _settled(self, clock: Clock | None, text: str) -> Clock | None:
        """Beside 14:00, a 2:00 is at night."""
        return clock._replace(sure=True) if clock and self._all_day and ":" in text else clock

    def time(self, row: Row, field: str) -> float | None:
        time = self.table.read(row, field, lambda t: to_window(self._clock(t, field), None)[0])
        return self._shifted((time, None), self.table.text(row, field))[0]

    def _shifted(self, window: Window, stamp: str) -> Window:
        if not (shift := self._stamps.shift(stamp)):
            return window
        if any(end is not None and end + shift < 0 for end in window):
            shift += DAY
        opens, closes = (None if end is None else end + shift for end in window)
        return opens, closes

    def hours(self, row: Row, whose: str) -> dict[str, float | None]:
        """`opens` and `closes` of one that has a single window."""
        given = self.windows(row)
        if given.pop("more_windows", ()):
            field = next(name for name in WINDOW_FIELDS if self.table.text(row, name))
            self.table.fault(f"This makes two windows, but {whose} has only one.", row, field)
        return given

    def windows(self, row: Row) -> dict[str, Any]:
        """A customer's fields, as far as the row gives them. "any" gives None."""
        table, found, further = self.table, self._numbered(row, ""), list[Window]()
        if self._has_further:
            further = self._listed(row, "more windows")
            further += [*self._numbered(row, " 2"), *self._numbered(row, " 3")]
            # A dash in either place says that there is no such window.
            if further := [window for window in further if window != (None, None)]:
                found = further if means_nothing(_first_time(row, table)) else found + further
        if not found:
            return {}
        given = window_fields(found)
        if not self._has_pairs:
            return given
        ends = {"opens": table.text(row, "from"), "closes": table.text(row, "until")}
        if len(found) == 1 and not further and any(ends.values()):
            return {name: value for name, value in given.items() if ends.get(name, True)}
        return given

    def _numbered(self, row: Row, suffix: str) -> list[Window]:
        pair = self._has_pairs and self._pair(row, suffix)
        return [pair] if pair else self._listed(row, f"window{suffix}")

    def _listed(self, row: Row, field: str) -> list[Window]:
        def read(text: str) -> list[Window]:
            windows = [self._window(part, field) for part in window_texts(text)]
            return [self._on_its_day(window, text, row, field) for window in windows]

        return list(self.table.read(row, field, read) or ())

    def _window(self, text: str, field: str) -> Window:
        opens, closes = to_ends(text, self._notations[field])
        return to_window(self._settled(opens, text), self._settled(closes, text))

    def _pair(self, row: Row, suffix: str) -> Window | None:
        """From the columns from and until, or from 2 and until 2."""
        table, first, last = self.table, f"from{suffix}", f"until{suffix}"
        texts = [table.text(row, first), table.text(row, last)]
        if not any(texts):
            return None
        opens = table.read(row, first, lambda text: [self._clock(text, first)])
        closes = table.read(row, last, lambda text: [self._clock(text, last)])
        if any(text and read is None for text, read in zip(texts, (opens, closes), strict=True)):
            return None
        field = last if texts[1] else first
        try:
            window = to_window(opens[0] if opens else None, closes[0] if closes else None)
        except BadValue as error:
            table.bad_value(error, "-".join(filter(None, texts)), row, field)
            return None
        return self._on_its_day(window, texts[0] or texts[1], row, field)

    def _on_its_day(self, window: Window, text: str, row: Row, field: str) -> Window:
        """One with a date is open only then, and not every night."""
        opens, closes = self._shifted(over_midnight(window), text)
        if (
            opens is not None
            and closes is not None
            and opens < DAY < closes < opens + DAY < closes + DAY / 2
        ):
            said = f"From {clock_time(opens)} until {clock_time(closes % DAY)} is overnight."
            self.table.warn_once("overnight", f"{said} Are the two swapped?", row, field)
        is_dated = has_date(as_stamp(text)) or self._stamps.shift(text)
        return (opens, closes) if is_dated else window


def _first_time(row: Row, table: HeadedTable) -> str:
    return table.text(row, "window") or table.text(row, "from") or table.text(row, "until")


def further_windows(table: HeadedTable, rows: Sequence[Row]) -> Iterator[tuple[Column, str, Row]]:
    """The unused columns such as "from 2", each with its field and the first row that fills it."""
    has_first = any(name in table.by_field for name in WINDOW_FIELDS[:3])
    for column in table.unused if has_first else ():
        words = header_words(column.written)
        bare = " ".join(word for word in words if word not in _SECOND)
        if column.header in table.options.columns or _SECOND.isdisjoint(words):
            continue
        filled = [row for row in rows if not means_any_time(row.cell(column.index))]
        if filled and (named := fields_named([bare], WINDOW_FIELDS[:3])):
            spans = all(is_window(row.cell(column.index)) for row in filled[:20])
            end = "window" if spans else min(named)
            yield column, f"{end} {3 if '3' in words else 2}", filled[0]


def _refuse_further_windows(table: HeadedTable, rows: Sequence[Row]) -> None:
    """Leaving out such a column would cut the hours to their first part."""
    for column, _, row in further_windows(table, rows):
        table.doubted.add(column.index)
        tell = table.report.warn if "window" in table.idle else table.report.fault
        said = "This makes two windows, where only one is possible. To keep the first, give "
        tell(said + setting("ignore") + " for this column.", row.number, column.header)


def _is_24_hour(text: str) -> bool:
    try:
        ends = (to_clock(text),) if "-" not in text else to_ends(text)
    except BadValue:
        return False
    return any(end and not end.half and end.minutes >= 13 * 60 for end in ends)
