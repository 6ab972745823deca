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
_AS_DECIMAL = re.compile(r"\d+[.,]0")
_SHORTENED = re.compile(r"\d[.,]\d+E\+\d\d", re.IGNORECASE)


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
    given = [row for row in unused.rows if row.cell(at) and not means_nothing(row.cell(at))]
    # Programs add .0 to a whole column. Beside 4711.1, the number 4711.0 is meant as it stands.
    as_decimals = all(_AS_DECIMAL.fullmatch(row.cell(at)) for row in given)
    if short := next((row for row in given if _SHORTENED.fullmatch(row.cell(at))), None):
        said = (
            f"A spreadsheet has shortened numbers such as {quoted(short.cell(at))}, so different "
            "orders may have got the same one. Format the column as text."
        )
        table.report.warn(said, short.number, table.by_field["order"].header)
    for row in unused.rows:
        id_, number = table.text(row, "id"), row.cell(at)
        if means_nothing(number) or not number:
            number = above[1] if id_ == above[0] else ""
        elif as_decimals:
            number = number[:-2]
        if len(number) > MAX_ID_LENGTH:
            table.fault(f"{quoted(number)} is over {MAX_ID_LENGTH} characters long.", row, "order")
        rows.append(row if number == row.cell(at) else row.with_cell(at, number))
        above = id_, number
    return rows
