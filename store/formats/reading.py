"""Reading an instance from a file of any supported kind."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from engine.model import Customer, Instance
from store.formats.options import NO_OPTIONS, FileOptions, Layout
from store.formats.parsing.columns import Column
from store.formats.parsing.raw_table import tidy
from store.formats.parsing.source import Source, open_source
from store.formats.readers.assembly import assemble
from store.formats.readers.benchmark import is_benchmark, read_benchmark
from store.formats.readers.contents import Contents
from store.formats.readers.customer_table import find_customer_table, read_customers
from store.formats.readers.matrix import add_matrices
from store.formats.readers.plausibility import doubts_about, far_places
from store.formats.readers.solomon import is_solomon, read_solomon
from store.formats.readers.vrplib import apply_rounding, is_vrplib, read_vrplib
from store.formats.report import FileFaults, Question, Report


@dataclass(frozen=True)
class Reading:
    instance: Instance
    warnings: tuple[str, ...]
    detected: tuple[str, ...]
    columns: tuple[Column, ...] = ()
    questions: tuple[Question, ...] = ()
    layout: Layout | None = None  # of a table


@dataclass
class Preview:
    """As much of a file as could be read. Without a `reading`, `faults` says why."""

    reading: Reading | None = None
    faults: str = ""
    warnings: tuple[str, ...] = ()
    detected: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    questions: tuple[Question, ...] = ()
    sheets: tuple[str, ...] = ()
    contents: Contents | None = None
    sketch: Instance | None = None  # enough for a map


def read_instance(path: Path, options: FileOptions = NO_OPTIONS) -> Reading:
    """The instance is named after the file. All faults are raised at once, as an `InputError`."""
    return _read(path, open_source(path, options), Preview())


def preview_instance(path: Path, options: FileOptions) -> Preview:
    preview, source = Preview(), None
    try:
        source = open_source(path, options)
        preview.reading = _read(path, source, preview)
    except FileFaults as error:
        preview.faults = error.message
    if source is not None:
        preview.detected, preview.warnings = tuple(source.report.detected), source.report.told()
        preview.questions = tuple(source.report.questions)
    if preview.reading is not None:
        preview.sketch = preview.reading.instance
    elif preview.contents is not None:
        preview.sketch = _sketch(preview.contents, options)
    return preview


def _sketch(contents: Contents, options: FileOptions) -> Instance | None:
    """The places that have a position, with no orders and a stand-in for the fleet."""
    places = [Customer(place.id, place.position) for place in contents.places if place.position]
    bare = Contents(
        places, {place.id: 0 for place in places}, contents.depot, geographic=contents.geographic
    )
    given = FileOptions(
        capacity=Decimal(1), depot=options.depot, default_depot=options.default_depot
    )
    try:
        return assemble("", bare, given, Report(""))
    except FileFaults:
        return None


def _read(path: Path, source: Source, preview: Preview) -> Reading:
    options, report = source.options, source.report
    if is_vrplib(source.text):
        contents = read_vrplib(source.text, options, report)
    elif is_solomon(source.text):
        contents = read_solomon(source.text, options, report)
    elif is_benchmark(source.text):
        contents = read_benchmark(source.text, options, report)
    else:
        preview.sheets = source.sheets
        table = find_customer_table(source)
        preview.columns = tuple(table.columns)
        contents = read_customers(table, options)
        preview.columns = tuple(table.columns)
    preview.contents = contents
    add_matrices(contents, options, report)
    apply_rounding(options.rounding, contents, report)
    instance = assemble(tidy(path.stem), contents, options, report)
    for id_, warning in far_places(instance):
        report.warn(warning, contents.rows[id_])
    for doubt in doubts_about(instance):
        report.warn(doubt)
    return Reading(
        instance, report.told(), tuple(report.detected), preview.columns, tuple(report.questions)
    )
