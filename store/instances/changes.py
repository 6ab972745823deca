"""What differs between two versions of an instance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from engine.model import Customer, Depot, Floor, Instance, Point
from store.text import counted


@dataclass(frozen=True, slots=True)
class Changes:
    added: tuple[str, ...]
    removed: tuple[str, ...]
    changed: Mapping[str, tuple[str, ...]]  # by customer id: each difference in words
    other: tuple[str, ...]  # fleet, depot, distances and units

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
    return Changes(
        added=tuple(id_ for id_ in new.by_id if id_ not in old.by_id),
        removed=tuple(id_ for id_ in old.by_id if id_ not in new.by_id),
        changed={
            id_: tuple(_customer_changes(old.by_id[id_], customer, new.geographic))
            for id_, customer in new.by_id.items()
            if id_ in old.by_id and old.by_id[id_] != customer
        },
        other=tuple(_other_changes(old, new)),
    )


def _customer_changes(old: Customer, new: Customer, geographic: bool) -> Iterator[str]:
    yield from _place_changes("", old, new, geographic)
    yield from _change("weight", old.weight, new.weight)
    yield from _change("probability", old.probability, new.probability)
    yield from _change("items", len(old.items), len(new.items))
    if len(old.items) == len(new.items) and old.items != new.items:
        yield "item sizes or rotation"


def _other_changes(old: Instance, new: Instance) -> Iterator[str]:
    yield from _change("capacity", old.fleet.capacity, new.fleet.capacity)
    yield from _change("floor", old.fleet.floor, new.fleet.floor)
    yield from _change("vehicles", *(each.fleet.vehicles or "no limit" for each in (old, new)))
    yield from _change("depot id", old.depot.id, new.depot.id)
    yield from _place_changes("depot ", old.depot, new.depot, new.geographic)
    yield from _change("distances", old.metric.value, new.metric.value)
    if old.metric is new.metric and old.matrix != new.matrix:
        yield "another distance matrix"
    yield from _change("positions", *("degrees" if it.geographic else "plane" for it in (old, new)))
    yield from _change("weight unit", old.weight_unit, new.weight_unit)
    yield from _change("distance unit", old.distance_unit, new.distance_unit)
    kept = old.by_id.keys() & new.by_id.keys()
    if [id_ for id_ in old.by_id if id_ in kept] != [id_ for id_ in new.by_id if id_ in kept]:
        yield "customers in another order"


def _place_changes(
    prefix: str, old: Customer | Depot, new: Customer | Depot, geographic: bool
) -> Iterator[str]:
    yield from _change(f"{prefix}name", old.name, new.name)
    # Degrees are written latitude first.
    before, after = (
        Point(at.y, at.x) if at and geographic else at for at in (old.position, new.position)
    )
    yield from _change(f"{prefix}position", before, after)


def _change(what: str, old: object, new: object) -> Iterator[str]:
    if old != new:
        yield f"{what} {_words(old)} → {_words(new)}"


def _words(value: object) -> str:
    match value:
        case None | "":
            return "none"
        case Point(x, y):
            return f"({x:.10g}, {y:.10g})"
        case Floor():
            return value.label
    return str(value)
