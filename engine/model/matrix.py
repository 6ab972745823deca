"""A table of distances or driving times."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from engine.arrays import Floats, np
from engine.errors import InputError
from engine.model.values import MAX_COORDINATE


@dataclass(frozen=True, eq=False)
class Matrix:
    """One-way distances: `values[i, j]` leads from `ids[i]` to `ids[j]`. Spare ids are allowed."""

    ids: tuple[str, ...]
    values: Floats

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=np.float64)
        if values.shape != (len(self.ids), len(self.ids)) or len(set(self.ids)) < len(self.ids):
            raise InputError("A distance matrix needs exactly one row and one column for each id.")
        if not ((values >= 0) & (values <= MAX_COORDINATE)).all():
            raise InputError("Every distance must be a number from 0 to 10^12.")
        np.fill_diagonal(values, 0)
        values.flags.writeable = False
        object.__setattr__(self, "ids", tuple(self.ids))
        object.__setattr__(self, "values", values)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Matrix)
            and self.ids == other.ids
            and np.array_equal(self.values, other.values)
        )

    def __hash__(self) -> int:
        return hash(self.ids)

    @cached_property
    def rows(self) -> Mapping[str, int]:
        return {id_: row for row, id_ in enumerate(self.ids)}
