"""The addresses of any table, row by row, and what a map says to them."""

from pathlib import Path

from engine.errors import InputError
from store.addresses.matches import Confidence, Match
from store.formats.options import FileOptions
from store.formats.parsing.assignment import Expected
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import data_rows
from store.formats.parsing.other_fields import OtherFields
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table
from store.formats.parsing.vocabulary import ADDRESS_PARTS, CUSTOMER_COLUMNS
from store.formats.readers.locating import is_address
from store.formats.values.fields import Units
from store.formats.values.positions import parse_position
from store.maps.addresses import finder_of
from store.maps.folder import load_map
from store.text.tabular import Column, Table

_COLUMNS = (
    Column("id", "Id"),
    Column("address", "Address"),
    Column("confidence", "Match"),
    Column("matched", "On the map"),
    Column("lat", "Lat", ".6f"),
    Column("lon", "Lon", ".6f"),
    Column("street_only", "Street only"),
    Column("reason", "Why not sure"),
)


def find_addresses(
    map_name: str, path: Path, options: FileOptions
) -> tuple[Table, tuple[str, ...]]:
    """With the reader's warnings. A row without an id goes by its name, or else by its place."""
    finder = finder_of(load_map(map_name))
    near, depot = None, options.depot_at
    if depot and not is_address(depot):
        near = parse_position(depot, True, "The depot")
    elif depot:
        if (match := finder.find(depot)).confidence is not Confidence.SURE:
            raise InputError(f"The map is not sure of the depot's address. {match.reason}")
        near = match.candidates[0].position
    source = open_source(path, options)
    others = [name for name in CUSTOMER_COLUMNS if name not in ("id", *ADDRESS_PARTS)]
    table = find_table(source, Expected(CUSTOMER_COLUMNS, idle=others))
    table.require(*[] if "street" in table.by_field else ["address"])
    rows = data_rows(table)
    table.drop(*(name for name in others if name != "name"))
    addresses = list(map(OtherFields(Cells(table, rows, Units())).address, rows))
    source.report.check()
    ids = [
        str(table.text(row, "id") or table.text(row, "name") or number)
        for number, row in enumerate(rows, 1)
    ]
    found = list(map(_row, ids, addresses, finder.find_all(addresses, near)))
    return Table(_COLUMNS, found), source.report.told()


def _row(id_: str, address: str, match: Match) -> tuple[object, ...]:
    best, confidence = match.best, match.confidence.value
    if best is None:
        return id_, address, confidence, None, None, None, None, match.reason
    lat, lon, reason = best.position.y, best.position.x, match.reason or None
    return id_, address, confidence, best.address, lat, lon, not best.is_house, reason
