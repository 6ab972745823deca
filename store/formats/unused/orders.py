"""All that the unused columns of a table of orders may mean, in the order of judging."""

from collections.abc import Container

from store.formats.parsing.headed_table import HeadedTable
from store.formats.parsing.raw_table import Row
from store.formats.parsing.subtotals import without_subtotals
from store.formats.unused.amounts import judge_units, judge_weights, take_volume
from store.formats.unused.columns import Unused
from store.formats.unused.pickups import mark_pickup_rows
from store.formats.unused.statuses import customers_by_role, live_orders
from store.formats.unused.times import judge_times


def judged_orders(
    table: HeadedTable, rows: list[Row], depots: Container[str] = (), *, past: bool = False
) -> Unused:
    """Its rows are those that order something. Each of `rows` has its id."""
    unused = Unused(table, without_subtotals(rows, table))
    unused.keep(live_orders(unused, depots, past=past))
    mark_pickup_rows(unused)
    if not past:
        unused.keep(customers_by_role(unused, depots))
    judge_weights(unused)
    take_volume(unused)
    judge_units(unused)
    if not past:
        judge_times(unused)
    return unused
