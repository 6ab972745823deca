"""A table of ids and their probabilities, for a scenario."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from engine.model import Instance, listed
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.parsing.assignment import Expected
from store.formats.parsing.customer_cells import Cells
from store.formats.parsing.customer_rows import data_rows, gather, with_id
from store.formats.parsing.source import open_source
from store.formats.parsing.table_finder import find_table, headless_table
from store.formats.readers.unknown_ids import customer_finder, report_unknown
from store.formats.values.fields import Units

_FIELDS = ("id", "probability")


@dataclass(frozen=True)
class ProbabilityFile:
    probabilities: dict[str, float]
    warnings: tuple[str, ...]


def read_probabilities(
    path: Path, instance: Instance, options: FileOptions = NO_OPTIONS, default: float | None = None
) -> ProbabilityFile:
    """`default` is what those will get whom the file leaves out."""
    source = open_source(path, options)
    report = source.report

    def is_data(cells: Sequence[str]) -> Sequence[str]:
        return _FIELDS if cells[0] in instance.nodes and cells[1].lstrip(".,")[:1].isdigit() else ()

    finder = customer_finder(instance)
    table = headless_table(source, is_data) or find_table(
        source, Expected(_FIELDS, customer=finder)
    )
    table.require(*_FIELDS)
    rows = data_rows(table, instance.nodes)
    rows = [with_id(row, finder(text := table.text(row, "id")) or text, table) for row in rows]
    probabilities = {}
    for id_, entry in gather(rows, Cells(table, rows, Units())).items():
        if id_ in instance.by_id:
            if entry.probability is not None:
                probabilities[id_] = entry.probability
        elif id_.casefold() not in ("depot", *(depot.id.casefold() for depot in instance.depots)):
            report_unknown(id_, instance, report, entry.row.number, table.by_field["id"].header)
    report.check()
    if not probabilities:
        report.refuse("There are no probabilities.")
    if missing := [id_ for id_ in instance.by_id if id_ not in probabilities]:
        instead = "keep the instance's, else 1" if default is None else f"get {default:g}"
        report.warn(f"These have none here, and {instead}: {listed(missing)}.")
    table.warn_of_unused()
    return ProbabilityFile(probabilities, report.told())
