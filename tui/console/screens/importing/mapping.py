"""Correcting how a file is read: its columns, sheet, code page and decimal mark."""

from collections import Counter
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from store.formats.options import FileOptions
from store.formats.parsing.columns import DISTANCE_TO
from store.formats.parsing.vocabulary import CUSTOMER_COLUMNS as CUSTOMER_FIELDS
from store.formats.reading import Preview
from store.project.file import Project
from store.text import fit
from tui.console.widgets.form import Choice, Field, FormDialog, Values

_MOST_COLUMNS = 100
_COUNTED = {
    "120x80cm": "Euro pallets",
    "120x100cm": "industrial pallets",
    "80x60cm": "half pallets",
    "80x72cm": "roll cages",
}
_AS_DETECTED = ("as detected", None)
_DECIMALS = (_AS_DETECTED, ("point: 1,234.5", "point"), ("comma: 1.234,5", "comma"))
_ENCODINGS = (
    _AS_DETECTED,
    ("UTF-8", "utf-8"),
    ("Western European", "cp1252"),
    ("Central European", "cp1250"),
    ("Cyrillic", "cp1251"),
    ("Greek", "cp1253"),
    ("Turkish", "cp1254"),
    ("Hebrew", "cp1255"),
    ("Arabic", "cp1256"),
    ("Baltic", "cp1257"),
    ("Japanese", "cp932"),
    ("Chinese, simplified", "gbk"),
    ("Chinese, traditional", "cp950"),
    ("Korean", "cp949"),
    ("Mac Roman", "mac_roman"),
    ("DOS", "cp850"),
)


def mapping_form(preview: Preview, options: FileOptions) -> FormDialog[FileOptions]:
    """Its result is `options` with the corrections."""
    columns = [
        column
        for column in preview.columns
        if (column.size or column.field in ("", *CUSTOMER_FIELDS))
        and column.example
        and not column.header.startswith(DISTANCE_TO)
    ][:_MOST_COLUMNS]
    meanings = [("not used", ""), *((field, field) for field in CUSTOMER_FIELDS)]
    sizes = {column.meaning: "items" for column in columns if column.size} | _COUNTED
    meanings += [(f"counts {what} of {size}", size) for size, what in sizes.items()]
    fields: list[Field] = [
        Choice(
            str(column.index),
            f"{fit(column.header, 18)} {fit(column.example, 13)}",
            meanings,
            options.columns.get(column.header, column.meaning),
        )
        for column in columns
    ]
    fields.append(Choice("decimal", "Decimal mark", _DECIMALS, options.decimal))
    if preview.sheets:
        sheets = [_AS_DETECTED, *((name, name) for name in preview.sheets)]
        fields.append(Choice("sheet", "Sheet", sheets, options.sheet))
    else:
        fields.append(Choice("encoding", "Code page", _ENCODINGS, options.encoding))

    def corrected(project: Project, values: Values) -> FileOptions:
        how: dict[str, Any] = {
            key: values.given.get(key) for key in ("decimal", "sheet", "encoding")
        }
        if (how["sheet"], how["encoding"]) != (options.sheet, options.encoding):
            return replace(options, columns={}, **how)  # the headers are others now
        chosen = {column.header: values.choice(str(column.index)) for column in columns}
        for field, count in Counter(filter(None, chosen.values())).items():
            if count > 1 and field not in sizes:
                headers = " and ".join(header for header in chosen if chosen[header] == field)
                raise InputError(f"Only one of {headers} can be the {field}.")
        # Columns left unused stay open to detection, unless that is what was corrected.
        detected = {column.header for column in columns if column.field} | set(options.columns)
        mapping = {header: field for header, field in chosen.items() if field or header in detected}
        return replace(options, columns=mapping, **how)

    intro = (
        "Each column, its first value, and what it is taken for. Length and width are those of "
        "one item, and quantity says how many. Each kind of item needs its own row or count column."
    )
    return FormDialog("Columns", fields, corrected, ok="Use", intro=intro if columns else "")
