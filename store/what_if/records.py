"""What-ifs as they are kept. They are no part of the audit history, and may be removed."""

import datetime as dt
import json
from collections.abc import Sequence
from dataclasses import dataclass

from sqlmodel import col, select

from engine.dispatch.day import Mode
from engine.errors import InputError
from engine.serial import Data
from engine.standing.simulation import DayResult, Simulation
from store.errors import stored_content
from store.instances.versions import version_info
from store.jobs.pool import has_died
from store.project.file import Project
from store.project.tables import WhatIfRow, clamped
from store.runs import Status
from store.what_if.questions import Inputs


@dataclass(frozen=True)
class Side:
    """What became of the days in one variant."""

    simulation: Simulation
    has_costs: bool  # other than the distance
    warnings: tuple[str, ...] = ()

    def to_data(self) -> Data:
        found = self.simulation
        return {
            "days": [day._asdict() for day in found.results],
            "routes": found.routes,
            "price": found.price,
            "has_costs": self.has_costs,
            "warnings": self.warnings,
        }

    @classmethod
    def from_data(cls, data: Data) -> "Side":
        days = tuple(DayResult(**day) for day in data["days"])
        found = Simulation(days, data["routes"], mode=Mode.STEADY, price=data["price"])
        return cls(found, data["has_costs"], tuple(data["warnings"]))


@dataclass(frozen=True)
class WhatIf:
    id: int
    instance: str
    version: int
    version_id: int
    distance_unit: str
    title: str
    user: str
    created_at: dt.datetime
    status: Status
    error: str
    fraction: float
    inputs: Inputs
    dates: tuple[dt.date, ...]
    sides: tuple[Side, ...]  # of the first variants, as far as they are worked out

    @property
    def in_turn(self) -> bool:
        return bool(self.inputs.variants[-1].vehicle)

    @property
    def state(self) -> str:
        return f"{self.fraction:.0%}" if self.status is Status.RUNNING else self.status.value


def get_what_if(project: Project, id_: int) -> WhatIf:
    with project.read() as session:
        row = session.get(WhatIfRow, clamped(id_))
    if row is None:
        raise InputError(f"There is no what-if {id_}.")
    return _decoded(project, row)


def list_what_ifs(project: Project, earlier: Sequence[WhatIf] = ()) -> list[WhatIf]:
    """The newest first. Those of `earlier` that were done are not read again."""
    done = {each.id: each for each in earlier if each.status is Status.DONE}
    with project.read() as session:
        ids = session.exec(select(WhatIfRow.id).order_by(col(WhatIfRow.id).desc())).all()
    found = []
    for id_ in ids:
        if id_ in done and version_info(project, done[id_].version_id).name == done[id_].instance:
            found.append(done[id_])
            continue
        with project.read() as session:
            row = session.get(WhatIfRow, id_)
        found += [_decoded(project, row)] if row else []
    return found


def stop_what_if(project: Project, id_: int) -> None:
    """It keeps the answers that it has."""
    with project.write() as session:
        if (row := session.get(WhatIfRow, clamped(id_))) and row.status == Status.RUNNING:
            row.status = Status.CANCELLED


def remove_what_if(project: Project, id_: int) -> None:
    with project.write() as session:
        if row := session.get(WhatIfRow, clamped(id_)):
            session.delete(row)


def _decoded(project: Project, row: WhatIfRow) -> WhatIf:
    info = version_info(project, row.version_id)
    with stored_content(f"what-if {row.id}"):
        status, error = Status(row.status), row.error
        if status is Status.RUNNING and has_died(row.machine, row.pid, row.heartbeat):
            status, error = Status.INTERRUPTED, "Its process was killed or stopped answering."
        return WhatIf(
            id=row.id,
            instance=info.name,
            version=info.version,
            version_id=row.version_id,
            distance_unit=info.distance_unit,
            title=row.title,
            user=row.user,
            created_at=row.created_at,
            status=status,
            error=error,
            fraction=row.fraction,
            inputs=Inputs.from_data(json.loads(row.inputs)),
            dates=tuple(map(dt.date.fromisoformat, json.loads(row.dates))),
            sides=tuple(map(Side.from_data, json.loads(row.sides))),
        )
