"""What the import wizard says about a file, the most urgent first."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice

from rich.console import Group
from rich.table import Column, Table

from engine.model import Customer, Dimension
from store.formats.contents import Contents
from store.formats.parsing.columns import FLEET
from store.formats.parsing.columns import Column as FileColumn
from store.formats.readers.depots import has_goods
from store.formats.readers.locating import Review
from store.formats.report import Question
from store.formats.writers.documents import goods
from store.instances import understood
from store.text import amount, clean, counted, fit
from tui.console.screens.importing.inspection import COLUMNS, Inspection
from tui.console.screens.wording import chance
from tui.console.widgets.label import plain
from tui.text import with_unit

_MOST_CHANGES_SHOWN = 100
_CUSTOMERS_SHOWN = 20
_NAME_CELLS, _EXAMPLE_CELLS = 24, 16


def findings(found: Inspection) -> Group:
    contents = found.preview.contents
    return Group(_facts(found), "", _first_customers(contents) if contents else "")


def _facts(found: Inspection) -> Table:
    preview = found.preview
    facts = understood.place_facts(preview.sketch) if preview.sketch else []
    if found.swapped:
        facts.insert(0, ("Swapped", "latitude and longitude, or x and y; F3 swaps them back"))
    if found.reading is not None:
        instance = found.reading.instance
        known = dict(understood.facts(instance, found.roads))
        if "Floor" in known and instance.fleet.floor is not None and not instance.fleet.floor.unit:
            known["Floor"] += ", in the items' own unit. To name one, type it as in 2.45x7.2m"
        whole = list(known.items())
    elif preview.contents is not None:
        places = preview.contents.places
        items = counted(sum(len(place.items) for place in places), "item")
        whole = [("Orders", f"{counted(len(preview.contents.rows), 'place')}, {items}")]
    else:
        whole = []
    used = [column for column in understood.shown_columns(preview) if column.field]
    for label, of_fleet in (("Columns", False), ("Fleet file", True)):
        own = (column for column in used if column.header.startswith(FLEET) == of_fleet)
        facts.append((label, " · ".join(map(_column, own))))
    facts += whole
    facts.append(("File", ", ".join(preview.detected)))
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


def _column(column: FileColumn) -> str:
    meaning, example = understood.column_meaning(column), fit(column.example, _EXAMPLE_CELLS)
    header = column.header.removeprefix(FLEET)
    name = header if column.field in header.casefold() else f"{header} as {meaning}"
    return f"{name}: {example.rstrip()}" if column.example else name


def _first_customers(contents: Contents) -> Table | str:
    ordering = (place for place in contents.places if has_goods(place))
    if not (shown := list(islice(ordering, _CUSTOMERS_SHOWN))):
        return ""
    units = {"weight": contents.weight_unit, "volume": contents.volume_unit, **contents.load_units}
    amounts: dict[str, Callable[[Customer], str]] = {}
    for dimension in (Dimension(name, unit) for name, unit in units.items()):
        if dimension.total(shown):
            decimals = max(len(f"{dimension.amount(c):f}".partition(".")[2]) for c in shown)
            heading = with_unit(dimension.name.capitalize(), dimension.unit)
            amounts[heading] = partial(_amount, dimension, decimals)
    columns: dict[str, Callable[[Customer], str]] = {
        "Id": lambda c: c.id,
        "Name": lambda c: fit(clean(c.name), _NAME_CELLS).rstrip(),
        **amounts,
        "p": lambda c: "" if c.probability is None else chance(c.probability),
        with_unit("Items", contents.size_unit): lambda c: goods(c.items),
    }
    table = Table(box=None, pad_edge=False, header_style="dim")
    columns = {heading: cell for heading, cell in columns.items() if any(map(cell, shown))}
    for heading in columns:
        figures = heading == "p" or heading in amounts
        table.add_column(plain(heading), justify="right" if figures else "left")
    for customer in shown:
        table.add_row(*(plain(cell(customer)) for cell in columns.values()))
    return table


def _amount(dimension: Dimension, decimals: int, customer: Customer) -> str:
    return amount(dimension.amount(customer), decimals=decimals)


def verdict(found: Inspection, questions: Sequence[Question]) -> str:
    if questions and isinstance(questions[0], Review):
        return f"{questions[0].text} Press Enter to see the map."
    if questions:
        return f"The file leaves {counted(len(questions), 'question')} open. Press Enter to answer."
    if found.outcome is not None:
        does = "imports it" if found.roads is None else "gets the roads and imports it"
        return f"Enter {does}. {found.outcome.sentence}"
    if found.cure is not None:
        where = "the Columns form" if found.cure == COLUMNS else "the field for it"
        return f"Something is missing. Enter takes you to {where}."
    return "Mend the faults above, then press Enter to read the file again."
