"""Solving a run again from its stored inputs, to see whether the plan is the same."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from engine.errors import InputError, MilkrunError
from engine.plan import Plan
from engine.progress import OnProgress
from store.engine_process import Call, call_here
from store.identity import program_version
from store.jobs.inputs import solver_inputs
from store.jobs.solver import solve_inputs
from store.project.file import Project
from store.project.tables import PlanRow, clamped
from store.runs import Run, get_run_and_plan
from store.text import amount


@dataclass(frozen=True, slots=True)
class Replay:
    run: Run
    stored: Plan
    again: Plan

    @property
    def identical(self) -> bool:
        if self.run.program_version == program_version():
            return self.stored == self.again
        # Another version may round a length or bound differently.
        return _driven(self.stored) == _driven(self.again)

    @property
    def summary(self) -> str:
        stored, again, unit = self.stored, self.again, self.run.distance_unit
        if self.identical:
            return (
                f"Run {self.run.id}: the plan is identical, in every stop and every item's place "
                f"(expected length {amount(stored.expected_length, unit, 1)})."
            )
        changed = (_driven(stored) - _driven(again)).total()
        where = f"{changed} of {len(stored.routes)} routes" if changed else "its figures or order"
        return (
            f"Run {self.run.id}: the plan differs in {where}. "
            f"The expected length was {amount(stored.expected_length, unit, 3)}, and is now "
            f"{amount(again.expected_length, unit, 3)}. {_verdict(self.run)}"
        )


def _driven(plan: Plan) -> Counter[object]:
    return Counter((route.stops, route.load, route.vehicle_type) for route in plan.routes)


def _verdict(run: Run) -> str:
    checked = "The stored plan was checked again, and keeps every rule."
    if run.program_version == program_version():
        return checked
    return (
        f"Version {run.program_version} made it, and this is {program_version()}, which solves in "
        f"other steps: a difference is no sign that anything was altered. {checked}"
    )


def replay_run(
    project: Project,
    run_id: int,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    call: Call = call_here,
) -> Replay:
    """Nothing is stored. A console passes the `call` of its engine process."""
    with project.read() as session:
        row = session.get(PlanRow, clamped(run_id))
    run, stored = get_run_and_plan(project, run_id)  # which checks the plan
    if row is None or stored is None:
        raise InputError(f"Run {run_id} is {run.status}, and has no finished plan to replay.")
    if row.trace is None:
        raise InputError(
            f"Run {run_id} was cut off before its steps were recorded, so it cannot be replayed."
        )
    inputs = solver_inputs(project, run_id)
    again = call(
        solve_inputs, inputs, on_progress=on_progress, should_stop=should_stop, replay=stored.trace
    )
    if should_stop is not None and should_stop():
        raise MilkrunError("The replay was stopped before its end.")
    return Replay(run, stored, again)
