"""Upgrades: the real one from format 1, and trial migrations that make the usual mistakes."""

import shutil

import pytest

import migrations
from store.errors import ProjectError
from store.exports import run_papers
from store.history.verify import verify
from store.instances.versions import list_instances, save_instance
from store.project.backup import copy_project
from store.project.file import open_project
from store.runs import set_note
from tests.store.helpers import finish_with, queue, released, small_instance, sql

TRIAL = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "next", "{last}"

def rebuild(name, counting=False, **column):
    options = {{"sqlite_autoincrement": counting}}
    with op.batch_alter_table(name, recreate="always", table_kwargs=options) as table:
        table.add_column(sa.Column("colour", sa.String(), **column))

def upgrade():
    {step}
"""
FOREIGN = "CREATE TRIGGER {} AFTER UPDATE ON run BEGIN DELETE FROM job; END"


@pytest.fixture
def next_release(project, tmp_path, monkeypatch):
    """Gives the program one more migration, after the project has some content."""
    finish_with(project, *queue(project))

    def install(step="rebuild('run')"):
        folder = shutil.copytree(migrations.FOLDER, tmp_path / "100% migrations")
        script = TRIAL.format(last=migrations.REVISIONS[-1], step=step)
        (folder / "versions" / "next.py").write_text(script)
        monkeypatch.setattr(migrations, "FOLDER", folder)
        monkeypatch.setattr(migrations, "REVISIONS", (*migrations.REVISIONS, "next"))

    return install


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").mkdir()
    return released(tmp_path / "old" / "old.db", "release_0_1", "release_0_1_triggers")


def verdict_after_upgrade(path=None):
    with open_project(path) as upgraded:
        return verify(upgraded)


def backups(path):
    return list(path.parent.glob("*.backup"))


def test_an_upgrade_backs_up_first_and_keeps_records_and_triggers(project, next_release):
    before, revision = verify(project), migrations.REVISIONS[-1]
    next_release()
    with open_project() as upgraded:
        assert verify(upgraded) == before
    assert sql(project.path, "SELECT id, colour FROM run") == [(1, None)]
    [backup], [notice] = backups(project.path), upgraded.notices
    assert sql(backup, "SELECT version_num, id FROM alembic_version, plan") == [(revision, 1)]
    assert backup.name in notice


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        ("1 / 0", "division by zero"),
        ("op.execute('nonsense')", "syntax error"),
        ("op.execute('DELETE FROM instance')", "alter the audited table instance"),
        ("rebuild('run', server_default='red')", "alter the audited table run"),
        ("rebuild('entry')", "entry would give its numbers out again"),
        ("rebuild('worker')", "worker would give its numbers out again"),
        ("op.execute(\"INSERT INTO draft VALUES (1, 9, '', '', 0, '', '')\")", "that is missing"),
    ],
)
def test_a_faulty_migration_changes_nothing_and_leaves_nothing(project, next_release, step, cause):
    before = project.path.read_bytes()
    next_release(step)
    with pytest.raises(ProjectError, match=f"{cause}.*Nothing was changed"):
        open_project()
    assert (project.path.read_bytes(), backups(project.path)) == (before, [])


def test_rebuilt_tables_keep_their_counters(project, next_release):
    worker = "INSERT INTO worker (machine, pid, pool, service, heartbeat) VALUES ('', 1, '', 0, '')"
    sql(project.path, worker, "DELETE FROM worker")
    set_note(project, 1, "its entry goes")
    last = verify(project).entries
    sql(project.path, "DROP TRIGGER entry_no_delete", f"DELETE FROM entry WHERE id = {last}")
    next_release("rebuild('entry', True); rebuild('worker', True)")
    with open_project() as upgraded:
        set_note(upgraded, 1, "later")
        assert f"Entry {last} was removed." in verify(upgraded).problems
    assert "entry_no_delete" in upgraded.notices[1]
    assert sql(project.path, worker, "SELECT id FROM worker") == [(2,)]


@pytest.mark.parametrize(
    "tampering",
    [
        [FOREIGN.format("odd")],
        ["DROP TRIGGER run_no_update", FOREIGN.format("run_no_update")],
        [
            "DROP TRIGGER scenario_no_delete",
            "DROP TRIGGER instance_no_delete",
            "DELETE FROM instance",
        ],
    ],
)
def test_a_file_that_failed_its_audit_opens_and_still_fails(project, next_release, tampering):
    sql(project.path, *tampering)
    before = verify(project).problems
    next_release()
    assert verdict_after_upgrade().problems == before != ()


def test_a_users_views_and_indexes_outlive_an_upgrade(project, next_release):
    sql(
        project.path,
        'CREATE VIEW "my ""runs""" AS SELECT id, status FROM run',
        'CREATE VIEW done AS SELECT id FROM "my ""runs""" WHERE status = \'done\'',
        "CREATE VIEW broken AS SELECT * FROM nowhere",
        "CREATE INDEX mine ON run (lower(note))",
    )
    theirs = "SELECT sql FROM sqlite_master WHERE type = 'view' OR name = 'mine'"
    before = sql(project.path, theirs)
    next_release()
    assert verdict_after_upgrade().ok
    assert (sql(project.path, theirs), sql(project.path, "SELECT * FROM done")) == (before, [(1,)])


def test_the_first_releases_triggers_are_replaced_without_a_trace(old):
    [(head,)] = sql(old, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")
    verdict = verdict_after_upgrade(old)
    assert (verdict.problems, verdict.warnings, verdict.head) == ((), (), head)


@pytest.mark.parametrize("archive", [False, True])
def test_an_older_file_is_read_as_it_is_when_read_only_or_a_backup(old, archive, monkeypatch):
    """test_stress.py has users who really lack the permission."""
    if archive:
        old = old.rename(f"{old}.20260302-080000.backup")
    else:
        monkeypatch.setattr("store.project.file._is_writable", lambda path: False)
    sql(old, "DROP TRIGGER day_no_delete")
    before = old.read_bytes()
    with open_project(old, create=False) as project:
        assert [info.label for info in list_instances(project)] == ["north v2"]
        assert len(run_papers(project, 1).plan.routes) == 6
        verdict = verify(project)
        assert verdict.ok
        assert "day_no_delete" in verdict.warnings[0]
        with pytest.raises(ProjectError, match="Nothing was changed"):
            save_instance(project, small_instance("east"))
        copy = copy_project(project.path, old.parent.with_name("copy.db"))
    assert (list(old.parent.iterdir()), old.read_bytes()) == ([old], before)
    assert not project.readable_path().exists()
    assert sql(copy.path, "SELECT * FROM alembic_version") == [("0001",)]


def test_a_reader_of_an_older_file_sees_what_its_writers_do(old, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("store.project.file._is_writable", lambda path: False)
        reader = open_project(old)
    with reader, open_project(old) as writer:
        before = reader.stamp(), list_instances(reader)
        save_instance(writer, small_instance("east"))
        assert reader.stamp() != before[0]
        assert list_instances(reader) == list_instances(writer) != before[1]
