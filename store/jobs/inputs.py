"""All that a run is solved from, which is the same whenever it is asked for."""

from collections.abc import Sequence
from dataclasses import replace

from engine.given.routes import vehicles_of
from engine.model import Instance
from engine.standing.week.brief import Brief, UsualVehicles, usual_before, usual_vehicles
from store.days.history import past_orders
from store.days.recorded import LATEST_DAYS, recorded_days
from store.project.file import Project
from store.runs import Run, RunInputs, WeekPart, get_plan, get_run, run_inputs, run_mark


def solver_inputs(project: Project, run_id: int) -> RunInputs:
    run, inputs = get_run(project, run_id), run_inputs(project, run_id)
    if run.given and (plan := get_plan(project, run_id)) is not None:
        return replace(inputs, given=vehicles_of(plan))
    mark = run_mark(project, run_id)
    if run.week is not None:
        return replace(inputs, brief=_brief(project, run, run.week, inputs.instance, mark))
    if mark is None:
        return inputs
    past = past_orders(project, run.instance, inputs.instance, LATEST_DAYS, mark)
    return replace(inputs, history=tuple(orders for _, orders in reversed(past)))


def _brief(
    project: Project, run: Run, week: WeekPart, instance: Instance, mark: Sequence[int] | None
) -> Brief:
    history = recorded_days(project, run.instance, instance, mark) if mark else []

    def vehicles(run_id: int | None) -> UsualVehicles:
        plan = get_plan(project, run_id) if run_id else None
        return usual_vehicles(instance.fleet, plan) if plan else {}

    usual: tuple[UsualVehicles, ...] = ()
    if week.standing is not None:
        standing = dict(zip(week.weekdays, map(vehicles, week.standing), strict=True))
        usual = usual_before(history, week.weekdays, standing)
    others = ((vehicles(id_), run_inputs(project, id_).probabilities) for id_ in week.before)
    return Brief(week.weekdays, tuple(history), usual, tuple(others))
