"""The maps as rows, for commands and console."""

from collections.abc import Sequence
from typing import NamedTuple

from store.maps.folder import Map
from store.text.tabular import Column, Table

_COLUMNS = (
    Column("name", "Map"),
    Column("added", "Added"),
    Column("megabytes", "Disk", ",.1f", "MB"),
    Column("area", "Area"),
    Column("file", "File"),
)


class ListedMap(NamedTuple):
    name: str
    added: str
    megabytes: float
    area: str  # from its south-western corner to the north-eastern
    file: str


def listed_maps(maps: Sequence[Map]) -> list[ListedMap]:
    rows = []
    for each in maps:
        west, south, east, north = each.facts.bounds
        area = f"{south:.2f}, {west:.2f} to {north:.2f}, {east:.2f}"
        megabytes = round(each.disk_bytes() / 1e6, 1)
        rows.append(ListedMap(each.name, each.facts.added, megabytes, area, each.facts.file))
    return rows


def maps_table(maps: Sequence[Map]) -> Table:
    return Table(_COLUMNS, listed_maps(maps))
