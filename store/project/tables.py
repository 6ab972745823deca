"""The tables of a project file. Rows never leave the store: its functions return data classes."""

import datetime as dt
import json
from typing import Any

from sqlalchemy import Index, MetaData, UniqueConstraint
from sqlmodel import Field, SQLModel

from store.identity import now, unix_user


def clamped(number: int) -> int:
    """A number that a user typed, as one that SQLite can look up."""
    return max(-1, min(number, 2**63 - 1))


def to_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"))


class Row(SQLModel):
    # Table classes skip validation, so building their validators would only slow every start.
    model_config = SQLModel.model_config | {"defer_build": True}

    # A table rebuild in a migration loses constraints that have no name.
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )

    id: int = Field(default=None, primary_key=True)


class Authored(Row):
    created_at: dt.datetime = Field(default_factory=now)
    user: str = Field(default_factory=unix_user)


class InstanceRow(Row, table=True):
    __tablename__ = "instance"

    name: str = Field(unique=True)
    archived: bool = False
    first_name: str | None = None  # the name that it was made with, once it has been renamed


class SettingRow(Authored, table=True):
    """The newest of an instance and name counts."""

    __tablename__ = "instance_setting"

    instance_id: int = Field(foreign_key="instance.id", index=True)
    name: str
    content: str  # JSON


class MatrixRow(Row, table=True):
    """Distances or driving times. Kept apart, so that versions share their largest parts."""

    __tablename__ = "matrix"

    content: str
    base_id: int | None = Field(default=None, foreign_key="matrix.id")  # if `content` is a delta


class VersionRow(Authored, table=True):
    __tablename__ = "instance_version"
    __table_args__ = (UniqueConstraint("instance_id", "number"),)

    instance_id: int = Field(foreign_key="instance.id")
    number: int
    source: str
    customers: int
    items: int
    weight_unit: str
    distance_unit: str
    fleet: str  # JSON
    added: str  # JSON: the customer ids that the version before did not have
    matrix_id: int | None = Field(default=None, foreign_key="matrix.id")
    content: str  # JSON; after the columns that lists read, so that they skip it
    durations_id: int | None = Field(default=None, foreign_key="matrix.id")
    base_id: int | None = Field(default=None, foreign_key="instance_version.id")  # as for a matrix


class ScenarioRow(Row, table=True):
    __tablename__ = "scenario"
    __table_args__ = (UniqueConstraint("instance_id", "name"),)

    instance_id: int = Field(foreign_key="instance.id")
    name: str
    archived: bool = False


class ScenarioVersionRow(Authored, table=True):
    __tablename__ = "scenario_version"
    __table_args__ = (UniqueConstraint("scenario_id", "number"),)

    scenario_id: int = Field(foreign_key="scenario.id")
    number: int
    kind: str
    p: float | None = None
    note: str
    probabilities: str  # JSON, by customer id


class GridRow(Authored, table=True):
    __tablename__ = "grid"

    name: str


class RunRow(Authored, table=True):
    """The inputs, then the result in figures, so that lists never read a plan."""

    __tablename__ = "run"

    instance_id: int = Field(foreign_key="instance.id", index=True)
    version_id: int = Field(foreign_key="instance_version.id")
    scenario: str
    scenario_version_id: int | None = Field(default=None, foreign_key="scenario_version.id")
    uniform: bool  # everybody has `p`; otherwise `p` is the mean
    p: float
    method: str
    options: str  # JSON
    start_run_id: int | None = Field(default=None, foreign_key="run.id")
    grid_id: int | None = Field(default=None, foreign_key="grid.id", index=True)
    customers: int
    history: str | None = None  # JSON: the past orders that the run learns from
    week: str | None = None  # JSON: its part in planning a week

    note: str = ""

    status: str
    program_version: str
    started_at: dt.datetime | None = None
    finished_at: dt.datetime | None = None
    error: str = ""
    expected_length: float | None = None
    expected_cost: float | None = None  # none where it is the length
    vehicles_used: int | None = None
    vehicles_available: int | None = None
    floor_use: float | None = None
    proven_routes: int | None = None
    t_clust: float | None = None
    t_rout: float | None = None
    t_tot: float | None = None


class PlanRow(Row, table=True):
    __tablename__ = "plan"

    id: int = Field(primary_key=True, foreign_key="run.id")
    content: str  # JSON
    trace: str | None = None  # JSON; none when the solver did not get to its end


class WorkerRow(Row, table=True):
    __tablename__ = "worker"
    __table_args__ = ({"sqlite_autoincrement": True},)  # a dead worker's id is never given again

    machine: str  # where `pid` has a meaning
    pid: int
    pool: str  # whose cores it uses: the machine's or a cluster's
    service: bool
    heartbeat: dt.datetime


class JobRow(Row, table=True):
    """A run's place in the queue and its progress. The row goes when the run ends."""

    __tablename__ = "job"
    __table_args__ = (Index(None, "worker_id", "priority", "id"),)

    id: int = Field(primary_key=True, foreign_key="run.id")
    priority: int  # the number of runs that were queued together; the lowest goes first
    threads: int
    seconds: float | None = None  # how long it will take, where that is known
    worker_id: int | None = Field(default=None, foreign_key="worker.id")
    started_at: dt.datetime | None = None
    cancelling: bool = False
    stage: str = ""
    fraction: float = 0.0
    best_length: float | None = None
    curve: str = "[]"  # JSON
    best_plan: str | None = None  # JSON
    after: int | None = None  # it waits until the runs from this one up to itself have ended


class AdoptionRow(Authored, table=True):
    """For each weekday, the newest of an instance that covers it names its standing plan."""

    __tablename__ = "adoption"

    instance_id: int = Field(foreign_key="instance.id", index=True)
    run_id: int = Field(foreign_key="run.id")
    weekdays: str | None = None  # JSON, with 0 for Monday; none for all


class DayRow(Authored, table=True):
    """One committed revision of a day."""

    __tablename__ = "day"
    __table_args__ = (UniqueConstraint("instance_id", "date", "revision"),)

    instance_id: int = Field(foreign_key="instance.id")
    date: dt.date
    revision: int
    adoption_id: int = Field(foreign_key="adoption.id")
    version_id: int = Field(foreign_key="instance_version.id")
    mode: str
    reason: str = ""
    length: float
    expected_length: float
    vehicles: int
    moved: int
    unserved: int
    ordered: str  # JSON: customer ids
    content: str  # JSON
    cost: float | None = None  # none where it is the length
    expected_cost: float | None = None  # likewise
    missed: str | None = None  # JSON, like the next: see store.days.order_index
    numbers: str | None = None


class OutcomeRow(Authored, table=True):
    """What became of one order. The newest of a date and order counts."""

    __tablename__ = "outcome"
    __table_args__ = (Index(None, "instance_id", "date"),)

    instance_id: int = Field(foreign_key="instance.id")
    date: dt.date
    day_id: int = Field(foreign_key="day.id")  # the revision that was the latest
    order_id: str
    customer: str
    stop: str  # as routes name it; one stop can have several orders
    outcome: str
    time: float | None = None  # minutes after the date's midnight
    reason: str = ""


class DraftRow(Row, table=True):
    __tablename__ = "draft"
    __table_args__ = (UniqueConstraint("instance_id", "date", "user"),)

    instance_id: int = Field(foreign_key="instance.id")
    date: dt.date
    user: str = Field(default_factory=unix_user)
    base_revision: int
    updated_at: dt.datetime = Field(default_factory=now)
    content: str  # JSON


class WhatIfRow(Authored, table=True):
    """A question, the process that works on it, and its answers so far. It is not audited."""

    __tablename__ = "what_if"
    __table_args__ = ({"sqlite_autoincrement": True},)  # a removed one's id is never given again

    version_id: int = Field(foreign_key="instance_version.id")
    title: str
    status: str
    error: str = ""
    fraction: float = 0.0
    machine: str  # where `pid` has a meaning
    pid: int
    heartbeat: dt.datetime
    inputs: str  # JSON
    dates: str  # JSON
    sides: str = "[]"  # JSON


class HistoryRow(Authored, table=True):
    """One imported file of past orders."""

    __tablename__ = "history"

    instance_id: int = Field(foreign_key="instance.id", index=True)
    source: str
    content: str  # JSON: customer ids by date
    sizes: str | None = None  # JSON: the size of each order, where the file gave it


class EntryRow(Row, table=True):
    """One link of the audit chain."""

    __tablename__ = "entry"
    __table_args__ = ({"sqlite_autoincrement": True},)  # SQLite then remembers the highest id

    time: str  # ISO 8601 in UTC, exactly as it is hashed
    user: str
    ssh_client: str
    kind: str
    instance_id: int | None = Field(default=None, foreign_key="instance.id")
    summary: str
    subject: str  # the table of the record that the entry is about
    subject_id: int
    digests: str  # JSON: of each record that was written
    previous: str
    hash: str


# Rows of these tables never disappear, and change only in the parts named below.
SEALED = (
    "instance",
    "instance_setting",
    "matrix",
    "instance_version",
    "scenario",
    "scenario_version",
    "grid",
    "run",
    "plan",
    "adoption",
    "day",
    "outcome",
    "history",
)

# Each part has a digest of its own, so that a proper change to one cannot cover a forged other.
CHANGING_PARTS: dict[str, dict[str, tuple[str, ...]]] = {
    "instance": {"archived": ("archived",), "name": ("name", "first_name")},
    "scenario": {"archived": ("archived",)},
    "run": {
        "note": ("note",),
        "result": (
            "status",
            "program_version",
            "started_at",
            "finished_at",
            "error",
            "expected_length",
            "expected_cost",
            "vehicles_used",
            "vehicles_available",
            "floor_use",
            "proven_routes",
            "t_clust",
            "t_rout",
            "t_tot",
        ),
    },
}
