"""The formats that a plan or an instance can be written in."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.errors import InputError, setting
from engine.model import Instance
from engine.serial import plan_to_data
from store.formats.report import quoted
from store.formats.writers import geographic, plan_files
from store.formats.writers.customer_table import Matrices, customer_table, fleet_table
from store.formats.writers.documents import Papers
from store.formats.writers.driver_sheets.as_html import picking_html, sheets_html
from store.formats.writers.driver_sheets.as_text import picking_text, sheets_text
from store.formats.writers.export_size import form_of_matrices, left_out_warning, refuse_oversized
from store.formats.writers.saving import save
from store.formats.writers.spreadsheets import HeaderAndRows, marked, xlsx_bytes
from store.text.delimited import COMMAS, Dialect, csv_text


@dataclass(frozen=True)
class Style:
    """How text is spelled, and how a CSV file writes its cells."""

    ascii_only: bool = False
    dialect: Dialect = COMMAS


_Write = Callable[[Any, Style], str | bytes]


@dataclass(frozen=True)
class Format:
    """Formats of one `name` differ in their extension."""

    name: str
    extension: str
    description: str
    write: _Write
    suffix: str = ""  # for the file's name, where another format has the same extension

    @property
    def shows_loads(self) -> bool:
        """To those who load and unload. JSON is the plan as it is stored."""
        return self.name in ("html", "text", "picking", "xlsx")

    @property
    def draws_routes(self) -> bool:
        return self.name in ("html", "geojson")


PLAIN = Style()


def _json(data: object) -> str:
    return json.dumps(data, indent=2) + "\n"


def _workbook(papers: Papers, _: Style) -> bytes:
    sheets = {"Stops": plan_files.stop_rows(papers), "Routes": plan_files.route_rows(papers)}
    if papers.instance.fleet.floor is not None:
        sheets["Load"] = plan_files.load_rows(papers)
    return xlsx_bytes(sheets)


def _csv(table: Callable[[Any], HeaderAndRows]) -> _Write:
    return lambda subject, style: csv_text(*table(subject), style.dialect)


def _tsv(table: Callable[[Any], HeaderAndRows]) -> _Write:
    return lambda subject, style: csv_text(*table(subject), replace(style.dialect, separator="\t"))


def _xlsx(sheet: str, table: Callable[[Any], HeaderAndRows]) -> _Write:
    return lambda subject, _: xlsx_bytes({sheet: table(subject)})


def _customers(*, workbook: bool) -> Callable[[Instance], HeaderAndRows]:
    return lambda instance: customer_table(instance, form_of_matrices(instance, workbook=workbook))


def _text(write: Callable[..., str]) -> _Write:
    return lambda papers, style: write(papers, ascii_only=style.ascii_only)


def _plain(write: Callable[[Papers], str]) -> _Write:
    return lambda papers, _: write(papers)


def _solution(papers: Papers, _: Style) -> str:
    return plan_files.solution_text(papers.usual or papers.instance, papers.plan)


_PICKING = "Picking list for the warehouse"
_OF_PLANS = (
    Format("html", ".html", "Driver sheets to print or for a phone (HTML)", _plain(sheets_html)),
    Format("text", ".txt", "Driver sheets as plain text", _text(sheets_text)),
    Format("picking", ".txt", f"{_PICKING}, as plain text", _text(picking_text), "-picking"),
    Format("picking", ".html", f"{_PICKING} (HTML)", _plain(picking_html), "-picking"),
    Format("xlsx", ".xlsx", "Stops, routes and loads for Excel", _workbook),
    Format("csv", ".csv", "Stops as CSV", _csv(plan_files.stop_rows)),
    Format("tsv", ".tsv", "Stops as TSV", _tsv(plan_files.stop_rows)),
    Format("gpx", ".gpx", "Routes for a navigation device (GPX)", _plain(geographic.gpx)),
    Format("geojson", ".geojson", "A map (GeoJSON)", lambda p, _: _json(geographic.geojson(p))),
    Format("json", ".json", "The plan as JSON", lambda p, _: _json(p.data or plan_to_data(p.plan))),
    Format("vrplib", ".sol", "A VRPLIB solution", _solution),
)
_OF_INSTANCES = (
    Format("xlsx", ".xlsx", "For Excel", _xlsx("Customers", _customers(workbook=True))),
    Format("csv", ".csv", "CSV", _csv(_customers(workbook=False))),
    Format("tsv", ".tsv", "TSV", _tsv(_customers(workbook=False))),
    Format("fleet", ".csv", "Only the fleet, as CSV", _csv(fleet_table), "-fleet"),
    Format("fleet", ".xlsx", "Only the fleet, for Excel", _xlsx("Fleet", fleet_table), "-fleet"),
)
_OTHER_NAMES = {"htm": "html"}


def formats_of(subject: Papers | Instance) -> list[Format]:
    """Those that can be written, the most wanted first."""
    if isinstance(subject, Instance):
        return list(_OF_INSTANCES)
    on_earth = geographic.is_on_earth(subject.instance)
    return [each for each in _OF_PLANS if on_earth or each.name not in ("geojson", "gpx")]


def _word(text: str) -> str:
    word = text.lower().lstrip(".")
    return _OTHER_NAMES.get(word, word)


def format_for(subject: Papers | Instance, name: str | None, path: Path | None) -> Format:
    """By `name`, else by the extension; with neither, text or CSV."""
    plan = isinstance(subject, Papers)
    known = _OF_PLANS if plan else _OF_INSTANCES
    extension = _word(path.suffix if path else "")
    word = _word(name or extension or ("text" if plan else "csv"))
    if found := [each for each in known if word in (each.name, each.extension[1:])]:
        return next((each for each in found if each.extension[1:] == extension), found[0])
    raise InputError(
        f"{'A plan' if plan else 'An instance'} cannot be written as {quoted(word)}. Choose a "
        + setting("format")
        + f": {', '.join(dict.fromkeys(each.name for each in known))}."
    )


def cautions(subject: Papers | Instance, chosen: Format) -> list[str]:
    """What to tell whoever exports this."""
    if isinstance(subject, Papers):
        return list(subject.cautions)
    form = form_of_matrices(subject, workbook=chosen.extension == ".xlsx")
    is_incomplete = form is Matrices.LEFT_OUT and chosen.name != "fleet"
    return [left_out_warning(subject)] if is_incomplete else []


def rendered(
    subject: Papers | Instance, name: str | None, path: Path | None, style: Style = PLAIN
) -> str | bytes:
    """The content for `path`, or for standard output if there is none."""
    chosen = format_for(subject, name, path)
    content = chosen.write(subject, style)
    if isinstance(subject, Instance):
        refuse_oversized(content)
    is_table_file = path is not None and chosen.extension in (".csv", ".tsv")
    return marked(content) if is_table_file and isinstance(content, str) else content


def export(
    subject: Papers | Instance,
    path: Path,
    name: str | None = None,
    style: Style = PLAIN,
    *,
    overwrite: bool = False,
) -> None:
    save(path, rendered(subject, name, path, style), overwrite=overwrite)
