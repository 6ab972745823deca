"""What the import wizard says about a file, the most urgent first."""

from collections.abc import Callable
from itertools import islice

from rich.console import Group
from rich.table import Column, Table

from engine.model import Customer
from store.formats.parsing.vocabulary import CUSTOMER_COLUMNS as CUSTOMER_FIELDS
from store.formats.readers.contents import Contents
from store.formats.writers.documents import goods
from store.instances import importing
from store.text import amount, clean, counted, fit
from tui.console.screens.importing.inspection import Inspection
from tui.console.screens.wording import chance
from tui.console.widgets.label import plain
from tui.text import with_unit

_MOST_CHANGES_SHOWN = 100
_CUSTOMERS_SHOWN = 20
_NAME_CELLS = 24


def findings(found: Inspection) -> Group:
    contents = found.preview.contents
    return Group(_facts(found), "", _first_customers(contents) if contents else "")


def _facts(found: Inspection) -> Table:
    preview = found.preview
    facts = [("File", ", ".join(preview.detected))]
    if used := [column for column in preview.columns if column.field in CUSTOMER_FIELDS]:
        names = (
            c.header if c.field in c.header.casefold() else f"{c.header} as {c.field}" for c in used
        )
        facts.append(("Columns", ", ".join(names)))
    if found.reading is not None:
        instance = found.reading.instance
        known = dict(importing.facts(instance))
        if instance.fleet.floor is not None and not instance.fleet.floor.unit:
            known["Floor"] += ", in the items' own unit. To name one, type it as in 2.45x7.2m"
        facts += known.items()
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
    ):
        for index, line in enumerate(lines):
            named = label if style or not index else ""  # every fault and warning says what it is
            table.add_row(plain(named, style or "dim"), plain(line, style))
    return table


def _first_customers(contents: Contents) -> Table | str:
    ordering = (place for place in contents.places if place.weight or place.items)
    if not (shown := list(islice(ordering, _CUSTOMERS_SHOWN))):
        return ""
    decimals = max(len(f"{place.weight:f}".partition(".")[2]) for place in shown)
    columns: dict[str, Callable[[Customer], str]] = {
        "Id": lambda c: c.id,
        "Name": lambda c: fit(clean(c.name), _NAME_CELLS).rstrip(),
        with_unit("Weight", contents.weight_unit): lambda c: amount(c.weight, decimals=decimals),
        "p": lambda c: "" if c.probability is None else chance(c.probability),
        with_unit("Items", contents.size_unit): lambda c: goods(c.items),
    }
    table = Table(box=None, pad_edge=False, header_style="dim")
    columns = {heading: cell for heading, cell in columns.items() if any(map(cell, shown))}
    for heading in columns:
        figures = heading == "p" or heading.startswith("Weight")
        table.add_column(plain(heading), justify="right" if figures else "left")
    for customer in shown:
        table.add_row(*(plain(cell(customer)) for cell in columns.values()))
    return table


def verdict(found: Inspection) -> str:
    if found.outcome is None:
        return "Mend the faults above to import it."
    return f"Enter imports it. {found.outcome.sentence}"
