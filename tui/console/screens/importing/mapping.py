"""Correcting how a file is read: its columns, sheet, code page and decimal mark."""

from collections import Counter
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from store.formats.options import FileOptions
from store.formats.parsing.vocabulary import meanings
from store.formats.reading import Preview
from store.formats.report import Answer
from store.instances.understood import shown_columns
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
    known = dict(meanings())
    columns = [
        column
        for column in shown_columns(preview.columns)
        if column.example and (column.size or column.field in ("", *known))
    ][:_MOST_COLUMNS]
    choices = [("not used", ""), *((words, meaning) for meaning, words in known.items())]
    sizes = {column.meaning: "items" for column in columns if column.size} | _COUNTED
    choices += [(f"counts {what} of {size}", size) for size, what in sizes.items()]
    fields: list[Field] = [
        Choice(
            str(column.index),
            f"{fit(column.header, 18)} {fit(column.example, 13)}",
            choices,
            column.meaning,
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
        chosen = {column: values.choice(str(column.index)) for column in columns}
        changed = {c.header: meaning for c, meaning in chosen.items() if meaning != c.meaning}
        taken = Counter(meaning for meaning in changed.values() if meaning in known)
        for meaning in (meaning for meaning, count in taken.items() if count > 1):
            headers = " and ".join(header for header in changed if changed[header] == meaning)
            raise InputError(f"Only one of {headers} can be the {meaning}.")
        displaced = {column.header: "" for column in columns if column.meaning in taken}
        return replace(options.answered(Answer("", displaced | changed)), **how)

    intro = (
        "Each column, its first value, and what it is taken for; Space lists the choices. Length "
        "and width are those of one item, and quantity says how many. Each kind of item needs its "
        "own row or count column."
    )
    return FormDialog("Columns", fields, corrected, ok="Use", intro=intro if columns else "")
