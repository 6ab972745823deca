"""Working out a what-if. A thread computes, while the caller's keeps the project up to date."""

import threading
from collections.abc import Callable
from dataclasses import replace

from engine.progress import Progress
from engine.standing.what_if.changes import Setting
from store.identity import now, storable
from store.instances.versions import load_version
from store.jobs.launching import idle_cores
from store.jobs.solver import failure
from store.project.file import Project
from store.project.tables import WhatIfRow, to_json
from store.project.waiting import long_waits
from store.runs import Status
from store.what_if.questions import Inputs, beyond_any_vehicle, changed, recorded
from store.what_if.records import Side, get_what_if

_WRITE_SECONDS = 1.5


def work_out(project: Project, id_: int, on_progress: Callable[[float], object] = float) -> None:
    """Until it is done, has failed, or was stopped or removed by somebody."""
    asked = get_what_if(project, id_)

    def as_things_are() -> Setting:
        instance = load_version(project, asked.version_id)
        return recorded(project, instance, asked.inputs.days, asked.inputs.mark)

    work = _Work(asked.inputs, as_things_are, idle_cores(project))
    work.start()
    try:
        with long_waits():
            while _save(project, id_, work):
                on_progress(work.fraction)
                work.join(_WRITE_SECONDS)
    finally:
        work.stop.set()


def _save(project: Project, id_: int, work: "_Work") -> bool:
    """Whether it goes on."""
    ended = not work.is_alive()
    sides = to_json([side.to_data() for side in work.sides[:]])
    with project.write() as session:
        row = session.get(WhatIfRow, id_)
        if row is None or row.status != Status.RUNNING:
            return False
        row.heartbeat, row.fraction, row.sides = now(), work.fraction, sides
        if ended:
            row.status, row.error = Status.FAILED if work.error else Status.DONE, work.error
    return not ended


class _Work(threading.Thread):
    def __init__(self, inputs: Inputs, as_things_are: Callable[[], Setting], threads: int) -> None:
        super().__init__(daemon=True)
        self._inputs, self._as_things_are = inputs, as_things_are
        # Counted work gives the same figures on any number of threads.
        self._options = replace(inputs.options, threads=threads)
        self.stop, self.fraction, self.error = threading.Event(), 0.0, ""
        self.sides: list[Side] = []

    def run(self) -> None:
        try:
            self._compute()
        except Exception as error:
            self.error = storable(failure(error).error)

    def _compute(self) -> None:
        from engine.standing.what_if.driving import drive  # loads the solver

        inputs, present = self._inputs, self._as_things_are()
        other, remarks = changed(present, inputs.fleet, inputs.growth)
        for variant in inputs.variants:
            own, warnings = present, []
            if variant.without is not None:
                own = other.without(*variant.without) if variant.without else other
                warnings = beyond_any_vehicle(own, present, inputs.options)
                warnings += [*inputs.fleet_warnings, *remarks]
            found = drive(own, self._options, self._report, self.stop.is_set)
            if self.stop.is_set():
                return
            self.sides.append(Side(found, own.instance.has_costs, tuple(warnings)))
        self.fraction = 1.0

    def _report(self, progress: Progress) -> None:
        done = (len(self.sides) + progress.fraction) / len(self._inputs.variants)
        self.fraction = max(self.fraction, min(done, 0.99))
