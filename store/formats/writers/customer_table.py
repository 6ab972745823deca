"""An instance as a customer table that imports back unchanged, fleet and matrix included."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from engine.model import Customer, Depot, Instance, Metric
from store.formats.parsing.columns import DISTANCE_TO
from store.formats.values.numbers import is_ambiguous
from store.formats.values.units import KILOGRAMS, floor_text
from store.formats.writers.spreadsheets import Cell

Record = dict[str, Cell]


def headed(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def position_headers(instance: Instance) -> tuple[str, str]:
    return ("lat", "lon") if instance.geographic else ("x", "y")


def position_cells(instance: Instance, place: Customer | Depot) -> tuple[Cell, Cell]:
    if (at := place.position) is None:
        return None, None
    return (at.y, at.x) if instance.geographic else (at.x, at.y)


def customer_table(instance: Instance) -> tuple[list[str], Iterator[Sequence[Cell]]]:
    floor, matrix = instance.fleet.floor, instance.matrix
    units = dict.fromkeys(("length", "width"), floor.unit if floor else "")
    units["weight"] = instance.weight_unit
    units["vehicle capacity"] = instance.weight_unit if instance.weight_unit in KILOGRAMS else ""
    settings = _settings(instance)
    fields = [
        *("id", "name", *position_headers(instance), "weight", "probability"),
        *(("length", "width", "quantity", "rotate") if floor else ()),
        *settings,
    ]
    header = [headed(field, units.get(field, "")) for field in fields]
    header += [DISTANCE_TO + id_ for id_ in matrix.ids] if matrix else []

    def rows() -> Iterator[Sequence[Cell]]:
        last = None
        for record in _records(instance, settings):
            row, id_ = [record.get(field) for field in fields], str(record["id"])
            if matrix is not None and id_ != last:
                row += matrix.values[matrix.rows[id_]].tolist()
            last = id_
            yield [_unmistakable(cell) for cell in row] + [None] * (len(header) - len(row))

    return header, rows()


def _settings(instance: Instance) -> Record:
    """What the depot's row says of the whole instance."""
    fleet = instance.fleet
    settings: Record = {
        "role": "depot",
        "vehicle capacity": fleet.capacity,
        "vehicle floor": floor_text(fleet.floor) if fleet.floor else None,
        "vehicles": fleet.vehicles,
    }
    usual = Metric.GREAT_CIRCLE if instance.geographic else Metric.EUCLIDEAN
    if instance.metric not in (usual, Metric.MATRIX):
        settings["distances"] = instance.metric.value
    if instance.distance_unit and instance.metric is not Metric.GREAT_CIRCLE:
        settings["distance unit"] = instance.distance_unit
    return settings


def _records(instance: Instance, settings: Record) -> Iterator[Record]:
    def own(place: Customer | Depot) -> Record:
        position = zip(position_headers(instance), position_cells(instance, place), strict=True)
        return {"id": place.id, "name": place.name, **dict(position)}

    yield own(instance.depot) | settings
    for customer in instance.customers:
        first = own(customer) | {"weight": customer.weight, "probability": customer.probability}
        first["role"] = "customer"
        if not customer.items:
            yield first
        for item, alike in groupby(customer.items):
            sizes: Record = {"length": item.length, "width": item.width, "rotate": item.rotate}
            yield first | sizes | {"quantity": len(list(alike))}
            first = {"id": customer.id}
    for id_ in instance.matrix.ids if instance.matrix else ():
        if id_ not in instance.nodes:
            yield {"id": id_, "role": "spare"}


def _unmistakable(cell: Cell) -> Cell:
    """Nobody takes 1.1250 for a thousand."""
    if isinstance(cell, float | Decimal) and is_ambiguous(str(cell)):
        return Decimal(f"{cell}0")
    return cell
