"""The columns that `store.text.columns` declares, as columns of the console's tables."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from store.text.columns import Declared
from store.text.tabular import ClockColumn
from tui.console.widgets.table import Column

R = TypeVar("R")
S = TypeVar("S")

Looks = Mapping[str, Mapping[str, Any]]  # by a column's name, arguments of its `Column`
_UNLISTED = {"optional": 5, "rare": True}


def console_columns(
    declared: Iterable[Declared[S]], looks: Looks, subject: Callable[[R], S | None]
) -> list[Column[R]]:
    """A row that has no `subject` is blank. A column without looks gives way when room is short."""

    def column(each: Declared[S]) -> Column[R]:
        is_clock = isinstance(each.column, ClockColumn)

        def value(row: R) -> Any:
            found = None if (own := subject(row)) is None else each.value(own)
            return each.column.text(found) or None if is_clock else found

        arguments = {"value": value, "format": str if is_clock else each.column.text}
        given: dict[str, Any] = {"unit": each.column.unit, **arguments}
        return Column(each.column.title, **given | dict(looks.get(each.name, _UNLISTED)))

    return [column(each) for each in declared]
