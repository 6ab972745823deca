"""All that a run is solved from, which is the same whenever it is asked for."""

import json
from dataclasses import replace

from engine.given.routes import vehicles_of
from store.days.history import past_orders
from store.errors import stored_content
from store.project.file import Project
from store.runs import RunInputs, get_plan, get_run, run_inputs, run_row

_LATEST_DAYS = 200


def solver_inputs(project: Project, run_id: int) -> RunInputs:
    run, inputs = get_run(project, run_id), run_inputs(project, run_id)
    if run.given and (plan := get_plan(project, run_id)) is not None:
        return replace(inputs, given=vehicles_of(plan))
    with project.read() as session:
        history = run_row(session, run_id).history
    if history is None:
        return inputs
    with stored_content(f"past orders of run {run_id}"):
        files, days = map(int, json.loads(history))
    past = past_orders(project, run.instance, inputs.instance, _LATEST_DAYS, (files, days))
    return replace(inputs, history=tuple(orders for _, orders in reversed(past)))
