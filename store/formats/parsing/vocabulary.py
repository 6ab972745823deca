"""The headers that each kind of table may have.

A declared field brings its label and headers. Here are the words that may stand beside those, and
the columns that are no field themselves, such as a street or a whole window.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from engine.fields import CUSTOMER_FIELDS, VEHICLE_FIELDS, WINDOWS, Field, Kind
from store.formats.parsing.cell_kinds import (
    is_degrees,
    is_duration,
    is_number,
    is_pair,
    is_text,
    is_time,
    is_window,
)
from store.formats.parsing.columns import folded, header_unit
from store.formats.parsing.terms import (
    ID_WORDS,
    NOT_PLACES,
    WEAK,
    AmountTerm,
    IdTerm,
    Term,
)
from store.formats.values.dates import readings
from store.formats.values.positions import PAIRS
from store.formats.values.priorities import is_priority
from store.formats.values.times import NOTATIONS
from store.formats.values.units import CUBIC_METRES, DISTANCES, KILOGRAMS, METRES, MINUTES
from store.formats.values.weekdays import is_weekdays

Vocabulary = Mapping[str, Term]

_AND = "/ and und et y e en"
_MEASURED = "coord coords coordinate coordinates coordenada gps geo pos position to dd decimal"
_HOURS = "time hour hours window tw slot hora horario heure uhrzeit janela ventana zeitfenster"
_AMOUNTS = "total gross shipped ordered daily demand load cargo package parcel shipment line lines"
_NOT_AMOUNTS = "max maximum min limit capacity cost price rate no id code class type uom tare"
_ANY_UNIT = (*METRES, *KILOGRAMS, *DISTANCES, "%", "deg")


def _declared(field: Field, **more: object) -> Term:
    by_kind: dict[Kind, dict[str, object]] = {
        Kind.TIME: {"beside": _HOURS, "units": (*MINUTES, "hhmm"), "fits": is_time},
        Kind.MINUTES: {"beside": "time duration", "units": MINUTES, "fits": is_duration},
        Kind.HOURS: {"units": MINUTES, "fits": is_duration},
        Kind.MONEY: {"beside": "eur usd gbp euro km mile mi hour h", "fits": is_number},
        Kind.COUNT: {"fits": is_number},
        Kind.WINDOWS: {"units": (*MINUTES, "hhmm"), "fits": is_window},
        Kind.WEEKDAYS: {"beside": "of week", "fits": is_weekdays, "strict": True},
        Kind.NUMBER: {"fits": lambda text: text[0].isdigit() or is_number(text)},
        Kind.DISTANCE: {"beside": "daily day", "units": DISTANCES, "fits": is_number},
        Kind.PRIORITY: {"fits": is_priority},
        Kind.TONNES: {"beside": "max maximum rating", "units": KILOGRAMS},
        Kind.METRES: {"units": METRES},
    }
    term = Term(f"{folded(field.label)} {field.headers}")
    return replace(term, **by_kind.get(field.kind, {}) | more)  # type: ignore[arg-type]


def _amounts(name: str, exact: str, weak: str, kind: Collection[str]) -> dict[str, Term]:
    units = _ANY_UNIT if "kg" in kind else kind
    whole = AmountTerm(
        exact, weak, _AMOUNTS, exact.replace(" mass", ""), _NOT_AMOUNTS, units, is_number, kind=kind
    )
    each = "per each ea unit item piece pc pallet je pro por par stuck stk unitario unitaire /"
    return {
        name: replace(whole, checked=name != "weight"),
        f"item {name}": replace(whole, beside=f"{_AMOUNTS} {each}", per_item=True),
    }


def _collected(exact: str, units: Collection[str]) -> Term:
    """A column called pickup as often holds a time, an address, or yes and no."""
    return Term(exact, beside="total", units=units, fits=_is_amount, strict=True)


def _is_amount(text: str) -> bool:
    return is_number(text) and not re.search(r"(?i)\d ?([ap]m|h|uhr)$", text)


def _size(exact: str) -> Term:
    beside = "item pallet package parcel piece unit box"
    return Term(exact, beside=beside, units=_ANY_UNIT, fits=is_number, checked=False)


def _axis(exact: str, loose: str = "") -> Term:
    never = "start from min max"
    return Term(exact, "", _MEASURED, loose, never, _ANY_UNIT, is_degrees, checked=False)


_CUSTOMER = {field.name: field for field in CUSTOMER_FIELDS}
# The fields that are read by their kind alone, so that a new one needs no line here.
PLAIN_FIELDS = tuple(
    field
    for field in CUSTOMER_FIELDS
    if not field.basic and field.name not in (*WINDOWS, "address")
    if field.kind not in (Kind.WEIGHT, Kind.VOLUME, Kind.AMOUNTS)
)
FURTHER_WINDOWS = {f"{end} {n}": end for n in (2, 3) for end in ("from", "until", "window")}
VOLUMES = ("volume", "item volume", "pickup volume")
POSITIONS = ("lat", "lon", "x", "y", *PAIRS)
ADDRESS_PARTS = (
    "address",
    "address 2",
    "address 3",
    "street",
    "house number",
    "number suffix",
    "postcode",
    "town",
)
SETTINGS = (
    "vehicle capacity",
    "vehicle floor",
    "vehicles",
    "distances",
    "distance unit",
    "speed",
    "roads",
    "balance of hours",
    "split large orders",
)

CUSTOMER_TERMS: dict[str, Term] = {
    "id": IdTerm(
        "id customerid customerno customernumber customernr customercode customerref custid custno "
        "custcode clientid clientno clientref stopid accountid accountno accountnumber "
        "kundennummer kundennr klantnummer codeclient idclient idcliente "
        "code account node customer client kunde cliente klant stop ids customers",
        "stop nr no number codigo ref",
    ),
    "name": Term(
        "name customername clientname companyname company business shop store kundenname "
        "firma nom nombre nome naam customer client kunde cliente klant label",
        "location place site outlet destination recipient consignee branch filiale loja tienda "
        "local razaosocial",
        "to fantasia",
        "name nom nombre nome naam",
        f"{NOT_PLACES} {ID_WORDS} contact file",
        fits=is_text,
        checked=False,
    ),
    "x": _axis("x xcoord xcoordinate coordx xpos posx easting"),
    "y": _axis("y ycoord ycoordinate coordy ypos posy northing"),
    "lat": _axis(
        "lat latitude breitengrad latitud latitudine breedtegraad gpslat lattitude",
        "lat latitude latitud",
    ),
    "lon": _axis(
        "lon longitude lng long langengrad laengengrad longitud longitudine lengtegraad gpslon "
        "longtitude",
        "lon longitude lng long longitud",
    ),
    "lat,lon": Term(
        "latlon latlng latlong latitudelongitude gps coordinates coords coordinate geolocation "
        "coordenadas koordinaten coordonnees position location geo geometry geom wkt point",
        beside=_MEASURED,
        fits=is_pair,
    ),
    "lon,lat": Term("lonlat lnglat longlat longitudelatitude", beside=_MEASURED, fits=is_pair),
    "x,y": Term("xy", beside=_MEASURED, fits=is_pair),
    **_amounts(
        "weight",
        "weight totalweight grossweight orderweight gewicht poids peso demand mass load wt demanda "
        "bedarf",
        "load carga",
        KILOGRAMS,
    ),
    "weight unit": Term("weightunit weightuom unitofweight", fits=header_unit),
    "volume unit": Term("volumeunit volumeuom", fits=header_unit),
    "size unit": Term("sizeunit dimensionunit lengthunit", fits=header_unit),
    "status": Term(""),  # known by its cells
    **_amounts("volume", f"volume {_CUSTOMER['volume'].headers}", "", CUBIC_METRES),
    "pickup": _collected("pickup pickupweight returnweight returnsweight", KILOGRAMS),
    "pickup volume": _collected("pickupvolume returnvolume returnsvolume", CUBIC_METRES),
    "probability": Term(
        "probability prob orderprobability wahrscheinlichkeit probabilite probabilidad "
        "probabilita kans p chance likelihood probabilidade",
        beside="daily ordering",
        units=_ANY_UNIT,
        fits=is_number,
        checked=False,
    ),
    "length": _size(
        "length itemlength palletlength len lange laenge longueur largo lunghezza lengte l "
        "comprimento"
    ),
    "width": _size("width itemwidth palletwidth breite largeur ancho larghezza breedte w largura"),
    "quantity": Term(
        "quantity qty anzahl menge quantite cantidad quantita aantal count pieces pcs pallets "
        "items units quantidade qtd paletes",
        beside="number no num total ordered item pallet",
        units=_ANY_UNIT,
        fits=is_number,
        checked=False,
    ),
    "rotate": Term(
        "rotate rotation rotatable canrotate mayrotate allowrotation turn turnable drehbar girar"
    ),
    **{field.label: _declared(field) for field in PLAIN_FIELDS},
    "depot": Term(""),  # known by its cells, for the word is as often an id
    "phone": _declared(_CUSTOMER["phone"], beside="no number nr contact 1"),
    "notes": _declared(_CUSTOMER["notes"], beside="special driver"),
    "from": _declared(_CUSTOMER["opens"], beside=f"{_HOURS} 1 earliest arrival service opening"),
    "until": _declared(_CUSTOMER["closes"], beside=f"{_HOURS} 1 latest arrival service closing"),
    "window": Term(
        "window timewindow timewindows tw slot timeslot openinghours hours zeitfenster "
        "offnungszeiten creneau horario ventana ventanahoraria fasciaoraria tijdvenster janela",
        beside="time preferred 1",
        units=(*MINUTES, "hhmm"),
        fits=is_window,
    ),
    "more windows": _declared(_CUSTOMER["more_windows"]),
    **dict.fromkeys(FURTHER_WINDOWS, Term("", units=(*MINUTES, "hhmm"))),  # beside a first one
    "address": _declared(_CUSTOMER["address"], beside="to full line 1 formatted", fits=is_text),
    "address 2": Term("address2 addressline2 addr2 street2 complemento", beside="to"),
    "address 3": Term("address3 addressline3 addr3 street3", beside="to"),
    "street": Term(
        "street strasse str rue calle via straat rua logradouro road lieferstrasse straatnaam",
        beside=f"to name 1 {_AND} no nr number numero house hausnr hausnummer huisnr huisnummer",
        fits=is_text,
        checked=False,
    ),
    "house number": Term(
        "housenumber houseno hausnummer hausnr huisnummer huisnr streetnumber streetno civico "
        "numerocivico"
    ),
    "number suffix": Term("numbersuffix toevoeging huisnummertoevoeging hausnummerzusatz"),
    "postcode": Term(
        "postcode zip zipcode postalcode plz postleitzahl codepostal codigopostal cep pincode "
        "cap cp",
        beside="to",
    ),
    "town": Term(
        "town city ort stadt ville ciudad citta plaats cidade municipio posttown woonplaats "
        "commune comune localite localita localidad localidade poblacion wohnort lieferort",
        beside=f"to name {_AND} plz postcode zip cp cap",
        fits=is_text,
    ),
    "date": Term(
        "date deliverydate orderdate lieferdatum datum fecha data day tag jour timestamp",
        beside="ship shipped dispatch pedido at",
        loose="date datum fecha",
        fits=readings,
        checked=False,
    ),
    "order": Term(""),  # known once the id is, for it may be that too
    "role": Term("role", "type kind category tipo typ isdepot"),
    **{name: Term(folded(name), units=_ANY_UNIT, fillers="") for name in SETTINGS},
    "route": Term("route tour round run rota ruta tournee giro", beside=f"{ID_WORDS} name"),
    "stop": Term("stop sequence seq position reihenfolge parada", "order", f"{ID_WORDS} visit"),
    "trip": Term("trip", beside=ID_WORDS),
    "vehicle": Term("vehicle truck van plate fahrzeug", "driver", f"{ID_WORDS} name"),
    "driver": Term(
        "driver fahrer chauffeur conductor autista motorista", beside=f"{ID_WORDS} name"
    ),
}

_COMMONEST = (
    *("id", "name", "x", "y", "lat", "lon", "weight", "probability"),
    *("length", "width", "quantity", "rotate"),
)
_OF_OTHER_TABLES = (
    "date",
    "order",
    "role",
    "route",
    "stop",
    "trip",
    "vehicle",
    "driver",
    *SETTINGS,
)
CUSTOMER_COLUMNS = tuple(
    name for name in dict.fromkeys((*_COMMONEST, *CUSTOMER_TERMS)) if name not in _OF_OTHER_TABLES
)

_OF_VEHICLES = "vehicle truck van lorry fahrzeug veiculo vehiculo per the of de do in"
_VEHICLE = {field.name: field for field in VEHICLE_FIELDS}
_BREAK = re.compile(r"(?i)\b(eu|us|after|between|from)\b")
_ROOM = "max maximum total load cargo capacity cap limit weight carga"


def _of_vehicles(terms: Mapping[str, Term]) -> dict[str, Term]:
    return {
        name: replace(term, fillers=_OF_VEHICLES, foreign="result actual current used")
        for name, term in terms.items()
    }


FLEET_TERMS = _of_vehicles(
    {
        **{field.label: _declared(field) for field in VEHICLE_FIELDS if not field.prefix},
        "vehicle": _declared(
            _VEHICLE["name"],
            weak="vehicletype type truck van model tipo typ no nr",
            beside=f"{ID_WORDS} name license licence",
        ),
        "count": _declared(
            _VEHICLE["count"],
            weak="howmany",
            beside="number num no total available vehicles trucks fleet",
            fits=lambda text: re.fullmatch(r"\d{1,3}(\.0)?|any", text),
        ),
        "capacity": AmountTerm(
            f"capacity {_VEHICLE['capacity'].headers}",
            "weight load peso gewicht",
            _ROOM,
            "capacity payload",
            "volume vol fuel tank battery empty tare curb pallets",
            KILOGRAMS,
            is_number,
            kind=KILOGRAMS,
        ),
        "volume": AmountTerm(
            f"volume {_VEHICLE['volume'].headers}",
            beside=_ROOM,
            never="fuel tank engine",
            units=CUBIC_METRES,
            fits=is_number,
            kind=CUBIC_METRES,
        ),
        **{name: CUSTOMER_TERMS[name] for name in ("weight unit", "volume unit", "size unit")},
        "available": Term(""),  # known by its cells
        "floor": _declared(_VEHICLE["floor"], beside="load size", units=METRES),
        "length": replace(CUSTOMER_TERMS["length"], beside="floor load cargo bed inner"),
        "width": replace(CUSTOMER_TERMS["width"], beside="floor load cargo bed inner"),
        "depot": _declared(_VEHICLE["depot"], beside=f"{ID_WORDS} name home start"),
        "end": _declared(_VEHICLE["end"], beside=f"{ID_WORDS} name route"),
        "break": _declared(
            _VEHICLE["breaks"], beside="rule rules", fits=_BREAK.search, strict=True
        ),
        "overtime after": _declared(_VEHICLE["overtime_after"], beside="hours"),
        "overtime cost": _declared(_VEHICLE["overtime_cost"], beside="eur usd gbp hour h hourly"),
        "driver": _declared(_VEHICLE["driver"], beside="name"),
        "from": _declared(_VEHICLE["opens"], beside=f"{_HOURS} shift available work working"),
        "until": _declared(_VEHICLE["closes"], beside=f"{_HOURS} shift available work working"),
        "window": replace(CUSTOMER_TERMS["window"], exact="shift window hours schicht turno"),
    }
)


def fields_named(
    cells: Sequence[str],
    fields: Collection[str],
    terms: Vocabulary = CUSTOMER_TERMS,
    least: int = WEAK,
) -> set[str]:
    """The fields that these cells could be the headers of."""
    headers = [cell for cell in cells[:200] if cell and not cell[0].isdigit() and len(cell) < 60]
    return {
        field
        for field in fields
        for header in headers
        if (found := terms[field].remembered_match(header)) is not None and found.score >= least
    }


def meanings() -> list[tuple[str, str]]:
    """What a column of a customer table can be said to hold, and that in words."""
    words = {
        **{pair: f"{pair} in one cell" for pair in ("lat,lon", "lon,lat", "x,y")},
        **{f"item {name}": f"{name} of one item" for name in ("weight", "volume")},
        "window": "window, as in 8-12",
        "status": "status: cancelled rows are left out",
    }
    return [(name, words.get(name, name)) for name in (*CUSTOMER_COLUMNS, "role")]


def is_unit_of(field: str, unit: str, terms: Vocabulary) -> bool:
    is_time = "hhmm" in terms[field].units
    return (
        field in ("weight", "volume")
        or unit in terms[field].units
        or (is_time and unit in NOTATIONS)
    )


def idle_fields(*, timed: bool, volume: bool) -> list[str]:
    """Those that limit no plan without driving times, or without a vehicle that has a volume."""
    times = [field.label for field in CUSTOMER_FIELDS if field.kind in (Kind.TIME, Kind.MINUTES)]
    times += ["window", "more windows", "service per weight", *FURTHER_WINDOWS]
    return [*(() if timed else times), *(() if volume else VOLUMES)]
