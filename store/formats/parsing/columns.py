"""Which column holds what: headers, their synonyms and their units."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from engine.errors import setting
from store.formats.report import Report, quoted
from store.formats.values.units import ItemSize, size_in, unit_named

# Best first. Headers are compared without case, accents, spaces and punctuation.
_SYNONYMS = {
    "id": "id customerid customerno customernumber customernr customercode customerref custid "
    "custno custcode clientid clientno clientref stopid accountid accountno accountnumber "
    "kundennummer kundennr klantnummer codeclient idclient idcliente "
    "code account node customer client kunde cliente klant stop ids customers nr no number",
    "name": "name customername clientname companyname company business shop store kundenname "
    "firma nom nombre nome naam customer client kunde cliente klant label",
    "x": "x xcoord xcoordinate coordx xpos posx easting",
    "y": "y ycoord ycoordinate coordy ypos posy northing",
    "lat": "lat latitude breitengrad latitud latitudine breedtegraad gpslat",
    "lon": "lon longitude lng long langengrad laengengrad longitud longitudine lengtegraad gpslon",
    "weight": "weight totalweight grossweight orderweight gewicht poids peso demand mass load wt",
    "probability": "probability prob orderprobability wahrscheinlichkeit probabilite probabilidad "
    "probabilita kans p chance likelihood",
    "length": "length itemlength palletlength len lange laenge longueur largo lunghezza lengte l",
    "width": "width itemwidth palletwidth breite largeur ancho larghezza breedte w",
    "quantity": "quantity qty anzahl menge quantite cantidad quantita aantal count pieces pcs "
    "pallets items units",
    "rotate": "rotate rotation rotatable canrotate mayrotate allowrotation turn turnable drehbar",
    "date": "date deliverydate orderdate lieferdatum datum fecha data day tag jour timestamp",
    "role": "role",
    "vehicle capacity": "vehiclecapacity",
    "vehicle floor": "vehiclefloor",
    "vehicles": "vehicles",
    "distances": "distances",
    "distance unit": "distanceunit",
}
_RANKS = {
    field: {word: rank for rank, word in enumerate(words.split())}
    for field, words in _SYNONYMS.items()
}
_KNOWN = {word for ranks in _RANKS.values() for word in ranks}

CUSTOMER_FIELDS = (
    *("id", "name", "x", "y", "lat", "lon", "weight", "probability"),
    *("length", "width", "quantity", "rotate"),
)
SETTING_FIELDS = ("vehicle capacity", "vehicle floor", "vehicles", "distances", "distance unit")
DISTANCE_TO = "to: "  # before an id, the header of one column of a matrix within a customer table

_BRACKETS = re.compile(r"(.+?)[(\[](.*)[)\]]")
_OTHER_UNITS = {"km": "km", "mi": "mi", "miles": "mi", "%": "%", "pct": "%", "percent": "%"}
_OTHER_UNITS |= {"deg": "deg", "degrees": "deg", "°": "deg"}


@dataclass(frozen=True, slots=True)
class Column:
    """`field` is empty when the column is not used. With a `size`, it counts such items."""

    index: int
    header: str
    field: str = ""
    unit: str = ""
    example: str = ""
    size: ItemSize | None = None

    @property
    def meaning(self) -> str:
        """As --column takes it."""
        return self.size.text if self.size else self.field


def _folded(text: str) -> str:
    parts = unicodedata.normalize("NFKD", text.casefold())
    return "".join(part for part in parts if part.isalnum() or part in "%°")


def header_unit(text: str) -> str | None:
    word = _folded(text)
    return unit_named(word) or _OTHER_UNITS.get(word)


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str]:
    """The word and the unit of "Width (cm)", "width_cm" or "width in cm"."""
    header = unicodedata.normalize("NFKC", header[:100])
    if match := _BRACKETS.fullmatch(header.rstrip(" *:")):
        note = match[2].strip()
        return _folded(match[1]), header_unit(note.removeprefix("in ")) or note
    word = _folded(header)
    if word in _KNOWN:
        return word, ""
    if unit_named(word) in ("kg", "lb"):
        return "weight", unit_named(word) or ""
    for cut in range(len(word) - 1, 1 if header.isalpha() else 0, -1):
        if word[:cut] in _KNOWN:
            rest = word[cut:]
            if unit := header_unit(rest) or header_unit(rest.removeprefix("in")):
                return word[:cut], unit
    return word, ""


def fields_named(cells: Sequence[str], fields: Collection[str]) -> set[str]:
    """The fields that these cells could be the headers of."""
    words = {split_header(cell)[0] for cell in cells[:200] if cell and not cell[0].isdigit()}
    return {field for field in fields if not words.isdisjoint(_RANKS[field])}


def same_header(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def assign_fields(
    columns: list[Column], fields: Sequence[str], chosen: Mapping[str, str], report: Report
) -> list[Column]:
    """Gives each field to the column that the user chose, or else to the best header."""
    assigned = _chosen_fields(columns, fields, chosen, report)
    for column in columns if "length" in fields else ():
        named = fields_named([column.header], fields) - {"quantity"}
        if not named and (size := size_in(column.header)):
            assigned.setdefault(column.index, size.text)
    for field in fields:
        if field in assigned.values():
            continue
        ranked = sorted(
            (rank, column.index)
            for column in columns
            if column.index not in assigned
            and (rank := _RANKS[field].get(split_header(column.header)[0])) is not None
        )
        if len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
            first, second = (quoted(columns[index].header) for _, index in ranked[:2])
            report.fault(
                f"Both {first} and {second} could be the {field}. "
                "Remove one, or choose with " + setting("column", field) + "."
            )
        if ranked:
            assigned[ranked[0][1]] = field
    return [_meaning(column, assigned.get(column.index, "")) for column in columns]


def _meaning(column: Column, meaning: str) -> Column:
    if size := size_in(meaning):
        return replace(column, field=f"count {column.index}", unit="", size=size)
    return replace(column, field=meaning)


def _chosen_fields(
    columns: list[Column], fields: Sequence[str], chosen: Mapping[str, str], report: Report
) -> dict[int, str]:
    assigned: dict[int, str] = {}
    for header, field in chosen.items():
        found = [column for column in columns if column.header == header]
        found = found or [column for column in columns if same_header(column.header, header)]
        if not found:
            report.fault(f"--column names {quoted(header)}, but no column has that header.")
        elif "length" in fields and size_in(field):
            assigned[found[0].index] = field
        elif field and field not in fields:
            known = ", ".join(name for name in fields if name not in ("role", *SETTING_FIELDS))
            known += "; or the size of what it counts, as in 120x80cm" * ("length" in fields)
            report.fault(f"--column names the field {quoted(field)}. The fields are {known}.")
        elif field and field in assigned.values():
            report.fault(f"Two columns are chosen as the {field}. Choose one.")
        else:
            assigned[found[0].index] = field
    return assigned
