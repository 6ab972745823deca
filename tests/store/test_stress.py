"""Nothing is lost when real processes race, die, or belong to different users."""

import os
import stat
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

import migrations
from store.history.verify import verify
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.project.file import open_project
from tests.lengths import quick_and_full
from tests.store import actors
from tests.store.helpers import SWEEP, small_instance, sql


@quick_and_full(12, 250)
def test_eight_writers_lose_no_change(tmp_path, count):
    path = tmp_path / "shared.db"
    actors.play(actors.writers, path, 8, count)

    assert sql(path, "SELECT count(*) FROM entry GROUP BY instance_id") == [(count,)] * 8
    stored = ("instance_version", "run", "run WHERE note != ''", "scenario")
    assert sum(sql(path, f"SELECT count(*) FROM {rows}")[0][0] for rows in stored) == 8 * count
    with open_project(path) as project, open_project(tmp_path / "midst.db") as copy:
        earlier = verify(copy)
        assert earlier.ok
        assert count // 2 < earlier.entries < 8 * count
        assert verify(project, earlier.head).problems == ()


@quick_and_full(40, 1000)
def test_racing_workers_claim_each_run_once(project, count):
    save_instance(project, small_instance())
    queue_runs(project, [RunRequest("north", replace(SWEEP, seed=n)) for n in range(count)])

    solved = actors.play(actors.racers, project.path, 6)

    assert sorted(seed for seeds in solved for seed in seeds) == list(range(count))
    assert count < 100 or sum(map(bool, solved)) > 1
    assert sql(project.path, "SELECT status, count(*) FROM run GROUP BY 1") == [("done", count)]
    assert sql(project.path, "SELECT count(*) FROM worker") == [(0,)]
    assert verify(project).problems == ()


@quick_and_full(6, 1000)
def test_nothing_confirmed_is_lost_by_kills_during_writes_and_upgrades(tmp_path, count):
    kills = actors.play(actors.kills, tmp_path, count)
    assert len(kills) == count
    if count >= 100:  # some fell inside a write, inside an upgrade, and after one
        assert any(kill["journal"] and not kill["upgrading"] for kill in kills)
        assert any(kill["journal"] and not kill["upgraded"] for kill in kills)
        assert any(kill["upgrading"] and kill["upgraded"] for kill in kills)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become other users")
@pytest.mark.parametrize("folder_mode", [0o2775, 0o775])
def test_a_group_shares_the_file_and_nobody_else_can_open_it(folder_mode):
    first, second = str(actors.MEMBER), str(actors.OTHER_MEMBER)
    with tempfile.TemporaryDirectory() as folder:
        if not all(above.stat().st_mode & stat.S_IXOTH for above in Path(folder).parents):
            pytest.skip("other users cannot reach the temporary folder")
        os.chown(folder, 0, actors.TEAM)
        Path(folder).chmod(folder_mode)
        path = Path(folder, "team.db")

        made, journal, recovered, shared, refused, read_only, read = actors.play(actors.team, path)

        assert made == [True, first]
        assert journal == [actors.TEAM, 0o660]
        assert recovered == [True, first, first]
        assert shared == [True, first, first, second]
        assert "You may not read" in refused
        assert "is read-only for you" in read_only
        assert read == 3
        assert stat.S_IMODE(Path(folder, "warm.db").stat().st_mode) == 0o660
        assert sorted(file.name for file in Path(folder).iterdir()) == ["team.db", "warm.db"]


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can become other users")
def test_whoever_may_only_read_an_archived_older_file_can_verify_it():
    with tempfile.TemporaryDirectory() as folder:
        needed = (*Path(folder).parents, *migrations.FOLDER.parents)
        if not all(above.stat().st_mode & stat.S_IXOTH for above in needed):
            pytest.skip("other users cannot reach the temporary folder or the migrations")
        Path(folder).chmod(0o755)
        seen = actors.play(actors.archive, folder)
    assert seen == [["Intact: 14 entries and 16 records agree.", 2]] * 2
