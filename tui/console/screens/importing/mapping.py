"""Correcting how a file is read: its columns, sheet, code page and decimal mark."""

import re
from dataclasses import replace
from typing import Any

from engine.errors import InputError
from store.formats.options import FileOptions
from store.formats.parsing.cell_kinds import is_number
from store.formats.parsing.columns import FLEET, Column
from store.formats.parsing.vocabulary import FLEET_TERMS, meanings
from store.formats.reading import Preview
from store.formats.values.loads import CAPACITY, LOAD, further_name, load_in_header
from store.formats.values.units import USUAL_ITEMS
from store.instances.understood import shown_columns
from store.project.file import Project
from store.text import fit
from tui.console.widgets.form import Choice, Field, FormDialog, Values

_MOST_COLUMNS = 100
_NOT_USED = ("not used", "")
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


def _is_fleets(column: Column) -> bool:
    return column.header.startswith(FLEET)


def _as_load(column: Column) -> list[tuple[str, str]]:
    """The choice that makes a further dimension of it, named after its header."""
    prefix = CAPACITY if _is_fleets(column) else LOAD
    name = re.split(r"[(\[]", column.written.removeprefix(FLEET))[0].strip()
    meaning = f"{prefix}: {name}"
    fits = is_number(column.example) and not further_name(column.field)
    return [(meaning, meaning)] if fits and load_in_header(meaning, prefix) else []


def mapping_form(preview: Preview, options: FileOptions) -> FormDialog[FileOptions]:
    """Its result is `options` with the corrections."""
    known = dict(meanings())
    loads = dict.fromkeys(filter(None, (further_name(c.field) for c in shown_columns(preview))))
    known |= {f"{LOAD}: {name}": f"{LOAD}: {name}" for name in loads}
    columns = [
        column
        for column in shown_columns(preview)
        if column.example and (_is_fleets(column) or column.size or column.meaning in ("", *known))
    ][:_MOST_COLUMNS]
    sizes = {column.meaning: "items" for column in columns if column.size} | USUAL_ITEMS
    choices = [_NOT_USED, *((words, meaning) for meaning, words in known.items())]
    choices += [(f"counts {what} of {size}", size) for size, what in sizes.items()]
    of_vehicles = [_NOT_USED, *((name, name) for name in FLEET_TERMS)]
    of_vehicles += [(f"{CAPACITY}: {name}", f"{CAPACITY}: {name}") for name in loads]
    fields: list[Field] = [
        Choice(
            f"column {column.header}",
            f"{fit(column.header, 18)} {fit(column.example, 13)}",
            list(
                dict.fromkeys(
                    [*(of_vehicles if _is_fleets(column) else choices), *_as_load(column)]
                )
            ),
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
        chosen = {column: values.choice(f"column {column.header}") for column in columns}
        changed = {c: meaning for c, meaning in chosen.items() if meaning != c.meaning}
        taken: dict[tuple[bool, str], Column] = {}
        for column, meaning in changed.items():
            first = taken.setdefault((_is_fleets(column), meaning), column)
            adds_up = meaning in ("weight", "volume") and not _is_fleets(column)
            if first is not column and meaning and meaning not in sizes and not adds_up:
                raise InputError(
                    f"Only one of {first.header} and {column.header} can be the {meaning}."
                )
        displaced = {c: "" for c in columns if c.field and (_is_fleets(c), c.field) in taken}
        mapping = {column.header: meaning for column, meaning in (displaced | changed).items()}
        return replace(options, columns={**options.columns, **mapping}, **how)

    intro = (
        "Each column, its first value, and what it is taken for; Space lists the choices. Length "
        "and width are those of one item, and quantity says how many. Each kind of item needs its "
        "own row or count column."
    )
    return FormDialog("Columns", fields, corrected, ok="Use", intro=intro if columns else "")
