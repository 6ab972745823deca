"""Planning the week: one run for each group of weekdays that are alike, solved in turn."""

from dataclasses import dataclass, field, replace

from engine.errors import InputError
from engine.model.weekdays import weekdays_text
from engine.options import AUTO_RISK, Method, Options
from engine.standing.week.learning import WeekdayGroup, learn_week, shared_limits
from store.days.history import history_mark, open_days, served_by
from store.days.recorded import LATEST_DAYS, customers_since, recorded_days
from store.days.standing import on_weekday, standing_week
from store.errors import ConflictError
from store.instances.versions import instance_info, load_instance
from store.jobs.machine import worker_limit
from store.jobs.pool import tend
from store.jobs.queue import RunRequest, next_run_id, queue_runs
from store.project.file import Project
from store.runs import Run, WeekPart
from store.scenarios import Scenario, save_scenario
from store.text import counted

DEFAULT_SECONDS = 60.0
_SCENARIO = "week: "  # and the weekdays


@dataclass(frozen=True, kw_only=True)
class WeekRequest:
    instance: str
    options: Options = field(default_factory=lambda: Options(seconds=DEFAULT_SECONDS))  # in all
    fresh: bool = False  # without regard to who serves whom now
    note: str = ""


def has_weekdays(project: Project, instance: str) -> bool:
    """Whether anything is known of its weekdays: past orders, or delivery days."""
    return bool(open_days(project, instance)) or load_instance(project, instance).uses("days")


def has_usual_drivers(project: Project, instance: str) -> bool:
    """Whether anything says who serves whom: a standing plan, or the past orders."""
    if standing_week(project, instance):
        return True
    return any(served_by(project, open_days(project, instance)[:LATEST_DAYS]).values())


def is_of_a_week(scenario: Scenario) -> bool:
    return scenario.name.startswith(_SCENARIO)


def launch_week(project: Project, request: WeekRequest) -> list[Run]:
    worker_limit()  # a fault in it is the user's, and must show before anything is queued
    runs = queue_week(project, request)
    tend(project)
    return runs


def queue_week(project: Project, request: WeekRequest) -> list[Run]:
    """What is learned is stored as a scenario for each group, which its run is made for."""
    name, mark = request.instance, history_mark(project)
    version = instance_info(project, name).version
    instance = load_instance(project, name, version)
    if not instance.customers:
        raise InputError(f"{name} has no customers to plan for.")
    history = recorded_days(project, name, instance, mark)
    groups = learn_week(instance, history, customers_since(project, name))
    options = replace(request.options, method=Method.SEARCH, risk=AUTO_RISK)
    with project.write():
        if instance_info(project, name).version != version:
            raise ConflictError(f"{name} was changed just now. Nothing was queued; try again.")
        first, week = next_run_id(project), standing_week(project, name)
        requests: list[RunRequest] = []
        for group, limits in zip(groups, shared_limits(options, groups), strict=True):
            standing = tuple(on_weekday(week, d).run.id if week else None for d in group.weekdays)
            part = WeekPart(
                first,
                len(groups),
                len(requests),
                group.weekdays,
                None if request.fresh else standing,
            )
            scenario = _saved(project, name, group)
            requests.append(
                RunRequest(name, limits, scenario=scenario, note=request.note, week=part)
            )
        return queue_runs(project, requests, name=f"the week of {name}", mark=mark)


def _saved(project: Project, instance: str, group: WeekdayGroup) -> str:
    name = _SCENARIO + weekdays_text(group.weekdays)
    source = counted(group.days, "recorded day") if group.days else "the customer table"
    save_scenario(
        project, instance, name, group.chances, learned=True, note=f"Learned from {source}"
    )
    return name
