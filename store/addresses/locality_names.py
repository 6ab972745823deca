"""The names of towns, and postcodes, in the forms by which they are compared."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from store.addresses.vocabulary import Role, meanings, role
from store.addresses.words import Gap, Word, words_of

_SAINTS = {"saint", "sainte", "sankt", "sint", "san", "santa", "santo", "sao"}
_LINKS = ("sur", "sous", "under")
_IN_TWO_PARTS = re.compile(
    r"([a-z]{1,2}\d[a-z\d]?)(\d[a-z]{1,2})|([a-z]\d[a-z])(\d[a-z]\d)|(\d{4})([a-z]{1,2})"
    r"|(\d{5})(\d{3,4})|(\d{4})(\d{3})|([a-z]\d[\dw])([a-z\d]{4})"
)


class Postcode(NamedTuple):
    """In some countries, a second part narrows it to a few houses: OX1 2AB, 1012 AB, 1000-001."""

    district: str
    rest: str = ""


@lru_cache(maxsize=50_000)
def postcode(text: str) -> Postcode:
    text = re.sub(r"[\W_]", "", re.sub(r"^[a-z]{1,3}-(?=\d{4})|;.*", "", text.lower()))
    parts = _IN_TWO_PARTS.fullmatch(text)
    district, rest = filter(None, parts.groups()) if parts else (text, "")
    return Postcode(district.lstrip("0"), rest)  # spreadsheets drop a leading zero


def is_link(word: Word) -> bool:
    """As in Lauf an der Pegnitz, which is also Lauf a.d. Pegnitz and Lauf/Pegnitz."""
    if word.gap is Gap.NONE:
        return False
    return role(word.text) is Role.PARTICLE or word.text in _LINKS or len(word.text) == 1


def key_of(words: Sequence[Word]) -> str:
    def form(text: str) -> str:
        if meanings(text) & _SAINTS:
            return "st"
        return {"mt": "mount", "ft": "fort"}.get(text, text)

    return "".join(form(word.text) for word in words if not is_link(word) or word.text == "s")


@lru_cache(maxsize=50_000)
def town_key(name: str) -> str:
    return key_of(words_of(name))


def short_key(name: str) -> str:
    """That of Frankfurt for Frankfurt am Main; blank if the name has no such beginning."""
    words = words_of(name)
    for at, word in enumerate(words):
        parted = is_link(word) or word.gap not in (Gap.SPACE, Gap.NONE)
        if parted and any(role(w.text) is Role.NAME and len(w.text) > 2 for w in words[:at]):
            return key_of(words[:at])
    return ""
