"""House numbers, as a map has them and as they stand beside a street's name."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from store.addresses.vocabulary import NUMBER_SIGNS, NUMBER_SUFFIXES, UNITS
from store.addresses.words import Gap, Word, words_of

_WIDEST_RANGE = 12
_LONGEST = 6  # digits


class Number(NamedTuple):
    key: str  # 12, 12a, 12-14 or 12/3
    start: int  # among the words
    stop: int

    @property
    def keys(self) -> list[str]:
        """Those of a map that mean this house, the best first. Of 12-14, either will do."""
        ends = self.key.split("-")
        is_range = len(ends) == 2 and 0 <= whole(ends[1]) - whole(ends[0]) <= 4 * _WIDEST_RANGE
        return [self.key, *ends] if is_range else [self.key, self.key.replace("-", "/")]


def whole(key: str) -> int:
    """12 of 12a; 0 for a house that has only a name."""
    digits = re.match(r"\d{1,9}", key)
    return int(digits[0]) if digits else 0


def keys_on_map(text: str) -> list[str]:
    """One building may be 29;31, or 2-6."""
    if text.isdecimal() and text.isascii():
        return [text.lstrip("0") or "0"]
    keys: list[str] = []
    for part in re.split("[;,]", text):
        words = words_of(part)
        number = number_at(words, 0)
        if number is None or number.stop < len(words):
            keys.append(name_key(words))
            continue
        keys += number.keys
        first, _, last = number.key.partition("-")
        if first.isdecimal() and last.isdecimal() and int(last) - int(first) <= _WIDEST_RANGE:
            keys += map(str, range(int(first), int(last), 2))
    return list(dict.fromkeys(filter(None, keys)))


def name_key(words: Sequence[Word]) -> str:
    """Of a house that has a name, or a number of no usual form."""
    return "".join(word.text for word in words if word.text != "the")


def number_at(words: Sequence[Word], start: int, limit: int | None = None) -> Number | None:
    """The one that begins with that word, and ends before `limit`."""
    words = words[:limit]
    if start >= len(words) or not words[start].is_number or len(words[start].text) > _LONGEST:
        return None
    key, at = _with_letter(words, start)
    if at < len(words) and words[at].is_number and len(words[at].text) <= len(key) + 1:
        sign = {Gap.HYPHEN: "-", Gap.DASH: "-", Gap.SLASH: "/"}.get(words[at].gap)
        is_fraction = at + 1 < len(words) and words[at + 1].gap is Gap.SLASH
        if sign:
            second, at = _with_letter(words, at)
            key += sign + second
        elif words[at].gap is Gap.SPACE and is_fraction and words[at + 1].is_number:
            key, at = f"{key}/{words[at].text}/{words[at + 1].text}", at + 2
    return Number(key, start, at)


def _with_letter(words: Sequence[Word], at: int) -> tuple[str, int]:
    digits = str(int(words[at].text))
    if at + 1 == len(words) or (letter := words[at + 1]).starts_part or not letter.text.isalpha():
        return digits, at + 1
    after = words[at + 2] if at + 2 < len(words) else None
    # The D of "5 D-91207" is the country's.
    is_country = after is not None and after.gap is Gap.HYPHEN and len(after.text) > 3
    if letter.text in NUMBER_SUFFIXES:
        return digits + NUMBER_SUFFIXES[letter.text], at + 2
    if letter.gap is Gap.NONE and len(letter.text) <= 2:
        return digits + letter.text, at + 2
    if len(letter.text) == 1 and not is_country:
        return digits + letter.text, at + 2
    return digits, at + 1


def number_after(words: Sequence[Word], stop: int) -> Number | None:
    """Of a street's name that ends before `stop`."""
    signed = stop < len(words) and words[stop].text in NUMBER_SIGNS
    number = number_at(words, stop + signed)
    return number and number._replace(start=stop)


def number_before(words: Sequence[Word], start: int) -> Number | None:
    for first in range(max(start - 4, 0), start):
        number = number_at(words, first, start)
        if number is not None and number.stop == start:
            is_unit = first and words[first - 1].text in UNITS and not words[first].starts_part
            return None if is_unit else number
    return None
