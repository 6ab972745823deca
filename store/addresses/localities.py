"""The towns and the postcode that an address names, and how well a spot agrees with them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from store.addresses.building import POSTCODE, REACH, TOWN
from store.addresses.grid import COARSE, Spot, square
from store.addresses.index import Area, Index, Settlement
from store.addresses.locality_names import Postcode, is_link, key_of, postcode, short_key
from store.addresses.spelling import is_slip, mistakes
from store.addresses.vocabulary import COUNTRIES, UNITS, Role, role
from store.addresses.words import Gap, Word

# The costs of a spot, for a town or a postcode. Up to NEAR, it confirms the spot.
WITHIN, NEAR, POSSIBLE, BESIDE, ELSEWHERE = 0.0, 0.3, 0.5, 1.4, 3.0
_MOST_WORDS = 6
_IN_TWO_WORDS = re.compile(r"\d{5}|[a-z]{1,2}\d\d?")  # 123 45, or OX1 alone


class Mention(NamedTuple):
    """Words that name a town. Several towns may be called so."""

    start: int
    stop: int
    towns: frozenset[str]
    is_exact: bool
    is_certain: bool  # it is not likely to be the name of a town beyond the map
    is_region: bool  # as well


class Code(NamedTuple):
    start: int
    stop: int
    postcode: Postcode


def mentions_in(words: Sequence[Word], index: Index) -> list[Mention]:
    """They may overlap. The longest come first."""
    found = []
    for start, first in enumerate(words):
        if not first.text.isalpha() or first.gap is Gap.NONE:
            continue
        for stop in range(start + 1, min(start + _MOST_WORDS, len(words)) + 1):
            last = words[stop - 1]
            if not last.text.isalpha():
                break
            is_cut = (
                stop < len(words) and words[stop].gap is Gap.NONE and words[stop].text.isalpha()
            )
            if not (is_link(last) or is_cut) and (mention := _mention(words, start, stop, index)):
                found.append(mention)
    return sorted(found, key=lambda m: (m.start - m.stop - 1.5 * m.is_exact, m.start))


def _mention(words: Sequence[Word], start: int, stop: int, index: Index) -> Mention | None:
    key = key_of(words[start:stop])
    if stop - start == 1 and (role(key) is not Role.NAME or key in UNITS):
        return None
    is_region = key in index.regions or key in COUNTRIES
    is_exact = key in index.spellings.words
    if is_exact:
        spellings = [key]
    elif is_region or len(key) < 3:
        return None
    else:
        spellings = [each for each in index.spellings_like(key) if mistakes(key, each) == 1]
        spellings = spellings or index.spellings_like(key)
    named = [town for spelling in spellings for town in index.towns_spelled(spelling)]
    if not named:
        return None
    towns = {town for town, _ in named}
    is_certain = is_exact or (mistakes(key, spellings[0]) == 1 and is_slip(key, spellings[0]))
    if all(is_short for _, is_short in named):
        # Frankfurt a. M. and Lauf/Pegn. go on as the full name does, but Frankfurt (Oder) does not.
        rest = next((at for at in range(stop, len(words)) if not is_link(words[at])), None)
        if rest is not None and words[rest].text.isalpha():
            if any(town.startswith(key + words[rest].text) for town in towns):
                stop = rest + 1
            elif not words[stop].starts_part and words[rest].text not in index.spellings.words:
                is_certain = False
    elif short := short_key(" ".join(word.text for word in words[start:stop])):
        towns |= {town for town, is_short in index.towns_spelled(short) if not is_short}
    return Mention(start, stop, frozenset(towns), is_exact, is_certain, is_region)


def codes_in(words: Sequence[Word], index: Index) -> Iterator[Code]:
    """Whatever could be a postcode. A long house number is among them."""
    for at, word in enumerate(words):
        following = [each for each in words[at + 1 : at + 3] if not each.starts_part]
        pair = word.text + following[0].text if following else ""
        is_dutch = len(word.text) == 4 and len(pair) in (5, 6) and pair[4:].isalpha()
        if word.is_postcode:
            yield Code(at, at + 1, postcode(word.text))
        elif word.is_number and is_dutch and index.has_dutch_postcodes:
            yield Code(at, at + 2, postcode(pair))
        elif word.is_number and len(word.text) >= 4:
            yield Code(at, at + 1, postcode(word.text))
        elif pair in index.districts and _IN_TWO_WORDS.fullmatch(pair):
            yield Code(at, at + 2, Postcode(pair))


class Agreement(NamedTuple):
    cost: float
    doubt: str = ""
    is_ruled_out: bool = False


@dataclass(frozen=True)
class Locality:
    """`unknown` are words in the place of a town that name none on the map."""

    index: Index
    mentions: Sequence[Mention]
    code: Postcode | None
    unknown: bool

    def agreement(self, spot: Spot, area: Area) -> Agreement:
        costs = [self._town_cost(each, spot, area) for each in self.mentions]
        town = min(costs, default=None)
        code = self._code_cost(self.code, spot, area) if self.code else None
        total = (town or 0.0) + (code or 0.0)
        town_agrees, code_agrees = (cost is not None and cost <= NEAR for cost in (town, code))
        is_precise = self.code is not None and bool(self.code.rest) and self.code == area.code
        if is_precise and (town is None or town < ELSEWHERE):
            return Agreement(0.0)
        if town is not None and town >= BESIDE:
            is_far = town == ELSEWHERE and not code_agrees
            is_out = is_far or (code is not None and code >= BESIDE)
            return Agreement(total, "The map has it in another town.", is_out)
        if self.code and code is not None and code >= BESIDE:
            is_mistyped = mistakes(self.code.district, area.code.district) == 1
            is_out = town is None and (self.unknown or not is_mistyped)
            return Agreement(total, "The map has it under another postcode.", is_out)
        others = zip(self.mentions, costs, strict=True)
        if any(cost >= BESIDE and m.is_exact and not m.is_region for m, cost in others):
            return Agreement(total + 1.0, "The map has it in another part of the town.")
        if self.unknown and town is None and (area.town or not code_agrees):
            return Agreement(total + POSSIBLE, "The map does not know the town.")
        if town_agrees or code_agrees or (town == code == POSSIBLE and area.code.rest):
            return Agreement(total)
        if town is None and self.code is None:
            return Agreement(total, "There is neither a town nor a postcode.")
        return Agreement(total + NEAR, "The map cannot confirm the town or the postcode.")

    def _town_cost(self, mention: Mention, spot: Spot, area: Area) -> float:
        cost = self._cost_of_towns(mention.towns, spot, area)
        return cost if mention.is_certain else max(cost, POSSIBLE)

    def _cost_of_towns(self, towns: frozenset[str], spot: Spot, area: Area) -> float:
        index = self.index
        if not towns.isdisjoint(area.towns):
            return WITHIN
        outlines = [each for town in towns for each in index.outlines(TOWN, town)]
        if any(each.holds(spot) for each in outlines):
            return NEAR if area.town else WITHIN
        where = square(*spot, COARSE)
        if not any(where in index.extent(TOWN, town) for town in towns):
            return ELSEWHERE
        named = [each for town in towns for each in index.settlements_named(town)]
        reaching = [each for each in named if spot.metres_to(each.spot) <= each.reach]
        labels = index.labels_at(TOWN, spot)
        if not (reaching or towns & labels):
            return (BESIDE + ELSEWHERE) / 2
        if outlines:
            return BESIDE
        if not area.town and labels and labels <= towns:
            return NEAR
        if any(self._is_nearest(each, spot) for each in reaching):
            return POSSIBLE if area.town or labels - towns else NEAR
        is_suburb = any(each.reach < REACH["village"] for each in reaching)
        return POSSIBLE if is_suburb or (not area.town and towns & labels) else BESIDE

    def _is_nearest(self, own: Settlement, spot: Spot) -> bool:
        """Clearly so, among those that are no parts of it."""
        least = min(own.reach, REACH["village"])
        others = self.index.settlements_around(square(*spot, COARSE))
        metres = spot.metres_to(own.spot)
        rivals = (each for each in others if each.reach >= least and each.key != own.key)
        return all(spot.metres_to(each.spot) > 1.2 * metres for each in rivals)

    def _code_cost(self, code: Postcode, spot: Spot, area: Area) -> float | None:
        """None where the map has no postcodes to compare it with."""
        index, own = self.index, area.code
        if own.district:
            if own.district != code.district:
                return BESIDE
            return POSSIBLE if own.rest and code.rest and own.rest != code.rest else WITHIN
        if outlines := index.outlines(POSTCODE, code.district):
            return WITHIN if any(each.holds(spot) for each in outlines) else BESIDE
        if labels := index.labels_at(POSTCODE, spot):
            return BESIDE if code.district not in labels else NEAR if len(labels) == 1 else POSSIBLE
        extent = index.extent(POSTCODE, code.district)
        return None if not extent else POSSIBLE if square(*spot, COARSE) in extent else BESIDE


def town_at(index: Index, spot: Spot) -> str:
    """For a spot that the map gives no town."""
    around = index.settlements_around(square(*spot, COARSE))
    for each in sorted(around, key=lambda each: spot.metres_to(each.spot))[:6]:
        if any(outline.holds(spot) for outline in index.outlines(TOWN, each.key)):
            return each.name
    towns = [each for each in around if each.reach >= REACH["village"]] or around
    nearest = min(towns, key=lambda each: spot.metres_to(each.spot), default=None)
    return f"near {nearest.name}" if nearest else ""
