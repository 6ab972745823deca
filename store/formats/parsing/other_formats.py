"""Text that is no table: saying what it is, and how to make a table of it."""

import re

from store.formats.parsing.source import Source

_A_TABLE = "with a header and one row for each customer"
_FORMATS = (
    (
        r'(?s)\{.{0,2000}"(FeatureCollection|Feature)"',
        "GeoJSON",
        "Export it as CSV with X and Y from your map program (QGIS or geojson.io)",
    ),
    (
        r'(\[\s*)*\{\s*["\']|\[\s*(\[|"[^"\n]*"\s*[,\]])',
        "JSON",
        "Export CSV from the program that wrote it, or load it into a spreadsheet and save that",
    ),
    (r"(?s)<.{0,500}<?(kml|gpx)\b", "KML or GPX", "Export it as CSV from your map program"),
    (
        r"(?i)<(\?xml|!doctype|html|table|head|body|meta)\b",
        "XML or a web page",
        "Open it in a spreadsheet and save it as CSV or XLSX",
    ),
    (
        r"version https://git-lfs",
        "only a pointer to a file in Git LFS",
        "Fetch the file itself with `git lfs pull`: a table",
    ),
)


def refuse_other_formats(source: Source) -> None:
    start = source.text[:4000].lstrip()
    for pattern, name, advice in _FORMATS:
        if re.match(pattern, start):
            source.report.refuse(f"This is {name}, not a table. {advice}, {_A_TABLE}.")
