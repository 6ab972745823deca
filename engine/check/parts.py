"""The parts of a divided order must be that order, no more and no less."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

from engine.model import Customer, Instance, Matrix
from engine.model.dimensions import OWN_FIELDS

_DIVIDED = ("id", "items", *OWN_FIELDS, "amounts", "prize")
_SHARED = [each.name for each in fields(Customer) if each.name not in _DIVIDED]


def part_faults(instance: Instance, parts: Sequence[Customer]) -> Iterator[str]:
    if not instance.split:
        yield "Orders are divided, but the instance does not allow that."
    for id_ in dict.fromkeys(part.customer for part in parts):
        own = [part for part in parts if part.customer == id_]
        if (whole := instance.by_id.get(id_)) is None:
            yield f"There are parts for {id_}, who is no customer."
            continue
        for dimension in instance.dimensions:
            if (total := dimension.total(own)) != dimension.amount(whole):
                yield f"The {dimension.name} of the parts of {id_} adds up to {total}."
        if Counter(item for part in own for item in part.items) != Counter(whole.items):
            yield f"The parts of {id_} do not have its items."
        for name in _SHARED:
            if any(getattr(part, name) != getattr(whole, name) for part in own):
                yield f"A part of {id_} differs from it in its {name.replace('_', ' ')}."
        if any((part.prize is None) != (whole.prize is None) for part in own):
            yield f"A part of {id_} differs from it in being optional."


def with_parts(instance: Instance, parts: Sequence[Customer]) -> Instance:
    """Each part stands where its customer does."""

    def widened(matrix: Matrix) -> Matrix:
        rows = {**matrix.rows, **{part.id: matrix.rows[part.customer] for part in parts}}
        taken = list(rows.values())
        return Matrix(tuple(rows), matrix.values[taken][:, taken])

    def beyond(ids: Sequence[str]) -> tuple[str, ...]:
        return (*ids, *(part.id for part in parts if part.customer in ids))

    divided, roads = {part.customer for part in parts}, instance.roads
    return replace(
        instance,
        customers=(*(each for each in instance.customers if each.id not in divided), *parts),
        matrix=instance.matrix and widened(instance.matrix),
        durations=instance.durations and widened(instance.durations),
        roads=roads and replace(roads, unreachable=beyond(roads.unreachable)),
        other_roads=tuple(s.changed(widened, beyond(s.unreachable)) for s in instance.other_roads),
    )
