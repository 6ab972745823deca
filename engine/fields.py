"""Every field of a customer, a depot and a vehicle type, declared once.

JSON, the difference between versions, import and export columns, forms and a day's own orders all
follow from these declarations.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from decimal import Decimal
from enum import StrEnum
from typing import Any

from engine.model import DAY, Customer, Depot, Instance, VehicleType

SERVICE = ("service", "service_per_item", "service_per_weight")  # at a depot, its loading
WINDOWS = ("opens", "closes", "more_windows")
LIMITS_OF_TIME = (*WINDOWS, "ready", "max_duration", "breaks")
NEED_DRIVING_TIMES = (*LIMITS_OF_TIME, *SERVICE, "hour_cost", "overtime_cost")


class Kind(StrEnum):
    """How a value is read and written."""

    TEXT = "text"
    NAMES = "names"  # a tuple of texts
    POSITION = "position"
    WEIGHT = "weight"  # in the instance's weight unit
    VOLUME = "volume"  # in its volume unit
    AMOUNTS = "amounts"  # of further dimensions; `by_dimension` makes a field of each
    END = "end"  # a depot, a position, or the last stop
    PROBABILITY = "probability"
    ITEMS = "items"
    FLOOR = "floor"
    COUNT = "count"
    MONEY = "money"
    TONNES = "tonnes"  # of a vehicle itself, whatever the unit of its goods
    METRES = "metres"
    TIME = "time"  # of day, in minutes after the first midnight
    WINDOWS = "windows"  # pairs of such times
    WEEKDAYS = "weekdays"
    NUMBER = "number"  # minutes for a unit of weight
    PRIORITY = "priority"
    DISTANCE = "distance"  # in the instance's distance unit
    MINUTES = "minutes"  # a duration
    HOURS = "hours"  # a duration that people give in hours; it is kept in minutes


@dataclass(frozen=True, slots=True)
class Field:
    name: str  # the attribute, and the key in JSON
    kind: Kind
    label: str  # in forms and differences, and the header of an exported column
    hint: str = ""
    headers: str = ""  # other headers that mean it, best first, without spaces and accents
    basic: bool = False  # shown and stored even where no record uses it
    daily: bool = False  # a day's order may have its own
    default: Any = None  # filled in from the class; None also where a value is required
    prefix: str = ""  # of further dimensions: the label of each is `prefix: NAME`
    dimension: str = ""  # where the field stands for one of them alone
    rule: str = ""  # names the rule that it brings, if only the walk can decide that

    @property
    def key(self) -> str:
        """Tells it from the others, also among the fields of `by_dimension`."""
        return self.label if self.dimension else self.name

    def of_dimension(self, name: str) -> "Field":
        return replace(self, label=f"{self.prefix}: {name}", dimension=name, default=Decimal(0))

    def value(self, record: object) -> Any:
        """As it is typed. The default where the record has no such field."""
        if self.name in WINDOWS and isinstance(record, Customer) and record.more_windows:
            return _typed_windows(record)[self.name]
        whole = getattr(record, self.name, self.default)
        return dict(whole or ()).get(self.dimension, self.default) if self.dimension else whole

    def unit(self, instance: Instance) -> str:
        if self.dimension:
            return dict(instance.load_units).get(self.dimension, "")
        weight = instance.weight_unit
        units = {Kind.WEIGHT: weight, Kind.VOLUME: instance.volume_unit}
        units |= {Kind.DISTANCE: instance.distance_unit, Kind.NUMBER: weight and f"min/{weight}"}
        units |= {Kind.TONNES: "t", Kind.METRES: "m"}
        return (units | {Kind.MINUTES: "min", Kind.HOURS: "h"}).get(self.kind, "")

    def is_used(self, *records: object) -> bool:
        return self.basic or any(self.value(each) != self.default for each in records)


def _typed_windows(customer: Customer) -> dict[str, Any]:
    """One over midnight ends before it starts, in place of the early part that it brought."""
    early = {last for first, last in customer.more_windows if first == 0}

    def typed(first: float | None, last: float | None) -> float | None:
        if first is None or last is None or not (last - DAY in early and last - DAY < first):
            return last
        return last - DAY

    closes = typed(customer.opens, customer.closes)
    more = [(first, typed(first, last)) for first, last in customer.more_windows]
    ends = ((customer.opens, closes), *more)
    brought = {(0, last) for first, last in ends if first and last and last < first}
    more = [window for window in more if window not in brought]
    return {"opens": customer.opens, "closes": closes, "more_windows": tuple(more)}


def windows_as_typed(customer: Customer) -> list[tuple[float | None, float | None]]:
    """None at all for one who is always open."""
    typed = _typed_windows(customer)
    first = (typed["opens"], typed["closes"])
    return [window for window in (first, *typed["more_windows"]) if window != (None, None)]


def common_values(records: Sequence[object], names: Iterable[str]) -> dict[str, Any]:
    """What a new record starts with: those of these fields' values that most records share."""
    found = {}
    for name in names if records else ():
        [(value, count)] = Counter(getattr(each, name) for each in records).most_common(1)
        if value and 2 * count > len(records):
            found[name] = value
    return found


def by_dimension(declared: Iterable[Field], *instances: Instance) -> list[Field]:
    """With one field for each further dimension of these instances, in place of that for all."""
    names = sorted({each.name for it in instances for each in it.dimensions if each.is_further})
    return for_dimensions(declared, names)


def for_dimensions(declared: Iterable[Field], names: Collection[str]) -> list[Field]:
    found: list[Field] = []
    for field in declared:
        found += map(field.of_dimension, names) if field.kind is Kind.AMOUNTS else [field]
    return found


def arguments(values: Mapping[Field, Any], old: object = None) -> dict[str, Any]:
    """For the record's class, or for `replace` of `old`, which keeps its other further amounts."""
    found: dict[str, Any] = {}
    for field, value in values.items():
        if field.kind is Kind.AMOUNTS:
            amounts = found.setdefault(field.name, dict(getattr(old, field.name, ())))
            amounts.update([(field.dimension, value)] if field.dimension else value)
        else:
            found[field.name] = value
    return found


def _declared(record: type, *declared: Field) -> tuple[Field, ...]:
    defaults = {each.name: each.default for each in fields(record)}
    if undeclared := defaults.keys() ^ {field.name for field in declared}:
        raise TypeError(f"The declaration of {record.__name__} differs in {sorted(undeclared)}.")
    return tuple(
        field if defaults[field.name] is MISSING else replace(field, default=defaults[field.name])
        for field in declared
    )


_ID = Field("id", Kind.TEXT, "id", "As it is written in your order lists.", basic=True)
_NAME = Field("name", Kind.TEXT, "name", basic=True)
_POSITION = Field("position", Kind.POSITION, "position", basic=True)
_ADDRESS = Field(
    "address",
    Kind.TEXT,
    "address",
    "For the driver's sheet.",
    (
        "deliveryaddress fulladdress streetaddress addr adresse anschrift adres direccion "
        "indirizzo endereco morada lieferadresse lieferanschrift afleveradres bezorgadres domicilio"
    ),
    daily=True,
)
_FROM_HEADERS = (
    "opens open opening earliest start begin starttime twstart twopen notbefore von ab de "
    "desde dalle vanaf inicio abertura apertura debut"
)
_UNTIL_HEADERS = (
    "closes close closing latest end to till endtime twend twclose duetime duedate due "
    "deadline deliverby bis hasta alle tot fim fin ate fechamento cierre"
)
_BY_WEIGHT = "Minutes for each unit of weight, on top of the service: 0.01, or 10/t."
_BY_ITEM = "Minutes for each item, on top of the service."

CUSTOMER_FIELDS = _declared(
    Customer,
    _ID,
    _NAME,
    _POSITION,
    Field("weight", Kind.WEIGHT, "weight", "Of the whole order.", basic=True, daily=True),
    Field(
        "probability",
        Kind.PROBABILITY,
        "probability",
        "How often they order: 0.4 or 40%. Blank: every day. A scenario overrides it.",
        basic=True,
    ),
    Field("items", Kind.ITEMS, "items", basic=True, daily=True),
    Field(
        "volume",
        Kind.VOLUME,
        "volume",
        "Of the whole order.",
        "vol cbm cube volumen inhoud cubagem",
        daily=True,
    ),
    Field(
        "amounts", Kind.AMOUNTS, "further load", "Of the whole order.", daily=True, prefix="load"
    ),
    Field(
        "pickup",
        Kind.WEIGHT,
        "pickup",
        "The weight that is collected there.",
        daily=True,
        rule="pickups",
    ),
    Field(
        "pickup_volume",
        Kind.VOLUME,
        "pickup volume",
        "The volume collected there.",
        daily=True,
        rule="pickups",
    ),
    Field("depot", Kind.TEXT, "depot", "The one that must serve it.", daily=True),
    Field(
        "only_vehicles",
        Kind.NAMES,
        "only vehicles",
        "Only these may serve it, as in Van; Truck 2.",
        "allowedvehicles onlyvehicle",
        daily=True,
    ),
    Field(
        "not_vehicles",
        Kind.NAMES,
        "not vehicles",
        "These may not serve it.",
        "bannedvehicles forbiddenvehicles excludedvehicles notvehicle",
        daily=True,
    ),
    Field(
        "service",
        Kind.MINUTES,
        "service",
        "Minutes at the stop.",
        (
            "servicetime serviceduration unloadingtime unloading unload stoptime stopduration "
            "dwell duration standzeit servicezeit entladezeit temposervico tempodeservico "
            "tiempodeservicio tiemposervicio tempsdeservice"
        ),
        daily=True,
    ),
    Field(
        "service_per_item",
        Kind.MINUTES,
        "service per item",
        _BY_ITEM,
        (
            "servicetimeperitem serviceperpallet servicetimeperpallet minutesperitem "
            "minutesperpallet minperitem minperpallet timeperitem timeperpallet"
        ),
        daily=True,
    ),
    Field(
        "service_per_weight",
        Kind.NUMBER,
        "service per weight",
        _BY_WEIGHT,
        (
            "servicetimeperweight serviceperkg serviceper100kg servicepertonne serviceperlb "
            "minutesperkg minutesper100kg minutespertonne minutesperlb"
        ),
        daily=True,
    ),
    Field(
        "opens", Kind.TIME, "from", "The earliest start, as in 08:00.", _FROM_HEADERS, daily=True
    ),
    Field("closes", Kind.TIME, "until", "The latest start.", _UNTIL_HEADERS, daily=True),
    Field(
        "more_windows",
        Kind.WINDOWS,
        "more windows",
        "Or in one of these: 14:00-17:00.",
        daily=True,
        rule="several windows",
    ),
    Field(
        "ready",
        Kind.TIME,
        "ready",
        "When the goods can leave the depot.",
        "readyat goodsready releasetime release",
        daily=True,
    ),
    Field(
        "priority",
        Kind.PRIORITY,
        "priority",
        "must, high, normal, low, or a number: higher is more urgent.",
        "prio prioritat priorite prioridad prioridade priorita prioriteit",
        daily=True,
    ),
    Field("prize", Kind.MONEY, "prize", "Makes it optional: what serving it is worth.", daily=True),
    Field(
        "days",
        Kind.WEEKDAYS,
        "days",
        "Its delivery days, as in mon; thu or Mo-Fr. Blank: any.",
        (
            "deliverydays deliveryday weekdays weekday visitdays servicedays day liefertage "
            "liefertag wochentage wochentag joursdelivraison jours diasdeentrega dias giorni dagen"
        ),
    ),
    _ADDRESS,
    Field(
        "phone",
        Kind.TEXT,
        "phone",
        "For the driver's sheet.",
        "telephone tel mobile telefon telefono telefone telefoon celular",
        daily=True,
    ),
    Field(
        "notes",
        Kind.TEXT,
        "notes",
        "For the driver's sheet.",
        "note instructions remarks comments comment bemerkung hinweis remarque notas opmerking "
        "observacoes observacao observaciones",
        daily=True,
    ),
    Field(
        "position_note",
        Kind.TEXT,
        "position note",
        "Tells the driver that the position may not be the door's, as in street only.",
    ),
)

DEPOT_FIELDS = _declared(
    Depot,
    _ID,
    _NAME,
    _POSITION,
    _ADDRESS,
    Field("opens", Kind.TIME, "from", "No vehicle leaves earlier.", _FROM_HEADERS),
    Field("closes", Kind.TIME, "until", "Every vehicle is back by then.", _UNTIL_HEADERS),
    Field("service", Kind.MINUTES, "service", "Minutes of loading before each trip."),
    Field("service_per_item", Kind.MINUTES, "service per item", _BY_ITEM),
    Field("service_per_weight", Kind.NUMBER, "service per weight", _BY_WEIGHT),
)

VEHICLE_FIELDS = _declared(
    VehicleType,
    Field(
        "name",
        Kind.TEXT,
        "vehicle",
        "A name or a plate.",
        (
            "plate registration kennzeichen placa matricula targa kenteken immatriculation name "
            "id code fahrzeug vehicule vehiculo veicolo voertuig veiculo nome nombre"
        ),
        basic=True,
    ),
    Field(
        "count",
        Kind.COUNT,
        "count",
        "How many vehicles are alike. Blank: no limit.",
        "vehicles number quantity qty available anzahl nombre cantidad quantidade aantal",
        basic=True,
    ),
    Field(
        "capacity",
        Kind.WEIGHT,
        "capacity",
        "The weight that one vehicle carries, such as 1200 kg.",
        (
            "payload maxweight weight nutzlast capacite capacidad capacita capacidade cap "
            "kapazitat capaciteit chargeutile portata"
        ),
        basic=True,
    ),
    Field(
        "floor",
        Kind.FLOOR,
        "floor",
        "Width by length, as in 2.45x7.2m. Blank: no items are placed.",
        basic=True,
    ),
    Field("volume", Kind.VOLUME, "volume", "That one vehicle holds.", "maxvolume cbm volumen"),
    Field(
        "capacities",
        Kind.AMOUNTS,
        "further capacity",
        "That one vehicle holds. Blank: none of it.",
        prefix="capacity",
    ),
    Field(
        "depot",
        Kind.TEXT,
        "depot",
        "Where it starts and loads.",
        "base home warehouse hub deposito lager",
    ),
    Field(
        "end",
        Kind.END,
        "end",
        "A depot, a position, or last stop. Blank: its own depot.",
        "endplace endlocation enddepot endposition endpoint endsat returnto",
    ),
    Field("driver", Kind.TEXT, "driver", "", "fahrer chauffeur conductor autista motorista"),
    Field(
        "fixed_cost",
        Kind.MONEY,
        "fixed cost",
        "For a day on which it leaves.",
        (
            "costperday dailycost daycost costfixed startupcost fixkosten custofixo costofijo "
            "coutfixe"
        ),
    ),
    Field(
        "distance_cost",
        Kind.MONEY,
        "distance cost",
        "For each unit of distance.",
        (
            "costperkm costkm kmcost costpermile costmile variablecost costperdistance rateperkm "
            "kostenprokm custokm custoporkm costoporkm costokm"
        ),
    ),
    Field(
        "hour_cost",
        Kind.MONEY,
        "hour cost",
        "From departure to return.",
        "costperhour costhour hourlycost hourlyrate stundensatz custohora costoporhora",
    ),
    Field("opens", Kind.TIME, "from", "The start of its shift.", "shiftstart " + _FROM_HEADERS),
    Field("closes", Kind.TIME, "until", "The end of its shift.", "shiftend " + _UNTIL_HEADERS),
    Field(
        "max_duration",
        Kind.HOURS,
        "max hours",
        "From the first departure to the last return.",
        (
            "maxduration maxshift maxtime maxworkinghours maxworktime maxrouteduration "
            "maxroutetime shiftlength shiftduration shifthours workinghours"
        ),
    ),
    Field(
        "breaks",
        Kind.TEXT,
        "break",
        "eu, us, 30 between 11:30-13:00, or 30 after 4h.",
        "breaks",
        rule="breaks",
    ),
    Field(
        "overtime_after",
        Kind.HOURS,
        "overtime after",
        "Hours of a day at the hour cost.",
        "overtimefrom regularhours",
    ),
    Field(
        "overtime_cost",
        Kind.MONEY,
        "overtime cost",
        "For each further hour, in place of the hour cost.",
        "overtimerate",
    ),
    Field(
        "max_distance",
        Kind.DISTANCE,
        "max distance",
        "Its range in a day.",
        "range maxrange",
        rule="a range",
    ),
    Field(
        "trips", Kind.COUNT, "trips", "How often it may go out in a day.", "maxtrips tripsperday"
    ),
    Field("reload", Kind.MINUTES, "reload", "Minutes between two trips.", "reloadtime"),
    Field(
        "gross_weight",
        Kind.TONNES,
        "gross weight",
        "The most that it may weigh when loaded. With a map, it keeps off weak bridges.",
        (
            "grossvehicleweight grossvehicleweightrating grossvehiclemass gvw gvwr gvm "
            "gesamtgewicht zulgesamtgewicht zulassigesgesamtgewicht zgg zgm ptac mma pbt"
        ),
    ),
    Field(
        "vehicle_height",
        Kind.METRES,
        "vehicle height",
        "Outside. With a map, it keeps from under low bridges.",
        "overallheight outerheight truckheight fahrzeughohe gesamthohe hauteurhorstout",
    ),
    Field(
        "vehicle_width",
        Kind.METRES,
        "vehicle width",
        "Outside, for roads from a map.",
        "overallwidth outerwidth fahrzeugbreite gesamtbreite largeurhorstout",
    ),
    Field(
        "vehicle_length",
        Kind.METRES,
        "vehicle length",
        "With any trailer, for roads from a map.",
        "overalllength outerlength fahrzeuglange gesamtlange longueurhorstout",
    ),
)
