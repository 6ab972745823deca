"""Driver sheets as plain text, 80 columns wide, with a form feed between the drivers."""

from collections.abc import Callable, Iterator
from textwrap import wrap

from store.drawing.floor import draw_floor
from store.formats.writers.driver_sheets.listings import (
    LOADING_NOTE,
    loading_table,
    overview_table,
    stops_table,
)
from store.formats.writers.papers import DriverSheet, Papers
from store.tabular import Table
from store.text import clean, to_ascii

_WIDTH = 80
_FLOOR_ROWS = 22
_BELOW = ("items", "note")  # under their stop, where there is room for them

Spell = Callable[[str], str]


def sheets_text(papers: Papers, *, ascii_only: bool = False) -> str:
    spell = to_ascii if ascii_only else str
    pages = [_sheet(papers, sheet, spell, ascii_only) for sheet in papers.sheets]
    if len(pages) != 1 or papers.cautions:
        pages.insert(0, _overview(papers, spell))
    return "\f\n".join("".join(f"{spell(line)}\n" for line in page) for page in pages)


def _wrapped(text: str, indent: int = 0) -> list[str]:
    margin = " " * indent
    return wrap(clean(text), _WIDTH, initial_indent=margin, subsequent_indent=margin)


def _overview(papers: Papers, spell: Spell) -> Iterator[str]:
    yield from (*_wrapped(f"All vehicles · {papers.title}"), "=" * _WIDTH)
    for caution in papers.cautions:
        yield from _wrapped(f"! {caution}")
    yield ""
    yield from overview_table(papers).lines(spell) if papers.sheets else ["No vehicle leaves."]


def _sheet(papers: Papers, sheet: DriverSheet, spell: Spell, ascii_only: bool) -> Iterator[str]:
    yield from (*_wrapped(f"{sheet.label} · {papers.title}"), "=" * _WIDTH)
    for text in (" · ".join(papers.figures(sheet)), *papers.remarks(sheet)):
        yield from _wrapped(text)
    yield from ("", *_stops(stops_table(papers, sheet), spell))
    if not sheet.load:
        return
    floor = papers.instance.fleet.floor
    drawing = draw_floor(
        floor,
        sheet.route.stops,
        sheet.load,
        width=_WIDTH,
        height=_FLOOR_ROWS,
        ascii_only=ascii_only,
    )
    sample = " (SAMPLE DAY)" if sheet.route.overbooked else ""
    yield from ("", f"Floor from above, with the number of each item's stop{sample}")
    yield from (line.rstrip() for line in drawing.lines)
    yield from ("", *_wrapped(LOADING_NOTE), *loading_table(papers, sheet).lines(spell))


def _stops(table: Table, spell: Spell) -> Iterator[str]:
    if max(map(len, lines := table.lines(spell))) <= _WIDTH:
        yield from lines
        return
    heading, *lines = table.only(*(c.key for c in table.columns if c.key not in _BELOW)).lines(
        spell
    )
    yield heading
    for line, record in zip(lines, table.records(), strict=True):
        yield line
        for column in table.columns:
            if column.key in _BELOW and record[column.key]:
                yield from _wrapped(f"{column.heading}: {record[column.key]}", indent=6)
