"""Driver sheets and the picking list as pages of plain text, with a form feed between."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from store.formats.writers.documents import DriverSheet, Papers
from store.formats.writers.driver_sheets.listings import (
    CROWDED,
    LOADING_NOTE,
    loading_order,
    loading_table,
    opening,
    overview_table,
    overview_total,
    picking_facts,
    picking_lists,
    picking_table,
    stops_table,
    unbroken,
    with_signatures,
)
from store.text import clean, fit, to_ascii, width, wrapped
from store.text.columns import aboard_column, load_column
from store.text.drawing.floor import draw_floor
from store.text.tabular import Table

_WIDTH, _HEIGHT = 80, 69  # with the options in `printing`, Letter holds 70 lines and A4 74
_FLOOR_ROWS, _CROWDED_FLOOR_ROWS, _FEWEST_FLOOR_ROWS = 22, 44, 9
_STOPS_ON_ONE_PAGE = 15  # even if the floor has to be left out
# Of the columns that may wrap.
_NARROWEST = {"id": 10, "name": 12, "items": 18, "vehicle": 12, "depot": 8, "end": 10}
_NARROWEST |= {"numbers": 10, "window": len("08:00-12:00;")}
_GAP = 2
_TO_SIGN = "[\xa0]\xa0__________"
_INDENT = " " * len("Stop  ")

Spell = Callable[[str], str]


class _Block(NamedTuple):
    """Lines that stay on one page. If they start it, `heading` is repeated above them."""

    lines: Sequence[str]
    heading: Sequence[str] = ()


Sections = list[list[_Block]]


def sheets_text(papers: Papers, *, ascii_only: bool = False) -> str:
    spell = to_ascii if ascii_only else str
    parts = [(sheet.heading, _sheet(papers, sheet, spell, ascii_only)) for sheet in papers.sheets]
    if len(parts) != 1 or papers.cautions:
        parts.insert(0, ("All vehicles", [list(_overview(papers, spell))]))
    return _document(papers, parts, spell)


def picking_text(papers: Papers, *, ascii_only: bool = False) -> str:
    spell = to_ascii if ascii_only else str
    notes = [f"! {caution}" for caution in papers.cautions]
    notes += [LOADING_NOTE] * any(sheet.load for sheet in papers.sheets)
    first = [[_Block(_paragraphs(notes, spell))]] if notes else []
    parts = [
        (title, [*first, *(_picking(papers, sheet, spell) for sheet in sheets)])
        for title, sheets in picking_lists(papers)
    ]
    nothing = [*first, [_Block(["No vehicle leaves."])]]
    return _document(papers, parts or [("Picking list", nothing)], spell)


def _picking(papers: Papers, sheet: DriverSheet, spell: Spell) -> list[_Block]:
    name = _paragraphs([sheet.heading], spell)
    facts = _paragraphs([*picking_facts(papers, sheet), sheet.sample_note], spell)
    table = picking_table(papers, sheet)
    first, *others = _rows(papers, table, spell) if table.rows else [_Block([])]
    return [
        _Block([*name, "-" * _WIDTH, *facts, *first.lines]),
        *(_Block(row.lines, [*name, *row.heading]) for row in others),
    ]


def _document(papers: Papers, parts: Sequence[tuple[str, Sections]], spell: Spell) -> str:
    return "\f".join(
        "".join(f"{line}\n" for line in page)
        for label, sections in parts
        for page in _pages(_titles(label, papers, spell), sections)
    )


def _titles(label: str, papers: Papers, spell: Spell) -> list[str]:
    room = _WIDTH - len("  page 99 of 99")
    together = wrapped(spell(clean(f"{label} · {papers.title}")), room)
    apart = [line for text in (label, papers.title) for line in wrapped(spell(clean(text)), room)]
    return apart if together[1:] else together


def _length(blocks: Sequence[_Block]) -> int:
    return sum(len(block.lines) for block in blocks)


def _pages(titles: list[str], sections: Sections) -> Iterator[list[str]]:
    """A section that fits on a page, but not on the rest of this one, starts the next."""
    room = _HEIGHT - len(titles) - 1
    pages: list[list[str]] = [[]]
    for first, *blocks in sections:
        if (length := _length([first, *blocks])) > room:
            length = len(first.lines)
        if pages[-1]:
            if len(pages[-1]) + 1 + length > room:
                pages.append([])
            else:
                pages[-1].append("")
        pages[-1] += first.lines
        for block in blocks:
            if len(pages[-1]) + len(block.lines) > room:
                pages.append(list(block.heading))
            pages[-1] += block.lines
    for number, page in enumerate(pages, 1):
        count = f"page {number} of {len(pages)}" if pages[1:] else ""
        top = fit(titles[0], _WIDTH - len(count)) + count
        yield [top.rstrip(), *titles[1:], "=" * _WIDTH, *page]


def _paragraphs(texts: Sequence[str], spell: Spell, indent: str = "") -> list[str]:
    lines = (wrapped(spell(clean(text)), _WIDTH - len(indent)) for text in texts if text)
    return [indent + line.replace("\xa0", " ") for own in lines for line in own]


def _overview(papers: Papers, spell: Spell) -> Iterator[_Block]:
    yield from (_Block(_paragraphs([f"! {caution}"], spell)) for caution in papers.cautions)
    yield _Block(["", *_paragraphs([overview_total(papers)], spell), ""])
    if papers.sheets:
        yield from _rows(papers, overview_table(papers), spell)


def _sheet(papers: Papers, sheet: DriverSheet, spell: Spell, ascii_only: bool) -> Sections:
    """The load takes less room if that keeps the route on one page."""
    texts = (*opening(papers, sheet), *papers.remarks(sheet), papers.credit)
    stops = [_Block([*_paragraphs(texts, spell), ""]), *_stops(papers, sheet, spell)]
    if not sheet.load:
        return [stops]
    sample = " (SAMPLE DAY)" if sheet.route.overbooked else ""
    caption = f"Floor from above, with the number of each item's stop{sample}"

    def picture(rows: int) -> list[str]:
        floor, ids = sheet.vehicle_type.floor, sheet.route.stops
        drawn = draw_floor(floor, ids, sheet.load, width=_WIDTH, height=rows, ascii_only=ascii_only)
        return [caption, *drawn.lines]

    most = _CROWDED_FLOOR_ROWS if len(sheet.load) > CROWDED else _FLOOR_ROWS
    note = _Block([*picture(most), "", *_paragraphs([LOADING_NOTE], spell)])
    whole = [note, *_rows(papers, loading_table(papers, sheet), spell)]
    room = _HEIGHT - len(_titles(sheet.heading, papers, spell)) - _length(stops) - 2
    order = _paragraphs([loading_order(sheet)], spell)
    rows = room - len(order) - 1
    if _length(whole) <= room:
        return [stops, whole]
    if rows >= _FEWEST_FLOOR_ROWS * most / _FLOOR_ROWS:
        return [stops, [_Block([*picture(min(rows, most)), *order])]]
    short = len(sheet.stops) <= _STOPS_ON_ONE_PAGE and len(order) <= room
    return [stops, [_Block(order)] if short else whole]


def _stops(papers: Papers, sheet: DriverSheet, spell: Spell) -> Iterator[_Block]:
    """Addresses and notes stand below their stop, and so do its items beside a column of times.

    So do the loads for which the page is too narrow.
    """
    table = stops_table(papers, sheet)
    crowded = any(column.key in ("arrival", "window") for column in table.columns)
    floor = sheet.vehicle_type.floor
    table = table.without("items") if crowded else table
    shown = _narrowed(papers, table, spell)
    rest = table.without(*(column.key for column in shown.columns))
    signed = with_signatures(shown, papers, sheet, _TO_SIGN)
    beside = not _too_wide(_widths(signed, _spelled(signed, spell)))
    shown = signed if beside else shown
    for block, stop, cells in zip(
        _rows(papers, shown, spell), sheet.rows, rest.cells(), strict=True
    ):
        loads = (
            f"{column.title} {cell} {column.unit}".rstrip().replace(" ", "\xa0")
            for column, cell in zip(rest.columns, cells, strict=True)
            if cell
        )
        items = unbroken(stop.goods) if crowded else ""
        is_known = stop is sheet.way_back and not sheet.route.end  # the driver comes from there
        items += f"\xa0{floor.unit}" if items and floor and floor.unit else ""
        texts = (
            stop.facts,
            " · ".join(filter(None, ("" if is_known else stop.contact, items))),
            " · ".join(loads),
            sheet.remark(stop) and f"Note: {sheet.remark(stop)}",
            stop.to_move,
        )
        lines = _paragraphs(texts, spell, _INDENT)
        if papers.date and stop.step.order and not beside:
            has_room = bool(lines) and width(lines[-1]) < _WIDTH - len(_TO_SIGN)
            lines.append(fit(lines.pop() if has_room else "", _WIDTH - len(_TO_SIGN)))
            lines[-1] += _TO_SIGN.replace("\xa0", " ")
        yield _Block([*block.lines, *lines], block.heading)


def _spelled(table: Table, spell: Spell) -> list[list[str]]:
    return [[spell(cell) for cell in row] for row in (table.headings(), *table.cells())]


def _narrowed(papers: Papers, table: Table, spell: Spell) -> Table:
    """Without the least needed columns, if wrapping is not enough."""
    dimensions = papers.instance.dimensions[:0:-1]
    aboard = [aboard_column(each).key for each in dimensions if each.collects]
    others = [load_column(each).key for each in dimensions]
    for key in ("floor_use", *aboard, *others, "turned", "stops", "count"):
        if not _too_wide(_widths(table, _spelled(table, spell))):
            break
        table = table.without(key)
    return table


def _rows(papers: Papers, table: Table, spell: Spell) -> Iterator[_Block]:
    """A block for each row, with the heading in the first. Users' text wraps in its column."""
    table = _narrowed(papers, table, spell)
    rows = _spelled(table, spell)
    widths = _widths(table, rows)

    def lines(row: list[str]) -> list[str]:
        cells = map(wrapped, map(unbroken, row), widths)
        return [
            (" " * _GAP).join(map(fit, line, widths, to_the_right)).replace("\xa0", " ").rstrip()
            for line in zip_longest(*cells, fillvalue="")
        ]

    to_the_right = [bool(column.format) for column in table.columns]
    heading, first, *further = map(lines, rows)
    yield _Block([*heading, *first])
    yield from (_Block(other, heading) for other in further)


def _too_wide(widths: list[int]) -> bool:
    return sum(widths) + _GAP * (len(widths) - 1) > _WIDTH


def _widths(table: Table, rows: list[list[str]]) -> list[int]:
    """Until the table fits, headings wrap first, and then the widest column that may."""
    columns = list(zip(*rows, strict=True))
    widths = [max(map(width, cells)) for cells in columns]
    if _too_wide(widths):
        widths = [max(map(width, (*heading.split(), *cells))) for heading, *cells in columns]
    least = [_NARROWEST.get(column.key, _WIDTH) for column in table.columns]
    while _too_wide(widths) and (
        roomy := [at for at, cells in enumerate(widths) if cells > least[at]]
    ):
        widths[max(roomy, key=widths.__getitem__)] -= 1
    return widths
