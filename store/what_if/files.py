"""A what-if as a file: its main table as CSV, or all of it as a workbook or a page with charts."""

from collections.abc import Iterator
from pathlib import Path

from engine.errors import InputError
from store.formats.writers.chart_page.charts import TimeChart
from store.formats.writers.chart_page.page import Heading, Listing, Note, Part, page_html
from store.formats.writers.result_files import save_results
from store.text.tabular import Column, Table, stacked
from store.what_if.answers import (
    UNCERTAINTY,
    Answer,
    all_warnings,
    answers,
    source,
    vehicles_table,
    verdict,
)
from store.what_if.records import WhatIf

_CHANGES = "Figures are changes of the mean day. "


def main_table(found: WhatIf) -> Table:
    if not (own := answers(found)):
        raise InputError(f"What-if {found.id} has no answer. {verdict(found)}")
    return vehicles_table(found) if found.in_turn else own[0].table()


def explanation(found: WhatIf) -> str:
    return _CHANGES * found.in_turn + UNCERTAINTY


def save_what_if(path: Path, found: WhatIf, *, overwrite: bool = False) -> None:
    table, own = main_table(found), answers(found)

    def named(answer: Answer, part: Table) -> Table:
        rows = [[answer.variant.vehicle, *row] for row in part.rows]
        return Table([Column("vehicle", "Without"), *part.columns], rows) if found.in_turn else part

    def sheets() -> dict[str, Table]:
        lines = [found.title, source(found), verdict(found), explanation(found)]
        lines += all_warnings(found)
        return ({"Vehicles": table} if found.in_turn else {}) | {
            "Figures": stacked([named(each, each.table()) for each in own]),
            "Days": stacked([named(each, each.days_table()) for each in own]),
            "About": Table([Column("about", "What if")], [[line] for line in lines]),
        }

    save_results(path, table, sheets, lambda: what_if_html(found), overwrite=overwrite)


def what_if_html(found: WhatIf) -> str:
    parts: list[Part] = []
    if found.in_turn:
        parts += [Note(verdict(found), strong=True), Listing(main_table(found).without_blanks())]
        parts.append(Note(explanation(found)))
    for answer in answers(found):
        parts += _parts(answer)
    return page_html(f"What if: {found.title}", source(found), parts)


def _parts(answer: Answer) -> Iterator[Part]:
    if answer.of.in_turn:
        yield Heading(answer.variant.title)
    yield Note(answer.verdict, strong=True)
    yield from map(Note, answer.warnings)
    yield Listing(answer.table())
    if not answer.of.in_turn:
        yield Note(UNCERTAINTY)
    yield TimeChart(f"{answer.measure} by day", answer.series())
    if answer.failed:
        yield Note("The days that would have failed", strong=True)
        yield Listing(answer.failed_table())
