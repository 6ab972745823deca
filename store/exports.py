"""What exports need from the project, for the command and the console alike."""

from engine.errors import InputError
from store.formats.writers.documents import Papers
from store.instances.layouts import remembered_layout
from store.instances.versions import load_version
from store.project.file import Project
from store.runs import Status, get_run_and_plan
from store.text.delimited import Dialect


def run_papers(project: Project, run_id: int) -> Papers:
    run, plan = get_run_and_plan(project, run_id)
    if plan is None:
        raise InputError(f"Run {run_id} has no plan to export; its status is {run.status}.")
    title = f"{run.instance} v{run.version} · run {run.id} · {run.scenario}"
    if run.status is not Status.DONE:
        title += f" · {run.status}, best plan so far"
    return Papers(load_version(project, run.version_id), plan, title, standing=run.p < 1)


def imported_dialect(project: Project, name: str) -> Dialect | None:
    """That of the table which the instance was last imported from, if that was text."""
    layout = remembered_layout(project, name)
    if layout is None or not layout.delimiter:
        return None
    return Dialect(layout.delimiter, "," if layout.decimal == "comma" else ".")
