"""The part of a form that edits a customer, a depot or a vehicle type, as its fields declare."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind
from engine.model import Instance, Point, plain
from store.formats.values.fields import Units, field_text, parse_field
from store.formats.values.units import KILOGRAMS, split_unit
from store.text import clean
from tui.console.widgets import form
from tui.console.widgets.form import Choice, Entry, More, Values
from tui.text import with_unit

_REQUIRED = ("id", "weight", "capacity")
_AMOUNTS = (Kind.WEIGHT, Kind.VOLUME, Kind.MONEY)
_MOST_NAMED = 4  # of the folded fields
_VOLUME_UNIT = "m3"


@dataclass(frozen=True)
class RecordForm:
    """`old` fills it in. Items are left to the caller, since a record has any number of them."""

    fields: Sequence[Field]
    instance: Instance
    old: object | None = None
    folded: Collection[str] = ()  # besides the fields that the instance does not use
    usual: object | None = None  # the hints name its values

    def entries(self, *others: form.Field) -> list[form.Field]:
        """The basic fields, `others`, the further fields in use, and the rest folded away."""
        rare = [field for field in self._offered if not self._is_used(field)]
        used = [field for field in self._offered if field not in rare]
        shown = [entry for field in used if field.basic for entry in self._entries(field)]
        shown += [*others, *(e for field in used if not field.basic for e in self._entries(field))]
        if not rare:
            return shown
        named = ", ".join(field.label for field in rare[:_MOST_NAMED])
        more = More(named + (" and others" if len(rare) > _MOST_NAMED else ""))
        return [*shown, more, *(entry for field in rare for entry in self._entries(field))]

    def read(self, values: Values) -> dict[str, Any]:
        """Arguments for `replace`, or for the class if there is no `old`."""
        return {field.name: self._value(field, values) for field in self._offered}

    def units(self, values: Values) -> Units:
        """Of what `read` gives: the instance's, else those that its first amounts come in."""
        units = Units.of(self.instance)
        if "capacity" in values.given and not units.weight:
            units = replace(units, weight=split_unit(values.text("capacity"), KILOGRAMS)[1])
        return replace(units, volume=self._volume_unit)

    @property
    def _volume_unit(self) -> str:
        return self.instance.volume_unit or ("" if self.instance.uses("volume") else _VOLUME_UNIT)

    @property
    def _offered(self) -> list[Field]:
        several = bool(self.instance.more_depots)
        return [
            f for f in self.fields if f.kind is not Kind.ITEMS and (several or f.name != "depot")
        ]

    def _is_used(self, field: Field) -> bool:
        instance = self.instance
        groups = {
            CUSTOMER_FIELDS: instance.customers,
            DEPOT_FIELDS: instance.depots,
            VEHICLE_FIELDS: instance.fleet.types,
        }
        alike = next(groups[declared] for declared in groups if set(self.fields) <= set(declared))
        records = [*alike, self.old] if self.old else alike
        # A volume limits nothing until vehicles and orders both have one.
        needed = field.name == "depot" or (field.name == "volume" and instance.uses("volume"))
        return field.name not in self.folded and (needed or field.is_used(*records))

    def _entries(self, field: Field) -> Iterator[form.Field]:
        value, instance = getattr(self.old, field.name, field.default), self.instance
        unit = self._volume_unit if field.kind is Kind.VOLUME else field.unit(instance)
        label = with_unit(field.label.capitalize(), "" if field.kind is Kind.HOURS else unit)
        if field.kind is Kind.POSITION:
            hint = "Optional: distances come from the matrix." if instance.matrix else ""
            hint = f"It is sent to {instance.roads.server}." if instance.roads else hint
            axes = (
                {"y": "Latitude", "x": "Longitude"} if instance.geographic else {"x": "x", "y": "y"}
            )
            for axis, name in axes.items():
                text = str(plain(Decimal(repr(getattr(value, axis))))) if value else ""
                yield Entry(axis, name, text, hint)
        elif field.name == "depot":
            options = [(depot.id, depot.id) for depot in instance.more_depots]
            first = value if value == instance.depot.id else ""
            yield Choice(
                field.name, label, [(instance.depot.id, first), *options], value, field.hint
            )
        else:
            usual = field_text(field, getattr(self.usual, field.name)) if self.usual else ""
            hint = field.hint + (f" Usually {usual}." if usual else "")
            yield Entry(field.name, label, self._text(field), hint)

    def _text(self, field: Field) -> str:
        value = getattr(self.old, field.name, field.default)
        blank = (
            self.old is None if field.name in _REQUIRED else not value and value == field.default
        )
        return "" if blank else field_text(field, value)

    def _value(self, field: Field, values: Values) -> Any:
        if field.kind is Kind.POSITION:
            optional = self.instance.matrix is not None and self.instance.roads is None
            if optional and not (values.text("x") or values.text("y")):
                return None
            return Point(values.number("x"), values.number("y"))
        if field.name == "depot":
            return values.choice("depot")
        text = values.text(field.name, required=field.name in _REQUIRED)
        if self.old is not None and text == clean(self._text(field)).strip():
            return getattr(self.old, field.name)  # exactly, with the line breaks that a field drops
        if text and field.kind in _AMOUNTS:
            values.unambiguous(field.name)
        if not text and field.name == "count":
            return None
        return parse_field(field, text, self.units(values), values.labels[field.name])
