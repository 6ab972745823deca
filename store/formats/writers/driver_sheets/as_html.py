"""Driver sheets as one HTML page that needs no other file."""

import html
from collections.abc import Iterable, Iterator
from importlib.resources import files

from engine.model import Floor
from store.formats.writers.documents import DriverSheet, Papers, Step
from store.formats.writers.driver_sheets.listings import (
    LOADING_NOTE,
    loading_table,
    overview_table,
    stops_table,
    unbroken,
)
from store.text import clean
from store.text.tabular import Table

# The drawing's units: it is this wide with its margins, and the floor is no higher than this.
_WIDTH, _MARGIN, _HIGHEST = 1000, 36, 380
_TINTS = ("#dbeafe", "#fef3c7", "#dcfce7", "#fce7f3", "#ede9fe", "#ffedd5", "#cffafe", "#f1f5f9")
_ROWS_IN_ONE_COLUMN, _MOST_ROWS = 12, 30


def sheets_html(papers: Papers) -> str:
    sections = [_section(each.label, papers, _sheet(papers, each)) for each in papers.sheets]
    if len(sections) != 1 or papers.cautions:
        sections.insert(0, _section("All vehicles", papers, _overview(papers)))
    style = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; style-src 'unsafe-inline'\">",
        f"<title>{_text(papers.title)}</title>\n<style>\n{style}</style>\n</head>\n<body>",
        *sections,
        "</body>\n</html>\n",
    ]
    return "\n".join(lines)


def _text(text: str) -> str:
    return html.escape(clean(text))


def _section(label: str, papers: Papers, parts: Iterable[str]) -> str:
    """In a table, because browsers repeat only a table's head on each printed page."""
    header = f"<header><h1>{_text(label)}</h1><p>{_text(papers.title)}</p></header>"
    return "\n".join(
        [
            f'<section><table class="pages" role="presentation"><thead><tr><td>{header}</td></tr>',
            "</thead><tbody><tr><td>",
            *parts,
            "</td></tr></tbody></table></section>",
        ]
    )


def _overview(papers: Papers) -> Iterator[str]:
    yield from (f'<p class="caution">{_text(caution)}</p>' for caution in papers.cautions)
    yield _table(overview_table(papers)) if papers.sheets else "<p>No vehicle leaves.</p>"


def _sheet(papers: Papers, sheet: DriverSheet) -> Iterator[str]:
    yield f'<p class="figures">{_text(" · ".join(papers.figures(sheet)))}</p>'
    for remark in papers.remarks(sheet):
        kind = "caution" if remark == sheet.sample_note else "note"
        yield f'<p class="{kind}">{_text(remark)}</p>'
    yield _table(stops_table(papers, sheet), "stops")
    floor = papers.instance.fleet.floor
    if floor is None or not sheet.load:
        return
    sample = ": sample day" if sheet.route.overbooked else ""
    size = _text(floor.label)
    yield f'<div class="load"><figure><h2>Load{sample}</h2>'
    yield from _floor(floor, sheet)
    yield (
        f'<figcaption class="note">The floor from above, {size}. Large numbers are stops; '
        f"small ones give the loading order. {LOADING_NOTE}</figcaption></figure>"
    )
    first, *others = _side_by_side(loading_table(papers, sheet))
    yield from (first, "</div>", *others)


def _side_by_side(table: Table) -> Iterator[str]:
    """In blocks of two columns. No page breaks within one, so that the order reads on."""
    for start in range(0, len(table.rows), 2 * _MOST_ROWS):
        rows = table.rows[start : start + 2 * _MOST_ROWS]
        half = (len(rows) + 1) // 2 if len(rows) > _ROWS_IN_ONE_COLUMN else len(rows)
        parts = [_table(Table(table.columns, part)) for part in (rows[:half], rows[half:]) if part]
        yield f'<div class="loading">{"".join(parts)}</div>'


def _table(table: Table, kind: str = "") -> str:
    kinds = [
        f' class="{column.key}{" number" if column.format else ""}"' for column in table.columns
    ]

    def row(tag: str, cells: list[str]) -> str:
        pairs = zip(kinds, map(unbroken, table.columns, cells), strict=True)
        return (
            f"<tr>{''.join(f'<{tag}{kind}>{_text(cell)}</{tag}>' for kind, cell in pairs)}</tr>\n"
        )

    body = "".join(row("td", cells) for cells in table.cells())
    head = row("th", table.headings())
    return f'<table class="{kind}"><thead>{head}</thead><tbody>\n{body}</tbody></table>'


def _floor(floor: Floor, sheet: DriverSheet) -> Iterator[str]:
    """To scale, with the cab on the left, as in the console."""
    scale = min((_WIDTH - 2 * _MARGIN) / float(floor.length), _HIGHEST / float(floor.width))
    length, width = float(floor.length) * scale, float(floor.width) * scale
    left, middle = (_WIDTH - length) / 2, width / 2
    yield (
        f'<svg viewBox="{-left:.1f} -22 {_WIDTH} {width + 44:.1f}" role="img" '
        'aria-label="The load from above">'
    )
    yield f'<rect class="floor" width="{length:.1f}" height="{width:.1f}"/>'
    yield from (_item(step, scale) for step in sheet.steps)
    yield f'<path class="wall" d="M{length:.1f} 0H0V{width:.1f}H{length:.1f}"/>'
    yield f'<path class="door" d="M{length:.1f} 0V{width:.1f}"/>'
    for word, x, turn in (("CAB", -18, -90), ("DOOR", length + 18, 90)):
        yield f'<text transform="translate({x:.1f} {middle:.1f}) rotate({turn})">{word}</text>'
    for word, y in (("right wall", -12), ("left wall", width + 13)):
        yield f'<text class="side" x="{length / 2:.1f}" y="{y:.1f}">{word}</text>'
    yield "</svg>"


def _item(step: Step, scale: float) -> str:
    place, label = step.place, str(step.stop.number)
    x, y, wide, high = (float(n) * scale for n in (place.y, place.x, place.length, place.width))
    size = min(30, high * 0.8, wide * 1.25 / max(len(label), 2))
    tint = _TINTS[(step.stop.number - 1) % len(_TINTS)]
    # Beside a label that is no larger, the loading order would be taken for the stop.
    roomy = size > 17 and (wide > 70 or high > 52)
    order = f'<text class="order" x="{x + 4:.1f}" y="{y + 10:.1f}">{step.number}</text>'
    return (
        f'<rect class="item" x="{x:.1f}" y="{y:.1f}" width="{wide:.1f}" height="{high:.1f}" '
        f'fill="{tint}"/><text class="label" x="{x + wide / 2:.1f}" y="{y + high / 2:.1f}" '
        f'style="font-size:{size:.1f}px">{label}</text>' + (order if roomy else "")
    )
