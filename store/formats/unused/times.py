"""Unused columns of times of day, or of windows."""

import re
from itertools import pairwise

from store.formats.parsing.columns import header_words
from store.formats.parsing.time_cells import further_windows
from store.formats.parsing.vocabulary import CUSTOMER_TERMS
from store.formats.report import Answer, BadValue, quoted
from store.formats.unused.columns import Candidate, Unused, any_word
from store.formats.values.times import means_any_time, to_clock, to_ends
from store.formats.values.windows import to_windows

_CLOCK = re.compile(r"(?i)\d:\d|\d ?([ap]\.?m|h|uhr)\b|\dh\d\d")
_SECONDS = re.compile(r"\d:\d\d:(?!00)\d\d")
_PAST = any_word(
    r"actual result created? updated? modified timestamp last previous eta arrived departed "
    r"delivered placed ordered order_(time|date) erstellt ist"
)
_OTHER_HOURS = any_word(r"break lunch pause closed pickup collection office sat\w* sun\w* 2 second")
_LONGEST_STOP = 120  # minutes


def judge_times(unused: Unused, *, of_vehicles: bool = False) -> None:
    for column, field, _ in () if of_vehicles else list(further_windows(unused.table, unused.rows)):
        if field not in unused.table.by_field:
            unused.take(column, field)
    has, noun = unused.table.by_field, "shift" if of_vehicles else "window"
    lacking = [end for end in ("from", "until") if end not in has and "window" not in has]
    current = [each for each in unused if not each.says(_PAST)]
    windows = [each for each in current if _mostly_windows(each)]
    clocks = [each for each in current if each not in windows and each.holds(_is_time_of_day)]
    clocks = [each for each in clocks if not each.holds(means_any_time)]
    if len(lacking) == 2 and len(windows) == 1 and _is_clear_window(windows[0]):
        unused.take(windows[0].column, "window")
        return
    for each in windows:
        follows = f"no {noun}s will be obeyed" if len(lacking) == 2 else "those will not be obeyed"
        others = {has[name].header: "" for name in ("from", "until", "window") if name in has}
        answer = Answer(f"The {noun}", {each.header: "window", **others})
        unused.doubt([each.column], f"{noun}s such as {quoted(each.values[0])}", follows, [answer])
    pairs = [pair for pair in pairwise(clocks) if pair[0].column.index + 1 == pair[1].column.index]
    if len(lacking) == 2 and pairs:
        named = [(a, b) for a, b in pairs if _names(a, "from") and _names(b, "until")]
        first, second = (named or pairs)[0]
        if len(named) == 1 and not windows:
            unused.take(first.column, "from")
            unused.take(second.column, "until")
            return
        answer = Answer(
            f"The {noun}: from and until", {first.header: "from", second.header: "until"}
        )
        holds = f"times such as {quoted(first.values[0])}"
        unused.doubt([first.column, second.column], holds, f"no {noun}s will be obeyed", [answer])
        return
    for each in clocks:
        holds = f"times such as {quoted(each.values[0])}"
        if not of_vehicles and "service" not in has and each.holds(_is_brief):
            answer = Answer("The time at the stop", {each.header: "service"})
            unused.doubt([each.column], holds, "they add no time at the stops", [answer])
        elif lacking:
            words = {"until": f"The end of the {noun}", "from": f"The start of the {noun}"}
            answers = [Answer(words[end], {each.header: end}) for end in words if end in lacking]
            unused.doubt([each.column], holds, f"no {noun} will have them", answers)


def _is_window(text: str) -> bool:
    try:
        opens, closes = to_ends(text)
    except BadValue as error:
        return "two windows" in error.message and bool(_CLOCK.search(text))
    return bool(opens or closes) and (bool(_CLOCK.search(text)) or _is_span_of_hours(text))


def _is_span_of_hours(text: str) -> bool:
    """8-12, but not the house number 2-4."""
    match = re.fullmatch(r"(\d\d?) ?[-–] ?(\d\d)", text)
    return match is not None and 5 <= int(match[1]) < int(match[2]) <= 24


def _mostly_windows(each: Candidate) -> bool:
    stated = [text for text in each.values[:50] if not means_any_time(text)]
    return 2 * sum(map(_is_window, stated)) > len(stated)


def _is_clear_window(each: Candidate) -> bool:
    stated = [text for text in each.values if not means_any_time(text)]
    try:
        for text in stated:
            to_windows(text)
    except BadValue:
        return False
    return all(map(_CLOCK.search, stated)) and not each.says(_OTHER_HOURS)


def _is_time_of_day(text: str) -> bool:
    """One to the second is a record of what has happened."""
    if means_any_time(text):
        return True
    try:
        return bool(_CLOCK.search(text) and to_clock(text)) and not _SECONDS.search(text)
    except BadValue:
        return False


def _is_brief(text: str) -> bool:
    return means_any_time(text) or to_clock(text).minutes <= _LONGEST_STOP


def _names(each: Candidate, end: str) -> bool:
    words = header_words(each.column.written)
    return any(word in CUSTOMER_TERMS[end].ranks for word in words) and not each.says(_OTHER_HOURS)
