"""Driver sheets and the picking list, each as one HTML page that needs no other file."""

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import starmap, zip_longest

from engine.geography.distances import Floats
from engine.geography.plane import has_positions, plane_positions
from engine.model import Customer, Depot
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
from store.formats.writers.driver_sheets.phone_numbers import dialled_parts
from store.formats.writers.driver_sheets.pictures import floor_picture, map_picture
from store.formats.writers.html_document import document
from store.formats.writers.html_document import text as _text
from store.text import clean
from store.text.tabular import Column, Table

_ROWS_IN_ONE_COLUMN, _MOST_ROWS = 12, 30
# The lines that a page of Letter has beside the heading and the pictures, as Chromium prints it:
# for the stops alone, with the loading table, and with a floor of the page's width.
_ROOM, _ROOM_WITH_TABLE, _ROOM_WITH_WIDE_FLOOR = 46, 35, 20
_LETTERS = 80  # in a line below a stop


def sheets_html(papers: Papers) -> str:
    instance = papers.instance
    positions = plane_positions(instance) if has_positions(instance) else None
    sections = [
        _section(sheet.heading, papers, _sheet(papers, sheet, positions), f"route-{at}")
        for at, sheet in enumerate(papers.sheets, 1)
    ]
    if len(sections) != 1 or papers.cautions:
        sections.insert(0, _section("All vehicles", papers, _overview(papers), "all"))
    return _document(papers, sections)


def picking_html(papers: Papers) -> str:
    def parts(sheets: Sequence[DriverSheet]) -> Iterator[str]:
        yield from _cautions(
            papers.cautions if sheets else [*papers.cautions, "No vehicle leaves."]
        )
        if any(sheet.load for sheet in sheets):
            yield f'<p class="note">{LOADING_NOTE}</p>'
        for sheet in sheets:
            yield f'<div class="picking"><h2>{_text(sheet.heading)}</h2>'
            yield f"<p>{_text(' · '.join(picking_facts(papers, sheet)))}</p>"
            yield from _cautions([sheet.sample_note])
            yield f"{_table(picking_table(papers, sheet), 'ticks')}</div>"

    lists = list(picking_lists(papers)) or [("Picking list", [])]
    return _document(
        papers,
        [
            _section(title, papers, parts(own), f"list-{at}")
            for at, (title, own) in enumerate(lists)
        ],
    )


def _document(papers: Papers, sections: Sequence[str]) -> str:
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    return document(papers.title, style, sections)


def _section(label: str, papers: Papers, parts: Iterable[str], anchor: str) -> str:
    """In a table, because browsers repeat only a table's head on each printed page."""
    header = f"<header><h1>{_text(label)}</h1><p>{_text(papers.title)}</p></header>"
    return "\n".join(
        [
            f'<section id="{anchor}"><table class="pages" role="presentation">',
            f"<thead><tr><td>{header}</td></tr></thead><tbody><tr><td>",
            *parts,
            "</td></tr></tbody></table></section>",
        ]
    )


def _cautions(cautions: Iterable[str]) -> Iterator[str]:
    return (f'<p class="caution">{_text(caution)}</p>' for caution in cautions if caution)


def _overview(papers: Papers) -> Iterator[str]:
    yield from _cautions(papers.cautions)
    yield f'<p class="figures">{_text(overview_total(papers))}</p>'
    if links := [f"#route-{at}" for at in range(1, len(papers.sheets) + 1)]:
        yield _table(overview_table(papers), "cards", links)


def _sheet(papers: Papers, sheet: DriverSheet, positions: Floats | None) -> Iterator[str]:
    for figures in opening(papers, sheet):
        yield f'<p class="figures">{_text(figures)}</p>'
    for remark in papers.remarks(sheet):
        kind = "caution" if remark == sheet.sample_note else "note"
        yield f'<p class="{kind}">{_text(remark)}</p>'
    details = [
        ""
        if stop.step.is_pause
        else _details(papers, stop.step.place, stop.facts, sheet.remark(stop), stop.to_move)
        for stop in sheet.rows
    ]
    table = with_signatures(stops_table(papers, sheet), papers, sheet, "")
    yield _table(table, "stops ticks cards", details=details)
    tight = _ROOM_WITH_WIDE_FLOOR < _lines(papers, sheet) <= _ROOM
    yield f'<div class="pictures{" crowded" * (len(sheet.load) > CROWDED and not tight)}">'
    if positions is not None:
        yield '<figure class="route">'
        yield from map_picture(papers.instance, positions, sheet)
        if papers.credit:
            yield f'<figcaption class="credit">{papers.credit}</figcaption>'
        yield "</figure>"
    if (floor := sheet.vehicle_type.floor) is None or not sheet.load:
        yield "</div>"
        return
    sample = "SAMPLE DAY. " if sheet.route.overbooked else ""
    yield from ('<figure class="load">', *floor_picture(floor, sheet))
    yield (
        f'<figcaption class="note">{sample}The floor from above, {_text(floor.label)}. Large '
        "numbers are stops; small ones give the loading order.</figcaption></figure></div>"
    )
    yield from _loading(papers, sheet)


def _details(papers: Papers, place: Customer | Depot, *remarks: str) -> str:
    """What stands below a stop. A phone can navigate to it and ring it."""
    phone = place.phone if isinstance(place, Customer) else ""
    parts = (
        _text(place.address),
        phone and _phone(clean(phone)),
        *(f"<b>{_text(remark)}</b>" for remark in remarks if remark),
    )
    details = " · ".join(filter(None, parts))
    if papers.instance.geographic and (at := place.position):
        point = f"{at.y:.6f},{at.x:.6f}"  # without the query, a map has no destination to lead to
        return f'<a class="go" href="geo:{point}?q={point}">Navigate</a>{details}'
    return details


def _phone(phone: str) -> str:
    (first, number), *others = dialled_parts(phone)
    parts = [(f"Tel. {first}", number), *others]
    return "".join(
        f'<a href="tel:{number}">{html.escape(text)}</a>' if number else html.escape(text)
        for text, number in parts
    )


def _lines(papers: Papers, sheet: DriverSheet) -> float:
    """About how many the stops take in print. Beside times, each size of item takes one."""
    below = (
        len(stop.contact + stop.facts + sheet.remark(stop) + stop.to_move) for stop in sheet.stops
    )
    sizes = (stop.goods.count(",") for stop in sheet.stops if sheet.route.schedule)
    more = sum(1.3 * row.step.is_pause + row.window.count(";") for row in sheet.rows)
    more += 0.8 * len(sheet.stops) if papers.date else 0  # names wrap beside the signatures
    return sum(1.3 + math.ceil(letters / _LETTERS) for letters in below) + sum(sizes) + more


def _loading(papers: Papers, sheet: DriverSheet) -> Iterator[str]:
    """A sentence replaces the table if that keeps the route on one page."""
    table = loading_table(papers, sheet)
    rows = len(table.rows) if len(table.rows) <= _ROWS_IN_ONE_COLUMN else len(table.rows) / 2
    if (
        _lines(papers, sheet) <= _ROOM
        and _lines(papers, sheet) + math.ceil(rows) > _ROOM_WITH_TABLE
    ):
        yield f"<p>{_text(loading_order(sheet))}</p>"
    else:
        yield f'<p class="note before">{LOADING_NOTE}</p>'
        yield from _side_by_side(table)


def _side_by_side(table: Table) -> Iterator[str]:
    """In blocks of two columns. No page breaks within one, so that the order reads on."""
    for start in range(0, len(table.rows), 2 * _MOST_ROWS):
        rows = table.rows[start : start + 2 * _MOST_ROWS]
        half = (len(rows) + 1) // 2 if len(rows) > _ROWS_IN_ONE_COLUMN else len(rows)
        parts = [_table(Table(table.columns, part)) for part in (rows[:half], rows[half:]) if part]
        yield f'<div class="loading">{"".join(parts)}</div>'


def _table(
    table: Table, kind: str = "", links: Sequence[str] = (), details: Sequence[str] = ()
) -> str:
    """A row's first cell may be a link, and HTML `details` may stand below it, from its id on."""

    def cell(tag: str, column: Column, content: str) -> str:
        # On a phone a row is a card, on which each value has its heading beside it.
        label = f' data-label="{_text(column.heading)}"' * (tag == "td" and "cards" in kind)
        name = column.key if column.key.isidentifier() else "amount"  # else it has a user's words
        classes = f"{name} number" if column.format else name
        return f'<{tag} class="{classes}"{label}>{content}</{tag}>'

    def group(row: list[str], link: str, below: str) -> str:
        texts = [_text(unbroken(text)) for text in row]
        for at, column in enumerate(table.columns):
            if column.key == "window":
                texts[at] = texts[at].replace("; ", ";<br>")
        if link:
            texts[0] = f'<a href="{link}">{texts[0]}</a>'
        cells = "".join(cell("td", *pair) for pair in zip(table.columns, texts, strict=True))
        if below:
            indent = [column.key for column in table.columns].index("id")
            signed = table.columns[-1].key == "signature"
            below = f'<td class="details" colspan="{len(row) - indent - signed}">{below}</td>'
            below += '<td class="signature"></td>' * signed
            below = f'<tr><td colspan="{indent}"></td>{below}</tr>'
        return f"<tbody><tr>{cells}</tr>{below}</tbody>\n"

    head = "".join(cell("th", column, _text(column.heading)) for column in table.columns)
    body = "".join(starmap(group, zip_longest(table.cells(), links, details, fillvalue="")))
    return f'<table class="{kind}"><thead><tr>{head}</tr></thead>\n{body}</table>'
