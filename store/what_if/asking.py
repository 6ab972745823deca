"""Asking a question, which starts a process of its own, and waiting for the answer."""

import os
import time
from collections.abc import Callable
from threading import Thread

from engine.errors import MilkrunError
from engine.options import Options
from store.days.history import history_mark
from store.identity import now, storable
from store.instances.versions import instance_info, load_version
from store.jobs.machine import machine
from store.jobs.pool import start_detached
from store.project.file import Project
from store.project.tables import WhatIfRow, to_json
from store.runs import Status
from store.what_if.questions import Inputs, Question, recorded, usual_options, variants_of
from store.what_if.records import WhatIf, get_what_if

_POLL_SECONDS = 0.3


def ask(
    project: Project, name: str, question: Question, configured: Options, *, detach: bool = True
) -> WhatIf:
    """Unless it is to `detach`, this process must then `work_out` the answer."""
    info, mark = instance_info(project, name), tuple(history_mark(project))
    instance = load_version(project, info.version_id)
    title, variants = variants_of(question, instance)
    days = recorded(project, instance, question.days, mark).days
    options = question.limited(usual_options(project, name, configured), days)
    fleet, warnings = question.fleet, question.fleet_warnings
    inputs = Inputs(variants, fleet, warnings, question.growth, question.days, options, mark)
    row = WhatIfRow(
        version_id=info.version_id,
        title=storable(title),
        status=Status.RUNNING,
        machine=machine(),
        pid=os.getpid(),
        heartbeat=now(),
        inputs=to_json(inputs.to_data()),
        dates=to_json([day.date.isoformat() for day in days]),
    )
    with project.write() as session:
        session.add(row)
        session.flush()
        if detach:
            try:
                process = start_detached("store.what_if", project, row.id)
            except OSError as error:
                raise MilkrunError(f"No process can be started: {error}.") from error
            row.pid = process.pid
            Thread(target=process.wait, daemon=True).start()  # or it would stay as a zombie
    return get_what_if(project, row.id)


def wait_for(project: Project, id_: int, on_progress: Callable[[float], None]) -> WhatIf:
    while not (found := get_what_if(project, id_)).status.finished:
        on_progress(found.fraction)
        time.sleep(_POLL_SECONDS)
    return found
