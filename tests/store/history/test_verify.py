import shutil
import sqlite3
from contextlib import closing

import pytest

from store.history.verify import verify
from store.project.digest import digest, stored_rows
from store.project.file import Project
from store.project.tables import SEALED, Row
from store.project.triggers import triggers
from store.runs import set_note
from tests.store.helpers import queue, sql

DISARM = [f"DROP TRIGGER {name}" for name in triggers()]


def after(project, *statements):
    """The problems that a copy has after these statements."""
    copy = shutil.copy(project.path, project.path.with_name("tampered.db"))
    sql(copy, "BEGIN", *statements, "COMMIT")
    with Project(copy) as tampered:
        return " ".join(verify(tampered).problems)


def test_the_digest_never_changes():
    values = {"id": 1, "name": "Zoë", "p": 0.1, "later": None}
    assert digest(values) == "cb52adf6160ba2f3e34bf9db3305b03c491debce5b9c3bb030f4c18740953817"


def test_an_honest_project_passes(busy):
    verdict = verify(busy)
    assert (verdict.problems, verdict.warnings) == ((), ())
    assert [(verdict.head,)] == sql(busy.path, "SELECT hash FROM entry ORDER BY id DESC LIMIT 1")


def test_triggers_refuse_every_way_to_change_a_record(busy):
    statements = ["UPDATE run SET expected_length = 1 WHERE id = 1", "UPDATE plan SET content = ''"]
    for table in (*SEALED, "entry"):
        statements += (
            f"DELETE FROM {table}",
            f"UPDATE {table} SET id = id + 100",
            f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}",
        )
    statements.append("INSERT OR REPLACE INTO instance (name, archived) VALUES ('north', 0)")
    for statement in statements:
        with pytest.raises(sqlite3.IntegrityError, match="never changes"):
            sql(busy.path, statement)


def test_a_change_to_any_column_of_any_record_is_found(busy):
    sql(busy.path, *DISARM)
    for table in (*SEALED, "entry"):
        for name in Row.metadata.tables[table].columns.keys()[1:]:
            change = f"""UPDATE {table} SET "{name}" = coalesce("{name}", '') || '9' WHERE id = 1"""
            assert "was altered" in after(busy, change), change
        assert "was removed" in after(busy, f"DELETE FROM {table} WHERE id = 1"), table


def test_each_kind_of_tampering_names_the_record(busy):
    sql(busy.path, *DISARM)
    last = verify(busy).entries
    for statement, named in {
        "UPDATE entry SET user = 'no such user' WHERE id = 3": "Entry 3 was altered",
        "UPDATE entry SET digests = x'ff' WHERE id = 3": "Entry 3 was altered",
        "DELETE FROM entry WHERE id = 3": "Entry 3 was removed",
        f"DELETE FROM entry WHERE id = {last}": f"Entry {last} was removed",
        "DELETE FROM entry": f"from 1 to {last} was removed",
        "UPDATE plan SET content = replace(content, 'c1', 'c2')": "The plan of run 1 (",
        "UPDATE plan SET content = CAST(x'ff' AS TEXT)": "The plan of run 1 (",
        "DELETE FROM plan": "The plan of run 1 (",
        "UPDATE run SET status = 'failed' WHERE id = 1": "The result of run 1 (",
        "UPDATE instance_version SET content = '{}'": "north v1",
        "UPDATE scenario_version SET p = 0.9": "Scenario winter v1",
        "UPDATE day SET reason = 'none'": "north 2026-03-02 revision 2",
        "DELETE FROM day WHERE revision = 2": "north 2026-03-02 revision 2",
        "INSERT INTO adoption VALUES (9, '2026-01-01', 'user1', 1, 1, NULL)": (
            "Adoption 9 has no entry"
        ),
        "DELETE FROM job": "does not agree with the queue",
        "CREATE TRIGGER odd AFTER INSERT ON plan BEGIN DELETE FROM job; END": "odd is not",
        "DROP TABLE day": "Table day cannot be read",
    }.items():
        assert named in after(busy, statement), statement


def test_later_honest_changes_cover_nothing_up(busy):
    last = verify(busy).entries
    sql(busy.path, *DISARM, "UPDATE run SET expected_length = 1 WHERE id = 1")
    sql(busy.path, f"DELETE FROM entry WHERE id = {last}")
    set_note(busy, 1, "looks fine")
    [run] = queue(busy, name="east")
    sql(busy.path, f"DELETE FROM job WHERE id = {run}", f"DELETE FROM run WHERE id = {run}")
    assert queue(busy, name="east") == [run]
    problems = " ".join(verify(busy).problems)
    assert "The result of run 1" in problems
    assert f"Entry {last} was removed" in problems
    assert "its number used again" in problems


@pytest.mark.parametrize("whole_chain", [False, True])
def test_only_an_earlier_head_shows_a_chain_that_was_rewritten(busy, whole_chain):
    head = verify(busy).head
    set_note(busy, 1, "later")
    assert verify(busy, head[:16].upper()).earlier_entry == verify(busy).entries - 1

    sql(busy.path, *DISARM, "UPDATE entry SET user = 'no such user' WHERE id = 1")
    with closing(sqlite3.connect(busy.path, isolation_level=None)) as forger:
        previous = "0" * 64
        for entry in list(stored_rows(forger, "entry"))[: None if whole_chain else 1]:
            forged = digest(entry | {"previous": previous, "hash": None})
            change = "UPDATE entry SET previous = ?, hash = ? WHERE id = ?"
            forger.execute(change, (previous, forged, entry["id"]))
            previous = forged

    assert verify(busy).ok == whole_chain
    assert "Triggers" in verify(busy).warnings[0]
    assert not verify(busy, head).ok
