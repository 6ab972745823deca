"""An address or a name as a list of words, each with what parts it from the one before."""

import re
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from store.addresses.vocabulary import ENDINGS, SHORT_ENDINGS, plain

_LONGEST_TEXT = 300
_MOST_WORDS = 40
_LETTERED_POSTCODE = r"[a-z]{1,2}\d[a-z\d]? ?\d[abd-hjlnp-uw-z]{1,2}|[a-z]\d[a-z] ?\d[a-z]\d"
_WORD = re.compile(
    rf"(?P<postcode>\b(?:{_LETTERED_POSTCODE}|\d{{5}}-\d{{3,4}}|\d{{4}}-\d{{3}})\b)"
    r"|(?P<ordinal>\d+)(?:st|nd|rd|th|er|eme|ste|de|°)(?![^\W\d_])"
    r"|\d+|[^\W\d_]+|#"
)
_ELIDED = re.compile(r"(?<!\w)['’`´][st]\b")  # 's-Hertogenbosch
_WITHIN_A_WORD = re.compile(r"['’`´](?=s\b)|(?<=\b[a-z])\.(?=(?:z?za|so|z?z?a?le|lo|go|lli)\b)")
_SIGNS = str.maketrans("ºª´", "°°'")
_MISREAD = re.compile("[ÃÂ][^ A-Za-z]")


class Gap(Enum):
    NONE = auto()  # as in 12a, and within Hauptstraße
    SPACE = auto()
    HYPHEN = auto()
    SLASH = auto()
    DASH = auto()  # a hyphen between spaces
    COMMA = auto()  # or a bracket, or the start


class Word(NamedTuple):
    text: str
    gap: Gap = Gap.SPACE
    dotted: bool = False
    is_ordinal: bool = False
    is_postcode: bool = False  # by its form alone

    @property
    def starts_part(self) -> bool:
        return self.gap is Gap.COMMA or self.gap is Gap.DASH

    @property
    def is_number(self) -> bool:
        return self.text.isdecimal() and not (self.is_ordinal or self.is_postcode)


def words_of(text: str) -> list[Word]:
    text = _repaired(text[:_LONGEST_TEXT]).translate(_SIGNS)
    text = _WITHIN_A_WORD.sub("", _ELIDED.sub("", plain(text)))  # John's, P.zza
    words: list[Word] = []
    end = 0
    for match in _WORD.finditer(text):
        gap = _gap(text[end : match.start()]) if words else Gap.COMMA
        end = match.end()
        dotted = text[end : end + 1] == "."
        if match["postcode"]:
            words.append(Word(match[0], gap, is_postcode=True))
        elif match["ordinal"]:
            words.append(Word(match["ordinal"], gap, is_ordinal=True))
        elif ending := _ending(match[0], dotted):
            words += [Word(match[0].removesuffix(ending), gap), Word(ending, Gap.NONE, dotted)]
        else:
            words.append(Word(match[0], gap, dotted))
    return words[:_MOST_WORDS]


def spelled(text: str) -> str:
    """The same for two ways to write one address that differ only in case, accents and signs."""
    return " ".join(word.text for word in words_of(text))


def _repaired(text: str) -> str:
    """Some systems export UTF-8 that was read as a Windows code page: StraÃŸe."""
    if _MISREAD.search(text):
        with suppress(UnicodeError):
            return text.encode("cp1252").decode()
    return text


def _gap(between: str) -> Gap:
    if between in ("", " "):
        return Gap.SPACE if between else Gap.NONE
    if re.search(r"[,;|()\n\t:]", between):
        return Gap.COMMA
    if re.search(r" [-–—] ", between):
        return Gap.DASH
    if re.search(r"[-–—+&]", between):
        return Gap.HYPHEN
    return Gap.SLASH if "/" in between else Gap.SPACE


def _ending(word: str, dotted: bool) -> str:
    if word in ENDINGS:
        return ""
    for ending in ENDINGS:
        if word.endswith(ending) and len(word) > len(ending) + 1:
            return ending
    short = (each for each in SHORT_ENDINGS if word.endswith(each) and len(word) > len(each) + 3)
    return next(short, "") if dotted else ""
