"""The column that holds the numbers of a day's orders."""

import re

from store.formats.parsing.columns import header_words
from store.formats.parsing.customer_rows import MAX_ID_LENGTH
from store.formats.parsing.raw_table import Row
from store.formats.report import quoted
from store.formats.unused.columns import Unused
from store.formats.values.words import means_nothing, yes_or_no

_NUMBER = "s?(nummer|id|no|nr|n|num|number|numero|ref|reference|code)"
_ORDER = "order|auftrag|bestell(ung)?|commande|pedido|ordine|bestelling"
_PAPER = "delivery|shipment|consignment|so|lieferschein|lieferung|beleg"
# The surest first.
_HEADERS = [
    re.compile(f"(sales)?({_ORDER}){_NUMBER}|{_NUMBER}(de|do|del)?({_ORDER})"),
    re.compile(f"(sales)?({_ORDER})"),
    re.compile(f"({_PAPER}){_NUMBER}|deliverynote({_NUMBER})?|lieferschein"),
]


def with_order_numbers(unused: Unused) -> list[Row]:
    """Many systems write a number only on the first of an order's lines."""
    table = unused.table
    if "order" not in table.by_field:
        found = (
            each.column
            for header in _HEADERS
            for each in unused
            if header.fullmatch("".join(header_words(each.header)))
            if not each.holds(lambda text: not text.isdigit() and yes_or_no(text) is not None)
        )
        if (column := next(found, None)) is None:
            return list(unused.rows)
        unused.take(column, "order")
    at, rows, above = table.by_field["order"].index, [], ("", "")
    for row in unused.rows:
        id_, number = table.text(row, "id"), row.cell(at)
        if means_nothing(number) or not number:
            number = above[1] if id_ == above[0] else ""
        elif len(number) > MAX_ID_LENGTH:
            table.fault(f"{quoted(number)} is over {MAX_ID_LENGTH} characters long.", row, "order")
        rows.append(row if number == row.cell(at) else row.with_cell(at, number))
        above = id_, number
    return rows
