"""Weekdays as people write them: mon; thu, Mo-Fr, or daily."""

import re

from engine.model.weekdays import WEEKDAY_KEYS, WHOLE_WEEK, Weekdays
from store.formats.report import BadValue
from store.formats.values.words import unaccented

# English comes first. The language is that in which all words of a cell are weekdays.
_LANGUAGES = [
    names.split()
    for names in (
        "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
        "montags dienstags mittwochs donnerstags freitags samstags sonntags",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "segunda terca quarta quinta sexta sabado domingo",
    )
]
_SHORT = {"m": "mo", "w": "we", "f": "fr", "weds": "wed"}
_SPANS = {
    **dict.fromkeys(("all", "daily", "every day", "everyday", "taglich"), WHOLE_WEEK),
    **dict.fromkeys(("weekdays", "workdays", "working days"), WHOLE_WEEK[:5]),
    **dict.fromkeys(("weekend", "weekends"), WHOLE_WEEK[5:]),
}
_UNTIL = re.compile(r"\s*[-–—]\s*|\s+(?:to|through|thru|bis|t/m|au|a|al)\s+")
_BETWEEN = re.compile(r"(?:[\s;,/|+&.]|\b(?:and|und|en|et|y|e)\b)+")
_EXAMPLE = "must be weekdays such as mon; thu or Mo-Fr"


def to_weekdays(text: str) -> Weekdays:
    """Numbers are refused: systems differ on whether 1 is Monday or Sunday."""
    text = unaccented(text).casefold().replace("-feira", "").strip()
    if text in _SPANS:
        return _SPANS[text]
    spans = [part.split("-") for part in _BETWEEN.split(_UNTIL.sub("-", text.replace(".", " ")))]
    spans = [span for span in spans if span != [""]]
    readings = [days for names in _LANGUAGES if (days := _read(spans, names))]
    if not readings:
        raise BadValue(_EXAMPLE)
    # Di is Tuesday in Germany and Sunday in France; a working day is the likelier.
    return min(readings, key=lambda days: WHOLE_WEEK[-1] in days)


def _read(spans: list[list[str]], names: list[str]) -> Weekdays:
    days: set[int] = set()
    for span in spans:
        ends = [_number(word, names) for word in span]
        known = [end for end in ends if end is not None]
        if len(known) < len(ends):
            return ()
        if len(known) == 2:
            length = (known[1] - known[0]) % len(names) + 1
            known = [(known[0] + step) % len(names) for step in range(length)]
        days.update(known)  # Mo-We-Fr is a list
    return tuple(sorted(days))


def _number(word: str, names: list[str]) -> int | None:
    word = _SHORT.get(word, word) if names is _LANGUAGES[0] else word
    fitting = [day for day, name in enumerate(names) if len(word) > 1 and name.startswith(word)]
    return fitting[0] if len(fitting) == 1 else None


def weekday_of_header(header: str) -> list[int | None]:
    """What the header of one weekday's column would mean, in each language."""
    word = unaccented(header).casefold().replace("-feira", "").strip(" .?")
    return [_number(word, names) for names in _LANGUAGES]


def is_weekdays(text: str) -> bool:
    try:
        return bool(to_weekdays(text))
    except BadValue:
        return False


def days_text(days: Weekdays) -> str:
    return "; ".join(WEEKDAY_KEYS[day] for day in days)
