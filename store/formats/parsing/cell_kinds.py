"""What a cell or a row looks like, before it is known what it holds."""

import re
from contextlib import suppress

from store.formats.parsing.columns import header_unit, header_words
from store.formats.parsing.raw_table import Row
from store.formats.report import BadValue
from store.formats.values.dates import readings
from store.formats.values.positions import PAIRS, to_position
from store.formats.values.times import means_any_time

DEPOT_WORDS = re.compile(
    r"\b(main |central )?(depot|deposito|warehouse|lager|almacen|armazem|magazzino|entrepot|hub|"
    r"yard|distribution cent(er|re)|centro de distribu\w+)( \d+)?\b"
)
_NUMBER = re.compile(
    r"(?:[A-Z]{0,2}[$€£] ?|[A-Z]{3} )?[-+−]?[.,]?\d[\d.,']*(?: \d{3}[\d.,]*)*(?:[eE][+-]?\d+)?"
    r" ?(?:[%°$€£]|[^\W\d]{1,12}3?\.?)?"
)
_A_TIME = re.compile(
    r"(?i)\d\d?[:h]\d\d|\d:\d:\d|^[1-3]\d{9}$|\d ?[ap]\.?m|\d ?(h|uhr)\b|^\d{1,6}([.,]\d+)?$"
)
_A_WINDOW = re.compile(
    r"(?i)^\W?\d[\d:.,h ]*([ap]\.?m\.?|uhr)? ?(-|–|to|bis|a|à|às|,) ?\d|\d:\d\d ?[-–]"
)
_OTHER_UNIT = re.compile(r"-|\(?([$€£]|EUR|USD|GBP)(/\w{1,4})?\)?")
_TOTAL = re.compile(
    r"((grand |sub-?)?totals?|sum|(gesamt|zwischen)?summe|gesamt|totaal|totale):?", re.IGNORECASE
)


def is_number(text: str) -> bool:
    """Roughly: with any decimal mark, and a unit or a currency."""
    return _NUMBER.fullmatch(text) is not None


def looks_like_depot(text: str) -> bool:
    return DEPOT_WORDS.fullmatch(" ".join(header_words(text))) is not None


def is_time(text: str) -> object:
    return means_any_time(text) or _A_TIME.search(text)


def is_window(text: str) -> object:
    open_ended = re.match(r"(?i)(before|after|by|until|from|ab|bis) \d", text)
    return means_any_time(text) or open_ended or (_A_WINDOW.search(text) and not readings(text))


def is_duration(text: str) -> object:
    return re.match(r"(?i)(pt)?\d[\d.,:]* ?([a-z]{1,8}\.? ?\d* ?[a-z]*)?$", text)


def is_pair(text: str) -> bool:
    for pair in PAIRS:
        with suppress(BadValue):
            return bool(to_position(text, pair))
    return False


def is_degrees(text: str) -> object:
    return re.match(r"[NSEW]? ?[-−+]?\d", text)


def is_text(text: str) -> bool:
    return not text.replace(".", "").isdigit()


def is_comment(row: Row) -> bool:
    return row.cells[0].startswith("# ") and not any(cell[:1].isdigit() for cell in row.cells[2:])


def is_total(row: Row) -> bool:
    return means_total(row.filled[0])


def means_total(text: str) -> bool:
    return _TOTAL.fullmatch(text) is not None


def is_units(row: Row) -> bool:
    """One cell alone could be a customer with the id T."""
    if len(row.filled) == 1 and row.cells[0].isalnum():
        return False
    return all(_OTHER_UNIT.fullmatch(cell) or header_unit(cell) for cell in row.filled)
