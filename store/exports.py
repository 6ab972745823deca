"""The papers of a stored run, for the command and the console alike."""

from engine.errors import InputError
from store.formats.writers.documents import Papers
from store.instances.versions import load_version
from store.project.file import Project
from store.runs import Status, get_run_and_plan


def run_papers(project: Project, run_id: int) -> Papers:
    run, plan = get_run_and_plan(project, run_id)
    if plan is None:
        raise InputError(f"Run {run_id} has no plan to export; its status is {run.status}.")
    title = f"{run.instance} v{run.version} · run {run.id} · {run.scenario}"
    if run.status is not Status.DONE:
        title += f" · {run.status}, best plan so far"
    return Papers(load_version(project, run.version_id), plan, title, standing=run.p < 1)
