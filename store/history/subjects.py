"""The record behind an entry."""

import datetime as dt
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

from engine.dispatch.day import Day
from engine.plan import Route
from store.days.commits import load_day
from store.days.outcomes import outcomes_by_id
from store.days.progress import has_time_of_day
from store.errors import stored_content
from store.history.entries import Entry
from store.instances.changes import diff_instances
from store.instances.versions import load_instance, version_info
from store.jobs.grids import get_grid
from store.project.file import Project
from store.project.tables import AdoptionRow, DayRow, HistoryRow, Row, ScenarioRow, SettingRow
from store.scenarios import Scenario, get_scenario, load_scenario
from store.text import counted
from store.text.routes import span_text

_Row = TypeVar("_Row", bound=Row)


@dataclass(frozen=True, slots=True)
class Subject:
    """The record in words, and the run, day or instance version that it leads to."""

    lines: tuple[str, ...] = ()
    run: int | None = None
    instance: str | None = None
    version: int | None = None
    day: tuple[dt.date, int] | None = None  # the date and the revision


def subject_of(project: Project, entry: Entry) -> Subject:
    with stored_content(f"record of entry {entry.id}"):
        if entry.subject == "outcome":
            return _outcomes(project, entry)
        return _subject(project, entry.subject, entry.subject_id, entry.instance or "")


def _row(project: Project, table: type[_Row], id_: int) -> _Row:
    with project.read() as session:
        return session.get_one(table, id_)


def _subject(project: Project, table: str, id_: int, instance: str) -> Subject:
    match table:
        case "run":
            return Subject(run=id_)
        case "adoption":
            return Subject(run=_row(project, AdoptionRow, id_).run_id)
        case "instance_version":
            return _version(project, id_)
        case "scenario_version":
            return _scenario(load_scenario(project, id_))
        case "scenario":
            name = _row(project, ScenarioRow, id_).name
            return _scenario(get_scenario(project, instance, name))
        case "day":
            row = _row(project, DayRow, id_)
            return _day(project, instance, row.date, row.revision)
        case "history":
            days = json.loads(_row(project, HistoryRow, id_).content)
            return Subject(tuple(f"{date}: {', '.join(ids)}" for date, ids in sorted(days.items())))
        case "instance_setting":
            value = json.loads(_row(project, SettingRow, id_).content)
            return Subject(tuple(_setting_lines(value)), instance=instance)
        case "grid":
            counts = get_grid(project, id_).counts.items()
            return Subject(tuple(f"{counted(n, 'run')} {status}" for status, n in counts if n))
    return Subject(instance=instance or None)


def _outcomes(project: Project, entry: Entry) -> Subject:
    """One entry seals all that were recorded together."""
    outcomes = outcomes_by_id(project, [int(key.split(":")[1]) for key in entry.digests])
    lines = tuple(f"{each.label}: {each.words}" for each in outcomes)
    return Subject(lines, instance=entry.instance, day=(outcomes[0].date, outcomes[0].revision))


def _setting_lines(value: object, name: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _setting_lines(inner, f"{name} {key}".strip())
    elif isinstance(value, list):
        for inner in value:
            yield from _setting_lines(inner, name)
    elif value not in (None, ""):
        yield f"{name}: {value}" if name else str(value)


def _version(project: Project, version_id: int) -> Subject:
    info, lines = version_info(project, version_id), []
    if info.version > 1:
        old, new = (load_instance(project, info.name, info.version - back) for back in (1, 0))
        lines = diff_instances(old, new).lines()
    return Subject(tuple(lines), instance=info.name, version=info.version)


def _scenario(scenario: Scenario) -> Subject:
    lines = [scenario.note] if scenario.note else []
    lines += (f"{id_}: {chance:.4g}" for id_, chance in scenario.probabilities.items())
    if scenario.p is not None:
        lines.append(f"{'Others' if scenario.probabilities else 'Every customer'}: {scenario.p:g}")
    return Subject(tuple(lines))


def _day(project: Project, instance: str, date: dt.date, number: int) -> Subject:
    committed = load_day(project, instance, date, number)
    day, revision = committed.day, committed.revision
    lines = [
        f"Dispatched by {revision.mode} from run {revision.run_id}, "
        f"which {committed.plan.adoption.user} adopted.",
        *(_trip_line(day, route) for route in day.routes if route.stops),
        *(f"Not served: {id_}. {why}" for id_, why in day.why_unserved.items()),
    ]
    return Subject(tuple(lines), revision.run_id, instance, day=(date, number))


def _trip_line(day: Day, route: Route) -> str:
    driver = route.driver and f", driven by {route.driver}"
    own, from_start = route.schedule, not has_time_of_day(day, route.shift)
    times = own and f", {span_text(own.departure, own.back, from_start, '-')}"
    return f"{day.route_label(route)}{driver}{times or ''}: {' > '.join(route.stops)}"
