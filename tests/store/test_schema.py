import tomllib

from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import migrations
from engine.check import check_plan
from engine.model import Matrix
from store.days.commits import load_day
from store.history.entries import list_entries
from store.history.subjects import subject_of
from store.history.verify import verify
from store.identity import program_version
from store.instances.versions import load_instance
from store.jobs.worker import work
from store.project.file import open_project
from store.project.tables import Row
from store.runs import get_plan, list_runs, run_inputs
from tests.store.helpers import (
    InstantSolver,
    plain_plan,
    released,
    small_instance,
    sql,
)
from tests.store.release_project import MONDAY, TUESDAY, made_up_instance, one_off_stop


def test_the_migrations_equal_the_models(project):
    with project.read() as session:
        assert (
            compare_metadata(MigrationContext.configure(session.connection()), Row.metadata) == []
        )
    counting = sql(project.path, "SELECT name FROM sqlite_master WHERE sql LIKE '%AUTOINCREMENT%'")
    assert {name for (name,) in counting} == {
        table.name
        for table in Row.metadata.sorted_tables
        if table.kwargs.get("sqlite_autoincrement")
    }


def test_the_listed_revisions_are_alembics():
    scripts = ScriptDirectory(migrations.FOLDER).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == migrations.REVISIONS


def test_a_project_of_the_first_release_still_opens(tmp_path):
    with open_project(released(tmp_path / "old.db", "release_0_1")) as project:
        assert verify(project).problems == ()
        inputs = run_inputs(project, 1)
        assert inputs.instance == small_instance()
        assert get_plan(project, 1) == plain_plan(inputs.instance, inputs.probabilities)
        lines = [
            line for entry in list_entries(project) for line in subject_of(project, entry).lines
        ]
        assert "Route 2: c2" in lines
        assert load_instance(project, "south").matrix == Matrix(("depot", "c1"), [[0, 1], [2, 0]])
        assert work(project, solver=InstantSolver()) == 1  # run 2 was left in the queue
        assert verify(project).problems == ()


def test_a_project_of_the_second_release_still_opens(tmp_path):
    with open_project(released(tmp_path / "old.db", "release_0_2")) as project:
        assert verify(project).problems == ()
        instance = load_instance(project, "harbour")
        assert instance == made_up_instance()
        for entry in list_entries(project):
            subject_of(project, entry)
        for run in list_runs(project):
            if run.has_plan:
                inputs, plan = run_inputs(project, run.id), get_plan(project, run.id)
                rules, risk = inputs.options.rules, inputs.options.risk
                check_plan(inputs.instance, inputs.probabilities, rules, plan, risk=risk)
        assert get_plan(project, 1).routes[0].schedule and get_plan(project, 3).typical_day
        assert load_day(project, "harbour", MONDAY).day.mode == "steady"
        day = load_day(project, "harbour", TUESDAY).day
        assert (day.by_id["fair"], day.pinned) == (one_off_stop(), {"s1"})
        assert day.shifts["Hired"].hired and day.shifts["Truck"].out
        assert work(project) == 1  # run 6 was left in the queue
        assert verify(project).problems == ()


def test_the_version_is_the_packages():
    settings = tomllib.loads((migrations.FOLDER.parent / "pyproject.toml").read_text())
    assert settings["project"]["version"] == program_version()
