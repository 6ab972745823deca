"""What an OpenStreetMap file says of addresses: houses, named roads, towns and their boundaries."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from store.addresses.grid import Spot

_OTHER_NAMES = (
    *("alt_name", "official_name", "short_name"),
    *(f"name:{language}" for language in ("en", "de", "fr", "es", "it", "nl", "pt", "ca")),
)
_NO_ADDRESSES = {"motorway", "motorway_link", "proposed", "platform", "bus_stop", "raceway"}
_PER_MILLIONTH = 10  # osmium counts in ten millionths of a degree


class House(NamedTuple):
    street: str
    number: str
    name: str
    postcode: str
    town: str
    suburb: str
    spot: Spot


class Road(NamedTuple):
    names: list[str]
    line: list[Spot]


class Place(NamedTuple):
    names: list[str]
    kind: str
    spot: Spot


class Boundary(NamedTuple):
    """Its lines are in no order, but together they are closed. One of a postcode has level 0."""

    names: list[str]
    level: int
    lines: list[list[Spot]]


@dataclass
class _Relations:
    """What relations say of their members, which come before them in a file."""

    streets: dict[tuple[str, int], str] = field(default_factory=dict)
    buildings: list[tuple[dict[str, str], list[int]]] = field(default_factory=list)
    boundaries: list[tuple[list[str], int, list[int]]] = field(default_factory=list)


def extract(path: Path) -> Iterator[House | Road | Place | Boundary]:
    import osmium

    relations = _read_relations(path)
    locations: Any = osmium.index.create_map("flex_mem")
    file = osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY).with_locations(locations)
    wanted = osmium.filter.KeyFilter("addr:housenumber", "addr:housename", "name")
    each: Any
    for each in file.with_filter(wanted):
        tags, kind = dict(each.tags), each.type_str()
        is_house = "addr:housenumber" in tags or "addr:housename" in tags
        is_road = kind == "w" and tags.get("highway", "proposed") not in _NO_ADDRESSES
        if not (is_house or is_road or "place" in tags):
            continue
        nodes = [each] if kind == "n" else each.nodes
        if not (line := [_spot(at) for node in nodes if (at := node.location).valid()]):
            continue
        if is_house and (house := _house(tags, line, relations.streets.get((kind, each.id), ""))):
            yield house
        if "name" in tags and (is_road or tags.get("place") == "square"):
            yield Road(_names(tags), line)
        elif "name" in tags and "place" in tags:
            yield Place(_names(tags), tags["place"], _centre(line))
    yield from _outlined(path, relations, locations)


def _read_relations(path: Path) -> _Relations:
    import osmium

    found = _Relations()
    wanted = osmium.filter.KeyFilter("addr:housenumber", "boundary", "name")
    each: Any
    for each in osmium.FileProcessor(path, osmium.osm.RELATION).with_filter(wanted):
        tags = dict(each.tags)
        if tags.get("type") in ("associatedStreet", "street") and "name" in tags:
            houses = (member for member in each.members if member.role != "street")
            found.streets |= {(member.type, member.ref): tags["name"] for member in houses}
            continue
        ways = [m.ref for m in each.members if m.type == "w" and m.role in ("outer", "inner", "")]
        level = tags.get("admin_level", "")
        if "addr:housenumber" in tags:
            found.buildings.append((tags, ways))
        elif tags.get("boundary") == "postal_code" and "postal_code" in tags:
            found.boundaries.append(([tags["postal_code"]], 0, ways))
        elif tags.get("boundary") == "administrative" and level.isdecimal() and "name" in tags:
            found.boundaries.append((_names(tags), max(int(level), 1), ways))
    return found


def _outlined(path: Path, relations: _Relations, locations: Any) -> Iterator[House | Boundary]:
    import osmium

    ids = {id_ for _, ways in relations.buildings for id_ in ways}
    ids |= {id_ for _, _, ways in relations.boundaries for id_ in ways}
    lines: dict[int, list[Spot]] = {}
    wanted = osmium.filter.IdFilter([id_ for id_ in ids if id_ > 0])
    way: Any
    for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(wanted) if ids else ():
        try:
            lines[way.id] = [_spot(locations.get(abs(node.ref))) for node in way.nodes]
        except KeyError:  # the edge of the map cuts it
            continue
    for tags, ways in relations.buildings:
        outline = [spot for id_ in ways for spot in lines.get(id_, ())]
        if outline and (house := _house(tags, outline, "")):
            yield house
    for names, level, ways in relations.boundaries:
        parts = [lines[id_] for id_ in dict.fromkeys(ways) if lines.get(id_)]
        ends = Counter(end for line in parts for end in (line[0], line[-1]))
        is_closed = len(parts) == len(set(ways)) and all(n % 2 == 0 for n in ends.values())
        yield Boundary(names, level, parts if is_closed else [])


def _house(tags: dict[str, str], outline: list[Spot], street: str) -> House | None:
    get = tags.get
    if not (street := get("addr:street") or street or get("addr:place", "")):
        return None
    town = get("addr:city") or get("addr:town") or get("addr:village", "")
    suburb = get("addr:suburb") or get("addr:hamlet") or get("addr:place", "")
    number, name = get("addr:housenumber", ""), get("addr:housename", "")
    return House(street, number, name, get("addr:postcode", ""), town, suburb, _centre(outline))


def _names(tags: dict[str, str]) -> list[str]:
    """The usual one first. Where two languages are spoken, it may hold both."""
    names = [tags["name"], *re.split(r" [-/] ", tags["name"])]
    names += [name for key in _OTHER_NAMES for name in tags.get(key, "").split(";")]
    return list(dict.fromkeys(filter(None, names)))


def _spot(location: Any) -> Spot:
    return Spot(location.x // _PER_MILLIONTH, location.y // _PER_MILLIONTH)


def _centre(outline: list[Spot]) -> Spot:
    if len(outline) == 1:
        return outline[0]
    xs, ys = zip(*(outline[1:] if outline[0] == outline[-1] else outline), strict=True)
    return Spot(sum(xs) // len(xs), sum(ys) // len(ys))
