"""The part of a form that edits a customer, a depot or a vehicle type, as its fields declare."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from engine.errors import InputError
from engine.fields import (
    CUSTOMER_FIELDS,
    DEPOT_FIELDS,
    SERVICE,
    VEHICLE_FIELDS,
    Field,
    Kind,
    arguments,
    by_dimension,
    common_values,
)
from engine.model import DAY, Instance, Point, plain
from engine.model.sizes import SIZE_RANGES
from store.formats.report import naming
from store.formats.road_source import shown_address
from store.formats.values.fields import Units, field_text, parse_field
from store.formats.values.loads import spelled_load, to_loads
from store.formats.values.units import KILOGRAMS, split_unit
from store.formats.values.windows import window_fields
from store.maps.addresses import map_for
from store.text import clean
from tui.console.widgets import form
from tui.console.widgets.form import Choice, Entry, More, Values
from tui.text import with_unit

_AMOUNTS = (Kind.WEIGHT, Kind.VOLUME, Kind.MONEY)
_MOST_NAMED = 3  # of the folded fields
_VOLUME_UNIT = "m3"
_ADDRESS = "Street, number and town. With no position below, the map finds it."
_NEW_LOAD = "Whatever else limits a load: a name and an amount, as in frozen=80."


@dataclass(frozen=True)
class RecordForm:
    """`old` fills it in. Items are left to the caller, since a record has any number of them."""

    fields: Sequence[Field]
    instance: Instance
    old: object | None = None
    folded: Collection[str] = ()  # besides the fields that the instance does not use
    usual: object | None = None  # the hints name its values
    stores_units: bool = False  # the caller keeps `units`, so a new further load may bring one

    def entries(self, *others: form.Field) -> list[form.Field]:
        """The basic fields, `others`, the further fields in use, and the rest folded away."""
        rare = [field for field in self._offered if not self._is_used(field)]
        used = [field for field in self._offered if field not in rare]
        first = [field for field in used if field.basic]
        if self._finds_addresses:  # which then stands above the position
            at = next(at for at, field in enumerate(first) if field.kind is Kind.POSITION)
            first[at:at] = [field for field in used if field.name == "address"]
        shown = [entry for field in first for entry in self._entries(field)]
        shown += [*others, *(e for f in used if f not in first for e in self._entries(f))]
        if not rare:
            return shown
        named = ", ".join(field.label for field in rare[:_MOST_NAMED])
        more = More(named + (" and others" if len(rare) > _MOST_NAMED else ""))
        return [*shown, more, *(entry for field in rare for entry in self._entries(field))]

    def read(self, values: Values) -> dict[str, Any]:
        """Arguments for `replace`, or for the class if there is no `old`."""
        found = arguments({field: self._value(field, values) for field in self._offered}, self.old)
        if "capacity" in found and not self._has_a_limit(found):
            raise InputError(f"{values.labels['capacity']} must be filled in.")
        return found | self._windows(found)

    def _windows(self, found: dict[str, Any]) -> dict[str, Any]:
        """00:00 until 24:00 never closes, and without a first window the next one is that."""
        first = found.get("opens"), found.get("closes")
        was = getattr(self.old, "opens", None), getattr(self.old, "closes", None)
        if first == (0, DAY) != was:
            return {name: v for name, v in window_fields([(None, None)]).items() if name in found}
        more = found.get("more_windows")
        return window_fields(more) if more and first == (None, None) else {}

    def _has_a_limit(self, found: dict[str, Any]) -> bool:
        """A vehicle that is known by its volume, its floor or a further load needs no weight."""
        further = any(found.get("capacities", {}).values())
        had_none = self.old is not None and getattr(self.old, "capacity", None) is None
        return had_none or further or any(map(found.get, ("capacity", "volume", "floor")))

    def units(self, values: Values) -> Units:
        """Of what `read` gives: the instance's, else those that its first amounts come in."""
        units = Units.of(self.instance)
        if "capacity" in values.given and not units.weight:
            units = replace(units, weight=split_unit(values.text("capacity"), KILOGRAMS)[1])
        for field in (f for f in self.fields if f.kind is Kind.AMOUNTS and self.stores_units):
            with naming(values.labels[field.key], text := values.text(field.key)):
                typed = {spelled_load(load.name, units.loads): load.unit for load in to_loads(text)}
            units = replace(units, loads={**typed, **units.loads})
        return replace(units, volume=self._volume_unit)

    @property
    def _volume_unit(self) -> str:
        return self.instance.volume_unit or ("" if self.instance.uses("volume") else _VOLUME_UNIT)

    @cached_property
    def _offered(self) -> list[Field]:
        """Further dimensions have a field each, and one more takes those that are new."""
        several, offered = bool(self.instance.more_depots), list[Field]()
        for field in self.fields:
            if field.kind is Kind.AMOUNTS:
                known = (each.dimension for each in by_dimension([field], self.instance))
                names = dict.fromkeys([*known, *dict(field.value(self.old))])
                offered += map(field.of_dimension, names)
            if field.kind is not Kind.ITEMS and (several or field.name != "depot"):
                offered.append(field)
        return offered

    @cached_property
    def _finds_addresses(self) -> bool:
        has_position = any(field.kind is Kind.POSITION for field in self.fields)
        return has_position and bool(map_for(self.instance))

    def _is_required(self, field: Field) -> bool:
        weighs = any(each.capacity for each in self.instance.fleet.types)
        return field.name == "id" or (field.name == "weight" and weighs)

    def _is_used(self, field: Field) -> bool:
        if field.kind is Kind.AMOUNTS:
            return bool(field.dimension)
        instance = self.instance
        groups = {
            CUSTOMER_FIELDS: instance.customers,
            DEPOT_FIELDS: instance.depots,
            VEHICLE_FIELDS: instance.fleet.types,
        }
        alike = next(groups[declared] for declared in groups if set(self.fields) <= set(declared))
        records = [*alike, self.old] if self.old else alike
        # A volume limits nothing until vehicles and orders both have one.
        needed = field.name == "volume" and instance.uses("volume")
        needed |= field.name == "depot" and field in VEHICLE_FIELDS
        needed |= field.name in SIZE_RANGES and bool(instance.roads and instance.roads.map)
        needed |= field.name == "address" and self._finds_addresses
        return field.name not in self.folded and (needed or field.is_used(*records))

    def _entries(self, field: Field) -> Iterator[form.Field]:
        value, instance = field.value(self.old), self.instance
        unit = self._volume_unit if field.kind is Kind.VOLUME else field.unit(instance)
        label = with_unit(field.label.capitalize(), "" if field.kind is Kind.HOURS else unit)
        if field.kind is Kind.POSITION:
            hint = "Optional: distances come from the matrix." if instance.matrix else ""
            if roads := instance.roads:
                hint = "" if roads.map else f"It is sent to {shown_address(roads.server)}."
            if self._finds_addresses:
                hint = f"Blank: it is found from the address. {hint}".rstrip()
            axes = (
                {"y": "Latitude", "x": "Longitude"} if instance.geographic else {"x": "x", "y": "y"}
            )
            for axis, name in axes.items():
                text = str(plain(Decimal(repr(getattr(value, axis))))) if value else ""
                yield Entry(axis, name, text, hint)
        elif field.name == "depot":
            options = [(depot.id, depot.id) for depot in instance.depots]
            if field in CUSTOMER_FIELDS:
                options.insert(0, ("any", ""))
            elif value != instance.depot.id:
                options[0] = (instance.depot.id, "")
            yield Choice(field.name, label, options, value, field.hint)
        elif field.kind is Kind.AMOUNTS and not field.dimension:
            yield Entry(field.key, label, "", _NEW_LOAD)
        else:
            usual = field_text(field, field.value(self.usual)) if self.usual else ""
            is_looked_up = field.name == "address" and self._finds_addresses
            hint = (_ADDRESS if is_looked_up else field.hint) + (
                f" Usually {usual}." if usual else ""
            )
            yield Entry(field.key, label, self._text(field), hint)

    def _text(self, field: Field) -> str:
        value = field.value(self.old)
        blank = (
            self.old is None if self._is_required(field) else not value and value == field.default
        )
        if self.old is None and field.name in self._common:
            return field_text(field, self._common[field.name])
        return "" if blank else field_text(field, value, Units.of(self.instance))

    @cached_property
    def _common(self) -> dict[str, Any]:
        """What a new record starts with."""
        if set(self.fields) <= set(CUSTOMER_FIELDS):
            return common_values(self.instance.customers, SERVICE)
        return common_values(self.instance.fleet.types, ["breaks"])

    def _value(self, field: Field, values: Values) -> Any:
        if field.kind is Kind.POSITION:
            optional = self.instance.matrix is not None and self.instance.roads is None
            optional |= self.instance.geographic and bool(values.text("address"))
            if optional and not (values.text("x") or values.text("y")):
                return None
            return Point(values.number("x"), values.number("y"))
        if field.name == "depot":
            return values.choice("depot")
        text = values.text(field.key, required=self._is_required(field))
        is_new_load = field.kind is Kind.AMOUNTS and not field.dimension
        if self.old is not None and not is_new_load and text == clean(self._text(field)).strip():
            return field.value(self.old)  # exactly, with the line breaks that a field drops
        if text and (field.kind in _AMOUNTS or field.dimension):
            values.unambiguous(field.key)
        if not text and field.name == "count":
            return None
        return parse_field(field, text, self.units(values), values.labels[field.key])
