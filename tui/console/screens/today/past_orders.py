"""Importing past orders: choose the file, then say how to read it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from engine.errors import joined, worded
from store.days.order_files import read_past_orders, store_past_orders
from store.formats.options import FileOptions
from store.project.file import Project
from tui.console.screens.today.order_file_form import OrderFileForm, ask
from tui.console.setting_names import IN_AN_ORDER_FILE
from tui.console.shell import Shell
from tui.console.widgets.file_picker import FileDialog
from tui.console.widgets.form import Choice, Field, Toggle, Values

_TITLE = "Import past orders"
_DATE_ORDERS = (("as the file shows", None), ("day first", "dmy"), ("month first", "mdy"))


def import_past_orders(shell: Shell, name: str, then: Callable[[str], None]) -> None:
    """`then` gets what the user should read about the import."""

    def store(project: Project, path: Path, options: FileOptions, values: Values, _: object) -> str:
        order = values.choice("order") or options.date_order
        options = replace(options, date_order=order, skip_unknown=values.flag("skip"))
        found = read_past_orders(project, name, path, options)
        ask(found.questions)
        imported = store_past_orders(project, name, path, options, found)
        said = joined(imported.summary, *imported.warnings, between="\n\n")
        return worded(said, IN_AN_ORDER_FILE)

    def read(chosen: Path | None) -> None:
        if chosen is None:
            return
        fields: list[Field] = [
            Choice("order", "Dates", _DATE_ORDERS, hint="For dates such as 01/02/2026."),
            Toggle("skip", "Skip unknown ids", hint="Such as former customers."),
        ]
        hint = "A table with the columns date and id, and any of weight, volume and quantity."
        dialog = OrderFileForm(_TITLE, chosen, hint, fields, store, "Import")
        shell.push_screen(dialog, lambda said: then(said) if said else None)

    shell.push_screen(FileDialog(f"{_TITLE}: a table of dates and customer ids"), read)
