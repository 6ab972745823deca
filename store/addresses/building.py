"""Writing the index of a map's addresses: one SQLite file, which is only read afterwards."""

import json
import sqlite3
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from functools import lru_cache
from itertools import chain, groupby, pairwise
from operator import itemgetter
from pathlib import Path
from typing import Any

from store.addresses.extracting import Boundary, House, Place, Road, extract
from store.addresses.grid import COARSE, FINE, Spot, around, coarse, square
from store.addresses.house_numbers import keys_on_map, name_key
from store.addresses.locality_names import postcode, short_key, town_key
from store.addresses.street_names import street_name
from store.addresses.words import words_of

FORMAT = 1  # raise it when the tables change, or the keys that are made of names
TOWN, POSTCODE = 0, 1  # the kinds of label and of boundary
# How far from its middle a place of each kind may reach, in metres.
REACH = {"city": 15_000, "town": 6_000, "municipality": 6_000, "borough": 5_000, "village": 3_000}
REACH |= {"suburb": 2_500, "quarter": 1_500, "neighbourhood": 1_000, "hamlet": 1_000}
_REGIONS = ("country", "state", "province", "region", "county", "district")
_FIRST_LEVEL_OF_TOWNS = 7
_BATCH = 20_000

_TABLES = """
CREATE TABLE house (
    street INTEGER, key TEXT, x INTEGER, y INTEGER, number TEXT, area INTEGER,
    PRIMARY KEY (street, key, x, y)
) WITHOUT ROWID;
CREATE TABLE area (id INTEGER PRIMARY KEY, postcode TEXT, town TEXT, suburb TEXT);
CREATE TABLE street (id INTEGER PRIMARY KEY, name TEXT, segments BLOB);
CREATE TABLE street_square (square INTEGER, street INTEGER, PRIMARY KEY (square, street))
    WITHOUT ROWID;
CREATE TABLE term (
    term TEXT, square INTEGER, street INTEGER, name TEXT, PRIMARY KEY (term, square, street, name)
) WITHOUT ROWID;
CREATE TABLE label (kind INTEGER, key TEXT, square INTEGER, PRIMARY KEY (square, kind, key))
    WITHOUT ROWID;
CREATE INDEX label_by_key ON label (kind, key);
CREATE TABLE spelling (
    spelling TEXT, town TEXT, is_short INTEGER, PRIMARY KEY (spelling, town, is_short)
) WITHOUT ROWID;
CREATE TABLE region (key TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE place (key TEXT, name TEXT, reach INTEGER, x INTEGER, y INTEGER, square INTEGER);
CREATE INDEX place_by_key ON place (key);
CREATE INDEX place_by_square ON place (square);
CREATE TABLE boundary (kind INTEGER, key TEXT, segments BLOB);
CREATE INDEX boundary_by_key ON boundary (kind, key);
CREATE TABLE unsorted.part (
    key TEXT, name TEXT, number TEXT, house TEXT, area INTEGER, x INTEGER, y INTEGER, segments BLOB
);
"""


def build_index(source: Path, target: Path) -> int:
    """Returns the number of addresses."""
    return write_index(extract(source), target)


def write_index(found: Iterable[House | Road | Place | Boundary], target: Path) -> int:
    unsorted = target.with_suffix(".unsorted")
    for path in (target, unsorted):
        path.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(target)) as index:
            index.execute("ATTACH ? AS unsorted", [str(unsorted)])
            for name in ("main", "unsorted"):
                index.executescript(f"PRAGMA {name}.journal_mode=OFF; PRAGMA {name}.synchronous=0")
            index.executescript(_TABLES)
            writer = _Writer(index)
            for each in found:
                writer.add(each)
            writer.finish()
            index.execute(f"PRAGMA user_version={FORMAT}")
            index.commit()
            return writer.houses
    finally:
        unsorted.unlink(missing_ok=True)


class _Writer:
    def __init__(self, index: sqlite3.Connection) -> None:
        self.houses = 0
        self._index, self._streets = index, 0
        self._rows: dict[str, list[tuple[Any, ...]]] = {}
        self._areas: dict[tuple[str, str, str], int] = {}
        self._area_squares: set[tuple[int, int]] = set()

    def _put(self, table: str, *row: Any) -> None:
        rows = self._rows.setdefault(table, [])
        rows.append(row)
        if len(rows) >= _BATCH:
            self._flush()

    def _flush(self) -> None:
        for table, rows in self._rows.items():
            marks = ", ".join("?" * len(rows[0]))
            self._index.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({marks})", rows)
        self._rows.clear()

    def add(self, each: House | Road | Place | Boundary) -> None:
        if isinstance(each, House):
            self._add_house(each)
        elif isinstance(each, Road):
            if key := _street_key(each.names[0]):
                names, segments = json.dumps(each.names), _segments([each.line])
                self._put("part", key, names, None, None, None, *each.line[0], segments)
        elif isinstance(each, Place):
            self._add_place(each)
        else:
            self._add_boundary(each)

    def _add_house(self, house: House) -> None:
        if not (key := _street_key(house.street)):
            return
        self.houses += 1
        area = self._areas.setdefault((house.postcode, house.town, house.suburb), len(self._areas))
        self._area_squares.add((area, square(*house.spot, FINE)))
        self._put("part", key, house.street, house.number, house.name, area, *house.spot, None)

    def _add_place(self, place: Place) -> None:
        if place.kind in _REGIONS:
            self._add_region(place.names)
        elif place.kind in REACH and (key := self._add_town(place.names)):
            where = square(*place.spot, COARSE)
            self._put("place", key, place.names[0], REACH[place.kind], *place.spot, where)

    def _add_boundary(self, boundary: Boundary) -> None:
        """They come after the places. A large city may have the level of a county or a state."""
        name = boundary.names[0]
        if boundary.level == 0:
            kind, key = POSTCODE, postcode(name).district
        elif boundary.level >= _FIRST_LEVEL_OF_TOWNS:
            kind, key = TOWN, town_key(name)
        else:
            self._add_region(boundary.names)
            return
        if boundary.lines and (kind == POSTCODE or self._add_town(boundary.names)):
            self._put("boundary", kind, key, _segments(boundary.lines))

    def _add_region(self, names: list[str]) -> None:
        for name in names:
            self._put("region", town_key(name))

    def _add_town(self, names: list[str]) -> str:
        key = town_key(names[0])
        for name in names if key else ():
            self._put("spelling", town_key(name), key, False)
            if short := short_key(name):
                self._put("spelling", short, key, True)
        return key

    def finish(self) -> None:
        areas = list(self._areas)
        for name in {name for _, *names in areas for name in names}:
            self._add_town([name])
        for id_, area in enumerate(areas):
            self._put("area", id_, *area)
        for id_, where in self._area_squares:
            code, town, _ = areas[id_]
            for kind, key in ((POSTCODE, postcode(code).district), (TOWN, town_key(town))):
                if key:
                    self._put("label", kind, key, where)
        self._flush()
        self._index.execute("CREATE INDEX unsorted.part_by_key ON part (key)")
        for _, parts in groupby(self._index.execute("SELECT * FROM part ORDER BY key"), _KEY):
            for squares, street in _connected(list(parts)):
                self._add_street(squares, street)
        self._flush()

    def _add_street(self, squares: set[int], parts: list[tuple[Any, ...]]) -> None:
        self._streets += 1
        id_, names, lines = self._streets, dict[str, None](), []
        for _, name, number, house, area, x, y, segments in parts:
            if segments is not None:
                names = dict.fromkeys(json.loads(name)) | names
                lines.append(segments)
                continue
            names.setdefault(name)
            for key in keys_on_map(number) if number else ():
                self._put("house", id_, key, x, y, None if key == number else number, area)
            if house and (key := name_key(words_of(house))) and not key.isdecimal():
                self._put("house", id_, key, x, y, number or house, area)
        self._put("street", id_, next(iter(names)), b"".join(lines))
        for where in {coarse(each) for each in squares}:
            self._put("street_square", where, id_)
            for name in names:
                for term in parsed.terms if (parsed := street_name(name)) else ():
                    self._put("term", term, where, id_, name)


_KEY: Callable[[tuple[Any, ...]], str] = itemgetter(0)


@lru_cache(maxsize=50_000)
def _street_key(name: str) -> str:
    parsed = street_name(name)
    return parsed.key if parsed else ""


def _segments(lines: Iterable[list[Spot]]) -> bytes:
    """Four whole numbers for each: x and y of one end, and of the other."""
    pairs = (pair for line in lines for pair in pairwise(line if line[1:] else line * 2))
    return array("i", chain.from_iterable(one + other for one, other in pairs)).tobytes()


def _squares_of(part: tuple[Any, ...]) -> list[int]:
    *_, x, y, segments = part
    squares = [square(x, y, FINE)]
    numbers = array("i", segments or b"")
    for at in range(0, len(numbers), 4):
        x, y, to_x, to_y = numbers[at : at + 4]
        steps = min(max(abs(to_x - x), abs(to_y - y)) // FINE + 1, 100)
        for step in range(1, steps + 1):
            on_the_way = x + (to_x - x) * step // steps, y + (to_y - y) * step // steps
            squares.append(square(*on_the_way, FINE))
    return squares


def _connected(parts: list[tuple[Any, ...]]) -> Iterator[tuple[set[int], list[tuple[Any, ...]]]]:
    """The houses and roads of one name are one street as far as their squares touch."""
    starting: dict[int, list[tuple[Any, ...]]] = {}
    left: set[int] = set()
    for part in parts:
        squares = _squares_of(part)
        starting.setdefault(squares[0], []).append(part)
        left.update(squares)
    while left:
        joined = [left.pop()]
        for each in joined:
            touching = left.intersection(around(each))
            left -= touching
            joined += touching
        if street := [part for each in joined for part in starting.get(each, ())]:
            yield set(joined), street
