"""An order's priority, as a word or a number."""

import re

from engine.model.priorities import HIGH, LOW, MUST, NORMAL, WORDS
from store.formats.report import BadValue
from store.formats.values.numbers import Number, typed_decimal

_WORDS = {
    **WORDS,
    **dict.fromkeys(("urgent", "express", "rush", "hoch", "haute", "alta", "hoog"), HIGH),
    **dict.fromkeys(("medium", "standard", "regular", "mittel", "media", "normale"), NORMAL),
    **dict.fromkeys(("niedrig", "basse", "baja", "baixa", "bassa", "laag"), LOW),
}
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")


def is_priority(text: str) -> bool:
    return text.casefold() in _WORDS or _NUMBER.fullmatch(text) is not None


def to_priority(text: str, number: Number = typed_decimal) -> float:
    if text.casefold() in _WORDS:
        return _WORDS[text.casefold()]
    if not is_priority(text) or abs(value := float(number(text))) > MUST:
        raise BadValue(f"must be {', '.join(WORDS)}, or a number from {-MUST:g} to {MUST:g}")
    return value
