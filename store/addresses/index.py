"""Reading the index of a map's addresses. What has been read is kept, as lists repeat streets."""

import sqlite3
from collections.abc import Callable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from engine.arrays import np
from engine.errors import InputError
from store.addresses.building import FORMAT, POSTCODE
from store.addresses.grid import COARSE, FINE, Spot, around, coarse, square
from store.addresses.locality_names import Postcode, postcode, town_key
from store.addresses.spelling import Lexicon

if TYPE_CHECKING:
    from numpy.typing import NDArray

_F = TypeVar("_F", bound=Callable[..., Any])
_KEPT = 20_000


class Area(NamedTuple):
    """What the map says of a house besides its street. Any of it may be blank."""

    postcode: str = ""
    town: str = ""
    suburb: str = ""

    @property
    def code(self) -> Postcode:
        return postcode(self.postcode)

    @property
    def towns(self) -> set[str]:
        return {town_key(self.town), town_key(self.suburb)} - {""}


class Door(NamedTuple):
    key: str
    number: str
    spot: Spot
    area: Area


class Settlement(NamedTuple):
    key: str
    name: str
    reach: int
    spot: Spot


class Outline:
    def __init__(self, segments: "NDArray[Any]") -> None:
        self._x, self._y, self._to_x, self._to_y = segments.astype(float).T.copy()
        self.low = Spot(int(self._x.min()), int(self._y.min()))
        self.high = Spot(int(self._x.max()), int(self._y.max()))

    def holds(self, spot: Spot) -> bool:
        """A ray from a spot within crosses the outline an odd number of times."""
        if not (self.low.x <= spot.x <= self.high.x and self.low.y <= spot.y <= self.high.y):
            return False
        level = (self._y > spot.y) != (self._to_y > spot.y)
        x, y, to_x, to_y = (each[level] for each in (self._x, self._y, self._to_x, self._to_y))
        return bool((x + (spot.y - y) * (to_x - x) / (to_y - y) > spot.x).sum() % 2)


def _kept(method: _F) -> _F:
    """Each index has a cache of its own, which goes with it."""
    return cast(_F, cached_property(lambda self: lru_cache(_KEPT)(method.__get__(self))))


class Index:
    """For one thread at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            address = f"{path.resolve().as_uri()}?immutable=1"
            self._file = sqlite3.connect(address, uri=True, check_same_thread=False)
        except sqlite3.Error as error:
            raise self._unusable(str(error)) from None
        if self._rows("PRAGMA user_version") != [(FORMAT,)]:
            raise self._unusable("another version of milkrun made it")

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()

    def _unusable(self, why: str) -> InputError:
        said = f"The addresses in {self._path.parent} cannot be read: {why}."
        return InputError(f"{said} Remove the map, and add it again.")

    def _rows(self, query: str, *values: object) -> list[Any]:
        try:
            return self._file.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise self._unusable(str(error)) from None

    def _column(self, query: str, *values: object) -> list[Any]:
        return [value for (value,) in self._rows(query, *values)]

    @cached_property
    def terms(self) -> Lexicon:
        return Lexicon(self._column("SELECT DISTINCT term FROM term"))

    @cached_property
    def spellings(self) -> Lexicon:
        return Lexicon(self._column("SELECT DISTINCT spelling FROM spelling"))

    @cached_property
    def regions(self) -> frozenset[str]:
        return frozenset(self._column("SELECT key FROM region"))

    @cached_property
    def districts(self) -> frozenset[str]:
        """Of all postcodes."""
        query = (
            "SELECT key FROM label WHERE kind = ?1 UNION SELECT key FROM boundary WHERE kind = ?1"
        )
        return frozenset(self._column(query, POSTCODE))

    @cached_property
    def has_dutch_postcodes(self) -> bool:
        codes = self._column("SELECT postcode FROM area WHERE postcode != '' LIMIT 200")
        return any(
            code.district.isdecimal() and code.rest.isalpha() for code in map(postcode, codes)
        )

    @_kept
    def terms_like(self, typed: str) -> list[str]:
        return self.terms.like(typed)

    @_kept
    def spellings_like(self, typed: str) -> list[str]:
        return self.spellings.like(typed)

    @_kept
    def listed(self, term: str) -> dict[int, list[tuple[int, str]]]:
        """By coarse square, the streets and the names that they have that term for."""
        found: dict[int, list[tuple[int, str]]] = {}
        query = "SELECT square, street, name FROM term WHERE term = ?"
        for where, street, name in self._rows(query, term):
            found.setdefault(where, []).append((street, name))
        return found

    @_kept
    def doors(self, street: int) -> dict[str, list[Door]]:
        found: dict[str, list[Door]] = {}
        query = "SELECT key, number, x, y, area FROM house WHERE street = ?"
        for key, number, x, y, area in self._rows(query, street):
            found.setdefault(key, []).append(Door(key, number or key, Spot(x, y), self._area(area)))
        return found

    @_kept
    def _area(self, id_: int) -> Area:
        return Area(*self._rows("SELECT postcode, town, suburb FROM area WHERE id = ?", id_)[0])

    @_kept
    def segments(self, street: int) -> "NDArray[Any]":
        return _unpacked(self._column("SELECT segments FROM street WHERE id = ?", street)[0])

    @_kept
    def streets_in(self, coarse_square: int) -> list[int]:
        return self._column("SELECT street FROM street_square WHERE square = ?", coarse_square)

    @_kept
    def towns_spelled(self, spelling: str) -> list[tuple[str, bool]]:
        """The key of each, and whether the spelling is only the beginning of its name."""
        return self._rows("SELECT town, is_short FROM spelling WHERE spelling = ?", spelling)

    @_kept
    def outlines(self, kind: int, key: str) -> list[Outline]:
        query = "SELECT segments FROM boundary WHERE kind = ? AND key = ?"
        return [Outline(_unpacked(each)) for each in self._column(query, kind, key)]

    @_kept
    def settlements_named(self, key: str) -> list[Settlement]:
        return self._settlements("key", key)

    @_kept
    def settlements_around(self, coarse_square: int) -> list[Settlement]:
        return [each for at in around(coarse_square) for each in self._settlements("square", at)]

    def _settlements(self, column: str, value: object) -> list[Settlement]:
        rows = self._rows(f"SELECT key, name, reach, x, y FROM place WHERE {column} = ?", value)
        return [Settlement(key, name, reach, Spot(x, y)) for key, name, reach, x, y in rows]

    @_kept
    def labels_around(self, kind: int, fine_square: int) -> frozenset[str]:
        """The towns, or the districts of the postcodes, that houses there are said to be in."""
        query = f"SELECT key FROM label WHERE +kind = ? AND square IN ({', '.join('?' * 9)})"
        return frozenset(self._column(query, kind, *around(fine_square)))

    @_kept
    def labelled(self, kind: int, key: str) -> frozenset[int]:
        """The fine squares that have houses in that town or district."""
        query = "SELECT square FROM label WHERE kind = ? AND key = ?"
        return frozenset(self._column(query, kind, key))

    @_kept
    def extent(self, kind: int, key: str) -> frozenset[int]:
        """The coarse squares in and around a town or a district."""
        squares = {coarse(each) for each in self.labelled(kind, key)}
        for outline in self.outlines(kind, key):
            xs = range(outline.low.x, outline.high.x + COARSE, COARSE)
            ys = range(outline.low.y, outline.high.y + COARSE, COARSE)
            squares.update(square(x, y, COARSE) for x in xs[:100] for y in ys[:100])
        for each in self.settlements_named(key) if kind != POSTCODE else ():
            squares.update(around(square(*each.spot, COARSE), each.reach // 4_000))
        return frozenset(near for each in squares for near in around(each))

    def labels_at(self, kind: int, spot: Spot) -> frozenset[str]:
        return self.labels_around(kind, square(*spot, FINE))


def _unpacked(segments: bytes) -> "NDArray[Any]":
    return np.frombuffer(segments, np.int32).reshape(-1, 4)
