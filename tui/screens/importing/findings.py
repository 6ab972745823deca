"""What the import wizard says about a file, the most urgent first."""

from itertools import islice

from rich.table import Column, Table

from store import importing
from store.formats.parsing.columns import CUSTOMER_FIELDS
from store.formats.writers.papers import goods
from store.text import counted
from tui.screens.importing.inspection import Inspection
from tui.widgets.label import plain

_MOST_CHANGES_SHOWN = 100
_CUSTOMERS_SHOWN = 10


def findings(found: Inspection) -> Table:
    preview = found.preview
    facts = [("File", ", ".join(preview.detected))]
    if used := [column for column in preview.columns if column.field in CUSTOMER_FIELDS]:
        names = (
            c.header if c.field in c.header.casefold() else f"{c.header} as {c.field}" for c in used
        )
        facts.append(("Columns", ", ".join(names)))
    if found.reading is not None:
        facts += importing.facts(found.reading.instance)
    elif preview.contents is not None:
        items = counted(sum(len(place.items) for place in preview.contents.places), "item")
        facts.append(("Orders", f"{counted(len(preview.contents.rows) - 1, 'customer')}, {items}"))
    changes = found.outcome.changes.lines() if found.outcome and found.outcome.changes else []
    table = Table.grid(Column(no_wrap=True), Column(overflow="fold"), padding=(0, 2))
    for label, style, lines in (
        ("Fault", "bold red", found.faults),
        ("Warning", "yellow", found.warnings),
        *((label, "", [value]) for label, value in facts if value),
        ("Change", "", changes[:_MOST_CHANGES_SHOWN]),
        ("Read as", "", _first_customers(found)),
    ):
        for index, line in enumerate(lines):
            named = label if style or not index else ""  # every fault and warning says what it is
            table.add_row(plain(named, style or "dim"), plain(line, style))
    return table


def _first_customers(found: Inspection) -> list[str]:
    places = found.preview.contents.places if found.preview.contents else []
    ordering = (place for place in places if place.weight or place.items)
    return [
        f"{customer.label}: weight {customer.weight:,}"
        + ("" if customer.probability is None else f", p {customer.probability:g}")
        + (f", items {goods(customer.items)}" if customer.items else "")
        for customer in islice(ordering, _CUSTOMERS_SHOWN)
    ]


def verdict(found: Inspection) -> str:
    if found.outcome is None:
        return "Mend the faults above to import it."
    return f"Enter imports it. {found.outcome.sentence}"
