"""What the other words of an address are, once some of them are taken for the street's name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from store.addresses.building import POSTCODE, TOWN
from store.addresses.house_numbers import Number, name_key, number_after, number_before
from store.addresses.index import Index
from store.addresses.localities import Code, Locality, Mention, codes_in, mentions_in
from store.addresses.locality_names import is_link, key_of
from store.addresses.spelling import mistakes
from store.addresses.street_names import Span, StreetName
from store.addresses.vocabulary import COUNTRIES, LEGAL_FORMS, QUALIFIERS, UNITS, Role, role
from store.addresses.words import Gap, Word, words_of

_STRAY_WORD, _STRAY_NUMBER, _FIRM = 1.2, 0.6, 0.1
_LONGER_NAME = "The street's name may be longer than the map's."


@dataclass(frozen=True)
class Parse:
    number: Number | None
    is_number_last: bool
    has_stray_number: bool  # and none beside the street
    house_names: list[str]
    locality: Locality
    cost: float
    doubt: str


class Address:
    def __init__(self, text: str, index: Index) -> None:
        self.words, self._index = words_of(text), index
        self.mentions = mentions_in(self.words, index)
        self.codes = list(codes_in(self.words, index))

    def squares(self) -> set[int]:
        """The coarse ones in and around whatever may be its town or its postcode."""
        named = {(TOWN, town) for each in self.mentions for town in each.towns}
        named |= {(POSTCODE, each.postcode.district) for each in self.codes}
        return set().union(*(self._index.extent(*each) for each in named))

    def parse(self, name: StreetName, street: Span) -> Parse:
        words = self.words
        number, has_rival = self._number(street)
        start = min(street.start, number.start) if number else street.start
        stop = max(street.stop, number.stop) if number else street.stop
        code, mentions = self._locality_in(stop, len(words))
        if code is None and not mentions:
            code, mentions = self._locality_before(start)
        named: Sequence[Code | Mention] = [*mentions, code] if code else mentions
        explained = {at for each in named for at in range(each.start, each.stop)}
        rest = [at for at in range(stop, len(words)) if at not in explained]
        unknown = any(self._may_be_a_town(at) for at in rest)
        cost, doubt = 0.0, ""
        if start == street.start and start - 1 not in explained:
            cost = self._cost_of_words_before(name, start)
        if stop == street.stop and stop in rest and self._goes_on(stop):
            cost += _STRAY_WORD
        if cost >= _STRAY_WORD:
            doubt = _LONGER_NAME
        elif has_rival:
            doubt = "Either of two numbers may be the house's."
        explained.update(range(start, stop))
        is_stray = not number and any(
            w.is_number and at not in explained for at, w in enumerate(words)
        )
        cost += _STRAY_NUMBER if is_stray else 0.0
        locality = Locality(self._index, mentions, code.postcode if code else None, unknown)
        return Parse(
            number, stop > street.stop, is_stray, self._parts_before(start), locality, cost, doubt
        )

    def _number(self, street: Span) -> tuple[Number | None, bool]:
        """Also whether the number on the street's other side is as likely."""
        words = self.words
        before, after = number_before(words, street.start), number_after(words, street.stop)
        if after and self._is_postcode(after, has_other=before is not None):
            after = None
        if not (before and after) or words[after.start].text == "#":
            return before or after, False
        if words[before.start].text.lstrip("0") in self._index.districts:
            return after, False
        is_apart = words[street.start].starts_part, words[street.stop].starts_part
        if is_apart == (True, False):
            return after, False
        return before, is_apart != (False, True)

    def _is_postcode(self, number: Number, has_other: bool) -> bool:
        code = next((each for each in self.codes if each.start == number.start), None)
        if code is None or any(each.start >= code.stop for each in self.codes):
            return False
        is_long = len(self.words[number.start].text) > 4
        return has_other or is_long or code.postcode.district in self._index.districts

    def _locality_in(self, start: int, stop: int) -> tuple[Code | None, list[Mention]]:
        def is_free(each: Code | Mention) -> bool:
            return start <= each.start and each.stop <= stop and taken.isdisjoint(range(*each[:2]))

        taken: set[int] = set()
        codes = [each for each in self.codes if is_free(each) and not self._is_unit(each.start)]
        known = [each for each in codes if each.postcode.district in self._index.districts]
        code = (known or codes)[-1] if codes else None
        taken.update(range(code.start, code.stop) if code else ())
        mentions = []
        for each in self.mentions:
            if is_free(each):
                mentions.append(each)
                taken.update(range(each.start, each.stop))
        return code, [each for each in mentions if not each.is_region] or mentions

    def _locality_before(self, stop: int) -> tuple[Code | None, list[Mention]]:
        """A town in a firm's name says nothing of where the firm is."""
        code, mentions = self._locality_in(0, stop)
        if code and code.postcode.district not in self._index.districts:
            code = None

        def stands_alone(each: Mention) -> bool:
            if code and code.stop == each.start:
                return True
            ends = each.stop == stop or self.words[each.stop].starts_part
            return self.words[each.start].starts_part and (ends or code is not None)

        return code, list(filter(stands_alone, mentions))

    def _is_unit(self, at: int) -> bool:
        word = self.words[at]
        before = self.words[at - 1].text if at else ""
        return word.is_number and word.gap is Gap.SPACE and before in UNITS and len(before) > 2

    def _may_be_a_town(self, at: int) -> bool:
        word = self.words[at]
        if len(word.text) < 3 or not word.text.isalpha() or is_link(word):
            return False
        first = next(each for each in range(at, -1, -1) if self.words[each].starts_part)
        forms = (
            key_of(self.words[start:stop]) for start in (first, at) for stop in (at + 1, at + 2)
        )
        return not (word.text in UNITS or word.text in COUNTRIES or self._index.regions & {*forms})

    def _goes_on(self, at: int) -> bool:
        """Whether that word may still belong to the street's name, as in High Street North."""
        word = self.words[at]
        if word.starts_part:
            is_alone = at + 1 == len(self.words) or self.words[at + 1].starts_part
            return is_alone and role(word.text) is Role.QUALIFIER and len(word.text) > 2
        is_country = at + 1 < len(self.words) and re.fullmatch(r"\d{4,}", self.words[at + 1].text)
        if is_country and self.words[at + 1].gap is Gap.HYPHEN:
            return False
        return word.text not in UNITS and not word.is_number

    def _cost_of_words_before(self, name: StreetName, start: int) -> float:
        """Without a comma, they may be a firm's name, or the first words of another street's."""
        words = self.words
        if words[start].starts_part:
            return 0.0
        first = next(at for at in range(start, -1, -1) if words[at].starts_part)
        last = words[start - 1]
        if words[start].gap is not Gap.SPACE:
            return 2 * _STRAY_WORD
        initials = "".join(word.text for word in words[max(first, start - 2) : start])
        if last.text in LEGAL_FORMS or initials in LEGAL_FORMS:
            return _FIRM
        if _qualifies(last):
            return _STRAY_WORD
        if name.roles[0] is Role.KIND and role(words[start].text) in (Role.KIND, Role.PARTICLE):
            return _FIRM  # nothing comes before Rue or Via
        # As the map parts it: Bachstraße is not the end of Johann Sebastian Bach Straße.
        is_whole = [w.gap is Gap.NONE for w in words[start + 1 : start + 2]] == [
            w.gap is Gap.NONE for w in name.words[1:2]
        ]
        is_firm = first == 0 and start > 1 and all(word.text.isalpha() for word in words[:start])
        is_firm &= Role.NAME in name.roles
        is_firm &= not any(map(_qualifies, words[start - 2 : start]))
        return 3 * _FIRM if is_firm and is_whole else _STRAY_WORD

    def _parts_before(self, stop: int) -> list[str]:
        """Any of them may be the name of the house."""
        starts = [at for at in range(stop) if self.words[at].starts_part]
        return [
            name_key(self.words[a:b]) for a, b in zip(starts, [*starts[1:], stop], strict=False)
        ]


def _qualifies(word: Word) -> bool:
    if role(word.text) is not Role.NAME or not word.text.isalpha() or len(word.text) < 3:
        return True
    return any(len(each) > 3 and mistakes(word.text, each) == 1 for each in QUALIFIERS)
