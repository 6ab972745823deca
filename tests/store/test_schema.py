import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

import migrations
from engine.model import Matrix
from store.errors import ProjectError
from store.history.entries import list_entries
from store.history.subjects import subject_of
from store.history.verify import verify
from store.instances.versions import load_instance
from store.jobs.worker import work
from store.project.file import open_project
from store.project.tables import Row
from store.runs import get_plan, run_inputs
from tests.store.helpers import InstantSolver, finish_with, plain_plan, queue, small_instance, sql

REBUILD = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "next", "{last}"

def upgrade():
    with op.batch_alter_table("run", recreate="always") as table:
        table.add_column(sa.Column("colour", sa.String()))
    {then}
"""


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
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("release_0_1.sql").read_text())
    with open_project(tmp_path / "old.db") as project:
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


@pytest.fixture
def next_release(project, tmp_path, monkeypatch):
    """Gives the program one more migration, after the project has some content."""
    finish_with(project, *queue(project))

    def install(then=""):
        folder = shutil.copytree(migrations.FOLDER, tmp_path / "100% migrations")
        script = REBUILD.format(last=migrations.REVISIONS[-1], then=then)
        (folder / "versions" / "next.py").write_text(script)
        monkeypatch.setattr(migrations, "FOLDER", folder)
        monkeypatch.setattr(migrations, "REVISIONS", (*migrations.REVISIONS, "next"))

    return install


def test_an_upgrade_backs_up_first_and_keeps_records_and_triggers(project, next_release):
    before, revision = verify(project), migrations.REVISIONS[-1]
    next_release()
    with open_project() as upgraded:
        assert verify(upgraded) == before
    assert sql(project.path, "SELECT id, colour FROM run") == [(1, None)]
    [backup] = project.path.parent.glob("project.db.*.backup")
    assert sql(backup, "SELECT version_num, id FROM alembic_version, plan") == [(revision, 1)]


@pytest.mark.parametrize(
    "then", ["1 / 0", "op.execute('nonsense')", "op.execute('DELETE FROM instance')"]
)
def test_a_failed_upgrade_changes_nothing(project, next_release, then):
    before = project.path.read_bytes()
    next_release(then)
    with pytest.raises(ProjectError, match="Nothing was changed"):
        open_project()
    assert project.path.read_bytes() == before
