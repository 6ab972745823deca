"""Files of a day's orders and of past orders, read with what their instance remembers of them."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from engine.errors import InputError, setting
from engine.model import listed
from store.days.history import Imported, import_history
from store.formats.options import NO_OPTIONS, FileOptions, Layout
from store.formats.report import FileFaults
from store.instances.corrections import remember_positions, with_map
from store.instances.layouts import remembered_layout
from store.instances.settings import get_setting, put_setting
from store.instances.versions import load_instance
from store.project.file import Project

if TYPE_CHECKING:
    from store.formats.readers.history import OrderHistory

Content = Literal["orders", "past orders"]


def with_remembered(
    project: Project, instance: str, content: Content, options: FileOptions = NO_OPTIONS
) -> FileOptions:
    """What was corrected in the customer table holds for these files too, unless they differ."""
    layout, own = remembered_layout(project, instance), _own(project, instance, content)
    layout = layout and replace(layout, sheet=None)  # the sheet of all customers is no day's orders
    options = with_map(project, instance, options)
    return replace(options, layout=layout.updated(own) if layout and own else own or layout)


def remember_corrections(
    project: Project, instance: str, content: Content, options: FileOptions, layout: Layout | None
) -> None:
    """`layout` came of reading with `options`. One that needed no help needs no remembering."""
    remember_positions(project, instance, options.corrections)
    told = (options.columns or None, options.count_once, options.decimal, options.sheet)
    if layout is not None and any(each is not None for each in (*told, options.encoding)):
        with project.write():
            known = (_own(project, instance, content) or Layout()).updated(layout)
            words = f"the layout of files of {content} remembered"
            put_setting(project, instance, f"layout of {content}", known, words)


def _own(project: Project, instance: str, content: Content) -> Layout | None:
    return get_setting(project, instance, f"layout of {content}", Layout)


def read_past_orders(
    project: Project, instance: str, path: Path, options: FileOptions
) -> "OrderHistory":
    """Unknown ids are errors, unless they are skipped: old files name former customers."""
    from store.formats.readers.history import read_history  # which a day's orders need not load

    latest = load_instance(project, instance)
    options = with_remembered(project, instance, "past orders", options)
    try:
        found = read_history(path, latest, options, options.skip_unknown)
    except InputError as error:
        try:
            read_history(path, latest, options, skip_unknown=True)
        except InputError as other:
            if other.message == error.message:  # none of the faults is about the ids
                raise error from None
        advice = "\nTo leave out the unknown ids, such as former customers, use "
        more = type(error)(error.message + advice + setting("skip-unknown") + ".", error.title)
        if isinstance(error, FileFaults) and isinstance(more, FileFaults):
            more.questions = error.questions
        raise more from None
    known = latest.by_id
    days = {date: tuple(id_ for id_ in ids if id_ in known) for date, ids in found.days.items()}
    unknown = sorted({id_ for ids in found.days.values() for id_ in ids} - known.keys())
    if unknown and not any(days.values()):
        raise InputError(f"None of the ids in {path.name} is a customer of {instance}.")
    skipped = [f"Left out, as unknown ids: {listed(unknown)}."] if unknown else []
    return replace(found, days=days, warnings=(*found.warnings, *skipped))


def store_past_orders(
    project: Project, instance: str, path: Path, options: FileOptions, found: "OrderHistory"
) -> Imported:
    with project.write():
        imported = import_history(project, instance, found.days, path.name, found.sizes)
        remember_corrections(project, instance, "past orders", options, found.layout)
    return replace(imported, warnings=(*found.warnings, *imported.warnings))


def import_history_file(
    project: Project, instance: str, path: Path, options: FileOptions
) -> Imported:
    found = read_past_orders(project, instance, path, options)
    return store_past_orders(project, instance, path, options, found)
