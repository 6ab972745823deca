"""How columns share a table's width."""

import pytest

from tui.console.widgets.table.columns import Column, Widths


@pytest.mark.parametrize(("room", "shown"), [(40, ["Weight", "Floor"]), (12, ["Weight", "Full"])])
def test_a_summary_stands_in_for_hidden_columns_only(room, shown):
    columns = [
        Column("Weight", min, optional=6),
        Column("Floor", max, optional=6),
        Column("Full", max, optional=2, sums_up=("Weight", "Floor")),
    ]
    widths = Widths(columns)
    widths.measure([(40, 90)])
    assert [columns[slot.column].title for slot in widths.share(room, 2)] == shown
