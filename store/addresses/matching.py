"""Finding an address on a map, and judging whether that is sure.

Each street that the words may name is tried: what is left is parsed, and the house or a spot in
the street is held against the town and the postcode. The cheapest wins. It is sure only if nothing
about it is in doubt and no other place comes close.
"""

import heapq
import threading
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

from engine.model import Point
from store.addresses.grid import COARSE, SCALE, Spot, around, middle, square
from store.addresses.index import Area, Index
from store.addresses.localities import Agreement, town_at
from store.addresses.matches import Candidate, Confidence, Match
from store.addresses.parsing import Address, Parse
from store.addresses.positions import house_in, spot_in
from store.addresses.street_names import (
    ANOTHER_NAME,
    DOUBT,
    search_terms,
    spans,
    stems,
    street_name,
)

_NO_HOUSE = 0.8  # less than a mistake in the name: the map lacks numbers more often than streets
_CLOSE_RIVAL, _EQUAL_RIVAL, _SHOWN_RIVAL, _HOPELESS = 0.7, 0.25, 2.0, 3.5
_SAME_PLACE, _SAME_STREET = 50, 1_000  # metres
_MOST_CANDIDATES, _FEW_SQUARES, _MOST_SQUARES, _MOST_TRIED = 5, 8, 50, 60
_NOT_FOUND = "The map has no such street."


class _Street(NamedTuple):
    """One that the address may name."""

    cost: float
    name_cost: float
    id: int
    name: str
    parse: Parse


class _Place(NamedTuple):
    street: _Street
    spot: Spot
    area: Area
    number: str  # blank if it is no house
    agreement: Agreement

    @property
    def cost(self) -> float:
        return self.street.cost + self.agreement.cost + (0 if self.number else _NO_HOUSE)

    @property
    def is_ruled_out(self) -> bool:
        is_other = self.street.name_cost >= ANOTHER_NAME or self.cost >= _HOPELESS
        return is_other or self.agreement.is_ruled_out


class Finder:
    """Any thread may ask."""

    def __init__(self, path: Path) -> None:
        self._index, self._lock = Index(path), threading.Lock()
        self._matches = lru_cache(maxsize=50_000)(self._match)

    def find(self, address: str, near: Point | None = None) -> Match:
        """Nearness puts like candidates in order, but makes none of them sure."""
        with self._lock:
            match = self._matches(address, None)
            if near is None or match.confidence is Confidence.SURE:
                return match
            return self._matches(address, _spot(near))

    def find_all(self, addresses: Sequence[str], near: Point | None = None) -> list[Match]:
        """Without `near`, the middle of those that are sure serves."""
        matches = [self.find(address) for address in addresses]
        sure = [m.candidates[0].position for m in matches if m.confidence is Confidence.SURE]
        if near is None and sure:
            near = Point(median_low(at.x for at in sure), median_low(at.y for at in sure))
        return [self.find(address, near) for address in addresses]

    def roads_around(self, position: Point) -> list[tuple[Point, Point]]:
        """The straight pieces of the named roads within a kilometre or two."""
        at, reach = _spot(position), COARSE // 3
        with self._lock:
            squares = around(square(*at, COARSE))
            streets = {street for each in squares for street in self._index.streets_in(each)}
            lines = [self._index.segments(street) for street in streets]
        return [
            (_point(Spot(x, y)), _point(Spot(to_x, to_y)))
            for line in lines
            for x, y, to_x, to_y in line[(abs(line[:, :2] - at) < reach).all(axis=1)].tolist()
        ]

    def _match(self, text: str, near: Spot | None) -> Match:
        address = Address(text, self._index)
        terms = {
            t for typed in set(search_terms(address.words)) for t in self._index.terms_like(typed)
        }
        terms |= self._index.terms.words.intersection(stems(address.words))
        squares = address.squares()
        places = self._places(address, self._listed_in(terms, squares))
        if all(place.is_ruled_out or place.agreement.doubt for place in places):
            nearby = self._places(address, self._listed_near(terms, near, squares, _FEW_SQUARES))
            if not squares and not any(place.number for place in nearby):
                # With no town to go by, the house may be in a namesake that lies further off.
                nearby = self._places(
                    address, self._listed_near(terms, near, squares, _MOST_SQUARES)
                )
            places += nearby
        if not places:
            return Match(Confidence.NONE, reason=_NOT_FOUND if address.words else "It is blank.")
        places = _distinct(sorted(places, key=lambda place: _rank(place, places, near)))
        best = places[0]
        shown = [place for place in places if place.cost <= best.cost + _SHOWN_RIVAL]
        candidates = tuple(map(self._candidate, shown[:_MOST_CANDIDATES]))
        if best.is_ruled_out:
            is_named = best.street.cost < DOUBT and best.agreement.doubt
            return Match(Confidence.NONE, candidates, is_named or _NOT_FOUND)
        if doubt := _doubt(best, places[1:]):
            return Match(Confidence.DOUBTFUL, candidates, doubt)
        return Match(Confidence.SURE, candidates[:1])

    def _listed_in(self, terms: set[str], squares: set[int]) -> Iterator[tuple[int, str]]:
        for listed in map(self._index.listed, sorted(terms)):
            for where in listed.keys() & squares:
                yield from listed[where]

    def _listed_near(
        self, terms: set[str], near: Spot | None, but: set[int], most: int
    ) -> Iterator[tuple[int, str]]:
        def distance(where: int) -> float:
            return near.metres_to(middle(where, COARSE)) if near else where

        for listed in map(self._index.listed, sorted(terms)):
            for where in heapq.nsmallest(most, listed.keys() - but, key=distance):
                yield from listed[where]

    def _places(self, address: Address, listed: Iterator[tuple[int, str]]) -> list[_Place]:
        by_name: dict[str, set[int]] = {}
        for id_, name in listed:
            by_name.setdefault(name, set()).add(id_)
        streets = [each for item in by_name.items() for each in self._readings(address, *item)]
        streets.sort(key=lambda street: street[:4])
        places: list[_Place] = []
        least = 2 * _HOPELESS
        for tried, street in enumerate(streets):
            # None that could be a rival is left out, however many there are.
            is_rival = street.cost <= least + _CLOSE_RIVAL
            if street.cost > least + _SHOWN_RIVAL or (tried > _MOST_TRIED and not is_rival):
                break
            found = self._places_in(street)
            least = min([least, *(place.cost for place in found)])
            places += found
        return places

    def _readings(self, address: Address, name: str, ids: set[int]) -> Iterator[_Street]:
        parsed = street_name(name)
        found = spans(parsed, address.words, self._index.terms.words) if parsed else []
        cheapest = min((span.cost for span in found), default=0.0)
        for span in found:
            if parsed and span.cost < cheapest + DOUBT + 0.1:
                parse = address.parse(parsed, span)
                if span.cost >= DOUBT and parse.has_stray_number:
                    continue  # a firm or a town that is a little like a street
                for id_ in ids:
                    yield _Street(span.cost + parse.cost, span.cost, id_, name, parse)

    def _places_in(self, street: _Street) -> list[_Place]:
        parse, index = street.parse, self._index
        places = [
            _Place(street, d.spot, d.area, d.number, parse.locality.agreement(d.spot, d.area))
            for d in house_in(index, street.id, parse)
        ]
        # A long street has the same number in several towns, and the map may lack the right one.
        is_open = all(place.agreement.cost > _NO_HOUSE for place in places)
        if is_open and (estimate := spot_in(index, street.id, parse)):
            spot, area, agreement = estimate
            places.append(_Place(street, spot, area, "", agreement))
        return places

    def _candidate(self, place: _Place) -> Candidate:
        area, is_last = place.area, place.street.parse.is_number_last
        parts = [place.street.name, place.number] if is_last else [place.number, place.street.name]
        town = " ".join(
            filter(None, (area.postcode, area.town or town_at(self._index, place.spot)))
        )
        words = ", ".join(filter(None, (" ".join(parts).strip(), town)))
        return Candidate(words, _point(place.spot), bool(place.number))


def _rank(place: _Place, all_: Sequence[_Place], near: Spot | None) -> tuple[bool, float, float]:
    """Of one address that the map has several times, the one in their middle comes first."""
    twins = (each for each in all_ if each.street is place.street) if place.number else ()
    spread = sum(place.spot.metres_to(each.spot) for each in twins)
    metres = near.metres_to(place.spot) if near else 0.0
    # Ten kilometres more weigh as much as an abbreviation, and no distance as much as a mistake.
    return place.is_ruled_out, round(place.cost + 0.6 * metres / (metres + 20_000), 2), spread


def _distinct(places: Sequence[_Place]) -> list[_Place]:
    kept: list[_Place] = []
    for place in places[:_MOST_TRIED]:
        is_repeat = not place.number and any(
            each.street.id == place.street.id and each.cost <= place.cost for each in kept
        )
        if not is_repeat and all(place.spot.metres_to(each.spot) > _SAME_PLACE for each in kept):
            kept.append(place)
    return kept


def _doubt(best: _Place, others: Sequence[_Place]) -> str:
    street, parse = best.street, best.street.parse
    if street.name_cost >= DOUBT:
        return "The street's name is not quite the map's."
    if doubt := parse.doubt or best.agreement.doubt:
        return doubt
    if not best.number:
        return "The map lacks this number." if parse.number else "There is no house number."
    if any(each.number and each.cost <= best.cost + _CLOSE_RIVAL for each in others):
        return "The map has more than one such address."
    namesakes = (each for each in others if each.cost - _NO_HOUSE <= best.cost + _EQUAL_RIVAL)
    if any(not e.number and e.spot.metres_to(best.spot) > _SAME_STREET for e in namesakes):
        return "The town has more than one such street."
    return ""


def _spot(position: Point) -> Spot:
    return Spot(round(position.x * SCALE), round(position.y * SCALE))


def _point(spot: Spot) -> Point:
    return Point(spot.x / SCALE, spot.y / SCALE)
