"""What exports need from the project, for the command and the console alike."""

from dataclasses import replace

from engine.check.loads import load_faults
from engine.dispatch.blocking import blocked
from engine.dispatch.unloading import in_delivery_order
from engine.errors import InputError, PlanCheckError
from engine.geography.roads import with_parts
from engine.model import Instance
from store.engine_process import Call, call_here
from store.formats.writers.documents import Papers
from store.formats.writing import Format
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
    usual = load_version(project, run.version_id)
    instance, rules = with_parts(usual, plan.parts), run.options.rules
    left = {instance.by_id[each.order]: each.reason for each in plan.unserved}
    return Papers(
        instance, plan, title, unserved=left, usual=usual, standing=run.p < 1, rules=rules
    )


def ready_for(
    chosen: Format, subject: Papers | Instance, call: Call = call_here
) -> Papers | Instance:
    """With what only some formats show, and takes time to find."""
    if not isinstance(subject, Papers):
        return subject
    papers = _in_delivery_order(subject, call) if chosen.shows_loads else subject
    if chosen.draws_routes and papers.credit:
        from store.roads.ways import ways_of

        trips = [
            (s.vehicle_type, [p.position for p in s.places if p.position]) for s in papers.sheets
        ]
        papers = replace(papers, ways=tuple(ways_of(papers.instance, trips)))
    return papers


def _in_delivery_order(subject: Papers, call: Call) -> Papers:
    """With loads that come off in the order of the stops, where possible."""
    instance, rules = subject.instance, subject.rules
    if rules is None:
        return subject
    if not any(blocked(sheet.route.stops, sheet.load) for sheet in subject.sheets):
        return subject
    papers = replace(subject, plan=call(in_delivery_order, instance, subject.plan, rules))
    for old, sheet in zip(subject.sheets, papers.sheets, strict=True):
        day = sheet.route.sample_day
        stops = day.stops if day else sheet.route.stops
        if sheet.load != old.load and (
            faults := load_faults(instance, rules, stops, sheet.load, sheet.vehicle_type)
        ):
            raise PlanCheckError(f"{sheet.name}: {' '.join(faults)}")
    return papers


def imported_dialect(project: Project, name: str) -> Dialect | None:
    """That of the table which the instance was last imported from, if that was text."""
    layout = remembered_layout(project, name)
    if layout is None or not layout.delimiter:
        return None
    return Dialect(layout.delimiter, "," if layout.decimal == "comma" else ".")
