"""Scenarios: named probabilities for an instance. An edit makes a new version."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean
from types import MappingProxyType

from sqlalchemy import ColumnElement, func
from sqlmodel import Session, col, select

from engine.errors import InputError
from engine.model import Instance, checked_probability, listed, resolve_probabilities
from store.errors import stored_content, unknown
from store.identity import storable
from store.instances.versions import instance_info, load_instance, load_version
from store.project.chain import Kind, record, record_archiving
from store.project.file import Project
from store.project.naming import checked_name, overtaken, refuse_stale_edit
from store.project.queries import equal, is_latest
from store.project.tables import InstanceRow, ScenarioRow, ScenarioVersionRow, clamped, to_json
from store.text import counted


@dataclass(frozen=True, slots=True)
class Scenario:
    """One version. It serves every version of its instance, whoever has come or gone."""

    id: int
    version_id: int
    instance: str
    name: str
    version: int
    kind: str  # uniform, custom or learned
    p: float | None  # for the customers that `probabilities` does not list
    probabilities: Mapping[str, float]
    note: str
    created_at: datetime
    user: str
    archived: bool

    def resolve(self, instance: Instance) -> dict[str, float]:
        """One probability a customer: the listed one, else `p`, else the file's, else 1."""
        fallback = resolve_probabilities(instance, self.p)
        return {id_: self.probabilities.get(id_, chance) for id_, chance in fallback.items()}

    def missing(self, instance: Instance) -> tuple[str, ...]:
        """The customers that a scenario with one probability a customer does not know."""
        if self.kind == "uniform":
            return ()
        return tuple(id_ for id_ in instance.by_id if id_ not in self.probabilities)

    def warning(self, instance: Instance) -> str | None:
        """Who is `missing`, and what counts for them instead."""
        if not (missing := self.missing(instance)):
            return None
        instead = "their own probability, else 1" if self.p is None else f"p={self.p:.3g}"
        return (
            f"Scenario {self.name} of {self.instance} does not list {listed(missing)}. "
            f"They count with {instead}."
        )


def save_scenario(
    project: Project,
    instance: str,
    name: str,
    probabilities: float | Mapping[str, float],
    *,
    learned: bool = False,
    default: float | None = None,
    note: str = "",
    based_on: int | None = None,
) -> Scenario:
    """Store a first or next version. `default` is for customers that a mapping leaves out."""
    name = checked_name(name, "scenario")
    with project.write() as session:
        info = instance_info(project, instance)
        if isinstance(probabilities, Mapping):
            known = resolve_probabilities(load_version(project, info.version_id), probabilities)
            given = {id_: chance for id_, chance in known.items() if id_ in probabilities}
            kind, p = "learned" if learned else "custom", default
        else:
            given, kind, p = {}, "uniform", probabilities
        p, note = None if p is None else checked_probability(p, "p"), storable(note)

        parents = []
        if found := _scenarios(session, *_named(instance, name), _IS_LATEST):
            old = found[0]
            refuse_stale_edit(name, based_on, old.version, old.user)
            archive_scenario(project, instance, name, False)
            if (old.kind, old.p, old.probabilities, old.note) == (kind, p, given, note):
                return get_scenario(project, instance, name)
            scenario_id, number = old.id, old.version + 1
        else:
            parents.append(ScenarioRow(instance_id=info.id, name=name))
            session.add_all(parents)
            session.flush()
            scenario_id, number = parents[0].id, 1
        row = ScenarioVersionRow(
            scenario_id=scenario_id,
            number=number,
            kind=kind,
            p=p,
            note=note,
            probabilities=to_json(given),
        )
        what = f"p={p:g}" if kind == "uniform" else f"{kind}, {counted(len(given), 'customer')}"
        summary = f"Scenario {name} v{number} of {instance}: {what}"
        record(session, Kind.SCENARIO, summary, row, *parents, instance_id=info.id)
        return get_scenario(project, instance, name)


def put_probability(project: Project, seen: Scenario, ids: Sequence[str], p: float) -> Scenario:
    """Give these customers the probability `p`, in a new version of the scenario."""
    with project.write():
        instance = load_instance(project, seen.instance)
        latest = get_scenario(project, seen.instance, seen.name)
        before, chances = seen.resolve(instance), latest.resolve(instance)
        for id_ in ids:
            if before.get(id_) != chances.get(id_):
                label = f"{latest.name} v{latest.version}"
                raise overtaken(f"the probability of {id_}", label, latest.user)
        for id_ in latest.missing(instance):
            del chances[id_]
        chances |= dict.fromkeys(ids, p)
        return save_scenario(
            project, seen.instance, seen.name, chances, default=latest.p, note=latest.note
        )


def mean_p(project: Project, scenario: Scenario) -> float:
    """Over the customers that the instance has now, listed or not."""
    if scenario.kind == "uniform" and scenario.p is not None:
        return scenario.p
    return mean_probability(scenario.resolve(load_instance(project, scenario.instance)))


def mean_probability(probabilities: Mapping[str, float]) -> float:
    return round(fmean(list(probabilities.values()) or [1.0]), 12)


def archive_scenario(project: Project, instance: str, name: str, archived: bool = True) -> None:
    with project.write() as session:
        row = session.get_one(ScenarioRow, get_scenario(project, instance, name).id)
        record_archiving(session, row, archived, f"Scenario {name} of {instance}", row.instance_id)


def list_scenarios(
    project: Project, instance: str | None = None, *, archived: bool = False
) -> list[Scenario]:
    """The latest version of each, by instance and name."""
    conditions = [_IS_LATEST]
    with project.read() as session:
        if instance is not None:
            conditions.append(col(InstanceRow.id) == instance_info(project, instance).id)
        elif not archived:
            conditions.append(~col(InstanceRow.archived))
        return [
            found for found in _scenarios(session, *conditions) if archived or not found.archived
        ]


def get_scenario(
    project: Project, instance: str, name: str, version: int | None = None
) -> Scenario:
    wanted = _IS_LATEST if version is None else col(ScenarioVersionRow.number) == clamped(version)
    with project.read() as session:
        if found := _scenarios(session, *_named(instance, name), wanted):
            return found[0]
        names = [other.name for other in list_scenarios(project, instance, archived=True)]
    if name in names:
        raise InputError(f"Scenario {name} of {instance} has no version {version}.")
    raise unknown(f"scenario of {instance}", name, names)


def load_scenario(project: Project, version_id: int) -> Scenario:
    """The version that a run used."""
    with project.read() as session, stored_content(f"scenario version {version_id}"):
        [found] = _scenarios(session, col(ScenarioVersionRow.id) == version_id)
        return found


_IS_LATEST = is_latest("scenario_version", "scenario_id")


def _named(instance: str, name: str) -> list[ColumnElement[bool]]:
    return equal((InstanceRow.name, instance), (ScenarioRow.name, name))


def _scenarios(session: Session, *conditions: ColumnElement[bool]) -> list[Scenario]:
    rows = session.exec(
        select(InstanceRow.name, ScenarioRow, ScenarioVersionRow)
        .join_from(InstanceRow, ScenarioRow)
        .join(ScenarioVersionRow)
        .where(*conditions)
        .order_by(func.lower(InstanceRow.name), func.lower(ScenarioRow.name))
    )
    return [_scenario(*row) for row in rows]


def _scenario(instance: str, parent: ScenarioRow, row: ScenarioVersionRow) -> Scenario:
    with stored_content(f"scenario {parent.name}"):
        probabilities = MappingProxyType(json.loads(row.probabilities))
    return Scenario(
        id=parent.id,
        version_id=row.id,
        instance=instance,
        name=parent.name,
        version=row.number,
        kind=row.kind,
        p=row.p,
        probabilities=probabilities,
        note=row.note,
        created_at=row.created_at,
        user=row.user,
        archived=parent.archived,
    )
