"""The times in a table. Its bare numbers, such as 830, are all read in one way."""

from collections.abc import Sequence

from engine.errors import setting
from engine.model import DAY, clock_time
from store.formats.parsing.columns import header_words
from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.time_stamps import Stamps, as_stamp
from store.formats.parsing.vocabulary import fields_named
from store.formats.report import Answer, BadValue, Question, quoted
from store.formats.values.times import (
    NOTATIONS,
    Clock,
    Window,
    likely_notations,
    means_any_time,
    to_clock,
    to_ends,
    to_window,
)

_SECOND = {"2", "3", "second", "2nd", "nd", "pm", "afternoon"}
_FIELDS = ("from", "until", "window", "ready")


class TimeCells:
    def __init__(self, table: HeadedTable, rows: Sequence[Row]) -> None:
        self.table = table
        if {"from", "until"} & table.by_field.keys() and "window" in table.by_field:
            table.drop("window")
        _refuse_second_windows(table, rows)
        texts = {f: set(table.texts(rows, f)) for f in _FIELDS if f in table.by_field}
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
                (to_ends if field == "window" else to_clock)(text, likely)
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

    def hours(self, row: Row) -> dict[str, float | None]:
        """`opens` and `closes`, as far as the row gives them. "any" gives None."""
        table = self.table
        if table.text(row, "window"):
            field, window = "window", table.read(row, "window", self._window)
            given = ["opens", "closes"]
        elif table.text(row, "from") or table.text(row, "until"):
            field, window = "until" if table.text(row, "until") else "from", self._ends(row)
            given = [n for n, f in (("opens", "from"), ("closes", "until")) if table.text(row, f)]
        else:
            return {}
        if window is None:
            return {}
        opens, closes = self._shifted(window, _first_time(row, table))
        if (
            opens is not None
            and closes is not None
            and opens < DAY < closes < opens + DAY < closes + DAY / 2
        ):
            said = f"From {clock_time(opens)} until {clock_time(closes % DAY)} is overnight."
            table.warn_once("overnight", f"{said} Are the two swapped?", row, field)
        return {name: at for name, at in (("opens", opens), ("closes", closes)) if name in given}

    def _window(self, text: str) -> Window:
        opens, closes = to_ends(text, self._notations["window"])
        return to_window(self._settled(opens, text), self._settled(closes, text))

    def _ends(self, row: Row) -> Window | None:
        table = self.table
        opens = table.read(row, "from", lambda text: [self._clock(text, "from")])
        closes = table.read(row, "until", lambda text: [self._clock(text, "until")])
        texts = [table.text(row, field) for field in ("from", "until")]
        if any(text and read is None for text, read in zip(texts, (opens, closes), strict=True)):
            return None
        try:
            return to_window(opens[0] if opens else None, closes[0] if closes else None)
        except BadValue as error:
            table.bad_value(
                error, "-".join(filter(None, texts)), row, "until" if texts[1] else "from"
            )
            return None


def _first_time(row: Row, table: HeadedTable) -> str:
    return table.text(row, "window") or table.text(row, "from") or table.text(row, "until")


def _refuse_second_windows(table: HeadedTable, rows: Sequence[Row]) -> None:
    """Leaving out a column such as "from 2" would cut a customer's hours to their first part."""
    first = next((name for name in _FIELDS[:3] if name in table.by_field), None)
    for column in table.unused if first else ():
        words = header_words(column.written)
        bare = " ".join(word for word in words if word not in _SECOND)
        if column.header in table.options.columns or _SECOND.isdisjoint(words):
            continue
        filled = (row for row in rows if not means_any_time(row.cell(column.index)))
        if fields_named([bare], _FIELDS[:3]) and (row := next(filled, None)):
            table.doubted.add(column.index)
            tell = table.report.warn if first in table.idle else table.report.fault
            said = "This makes two windows, but a stop can have only one. To keep the first, give "
            tell(said + setting("ignore") + " for this column.", row.number, column.header)


def _is_24_hour(text: str) -> bool:
    try:
        ends = (to_clock(text),) if "-" not in text else to_ends(text)
    except BadValue:
        return False
    return any(end and not end.half and end.minutes >= 13 * 60 for end in ends)
