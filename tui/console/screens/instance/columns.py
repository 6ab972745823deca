"""The columns of an instance's tables. They follow the declared fields that it uses."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind, by_dimension
from engine.model import Customer, Depot, Instance, VehicleType
from store.formats.values.fields import Units, field_text
from tui.console.screens.wording import chance
from tui.console.widgets.table import Column

Place = Depot | Customer

# When room is short, the columns go in this order. Those that are not named stay.
_PLACE_ORDER = (
    "position_note "
    "phone notes position address service_per_weight service_per_item ready only_vehicles "
    "not_vehicles more_windows depot pickup_volume items amounts volume service pickup days "
    "probability weight"
)
_VEHICLE_ORDER = (
    "vehicle_length vehicle_width vehicle_height gross_weight "
    "overtime_cost overtime_after reload hour_cost fixed_cost distance_cost max_duration "
    "max_distance trips breaks end capacities volume closes opens floor driver"
)
_NUMBERS = (
    Kind.WEIGHT,
    Kind.VOLUME,
    Kind.AMOUNTS,
    Kind.MONEY,
    Kind.MINUTES,
    Kind.TONNES,
    Kind.METRES,
    Kind.NUMBER,
    Kind.DISTANCE,
    Kind.HOURS,
    Kind.COUNT,
)


def place_columns(instance: Instance, impossible: Mapping[str, str]) -> list[Column[Place]]:
    """`impossible` has the customers whose orders no vehicle can take."""
    columns: list[Column[Place]] = [
        Column("Id", lambda p: p.id, style=lambda p: "error" if p.id in impossible else "")
    ]
    if instance.more_depots or any(place.name for place in instance.places):
        columns.append(Column("Name", _name, flex=True))
    for field in sorted(
        _shown(CUSTOMER_FIELDS, instance), key=lambda f: f.name not in ("weight", "items")
    ):
        rank = _rank(field, _PLACE_ORDER)
        if field.kind is Kind.ITEMS:
            columns.append(Column("Items", _item_count, right=True, optional=rank))
        elif field.kind is Kind.PROBABILITY:
            columns.append(
                Column("p", partial(_value, field, instance), chance, right=True, optional=rank)
            )
        elif rank or not field.basic:
            records = (place for place in instance.places if hasattr(place, field.name))
            if field.kind is not Kind.POSITION and field.is_used(*records):
                columns.append(_column(field, instance, rank))
    return [*columns, *_coordinates(instance, instance.places, len(_PLACE_ORDER.split()) - 2)]


def depot_columns(instance: Instance) -> list[Column[Depot]]:
    used = (f for f in DEPOT_FIELDS if f.kind is not Kind.POSITION and f.is_used(*instance.depots))
    columns = [_column(field, instance, 2 * (field.name == "address")) for field in used]
    return [*columns, *_coordinates(instance, instance.depots, 1)]


def vehicle_columns(instance: Instance) -> list[Column[VehicleType]]:
    columns: list[Column[VehicleType]] = []
    for field in _shown(VEHICLE_FIELDS, instance):
        if field.name == "name":
            columns.append(Column("Vehicle", lambda each: each.name or "(no name)", flex=True))
        elif field.name == "count":
            columns.append(Column("Count", lambda each: each.count or "any", right=True))
        elif field.name == "depot":
            if instance.more_depots:
                columns.append(Column("Depot", lambda each: instance.depot_of(each).id))
        elif field.is_used(*instance.fleet.types):
            columns.append(_column(field, instance, _rank(field, _VEHICLE_ORDER)))
    return columns


def particulars(instance: Instance, record: Place | VehicleType) -> list[str]:
    """Its own values of the fields whose columns a narrow screen may hide."""
    kinds = {Customer: CUSTOMER_FIELDS, Depot: DEPOT_FIELDS, VehicleType: VEHICLE_FIELDS}
    found = []
    for field in by_dimension(kinds[type(record)], instance):
        in_sight = field.name in ("opens", "closes") and not isinstance(record, VehicleType)
        if not (field.basic or in_sight) and field.is_used(record):
            text = _text(field, instance, record)
            unit = "" if field.kind is Kind.HOURS else field.unit(instance)
            plain = field.name in ("address", "notes")
            found.append(text if plain else f"{field.label} {text} {unit}".rstrip())
    return found


def _shown(declared: Sequence[Field], instance: Instance) -> list[Field]:
    """Without the weight, where neither an order nor a vehicle has one."""
    weighs = any(dimension.name == "weight" for dimension in instance.dimensions)
    return [f for f in by_dimension(declared, instance) if weighs or f.kind is not Kind.WEIGHT]


def _text(field: Field, instance: Instance, record: object) -> str:
    return field_text(field, field.value(record), Units(geographic=instance.geographic))


def _rank(field: Field, order: str) -> int:
    names = order.split()
    return len(names) - names.index(field.name) if field.name in names else 0


def _column(field: Field, instance: Instance, optional: int) -> Column[Any]:
    return Column(
        (field.dimension or field.label).capitalize(),
        partial(_value, field, instance),
        "{:,.10g}".format if field.kind in _NUMBERS else None,
        right=field.kind in _NUMBERS,
        unit="" if field.kind is Kind.HOURS else field.unit(instance),
        flex=field.kind in (Kind.TEXT, Kind.NAMES, Kind.WINDOWS),
        optional=optional,
    )


def _value(field: Field, instance: Instance, record: object) -> Any:
    """Numbers stay numbers, so that they sort and go to a spreadsheet as such."""
    value = field.value(record) if hasattr(record, field.name) else None
    if value is None or field.kind is Kind.PROBABILITY:
        return value
    if field.kind is Kind.FLOOR:
        return value.label
    if field.kind is Kind.HOURS:
        return round(value / 60, 2)
    return value if field.kind in _NUMBERS else _text(field, instance, record)


def _coordinates(instance: Instance, places: Sequence[Place], optional: int) -> list[Column[Any]]:
    def coordinate(axis: str, title: str) -> Column[Any]:
        figures = [getattr(place.position, axis, 0.0) for place in places]
        decimals = next((n for n in range(5) if all(round(x, n) == x for x in figures)), 5)
        return Column(
            title,
            lambda place: getattr(place.position, axis, None),
            lambda value: f"{value:.{decimals}f}",
            optional=optional,
        )

    axes = {"y": "Latitude", "x": "Longitude"} if instance.geographic else {"x": "x", "y": "y"}
    return [coordinate(axis, title) for axis, title in axes.items()]


def _item_count(place: Place) -> int | None:
    return len(place.items) if isinstance(place, Customer) else None


def _name(place: Place) -> str:
    return place.name or ("(depot)" if isinstance(place, Depot) else "")
