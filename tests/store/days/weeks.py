"""A project with a planned week. Solving it once serves all tests."""

import shutil
from functools import cache

import pytest

from engine.options import Options
from store.config import project_path
from store.days.history import import_history
from store.instances.versions import save_instance
from store.jobs import worker
from store.jobs.weeks import WeekRequest, queue_week
from store.project.file import open_project
from tests.engine.week.depot import depot, recorded

VALLEY = depot(3)
REQUEST = WeekRequest(instance="valley", options=Options(iterations=1500))


def with_history(project, instance=VALLEY, weeks=4):
    save_instance(project, instance)
    days = {day.date: [order.id for order in day.orders] for day in recorded(instance, weeks)}
    import_history(project, instance.name, days, "past.csv")


@cache
def _planned_file(folder):
    with open_project(folder / "week.db") as project:
        with_history(project)
        queue_week(project, REQUEST)
        worker.work(project)
        return project.path


@pytest.fixture
def planned(tmp_path_factory, monkeypatch, own_files):
    """Runs 1 and 2 are the week of `valley`, and none is adopted."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MILKRUN_WORKERS", "1")
        shutil.copy(_planned_file(tmp_path_factory.getbasetemp()), project_path())
    monkeypatch.setenv("MILKRUN_WORKERS", "0")
    with open_project() as project:
        yield project


@pytest.fixture
def unjudged(monkeypatch):
    """Judging takes most of a small run's time."""
    monkeypatch.setattr("engine.standing.week.planner._Planner.judged", lambda *_: None)
