"""The formats that a plan or an instance can be written in."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from engine.errors import InputError
from engine.model import Instance
from engine.serial import plan_to_data
from store.formats.report import quoted
from store.formats.writers import plan_files
from store.formats.writers.customer_table import customer_table
from store.formats.writers.documents import Papers
from store.formats.writers.driver_sheets.as_html import sheets_html
from store.formats.writers.driver_sheets.as_text import sheets_text
from store.formats.writers.plan_files import solution_text
from store.formats.writers.saving import save
from store.formats.writers.spreadsheets import csv_text, marked, xlsx_bytes


@dataclass(frozen=True)
class Format:
    name: str
    extension: str
    description: str
    write: Callable[[Any], str | bytes]


def _json(data: object) -> str:
    return json.dumps(data, indent=2) + "\n"


def _workbook(papers: Papers) -> bytes:
    sheets = {"Stops": plan_files.stop_rows(papers), "Routes": plan_files.route_rows(papers)}
    if papers.instance.fleet.floor is not None:
        sheets["Load"] = plan_files.load_rows(papers)
    return xlsx_bytes(sheets)


_OF_PLANS = (
    Format("html", ".html", "Driver sheets to print (HTML)", sheets_html),
    Format("text", ".txt", "Driver sheets as plain text", sheets_text),
    Format("xlsx", ".xlsx", "Stops, routes and loads for Excel", _workbook),
    Format("csv", ".csv", "Stops as CSV", lambda p: csv_text(*plan_files.stop_rows(p))),
    Format("tsv", ".tsv", "Stops as TSV", lambda p: csv_text(*plan_files.stop_rows(p), "\t")),
    Format("json", ".json", "The plan as JSON", lambda p: _json(p.data or plan_to_data(p.plan))),
    Format("geojson", ".geojson", "A map (GeoJSON)", lambda p: _json(plan_files.geojson(p))),
    Format(
        "vrplib",
        ".sol",
        "A VRPLIB solution",
        lambda p: solution_text(p.usual or p.instance, p.plan),
    ),
)
_OF_INSTANCES = (
    Format("xlsx", ".xlsx", "For Excel", lambda i: xlsx_bytes({"Customers": customer_table(i)})),
    Format("csv", ".csv", "CSV", lambda i: csv_text(*customer_table(i))),
    Format("tsv", ".tsv", "TSV", lambda i: csv_text(*customer_table(i), "\t")),
)
_OTHER_NAMES = {"htm": "html"}


def formats_of(subject: Papers | Instance) -> list[Format]:
    """Those that can be written, the most wanted first."""
    if isinstance(subject, Instance):
        return list(_OF_INSTANCES)
    on_earth = plan_files.is_on_earth(subject.instance)
    return [each for each in _OF_PLANS if on_earth or each.name != "geojson"]


def format_for(subject: Papers | Instance, name: str | None, path: Path | None) -> Format:
    """By `name`, else by the extension; with neither, text or CSV."""
    plan = isinstance(subject, Papers)
    known = _OF_PLANS if plan else _OF_INSTANCES
    word = (name or (path.suffix if path else "") or ("text" if plan else "csv")).lower()
    word = _OTHER_NAMES.get(word.lstrip("."), word.lstrip("."))
    for each in known:
        if word in (each.name, each.extension[1:]):
            return each
    raise InputError(
        f"{'A plan' if plan else 'An instance'} cannot be written as {quoted(word)}. "
        f"Choose a --format: {', '.join(each.name for each in known)}."
    )


def rendered(
    subject: Papers | Instance, name: str | None, path: Path | None, *, ascii_only: bool = False
) -> str | bytes:
    """The content for `path`, or for standard output if there is none."""
    chosen = format_for(subject, name, path)
    if chosen.name == "text" and isinstance(subject, Papers):
        return sheets_text(subject, ascii_only=ascii_only)
    content = chosen.write(subject)
    is_table_file = path is not None and chosen.name in ("csv", "tsv")
    return marked(content) if is_table_file and isinstance(content, str) else content


def export(
    subject: Papers | Instance, path: Path, name: str | None = None, *, overwrite: bool = False
) -> None:
    save(path, rendered(subject, name, path), overwrite=overwrite)
