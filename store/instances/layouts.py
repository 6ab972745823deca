"""How an instance's tables are written, kept so that the next one is read without a question."""

from store.formats.options import Layout
from store.instances.settings import get_setting, put_setting
from store.project.file import Project

_KEY = "layout"


def remembered_layout(project: Project, name: str) -> Layout | None:
    return get_setting(project, name, _KEY, Layout)


def remember_layout(project: Project, name: str, layout: Layout | None) -> None:
    """Corrections of columns that this table lacks are kept for the tables that have them."""
    if layout is not None:
        known = remembered_layout(project, name) or Layout()
        put_setting(project, name, _KEY, known.updated(layout), "table layout remembered")
