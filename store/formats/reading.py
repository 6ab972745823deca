"""Reading an instance from a file of any supported kind."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from pathlib import Path

from engine.errors import setting
from engine.model import MAX_CUSTOMERS, Customer, Depot, Fleet, Instance, Metric
from store.addresses.matches import Located
from store.formats.contents import Contents
from store.formats.matrices.reading import add_matrices
from store.formats.options import NO_OPTIONS, FileOptions, Layout, UsualRules
from store.formats.parsing.columns import Column
from store.formats.parsing.headed_table import SWAP
from store.formats.parsing.raw_table import tidy
from store.formats.parsing.source import Source, open_source
from store.formats.readers.assembly import assemble
from store.formats.readers.benchmark import is_benchmark, read_benchmark
from store.formats.readers.customer_table import find_customer_table, read_customers
from store.formats.readers.depots import settle_depots
from store.formats.readers.fleet_reading import FleetReading
from store.formats.readers.fleet_table import fleet_beside_customers
from store.formats.readers.identity.given_ids import with_lasting_ids
from store.formats.readers.locating import expect_addresses, locate_places
from store.formats.readers.own_columns import check_own_matrices
from store.formats.readers.plausibility import doubts_about, far_places, is_swapped
from store.formats.readers.solomon import is_solomon, read_solomon
from store.formats.readers.usual_rules import rules_to_remember
from store.formats.readers.vrplib import apply_rounding, is_vrplib, read_vrplib
from store.formats.report import Answer, FileFaults, Question, Report
from store.formats.road_source import have_moved, with_stated_roads


@dataclass(frozen=True)
class Reading:
    instance: Instance
    warnings: tuple[str, ...]
    detected: tuple[str, ...]
    columns: tuple[Column, ...] = ()
    questions: tuple[Question, ...] = ()
    layout: Layout | None = None  # of a table
    fleet_columns: tuple[Column, ...] = ()
    rules: UsualRules | None = None  # for the next import
    corrections: Mapping[str, Located] = field(default_factory=dict)  # of addresses, likewise

    def without_advice(self, setting: str) -> "Reading":
        """Without the warnings that call for this setting, since something else takes its place."""
        kept = (each for each in self.warnings if (setting, "") not in getattr(each, "parts", ()))
        return replace(self, warnings=tuple(kept))


@dataclass
class Preview:
    """As much of a file as could be read. Without a `reading`, `faults` says why."""

    reading: Reading | None = None
    faults: str = ""
    warnings: tuple[str, ...] = ()
    detected: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    questions: tuple[Question, ...] = ()
    fleet_columns: tuple[Column, ...] = ()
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
        preview.sketch = _sketch(preview.contents)
    return preview


def _sketch(contents: Contents) -> Instance | None:
    """The places that have a position, with no orders and a stand-in for the fleet."""
    placed = [place for place in contents.places if place.position]
    depots = [Depot(p.id, p.position, p.name) for p in placed if p.id in contents.depots]
    stops = [Customer(p.id, p.position, name=p.name) for p in placed if p.id not in contents.depots]
    if not depots or not 0 < len(stops) <= MAX_CUSTOMERS:
        return None
    metric = Metric.GREAT_CIRCLE if contents.geographic else Metric.EUCLIDEAN
    return Instance(
        "", depots[0], tuple(stops), Fleet(Decimal(1)), metric, more_depots=tuple(depots[1:])
    )


def _read(path: Path, source: Source, preview: Preview) -> Reading:
    options, report = source.options, source.report
    # The customers need the fleet's units, and the fleet their depots, so it is read twice.
    fleet = fleet_beside_customers(options, Report(report.file), {})
    preview.fleet_columns = fleet.columns if fleet else ()
    try:
        contents, layout = _contents(source, fleet, preview)
    except FileFaults:
        fleet_beside_customers(options, report, {})
        report.check()
        raise
    preview.contents = contents
    options = expect_addresses(contents, options)
    settle_depots(contents, options, report)
    locate_places(contents, options, report)
    depots = {place.id: place.name for place in contents.places if place.id in contents.depots}
    fleet = fleet_beside_customers(options, report, depots)
    preview.fleet_columns = fleet.columns if fleet else ()
    if layout is not None:
        off = options.roads_off and bool(contents.roads)
        stale = off or have_moved(contents.roads, contents.places)
        check_own_matrices(contents, options, report, stale=stale)
    add_matrices(contents, options, report)
    apply_rounding(options.rounding, contents, report)
    instance = assemble(tidy(path.stem), contents, options, report, fleet)
    if contents.roads:
        with report.catching(column="roads"):
            instance = with_stated_roads(instance, contents.roads, contents.other_roads)
        report.check()
    for id_, warning in far_places(instance):
        report.warn(warning, contents.rows.get(id_, 0))
    if options.last is not None and layout is not None and is_swapped(instance, options.last):
        swap = Answer("Swap them", options={"swap": not layout.swap})
        said = "The places lie far from those of the last version, but near them when swapped. "
        advice = "Use " + setting("no-swap" if layout.swap else "swap") + "."
        report.ask(replace(SWAP, answers=[swap], blocking=False), said + advice)
    for doubt in doubts_about(instance):
        report.warn(doubt)
    if contents.has_ids:
        usual = options.layout or Layout()
        if layout and not options.ids and usual.match_ids and usual.headers == layout.headers:
            options = replace(options, ids="match")
        layout = layout and replace(layout, match_ids=options.ids == "match")
        instance = with_lasting_ids(instance, options, report)
    detected, questions = tuple(report.detected), tuple(report.questions)
    reading = Reading(
        instance,
        report.told(),
        detected,
        preview.columns,
        questions,
        layout,
        preview.fleet_columns,
        corrections=options.corrections,
    )
    return replace(reading, rules=rules_to_remember(options, instance.weight_unit))


def _contents(
    source: Source, fleet: FleetReading | None, preview: Preview
) -> tuple[Contents, Layout | None]:
    options, report = source.options, source.report
    for is_kind, read in (
        (is_vrplib, read_vrplib),
        (is_solomon, read_solomon),
        (is_benchmark, read_benchmark),
    ):
        if is_kind(source.text):
            return read(source.text, options, report), None
    preview.sheets = source.sheets
    table = find_customer_table(source, fleet)
    try:
        return read_customers(table, options, fleet), table.layout
    finally:
        preview.columns = tuple(table.columns)
