"""Runs and their plans. `store.jobs` queues, solves and ends them."""

import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from enum import StrEnum
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, Select, String, cast, func, select
from sqlmodel import Session, col

from engine.check import check_plan
from engine.errors import InputError
from engine.geography.roads import with_parts
from engine.given.routes import GIVEN, GivenVehicle
from engine.model import Customer, Instance, resolve_probabilities
from engine.model.orders import with_part_chances
from engine.model.weekdays import WHOLE_WEEK, Weekdays, checked_weekdays
from engine.options import Options
from engine.plan import Plan, Seconds
from engine.serial import options_from_data, plan_from_data, plan_to_data
from store.errors import decoded, refuse_unknown_keys, stored_content
from store.identity import storable
from store.instances.versions import load_version
from store.project.chain import Kind, record
from store.project.file import Project, once_a_read
from store.project.queries import contains, equal, from_row, ordered, page, rows_in_order
from store.project.tables import (
    InstanceRow,
    JobRow,
    PlanRow,
    Row,
    RunRow,
    VersionRow,
    clamped,
    to_json,
)
from store.scenarios import load_scenario

if TYPE_CHECKING:
    from engine.standing.week.brief import Brief

MAX_NOTE = 2_000

_KNOWN_OPTIONS = asdict(Options())


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    CANCELLED = "cancelled"
    INTERRUPTED = "interrupted"
    FAILED = "failed"

    @property
    def finished(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


@dataclass(frozen=True, slots=True)
class WeekPart:
    """What makes a run the plan for some weekdays."""

    first: int  # the week goes by the number of its first run
    runs: int  # how many were queued together, with numbers in a row
    place: int  # among those, from 0; it follows the drivers of the ones before it
    weekdays: Weekdays
    standing: tuple[int | None, ...] | None  # the run to start from, by own weekday; None if fresh

    @property
    def before(self) -> range:
        return range(self.first, self.first + self.place)


@dataclass(frozen=True, slots=True)
class Run:
    id: int
    instance: str
    instance_id: int
    version: int
    version_id: int
    scenario: str
    scenario_version_id: int | None
    p: float  # the mean over the customers
    options: Options
    status: Status
    user: str
    program_version: str
    queued_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    grid: int | None
    start_run: int | None
    note: str
    error: str
    customers: int
    distance_unit: str
    # The stored plan's figures, or None without one.
    expected_length: float | None
    vehicles_used: int | None
    vehicles_available: int | None
    floor_use: float | None
    proven_routes: int | None
    seconds: Seconds | None
    # Progress, while it runs.
    stage: str
    fraction: float
    best_length: float | None
    cancelling: bool
    expected_cost: float | None = None  # None where it is the length
    given: bool = False
    uniform: bool = False  # one p was given for all
    week: WeekPart | None = None

    @property
    def weekdays(self) -> Weekdays:
        """Those that it is meant for. A week whose days are all alike has one plan for any day."""
        return self.week.weekdays if self.week and self.week.runs > 1 else WHOLE_WEEK

    @property
    def instance_label(self) -> str:
        return f"{self.instance} v{self.version}"

    @property
    def method(self) -> str:
        return GIVEN if self.given else self.options.method.value

    @property
    def cost(self) -> float | None:
        return self.expected_length if self.expected_cost is None else self.expected_cost

    @property
    def has_plan(self) -> bool:
        return self.expected_length is not None

    @property
    def within_fleet(self) -> bool:
        limit = self.vehicles_available
        return limit is None or (self.vehicles_used or 0) <= limit


@dataclass(frozen=True, slots=True)
class RunInputs:
    instance: Instance
    probabilities: dict[str, float]
    options: Options
    start: Plan | None
    # Only `store.jobs.inputs` fills in these.
    given: tuple[GivenVehicle, ...] | None = None  # routes to take as they are
    history: tuple[tuple[Customer, ...], ...] = ()  # the orders of past days, the earliest first
    brief: "Brief | None" = None  # for a run of a week

    def shown_with(self, plan: Plan | None) -> "RunInputs":
        """With the parts into which that plan has divided orders, since those are its stops."""
        if plan is None or not plan.parts:
            return self
        chances = with_part_chances(self.probabilities, plan.parts)
        return replace(self, instance=with_parts(self.instance, plan.parts), probabilities=chances)


@dataclass(frozen=True, slots=True, kw_only=True)
class RunFilter:
    instance: str | None = None
    status: tuple[Status, ...] = ()
    method: str | None = None
    user: str | None = None
    grid: int | None = None
    week: int | None = None  # its first run
    of_weeks: bool = False
    ids: tuple[int, ...] | None = None
    with_plan: bool = False
    solved: bool = False  # not given
    # Each word must occur in the id, instance, scenario, method, status, user or note.
    text: str = ""


ALL_RUNS = RunFilter()

_RUN = Row.metadata.tables["run"].c
_SORTS: dict[str, ColumnElement[Any]] = {
    "id": _RUN.id,
    "instance": func.lower(InstanceRow.name),
    "scenario": func.lower(_RUN.scenario),
    "queued_at": _RUN.id,
    "seed": func.json_extract(_RUN.options, "$.seed"),
    "risk": func.json_extract(_RUN.options, "$.risk"),
    "expected_cost": func.coalesce(_RUN.expected_cost, _RUN.expected_length),
    **{name: _RUN[name] for name in ("p", "method", "status", "user", "customers", "note")},
    **{name: _RUN[name] for name in ("expected_length", "vehicles_used", "floor_use")},
    **{name: _RUN[name] for name in ("proven_routes", "t_clust", "t_rout", "t_tot")},
}
SORT_KEYS = tuple(_SORTS)

_RUNS: Select[Any] = (
    select(
        *_RUN,
        col(InstanceRow.name).label("instance"),
        col(VersionRow.number).label("version"),
        col(VersionRow.distance_unit),
        col(JobRow.started_at).label("claimed_at"),
        col(JobRow.stage),
        col(JobRow.fraction),
        col(JobRow.best_length),
        col(JobRow.cancelling),
    )
    .join_from(RunRow, InstanceRow)
    .join(VersionRow, _RUN.version_id == VersionRow.id)
    .outerjoin(JobRow, _RUN.id == JobRow.id)
)


def list_runs(
    project: Project,
    where: RunFilter = ALL_RUNS,
    *,
    sort: str = "id",
    descending: bool = True,
    limit: int | None = None,
    offset: int = 0,
) -> list[Run]:
    if sort not in _SORTS:
        raise InputError(f"Runs cannot be sorted by {sort}. Choose from: {', '.join(SORT_KEYS)}.")
    keys = (_SORTS[sort], _RUN.id)
    # Sorting ids alone, and joining only the page, is several times quicker.
    ids = page(ordered(matching(where, _RUN.id), *keys, descending=descending), limit, offset)
    with stored_content("list of runs"):
        return [_run(row) for row in rows_in_order(project, ids, _RUNS)]


def list_run_ids(project: Project, where: RunFilter) -> list[int]:
    """The oldest first."""
    with project.read() as session:
        return list(session.scalars(matching(where, _RUN.id).order_by(_RUN.id)))


def count_runs(project: Project, where: RunFilter = ALL_RUNS) -> int:
    with project.read() as session:
        return int(session.scalars(matching(where, func.count())).one())


def matching(where: RunFilter, *columns: Any) -> Select[Any]:
    """A query for these columns of the runs that pass the filter."""
    query: Select[Any] = select(*columns).join_from(RunRow, InstanceRow)
    texts = (InstanceRow.name, where.instance), (_RUN.method, where.method), (_RUN.user, where.user)
    query = query.where(*equal(*texts))
    if where.status:
        query = query.where(_RUN.status.in_(where.status))
    if where.grid is not None:
        query = query.where(_RUN.grid_id == clamped(where.grid))
    if where.week is not None:
        query = query.where(func.json_extract(_RUN.week, "$.first") == clamped(where.week))
    if where.of_weeks:
        query = query.where(_RUN.week.is_not(None))
    if where.ids is not None:  # as one JSON value, because a statement takes only so many
        listed = func.json_each(to_json(where.ids)).table_valued("value")
        query = query.where(_RUN.id.in_(select(listed.c.value)))
    if where.with_plan:
        query = query.where(_RUN.expected_length.is_not(None))
    if where.solved:
        query = query.where(_RUN.method != GIVEN)
    searched = (_RUN.scenario, _RUN.method, _RUN.status, _RUN.user, _RUN.note)
    return query.where(*contains(where.text, cast(_RUN.id, String), InstanceRow.name, *searched))


@once_a_read
def get_run(project: Project, run_id: int) -> Run:
    with stored_content("list of runs"):
        with project.read() as session:
            row = session.execute(_RUNS.where(_RUN.id == clamped(run_id))).mappings().first()
        if row is not None:
            return _run(row)
    raise _no_such_run(run_id)


def get_runs(project: Project, ids: Iterable[int]) -> list[Run]:
    """In the order of `ids`."""
    wanted = tuple(ids)
    found = {run.id: run for run in list_runs(project, RunFilter(ids=wanted))}
    for run_id in wanted:
        if run_id not in found:
            raise _no_such_run(run_id)
    return [found[run_id] for run_id in wanted]


def run_row(session: Session, run_id: int) -> RunRow:
    row = session.get(RunRow, clamped(run_id))
    if row is None:
        raise _no_such_run(run_id)
    return row


def _no_such_run(run_id: int) -> InputError:
    return InputError(f"There is no run {run_id}. `milkrun runs` lists them.")


def _run(row: Any) -> Run:
    status, length = Status(row["status"]), row["expected_length"]
    return from_row(
        Run,
        row,
        options=_options(row["options"]),
        status=status,
        queued_at=row["created_at"],
        started_at=row["started_at"] or row["claimed_at"],
        grid=row["grid_id"],
        start_run=row["start_run_id"],
        seconds=None if length is None else Seconds(row["t_clust"], row["t_rout"], row["t_tot"]),
        stage=row["stage"] or "",
        fraction=1.0 if status.finished else row["fraction"] or 0.0,
        best_length=length if status.finished else row["best_length"],
        cancelling=bool(row["cancelling"]),
        given=row["method"] == GIVEN,
        week=row["week"] and _week_part(row["week"]),
    )


def _week_part(text: str) -> WeekPart:
    with stored_content("week of a run"):
        part = WeekPart(**json.loads(text))
        standing = None if part.standing is None else tuple(part.standing)
        return replace(part, weekdays=checked_weekdays(part.weekdays), standing=standing)


@lru_cache(maxsize=256)
def _options(text: str) -> Options:
    with stored_content("options of a run"):
        refuse_unknown_keys(data := json.loads(text), _KNOWN_OPTIONS)
        return options_from_data(data)


def get_plan(project: Project, run_id: int) -> Plan | None:
    """The stored plan with its trace or, while the run is running, its best so far."""
    with project.read() as session:
        stored = _stored_plan(session, run_id)
    return _plan(run_id, *stored)


def _stored_plan(session: Session, run_id: int) -> tuple[str | None, str | None]:
    """Its content and its trace."""
    run_row(session, run_id)
    if (stored := session.get(PlanRow, run_id)) is not None:
        return stored.content, stored.trace
    job = session.get(JobRow, run_id)
    return job.best_plan if job else None, None


def _plan(run_id: int, content: str | None, trace: str | None) -> Plan | None:
    if content is None:
        return None
    with stored_content(f"plan of run {run_id}"):
        plan = decoded(content, plan_from_data, plan_to_data)
        return replace(plan, trace=tuple(json.loads(trace or "[]")))


_checked: list[object] = []  # the last plan that passed, with its inputs; a command asks repeatedly


def get_run_and_plan(project: Project, run_id: int) -> tuple[Run, Plan | None]:
    """As of one moment, and checked once more: this is how a plan reaches people."""
    with project.read() as session:  # a run that ended in between would get the wrong status
        run, stored = get_run(project, run_id), _stored_plan(session, run_id)
    if (plan := _plan(run_id, *stored)) is not None:
        inputs, options = run_inputs(project, run_id), run.options
        case = (stored, inputs.instance, inputs.probabilities, options)
        if case not in _checked:
            with stored_content(f"plan of run {run_id}"):
                check_plan(
                    inputs.instance, inputs.probabilities, options.rules, plan, risk=options.risk
                )
            _checked[:] = [case]
    return run, plan


def get_curve(project: Project, run_id: int) -> tuple[tuple[float, float], ...]:
    """The best cost or length against the seconds: live, or as it ended."""
    final = select(func.json_extract(PlanRow.content, "$.curve"))
    with project.read() as session:
        run_row(session, run_id)
        text = session.scalar(select(col(JobRow.curve)).where(col(JobRow.id) == run_id))
        text = text or session.scalar(final.where(col(PlanRow.id) == run_id))
    with stored_content(f"curve of run {run_id}"):
        return tuple((second, length) for second, length in json.loads(text or "[]"))


def run_inputs(project: Project, run_id: int) -> RunInputs:
    with project.read() as session:
        row = run_row(session, run_id)
    instance = load_version(project, row.version_id)
    if row.scenario_version_id is not None:
        probabilities = load_scenario(project, row.scenario_version_id).resolve(instance)
    else:
        probabilities = resolve_probabilities(instance, row.p if row.uniform else None)
    start = None if row.start_run_id is None else get_plan(project, row.start_run_id)
    return RunInputs(instance, probabilities, _options(row.options), start)


def run_mark(project: Project, run_id: int) -> tuple[int, int] | None:
    """Of the past days that it learns from, as `store.days.history.history_mark` gives it."""
    with project.read() as session:
        history = run_row(session, run_id).history
    if history is None:
        return None
    with stored_content(f"past orders of run {run_id}"):
        files, days = map(int, json.loads(history))
    return files, days


def set_note(project: Project, run_id: int, note: str) -> None:
    note = checked_note(note)
    with project.write() as session:
        row = run_row(session, run_id)
        if row.note != note:
            row.note = note
            summary = f"Note on run {run_id}" + (f": {note}" if note else " removed")
            record(session, Kind.NOTE, summary, row, instance_id=row.instance_id, part="note")


def checked_note(note: str) -> str:
    if len(note) > MAX_NOTE:
        raise InputError(f"The note has {len(note):,} letters; the limit is {MAX_NOTE:,}.")
    return storable(note).strip()
