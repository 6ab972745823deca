"""Where among the words of an address a street's name stands, and how well it is written.

A cost below `DOUBT` is a way to write that name. From there on, another street may be meant.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz.distance import OSA

from store.addresses.spelling import is_slip, mistakes
from store.addresses.vocabulary import USUALLY_OMITTED, Role, meanings, role, spellings
from store.addresses.words import Gap, Word, words_of

DOUBT = 1.0
ANOTHER_NAME = 2.2  # from here on it is only worth showing
_MOST = 3.0
_TRIFLE, _ABBREVIATED, _SLIP, _TWO_MISTAKES = 0.1, 0.2, 0.5, 1.8
_COMPASS = ("n", "s", "e", "w")
_JOINS = ((1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (2, 2), (2, 3))  # typed words, and the name's


class Span(NamedTuple):
    start: int
    stop: int
    cost: float


@dataclass(frozen=True, slots=True)
class StreetName:
    words: tuple[Word, ...]
    roles: tuple[Role, ...]
    main: int  # the word that no way to write it leaves out

    @property
    def key(self) -> str:
        """The same for Hauptstr. and Haupt-Straße, as a map may have both."""
        return "".join(map(_usual_form, (word.text for word in self.words)))

    @property
    def terms(self) -> set[str]:
        """Those under which the index lists it."""
        texts = [word.text for word in self.words]
        stem = [text for text, its in zip(texts, self.roles, strict=True) if its is not Role.KIND]
        main = texts[self.main]
        return {main, *meanings(main), "".join(stem), "".join(texts)} - {""}


def _usual_form(word: str) -> str:
    if not meanings(word).isdisjoint(meanings("st")):
        return "st"
    return min(meanings(word)) if role(word) is Role.KIND else word


@lru_cache(maxsize=50_000)
def street_name(text: str) -> StreetName | None:
    if not (words := tuple(words_of(text))):
        return None
    roles = [role(word.text) for word in words]
    for at, word in enumerate(words[1:]):
        if word.gap is Gap.NONE and roles[at] is not Role.QUALIFIER:  # Ringstraße, Auweg
            roles[at] = Role.NAME
    if len(words[-1].text) == 1 and Role.NAME not in roles:  # Avenue A
        roles[-1] = Role.NAME
    ranks = (Role.PARTICLE, Role.KIND, Role.TITLE, Role.QUALIFIER, Role.NAME)
    main = max(range(len(words)), key=lambda at: (ranks.index(roles[at]), at))
    return StreetName(words, tuple(roles), main)


def search_terms(typed: Sequence[Word]) -> Iterator[str]:
    """Each word, and neighbours joined, since people part words where the map does not."""
    for at, word in enumerate(typed):
        yield word.text
        yield from meanings(word.text)
        joined = word.text
        for following in typed[at + 1 : at + 3]:
            if following.gap is Gap.COMMA or not (joined + following.text).isalpha():
                break
            joined += following.text
            yield joined


def stems(typed: Sequence[Word]) -> Iterator[str]:
    """What is left of Hauptsrt or Hauptstarße without an ending that is past recognising."""
    for word in typed:
        for cut in range(2, min(len(word.text) - 1, 9)):
            yield word.text[:-cut]
            yield word.text[:-cut] + word.text[1 - cut]  # Haupsttr


def spans(name: StreetName, typed: Sequence[Word], known: Container[str]) -> list[Span]:
    """The ways to read it there. A word that is `known` from other streets is no mere slip."""
    found: dict[tuple[int, int], float] = {}
    omissions = [_omission(name, at) for at in range(len(name.words))]

    def extend(start: int, at: int, done: int, cost: float, after_extra: bool = False) -> None:
        if cost > _MOST:
            return
        if done == len(name.words):
            found[start, at] = min(cost, found.get((start, at), cost))
            return
        if not after_extra:
            extend(start, at, done + 1, cost + omissions[done])
        if at == len(typed):
            return
        if at > start and typed[at].gap is Gap.COMMA:
            cost += DOUBT
        for taken, given, more in _steps(name, done, typed, at, known):
            extend(start, at + taken, done + given, cost + more)
        if at > start and not typed[at].is_number:
            extend(start, at + 1, done, cost + _extra(typed[at]), after_extra=True)

    for start in range(len(typed)):
        extend(start, start, 0, 0.0)
    return [Span(start, stop, cost) for (start, stop), cost in found.items()]


def _omission(name: StreetName, at: int) -> float:
    its, text = name.roles[at], name.words[at].text
    if at == name.main or text.isdecimal():
        return 2 * _MOST
    if its is Role.PARTICLE:
        return _TRIFLE if at or text == "the" else DOUBT  # Am Markt is not Markt
    if name.roles[name.main] is not Role.NAME or name.words[name.main].text.isdecimal():
        return 2 * _MOST if its is Role.KIND and len(name.words) == 2 else 1.5 * DOUBT
    if text in USUALLY_OMITTED:
        return 3 * _TRIFLE
    return DOUBT if its is not Role.NAME or name.roles[0] is Role.KIND else 1.5 * DOUBT


def _extra(word: Word) -> float:
    return _TRIFLE if role(word.text) is Role.PARTICLE else 1.2 * DOUBT


def _steps(
    name: StreetName, done: int, typed: Sequence[Word], at: int, known: Container[str]
) -> Iterator[tuple[int, int, float]]:
    """How many typed words can stand for how many of the name's, and at what cost."""
    word, own = typed[at], name.words[done].text
    is_initial = word.dotted or (at + 1 < len(typed) and typed[at + 1].gap is Gap.HYPHEN)
    cost = _word_cost(word.text, is_initial, own, done == name.main, word.text in known)
    if cost is not None:
        yield 1, 1, cost
    if cost == 0 or not (word.text[0] == own[0] or word.text[1:2] in own[:3]):
        return
    for taken, given in _JOINS:
        these, those = typed[at : at + taken], name.words[done : done + given]
        if len(these) < taken or len(those) < given or any(w.gap is Gap.COMMA for w in these[1:]):
            continue
        cost = _joined_cost("".join([w.text for w in these]), tuple([w.text for w in those]))
        if cost is not None and (cost < _SLIP or min(map(len, (w.text for w in these))) > 1):
            yield taken, given, max(cost, DOUBT) if cost >= _SLIP and taken > 1 else cost


@lru_cache(maxsize=200_000)
def _word_cost(typed: str, dotted: bool, word: str, is_main: bool, is_known: bool) -> float | None:
    if typed == word:
        return 0.0
    if not meanings(typed).isdisjoint(meanings(word)):
        is_inflected = is_main and role(word) is Role.QUALIFIER and min(len(typed), len(word)) > 3
        return DOUBT if is_inflected else 0.0  # Oberer Weg is not Oberweg
    if not (typed.isalpha() and word.isalpha()):
        return None
    kinds = role(typed), role(word)
    if kinds == (Role.KIND, Role.KIND) and len(typed) > 1:
        is_cut = word.startswith(typed) and len(typed) > 2
        return _ABBREVIATED if is_cut else None if is_main else ANOTHER_NAME
    costs = [_abbreviation_cost(typed, dotted, word, is_main)]
    if (count := mistakes(typed, word)) is not None:
        is_other_word = is_known or (kinds[0] is not Role.NAME and len(typed) > 2)
        is_common = kinds[1] in (Role.KIND, Role.PARTICLE) and not is_main
        harmless = not is_other_word and count == 1 and (is_common or is_slip(typed, word))
        costs.append(_SLIP if harmless else DOUBT if count == 1 else _TWO_MISTAKES)
    if kinds == (Role.NAME, Role.KIND) and not is_main and _is_mistyped_kind(typed, word):
        costs.append(DOUBT if is_known and len(typed) > 3 else _SLIP)
    return min((cost for cost in costs if cost is not None), default=None)


def _is_mistyped_kind(typed: str, kind: str) -> bool:
    """In full or abbreviated. The ß of Straße is one key, but two letters here."""
    if len(kind) > 6 and OSA.distance(typed, kind) <= 2 and typed[:2] == kind[:2]:
        return True
    return any(len(each) > 2 and mistakes(typed, each) == 1 for each in spellings(kind))


def _abbreviation_cost(typed: str, dotted: bool, word: str, is_main: bool) -> float | None:
    letters = iter(word)
    if typed[0] != word[0] or not all(letter in letters for letter in typed):
        return None
    if is_main:
        return DOUBT if len(typed) > 3 and (dotted or word.startswith(typed)) else None
    if role(word) is Role.PARTICLE:
        return _TRIFLE if len(typed) == 1 else None
    if role(word) is Role.KIND:
        return _ABBREVIATED if dotted or word.startswith(typed) else None
    if typed in _COMPASS and not dotted:
        return DOUBT
    if dotted or len(typed) == 1:
        return _ABBREVIATED
    return DOUBT if word.startswith(typed) else None


@lru_cache(maxsize=200_000)
def _joined_cost(typed: str, words: tuple[str, ...]) -> float | None:
    whole = "".join(words)
    if not (typed.isalpha() and whole.isalpha()):
        return None
    stem, last = "".join(words[:-1]), words[-1]
    rest = typed.removeprefix(stem)
    if typed == whole or (stem and rest != typed and meanings(rest) & meanings(last)):
        return _TRIFLE
    is_compound = role(last) is Role.KIND and bool(stem)
    if is_compound and rest != typed and _is_mistyped_kind(rest, last):
        is_harmless = role(rest) is not Role.KIND and not rest.endswith(tuple(spellings(last)))
        return _SLIP if is_harmless else DOUBT
    shorts = (stem + each for each in spellings(last) if len(each) > 2) if is_compound else ()
    if any(mistakes(typed, each) == 1 for each in shorts):  # where the two parts meet
        return DOUBT
    if (count := mistakes(typed, whole)) != 1:
        return count and _TWO_MISTAKES
    return _SLIP if not is_compound and len(whole) > 9 and is_slip(typed, whole) else DOUBT
