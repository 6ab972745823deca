"""The maps as a table, for commands and console."""

from collections.abc import Sequence

from store.maps.folder import Map
from store.text.tabular import Column, Table

_COLUMNS = (
    Column("name", "Map"),
    Column("added", "Added"),
    Column("megabytes", "Disk", ",.1f", "MB"),
    Column("area", "From south-west to north-east"),
    Column("file", "File"),
)


def maps_table(maps: Sequence[Map]) -> Table:
    return Table(_COLUMNS, [_row(each) for each in maps])


def _row(map_: Map) -> tuple[object, ...]:
    west, south, east, north = map_.facts.bounds
    area = f"{south:.2f}, {west:.2f} to {north:.2f}, {east:.2f}"
    return map_.name, map_.facts.added, round(map_.disk_bytes() / 1e6, 1), area, map_.facts.file
