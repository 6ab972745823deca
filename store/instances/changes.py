"""What differs between two versions of an instance."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS, Field, Kind, by_dimension
from engine.model import Instance, Roads, listed
from store.text import counted

_LISTED_APART = (
    "name",
    "depot",
    "more_depots",
    "customers",
    "fleet",
    "geographic",
    "roads",
    "other_roads",
    "load_units",
)
_LABELS = {
    "metric": "distances",
    "matrix": "distance matrix",
    "durations": "table of driving times",
}


@dataclass(frozen=True, slots=True)
class Changes:
    added: tuple[str, ...]
    removed: tuple[str, ...]
    changed: Mapping[str, tuple[str, ...]]  # by customer id: each difference in words
    other: tuple[str, ...]  # fleet, depots, distances, times and units

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.changed or self.other)

    @property
    def summary(self) -> str:
        groups = {"added": self.added, "removed": self.removed, "changed": self.changed}
        parts = [f"{counted(len(ids), 'customer')} {verb}" for verb, ids in groups.items() if ids]
        return ", ".join([*parts, *self.other]) or "no changes"

    def lines(self) -> list[str]:
        return [
            *self.other,
            *(f"added {id_}" for id_ in self.added),
            *(f"removed {id_}" for id_ in self.removed),
            *(f"changed {id_}: {', '.join(what)}" for id_, what in self.changed.items()),
        ]


def diff_instances(old: Instance, new: Instance) -> Changes:
    declared = by_dimension(CUSTOMER_FIELDS, old, new)
    return Changes(
        added=tuple(id_ for id_ in new.by_id if id_ not in old.by_id),
        removed=tuple(id_ for id_ in old.by_id if id_ not in new.by_id),
        changed={
            id_: tuple(_field_changes(declared, old.by_id[id_], customer, new))
            for id_, customer in new.by_id.items()
            if id_ in old.by_id and old.by_id[id_] != customer
        },
        other=tuple(_other_changes(old, new)),
    )


def _other_changes(old: Instance, new: Instance) -> Iterator[str]:
    for noun, declared, key, before, after in (
        (
            "vehicle",
            by_dimension(VEHICLE_FIELDS, old, new),
            "name",
            old.fleet.types,
            new.fleet.types,
        ),
        ("depot", DEPOT_FIELDS, "id", old.depots, new.depots),
    ):
        if len(before) == len(after) == 1:
            changes = _field_changes(declared, before[0], after[0], new)
            yield from (f"depot {change}" if noun == "depot" else change for change in changes)
            continue
        was, now = ({getattr(each, key): each for each in side} for side in (before, after))
        yield from (f"{noun} {name or 'without a name'} removed" for name in was if name not in now)
        yield from (f"{noun} {name or 'without a name'} added" for name in now if name not in was)
        for name in filter(was.__contains__, now):
            changes = _field_changes(declared, was[name], now[name], new)
            yield from (f"{noun} {name}: {change}" for change in changes)
        yield from _reordered(f"{noun}s", was, now)
    for name in (each.name for each in fields(Instance) if each.name not in _LISTED_APART):
        label, values = (
            _LABELS.get(name, name.replace("_", " ")),
            [getattr(old, name), getattr(new, name)],
        )
        if name == "split":
            yield from _change("dividing large orders", *("on" if v else "off" for v in values))
        elif all(isinstance(value, str | float | None) for value in values):
            yield from _change(label, *(f"{v:g}" if isinstance(v, float) else v for v in values))
        elif old.roads and new.roads and not _has_same_questions(old, new):
            continue  # the matrices follow from what is listed
        elif values[0] != values[1] and (name != "matrix" or old.metric is new.metric):
            yield f"another {label}" if values[1] is not None else f"no {label} any more"
    units = {dimension.name: dimension.unit for dimension in old.dimensions}
    for each in (each for each in new.dimensions if each.is_further):
        yield from _change(f"unit of {each.name}", units.get(each.name, each.unit), each.unit)
    yield from _road_changes(old.roads, new.roads)
    if _has_same_questions(old, new) and old.other_roads != new.other_roads:
        yield "other roads for the larger vehicles"
    yield from _change("positions", *("degrees" if it.geographic else "plane" for it in (old, new)))
    yield from _reordered("customers", old.by_id, new.by_id)


def _road_changes(old: Roads | None, new: Roads | None) -> Iterator[str]:
    from store.formats.road_source import shown_address  # as slow as `field_text` below

    servers = (shown_address(it.server) if it and not it.map else "" for it in (old, new))
    yield from _change("road server", *servers)
    yield from _change("road map", *(it.map if it else "" for it in (old, new)))
    if old and new:
        yield from _change("truck factor", f"{old.factor:g}", f"{new.factor:g}")
        yield from _change("unreachable", listed(old.unreachable), listed(new.unreachable))
        yield from _change("barring of unreachable stops", old.bars and "on", new.bars and "on")
        yield from _change("estimated roads", listed(old.estimated), listed(new.estimated))
        if old.estimated != new.estimated and listed(old.estimated) == listed(new.estimated):
            yield "other estimated roads"


def _has_same_questions(old: Instance, new: Instance) -> bool:
    """Then only the server's or the map's answers can differ."""
    sizes = [[each.size for each in it.road_sets] for it in (old, new)]
    return old.roads == new.roads and sizes[0] == sizes[1] and not _moved(old, new)


def _moved(old: Instance, new: Instance) -> bool:
    before, after = ({place.id: place.position for place in it.sites.values()} for it in (old, new))
    return before != after


def _reordered(nouns: str, old: Mapping[str, object], new: Mapping[str, object]) -> Iterator[str]:
    if [key for key in old if key in new] != [key for key in new if key in old]:
        yield f"{nouns} in another order"


def _field_changes(
    declared: Sequence[Field], old: object, new: object, instance: Instance
) -> Iterator[str]:
    for field in declared:
        values = field.value(old), field.value(new)
        if values[0] != values[1]:
            before, after = (_words(field, value, instance) for value in values)
            if field.kind is Kind.ITEMS and before == after:
                yield "item sizes or rotation"
            else:
                label = "vehicles" if field.name == "count" else field.label
                yield f"{label} {before or 'none'} → {after or 'none'}"


def _change(what: str, old: object, new: object) -> Iterator[str]:
    if old != new:
        yield f"{what} {old or 'none'} → {new or 'none'}"


def _words(field: Field, value: Any, instance: Instance) -> str:
    if value is None:
        return "no limit" if field.kind is Kind.COUNT or field.name == "capacity" else ""
    match field.kind:
        case Kind.END if isinstance(value, str):
            return value or "its depot"
        case Kind.POSITION | Kind.END:  # degrees are written latitude first
            first, second = (value.y, value.x) if instance.geographic else (value.x, value.y)
            return f"({first:.10g}, {second:.10g})"
        case Kind.ITEMS:
            return str(len(value))
        case Kind.WEIGHT | Kind.VOLUME | Kind.AMOUNTS | Kind.PROBABILITY:
            return str(value)
        case Kind.FLOOR:
            return str(value.label)
    from store.formats.values.fields import field_text  # slow to import, and lists need none

    return field_text(field, value)
