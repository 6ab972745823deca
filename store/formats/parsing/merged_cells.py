"""A cell that is merged over several rows holds for each of them."""

from collections.abc import Iterator, Mapping

from store.formats.parsing.raw_table import Merge, RawTable, Row
from store.formats.report import Report, quoted


def filled_down(
    raw: RawTable,
    start: int,
    report: Report,
    id_column: int | None = None,
    amounts: Mapping[int, str] | None = None,
) -> Iterator[Row]:
    """The rows below row `start`, where a row with nothing of its own is still none.

    `amounts` has the headers of the columns that add up. There a cell counts once for each id: over
    one customer's lines it is their total. Over several customers that is in doubt.
    """
    waiting = sorted((m for m in raw.merges if start < m.first < m.last), reverse=True)
    spanning: dict[int, tuple[Merge, str, set[str]]] = {}  # by column; with the ids that have it
    for row in raw.rows():
        if row.number <= start:
            continue
        while waiting and waiting[-1].first <= row.number:
            merge = waiting.pop()
            if merge.first == row.number and (text := row.cell(merge.column)):
                spanning[merge.column] = merge, text, set()
        spanning = {at: span for at, span in spanning.items() if span[0].last >= row.number}
        for column, (_, text, _) in spanning.items():
            row = row.with_cell(column, text)
        id_ = "" if id_column is None else row.cell(id_column)
        for column, header in (amounts or {}).items():
            if column not in spanning:
                continue
            merge, text, ids = spanning[column]
            if ids and (id_ in ids or not id_):
                row = row.with_cell(column, "")
                continue
            ids.add(id_)
            if len(ids) == 2:
                said = f"{quoted(text)} is merged down to row {merge.last}, and counts for each"
                advice = "If it is their total, share it out."
                report.warn(f"{said} customer there. {advice}", merge.first, header)
        yield row
