"""A row of the table `matrix`: an instance's distances or its driving times.

The roads of other sizes of vehicle go with the distances. Each matrix in a row is whole, or a
delta of the one that has the same part in the row before.
"""

import json
from collections.abc import Mapping
from typing import NamedTuple

from engine.model import Instance, Matrix, RoadSet, VehicleSize
from engine.serial import Data, matrix_to_data
from store.instances.deltas.matrices import is_delta, matrix_delta, rebuilt_matrix
from store.instances.deltas.rows import Texts, delta_pays
from store.project.tables import to_json

_Part = tuple[VehicleSize, str] | None  # None is the instance's own matrix

_OTHERS = "other_roads"
_KINDS = ("matrix", "durations")
_CHARACTERS_A_CELL = 6  # of a whole matrix of roads; packing one to find out would be slow


class Matrices(NamedTuple):
    """What one row holds."""

    own: Matrix
    others: tuple[RoadSet, ...]

    @classmethod
    def of(cls, instance: Instance, kind: str) -> "Matrices | None":
        own = getattr(instance, kind)
        return own and cls(own, instance.other_roads if kind == "matrix" else ())

    @property
    def parts(self) -> dict[_Part, Matrix]:
        parts: dict[_Part, Matrix] = {None: self.own}
        for each in self.others:
            parts.update(((each.size, kind), getattr(each, kind)) for kind in _KINDS)
        return parts


def whole_row(new: Matrices) -> str:
    return _content(new, {})


def delta_row(old: Matrices, earlier: Texts, new: Matrices) -> str | None:
    """None if the row is better stored whole."""
    before = old.parts
    deltas = {
        part: delta
        for part, matrix in new.parts.items()
        if part in before and (delta := matrix_delta(before[part], matrix))
    }
    cells = sum(matrix.values.size for matrix in new.parts.values())
    pays = deltas and delta_pays(to_json([*deltas.values()]), earlier, cells * _CHARACTERS_A_CELL)
    return _content(new, deltas) if pays else None


def _content(matrices: Matrices, deltas: Mapping[_Part, Data]) -> str:
    data = {part: deltas.get(part) or matrix_to_data(each) for part, each in matrices.parts.items()}
    others = [
        {"size": list(each.size), "unreachable": list(each.unreachable)}
        | {kind: data[each.size, kind] for kind in _KINDS}
        for each in matrices.others
    ]
    return to_json(data[None] | ({_OTHERS: others} if others else {}))


def read_row(texts: Texts) -> Matrices:
    rows = [json.loads(text) for text in texts]
    forms: dict[_Part, list[Data]] = {}  # of each part: its last whole one, and the deltas since
    for row in rows:
        forms = {
            part: [*forms[part], data] if is_delta(data) else [data]
            for part, data in _stored_parts(row).items()
        }
    matrices = {part: rebuilt_matrix(whole, deltas) for part, (whole, *deltas) in forms.items()}
    others = []
    for each in rows[-1].get(_OTHERS, ()):
        size = VehicleSize(*each["size"])
        km, minutes = (matrices[size, kind] for kind in _KINDS)
        others.append(RoadSet(size, km, minutes, tuple(each["unreachable"])))
    return Matrices(matrices[None], tuple(others))


def _stored_parts(row: Data) -> dict[_Part, Data]:
    parts: dict[_Part, Data] = {None: row}
    for each in row.get(_OTHERS, ()):
        parts.update(((VehicleSize(*each["size"]), kind), each[kind]) for kind in _KINDS)
    return parts
