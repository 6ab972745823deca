"""Driver sheets as plain text, in pages of 80 columns by 60 lines with a form feed between."""

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from store.formats.writers.documents import DriverSheet, Papers
from store.formats.writers.driver_sheets.listings import (
    LOADING_NOTE,
    loading_table,
    overview_table,
    stops_table,
    unbroken,
)
from store.text import clean, fit, to_ascii, width, wrapped
from store.text.drawing.floor import draw_floor
from store.text.tabular import Table

_WIDTH, _HEIGHT = 80, 60
_FLOOR_ROWS, _CROWDED_FLOOR_ROWS = 22, 44
_CROWDED = 40  # items
_NARROWEST = {"id": 10, "name": 12, "items": 18}  # of the columns that may wrap
_GAP = 2
_INDENT = " " * len("Stop  ")

Spell = Callable[[str], str]


class _Block(NamedTuple):
    """Lines that stay on one page. If they start it, `heading` is repeated above them."""

    lines: Sequence[str]
    heading: Sequence[str] = ()


def sheets_text(papers: Papers, *, ascii_only: bool = False) -> str:
    spell = to_ascii if ascii_only else str
    parts = [(sheet.label, _sheet(papers, sheet, spell, ascii_only)) for sheet in papers.sheets]
    if len(parts) != 1 or papers.cautions:
        parts.insert(0, ("All vehicles", [list(_overview(papers, spell))]))
    return "\f".join(
        "".join(f"{line}\n" for line in page)
        for label, sections in parts
        for page in _pages(spell(clean(f"{label} · {papers.title}")), sections)
    )


def _pages(title: str, sections: list[list[_Block]]) -> Iterator[list[str]]:
    """A section that does not fit on the rest of a page starts the next."""
    titles = wrapped(title, _WIDTH - len("  page 99 of 99"))
    room = _HEIGHT - len(titles) - 1
    pages: list[list[str]] = [[]]
    for first, *blocks in sections:
        length = sum(len(block.lines) for block in (first, *blocks))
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


def _paragraph(text: str, spell: Spell) -> list[str]:
    return wrapped(spell(clean(text)), _WIDTH)


def _overview(papers: Papers, spell: Spell) -> Iterator[_Block]:
    yield from (_Block(_paragraph(f"! {caution}", spell)) for caution in papers.cautions)
    yield _Block([""] if papers.sheets else ["", "No vehicle leaves."])
    if papers.sheets:
        yield from _rows(overview_table(papers), spell)


def _sheet(
    papers: Papers, sheet: DriverSheet, spell: Spell, ascii_only: bool
) -> list[list[_Block]]:
    texts = (" · ".join(papers.figures(sheet)), *papers.remarks(sheet))
    opening = [line for text in texts for line in _paragraph(text, spell)]
    stops = [_Block([*opening, ""]), *_stops(papers, sheet, spell)]
    if not sheet.load:
        return [stops]
    drawing = draw_floor(
        papers.instance.fleet.floor,
        sheet.route.stops,
        sheet.load,
        width=_WIDTH,
        height=_CROWDED_FLOOR_ROWS if len(sheet.load) > _CROWDED else _FLOOR_ROWS,
        ascii_only=ascii_only,
    )
    sample = " (SAMPLE DAY)" if sheet.route.overbooked else ""
    caption = f"Floor from above, with the number of each item's stop{sample}"
    picture = _Block([caption, *drawing.lines, "", *_paragraph(LOADING_NOTE, spell)])
    return [stops, [picture, *_rows(loading_table(papers, sheet), spell)]]


def _stops(papers: Papers, sheet: DriverSheet, spell: Spell) -> Iterator[_Block]:
    """Few stops have a note, so it stands below them rather than in a column."""
    rows = _rows(stops_table(papers, sheet).without("note"), spell)
    for block, note in zip(rows, [*(stop.note for stop in sheet.stops), ""], strict=True):
        below = wrapped(spell(clean(f"Note: {note}")), _WIDTH - len(_INDENT)) if note else []
        yield _Block([*block.lines, *(_INDENT + line for line in below)], block.heading)


def _rows(table: Table, spell: Spell) -> Iterator[_Block]:
    """A block for each row, with the heading in the first. Users' text wraps in its column."""
    rows = [[spell(cell) for cell in row] for row in (table.headings(), *table.cells())]
    widths = _widths(table, rows)

    def lines(row: list[str]) -> list[str]:
        cells = map(wrapped, map(unbroken, table.columns, row), widths)
        return [
            (" " * _GAP).join(map(fit, line, widths, to_the_right)).replace("\xa0", " ").rstrip()
            for line in zip_longest(*cells, fillvalue="")
        ]

    to_the_right = [bool(column.format) for column in table.columns]
    heading, first, *others = map(lines, rows)
    yield _Block([*heading, *first])
    yield from (_Block(other, heading) for other in others)


def _widths(table: Table, rows: list[list[str]]) -> list[int]:
    """The widest column that may wrap is narrowed until the table fits."""
    widths = [max(map(width, cells)) for cells in zip(*rows, strict=True)]
    least = [_NARROWEST.get(column.key, _WIDTH) for column in table.columns]
    while sum(widths) + _GAP * (len(widths) - 1) > _WIDTH:
        if not (roomy := [at for at, cells in enumerate(widths) if cells > least[at]]):
            break
        widths[max(roomy, key=widths.__getitem__)] -= 1
    return widths
