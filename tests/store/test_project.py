import os
import sqlite3
import stat
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import pytest

from engine.errors import InputError
from store.errors import ProjectError
from store.history.verify import verify
from store.instances.versions import instance_info, list_instances, save_instance
from store.project.backup import copy_project
from store.project.connection import Connection, driver
from store.project.file import open_project
from store.project.waiting import StoppedWaiting, long_waits
from store.runs import set_note
from tests.store.helpers import queue, small_instance, sql


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def refused_untouched(path, message):
    before = contents(path.parent)
    with pytest.raises(ProjectError, match=message), open_project(path) as project:
        save_instance(project, small_instance("south"))
    assert contents(path.parent) == before


def test_a_new_file_is_durable_and_closed_to_strangers(tmp_path):
    with open_project(tmp_path / "new" / "odd ?#%20.db") as project, project.read() as session:
        assert driver(session).execute("PRAGMA synchronous").fetchone() == (3,)
        assert driver(session).execute("PRAGMA journal_mode").fetchone() == ("delete",)
    [file] = (tmp_path / "new").iterdir()
    assert (file.name, stat.S_IMODE(file.stat().st_mode)) == ("odd ?#%20.db", 0o660)
    assert stat.S_IMODE(file.parent.stat().st_mode) == 0o700


def test_opening_a_current_file_loads_neither_alembic_nor_numba(project):
    code = (
        "import sys, store.jobs.pool, store.jobs.queue, store.history.replay;"
        "import store.project.file as p;"
        "p.open_project(); print({'alembic', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_stamp_shows_changes_by_anybody(project):
    before = project.stamp()
    assert project.stamp() == before
    with open_project() as other:
        save_instance(other, small_instance())
    after = project.stamp()
    assert after.entries != before.entries
    sql(project.path, "INSERT INTO worker VALUES (1, 'far', 1, 'far', 0, '2026-01-01')")
    assert project.stamp().entries == after.entries
    assert project.stamp() != after


def test_nested_writes_are_all_or_nothing(project):
    with pytest.raises(InputError), project.write():
        save_instance(project, small_instance())
        save_instance(project, small_instance(" "))
    assert (list_instances(project), project.stamp().entries) == ([], 0)


@pytest.mark.parametrize("content", [b"x", b"id,x,y\n", b"id,x,y\n" * 2000, bytes(8192)])
def test_a_file_that_is_no_database_is_left_alone(tmp_path, content):
    (tmp_path / "other").write_bytes(content)
    refused_untouched(tmp_path / "other", "not a milkrun project")


@pytest.mark.parametrize("journal", ["delete", "wal"])
@pytest.mark.parametrize("in_use", [False, True])
def test_another_programs_database_is_left_alone(tmp_path, journal, in_use):
    with closing(sqlite3.connect(tmp_path / "other.db", isolation_level=None)) as other:
        other.execute(f"PRAGMA journal_mode = {journal}")
        other.execute("CREATE TABLE alembic_version AS SELECT '0001' AS version_num")
        if not in_use:
            other.close()
        refused_untouched(tmp_path / "other.db", "not a milkrun project")


def test_a_newer_project_is_left_alone_even_by_a_console_that_was_open(project):
    sql(project.path, "UPDATE alembic_version SET version_num = '9999'")
    refused_untouched(project.path, "newer version")
    with pytest.raises(ProjectError, match="newer version"):
        save_instance(project, small_instance())


@pytest.mark.parametrize("damage", ["cut", "first page", "far page"])
def test_a_damaged_file_is_left_alone(project, damage):
    queue(project)
    [(page,)] = sql(project.path, "SELECT rootpage FROM sqlite_master WHERE name = 'history'")
    project.close()
    data = bytearray(project.path.read_bytes())
    if damage == "cut":
        del data[len(data) // 2 :]
    else:
        start = 100 if damage == "first page" else (page - 1) * 4096
        data[start : start + 2000] = b"\xff" * 2000
    project.path.write_bytes(data)
    refused_untouched(project.path, "is damaged")
    with pytest.raises(ProjectError, match="is damaged"):
        copy_project(project.path, project.path.with_name("copy.db"))
    assert list(project.path.parent.iterdir()) == [project.path]


def test_a_full_disk_changes_nothing(project):
    before = contents(project.path.parent)
    with pytest.raises(ProjectError, match="is full"), project.write() as session:
        driver(session).execute("PRAGMA max_page_count = 1")
        save_instance(project, small_instance(customers=500))
    assert contents(project.path.parent) == before


def test_a_folder_or_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="is not a file"):
        open_project(tmp_path)
    with pytest.raises(InputError, match="There is no project at"):
        open_project(tmp_path / "none.db", create=False)
    (tmp_path / "file").touch()
    with pytest.raises(ProjectError, match="cannot be written"):
        open_project(tmp_path / "file" / "project.db")


def test_a_backup_is_a_project_for_the_same_people(project, tmp_path):
    queue(project)
    project.path.chmod(0o640)
    copy = copy_project(project.path, tmp_path / "copy.db")
    assert stat.S_IMODE(copy.path.stat().st_mode) == 0o640
    with open_project(copy.path) as restored:
        assert verify(restored) == verify(project)
        assert copy.head == verify(project).head


def test_a_long_copy_lets_writers_in_and_still_ends(project, tmp_path, monkeypatch):
    [run_id] = queue(project)
    monkeypatch.setattr("store.project.connection.HOLD_SECONDS", 0)
    monkeypatch.setattr("store.project.connection._PAGES_A_STEP", 5)
    let_go, notes = Connection.rollback, []

    def with_a_writer_waiting(connection):
        let_go(connection)
        if connection.path == project.path and None not in notes:
            notes.append(None)  # the writer's own connection rolls back too
            set_note(project, run_id, f"note {len(notes)}")
            notes[-1] = f"note {len(notes)}"

    monkeypatch.setattr(Connection, "rollback", with_a_writer_waiting)
    copy = copy_project(project.path, tmp_path / "copy.db")
    monkeypatch.undo()
    assert notes == ["note 1", "note 2", "note 3"]
    with open_project(copy.path) as restored:
        assert verify(restored).ok and copy.head == verify(project).head


@pytest.mark.parametrize("by_backup", [True, False])
def test_only_copies_abandoned_a_day_ago_are_removed(project, tmp_path, by_backup):
    folder = tmp_path / "backups" if by_backup else project.path.parent
    folder.mkdir(exist_ok=True)
    gone = {".milkrun-0123456789ab.partial": 25, ".milkrun-0123456789ab.partial-journal": 25}
    kept = {".milkrun-ba9876543210.partial": 23, ".milkrun-mine.partial": 25}
    for name, hours in (gone | kept).items():
        (folder / name).touch()
        os.utime(folder / name, (time.time() - hours * 3600,) * 2)
    if by_backup:
        copy_project(project.path, folder / "copy.db")
    else:
        open_project(project.path).close()
    assert {file.name for file in folder.glob(".milkrun-*")} == kept.keys()


def test_a_backup_replaces_nothing_unasked(project, tmp_path):
    (tmp_path / "taken").write_text("mine")
    (tmp_path / "link").symlink_to(project.path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="--force"):
        copy_project(project.path, tmp_path / "taken")
    for name, message in {"link": "itself", "no/copy": "no folder", ".": "not a file"}.items():
        with pytest.raises(InputError, match=message):
            copy_project(project.path, tmp_path / name, overwrite=True)
    assert contents(tmp_path) == before


def test_an_empty_file_is_not_taken_for_a_project_that_should_exist(tmp_path):
    (path := tmp_path / "cut.db").touch()
    with pytest.raises(ProjectError, match="it is empty"):
        open_project(path, create=False)
    assert path.stat().st_size == 0


def test_a_file_cut_within_its_last_page_is_left_alone(project):
    save_instance(project, small_instance())
    os.truncate(project.path, project.path.stat().st_size - 1)
    refused_untouched(project.path, "is damaged")


def test_a_file_that_lacks_a_table_is_left_alone(project):
    sql(project.path, "DROP TABLE day")
    refused_untouched(project.path, "the table day is missing")


def test_wal_mode_is_undone_once_its_tool_has_gone_and_never_reaches_a_backup(project, tmp_path):
    project.close()
    with closing(sqlite3.connect(project.path, isolation_level=None)) as tool:
        tool.execute("PRAGMA journal_mode = WAL")
        tool.execute("SELECT * FROM run")
        with open_project() as meanwhile:
            save_instance(meanwhile, small_instance())
            copy = copy_project(project.path, tmp_path / "copy.db")
        assert "in WAL mode" in meanwhile.notices[0]
    with open_project() as later:
        assert later.notices == ()
    for path in (project.path, copy.path):
        assert sql(path, "PRAGMA journal_mode") == [("delete",)]
        assert sql(path, "SELECT name FROM instance") == [("north",)]
    assert sorted(file.name for file in tmp_path.glob("*.db*")) == ["copy.db", "project.db"]


@pytest.mark.parametrize("lock", ["BEGIN EXCLUSIVE", "BEGIN IMMEDIATE", "BEGIN"])
def test_a_long_wait_is_told_and_can_be_stopped_or_sat_out(project, lock, monkeypatch):
    """The three locks hold up reading, the start of a write, and its commit."""
    monkeypatch.setattr("store.project.waiting.LONG_SECONDS", 0)
    monkeypatch.setattr("store.project.connection.ATTEMPT_SECONDS", 0.001)
    told = []
    with closing(sqlite3.connect(project.path, isolation_level=None)) as tool:
        tool.execute(lock)
        tool.execute("SELECT * FROM run").fetchall()
        with long_waits(told.append, lambda: bool(told)), pytest.raises(StoppedWaiting):
            save_instance(project, small_instance("lost"))
        assert told == [f"Waiting for {project.path}, which another program is using."]
        with monkeypatch.context() as patch, pytest.raises(ProjectError, match="for minutes"):
            patch.setattr("store.project.waiting.BUSY_SECONDS", 0)
            save_instance(project, small_instance("lost"))
        with long_waits(lambda text: tool.rollback()):
            save_instance(project, small_instance())
    assert [info.name for info in list_instances(project)] == ["north"]


def test_a_new_project_is_announced_unless_it_is_the_users_own(tmp_path, monkeypatch):
    with open_project() as mistyped, open_project() as again:
        assert "(from $MILKRUN_PROJECT), so a new one was started" in mistyped.notices[0]
        assert again.notices == ()
    monkeypatch.delenv("MILKRUN_PROJECT")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with open_project() as own:
        assert (own.notices, tmp_path in own.path.parents) == ((), True)


def test_a_question_is_answered_once_a_read_but_afresh_in_a_write(project):
    save_instance(project, north := small_instance())
    with project.read():
        assert instance_info(project, north.name) is instance_info(project, north.name)
    with project.write():
        assert instance_info(project, north.name).version == 1
        save_instance(project, replace(north, customers=north.customers[1:]))
        assert instance_info(project, north.name).version == 2
    with project.read():
        assert instance_info(project, north.name).version == 2
        assert instance_info(project, north.name, version=1).version == 1
