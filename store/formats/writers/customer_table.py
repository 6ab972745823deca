"""An instance as one table that imports back unchanged, with its fleet and its matrices."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from enum import Enum, auto
from itertools import groupby

from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind, by_dimension
from engine.model import DAY, Customer, Depot, Instance, Matrix, Metric, VehicleType
from store.formats.parsing.columns import DISTANCE_TO, FLEET, MINUTES_TO, ROADS_FOR
from store.formats.parsing.packed_columns import packed_cells, packed_header
from store.formats.road_source import roads_text, size_key
from store.formats.values.fields import ANY_NUMBER, Units, field_text
from store.formats.values.numbers import is_ambiguous
from store.formats.values.units import KILOGRAMS, floor_text
from store.formats.writers.spreadsheets import HeaderAndRows
from store.text.delimited import Cell

Record = dict[str, Cell]  # by header

_NUMBERS = (
    Kind.WEIGHT,
    Kind.VOLUME,
    Kind.AMOUNTS,
    Kind.PROBABILITY,
    Kind.COUNT,
    Kind.MONEY,
    Kind.MINUTES,
    Kind.TONNES,
    Kind.METRES,
    Kind.NUMBER,
    Kind.DISTANCE,
)


class Matrices(Enum):
    """How a table holds them."""

    PLAIN = auto()
    PACKED = auto()
    LEFT_OUT = auto()


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def position_headers(instance: Instance) -> tuple[str, str]:
    return ("lat", "lon") if instance.geographic else ("x", "y")


def position_cells(instance: Instance, place: Customer | Depot) -> tuple[Cell, Cell]:
    if (at := place.position) is None:
        return None, None
    return (at.y, at.x) if instance.geographic else (at.x, at.y)


def customer_table(instance: Instance, form: Matrices = Matrices.PLAIN) -> HeaderAndRows:
    """The depots, the customers, the places that are only in a matrix, and the vehicles."""
    records = list(_records(instance))
    if form is not Matrices.PLAIN and instance.matrix is not None and instance.roads is None:
        records[0]["distances"] = Metric.MATRIX.value  # lest an import take straight lines
    used = _used(CUSTOMER_FIELDS, instance, instance.customers)
    blank = _cells(instance, Customer("-"), used)
    header = list(dict.fromkeys(name for record in (blank, *records) for name in record))
    matrices = {} if form is Matrices.LEFT_OUT else matrices_of(instance)

    def rows() -> Iterator[Sequence[Cell]]:
        for record in records:
            row = [_unmistakable(record.get(name)) for name in header]
            for matrix in matrices.values():
                at = matrix.rows.get(str(record.get("id", ""))) if "role" in record else None
                values = [None] * len(matrix.ids) if at is None else matrix.values[at].tolist()
                row += packed_cells(values) if packs else map(_unmistakable, values)
            yield row

    packs, columns = form is Matrices.PACKED, list(header)
    for prefix, matrix in matrices.items():
        names = [prefix + id_ for id_ in matrix.ids]
        columns += packed_header(names) if packs else names
    return columns, rows()


def matrices_of(instance: Instance) -> dict[str, Matrix]:
    """By how their columns' headers begin."""
    given = {DISTANCE_TO: instance.matrix, MINUTES_TO: instance.durations}
    for each in instance.other_roads:
        whose = f"{ROADS_FOR}{size_key(each.size)} "
        given |= {whose + DISTANCE_TO: each.matrix, whose + MINUTES_TO: each.durations}
    return {prefix: matrix for prefix, matrix in given.items() if matrix is not None}


def fleet_table(instance: Instance) -> HeaderAndRows:
    """The fleet alone, as `--fleet` reads it."""
    records = list(_vehicles(instance))
    return list(records[0]), [[_unmistakable(cell) for cell in each.values()] for each in records]


def _used(declared: Sequence[Field], instance: Instance, records: Sequence[object]) -> list[Field]:
    return [field for field in by_dimension(declared, instance) if field.is_used(*records)]


def _has_vehicle_rows(instance: Instance) -> bool:
    """Else the fleet stands in the depot's row, where its capacity tells that it does."""
    return bool(instance.fleet.table) or instance.fleet.capacity is None


def _vehicles(instance: Instance) -> Iterator[Record]:
    types = instance.fleet.types
    used = _used(VEHICLE_FIELDS, instance, types)
    return (_cells(instance, each, used) for each in types)


def _records(instance: Instance) -> Iterator[Record]:
    used = _used(DEPOT_FIELDS, instance, instance.depots)
    for depot in instance.depots:
        settings = _settings(instance) if depot is instance.depot else {}
        yield _cells(instance, depot, used) | {"role": "depot"} | settings
    used = _used(CUSTOMER_FIELDS, instance, instance.customers)
    for customer in instance.customers:
        first = _cells(instance, customer, used) | {"role": "customer"}
        if not customer.items:
            yield first
        for item, alike in groupby(customer.items):
            cells = (item.length, item.width, len(list(alike)), item.rotate)
            yield first | dict(zip(_item_headers(instance), cells, strict=True))
            first = {"id": customer.id}
    ids = (id_ for each in (instance.matrix, instance.durations) if each for id_ in each.ids)
    for id_ in dict.fromkeys(ids):
        if id_ not in instance.nodes:
            yield {"id": id_, "role": "spare"}
    for vehicle in _vehicles(instance) if _has_vehicle_rows(instance) else ():
        yield {"role": "vehicle"} | {FLEET + name: cell for name, cell in vehicle.items()}


def _item_headers(instance: Instance) -> tuple[str, ...]:
    if (floor := instance.fleet.floor) is None:
        return ()
    return headed("length", floor.unit), headed("width", floor.unit), "quantity", "rotate"


def _cells(
    instance: Instance, record: Customer | Depot | VehicleType, fields: Sequence[Field]
) -> Record:
    cells: Record = {}
    for field in fields:
        value, header = field.value(record), headed(field.label, field.unit(instance))
        if field.kind is Kind.POSITION and not isinstance(record, VehicleType):
            cells |= zip(position_headers(instance), position_cells(instance, record), strict=True)
        elif field.kind is Kind.ITEMS:
            cells |= dict.fromkeys(_item_headers(instance))
        elif field.name == "capacity" and value is None:
            cells[header] = ANY_NUMBER
        elif field.name == "closes" and (record.opens, value) == (0, DAY):
            cells[header] = f"{DAY} min"  # 00:00-24:00 would never close
        elif field.kind is Kind.END:
            cells[header] = field_text(field, value, Units.of(instance))
        elif field.kind in _NUMBERS and value is not None:
            cells[header] = int(value) if isinstance(value, float) and value.is_integer() else value
        else:
            text = field_text(field, value)
            is_number = field.kind is Kind.HOURS and text.replace(".", "").isdigit()
            cells[header] = Decimal(text) if is_number else text
    return cells


def _settings(instance: Instance) -> Record:
    """What the first depot's row says of the whole instance."""
    fleet, unit = instance.fleet, instance.weight_unit
    settings: Record = {}
    if not _has_vehicle_rows(instance):
        settings = {
            headed("vehicle capacity", unit if unit in KILOGRAMS else ""): fleet.capacity,
            "vehicle floor": floor_text(fleet.floor) if fleet.floor else None,
            "vehicles": fleet.vehicles,
        }
    usual = Metric.GREAT_CIRCLE if instance.geographic else Metric.EUCLIDEAN
    if instance.metric not in (usual, Metric.MATRIX):
        settings["distances"] = instance.metric.value
    if instance.distance_unit and instance.metric is not Metric.GREAT_CIRCLE:
        settings["distance unit"] = instance.distance_unit
    if instance.speed is not None:
        settings["speed"] = instance.speed
    if instance.balance:
        settings["balance of hours"] = instance.balance
    if instance.split:
        settings["split large orders"] = "yes"
    if instance.roads is not None:
        settings["roads"] = roads_text(instance.roads, instance.places, instance.road_sets)
    return settings


def _unmistakable(cell: Cell) -> Cell:
    """Nobody takes 1.1250 for a thousand."""
    if isinstance(cell, float | Decimal) and is_ambiguous(str(cell)):
        return Decimal(f"{cell}0")
    return cell
