"""What was altered behind the program's back must not reach a driver."""

import pytest

from store.days.commits import load_day
from store.days.papers import day_papers
from store.days.standing import adopt
from store.errors import ProjectError
from store.exports import run_papers
from store.instances.versions import load_instance
from store.runs import get_run_and_plan
from tests.store.days.setting import MONDAY, adopted, commit, finished_run
from tests.store.helpers import fill_with_everything, sql


def alter(project, table, old, new):
    triggers = sql(project.path, "SELECT name FROM sqlite_master WHERE type = 'trigger'")
    change = f"UPDATE {table} SET content = replace(content, '{old}', '{new}')"
    sql(project.path, *(f'DROP TRIGGER "{name}"' for (name,) in triggers), change)


@pytest.mark.parametrize("use", [get_run_and_plan, run_papers, adopt])
def test_an_altered_plan_is_refused(project, use):
    run = finished_run(project)
    alter(project, "plan", '"e1"', '"n1"')
    with pytest.raises(ProjectError, match=r"(?s)No route serves e1.*audit --verify"):
        use(project, run)


def test_an_altered_day_gets_no_sheets(project):
    adopted(project)
    commit(project, "e1 e2")
    alter(project, "day", '"stops":["e1","e2"]', '"stops":["e1"]')
    with pytest.raises(ProjectError, match="audit --verify"):
        day_papers(load_day(project, "north", MONDAY))


def test_a_spoilt_matrix_is_reported_as_damage(project):
    fill_with_everything(project)
    alter(project, "matrix", '"values":"', '"values":"AAAA')
    with pytest.raises(ProjectError, match="cannot be read"):
        load_instance(project, "south")


@pytest.mark.parametrize(
    ("table", "column", "place"),
    [
        ("instance_version", "content", "$.colour"),
        ("instance_version", "content", "$.customers[1].colour"),
        ("instance_version", "content", "$.fleet.colour"),
        ("plan", "content", "$.routes[0].colour"),
        ("run", "options", "$.colour"),
    ],
)
def test_an_unknown_key_is_named_and_not_taken_for_damage(project, table, column, place):
    run = finished_run(project)
    change = f"UPDATE {table} SET {column} = json_set({column}, '{place}', 'red')"
    sql(project.path, f"DROP TRIGGER {table}_no_update", change)
    with pytest.raises(ProjectError, match=r"holds 'colour'.*newer version") as raised:
        get_run_and_plan(project, run)
    assert "backup" not in raised.value.message


def test_a_fault_of_the_program_advises_no_restoring(project, monkeypatch):
    run = finished_run(project)
    monkeypatch.setattr("store.runs.plan_from_data", lambda: None)
    with pytest.raises(ProjectError, match=r"TypeError.*the fault is milkrun's") as raised:
        get_run_and_plan(project, run)
    assert "backup" not in raised.value.message
