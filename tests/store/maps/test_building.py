import os
import signal
import stat
import subprocess
import sys
import time
from pathlib import Path

import pytest

from engine.errors import InputError, MilkrunError
from store.jobs.machine import is_alive
from store.maps import building, programs
from store.maps.building import Step, add_map, new_map
from store.maps.folder import list_maps, load_map, maps_folder
from store.maps.work import Cancelled, ProgramFailed, Work
from tests.store.maps.tiny_map import at, write_map
from tests.tui.cli.running import milkrun


@pytest.fixture
def file(tmp_path):
    return write_map(tmp_path / "millbrook-latest.osm.pbf")


@pytest.fixture
def no_steps(monkeypatch):
    monkeypatch.setattr(building, "STEPS", ())


def left_over():
    return sorted(path.name for path in maps_folder().glob("*"))


def eventually(condition):
    end = time.monotonic() + 20
    while not condition() and time.monotonic() < end:
        time.sleep(0.02)
    return condition()


def test_a_map_is_added_listed_and_removed(file):
    added = milkrun("map", "add", file)
    assert "of disk" in added.err and "of memory" in added.err
    assert [row["name"] for row in milkrun("map", "list", "--json").json] == ["millbrook"]
    assert load_map("Millbrook").covers(at(100, 100))
    assert not load_map("millbrook").covers(at(9000, 100))
    assert "already" in milkrun("map", "add", file, status=2).err
    milkrun("map", "remove", "millbrook")
    assert left_over() == []
    assert "no map millbrook" in milkrun("map", "remove", "millbrook", status=2).err


def test_progress_rises_to_the_end_and_a_team_can_use_the_result(file):
    maps_folder().mkdir()
    maps_folder().chmod(0o2775)
    seen, before = [], os.umask(0o077)
    try:
        built = add_map(new_map(file), Work(lambda fraction, label: seen.append(fraction)))
    finally:
        os.umask(before)
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 4
    for path in (built.folder, *built.folder.rglob("*")):
        assert path.stat().st_mode & stat.S_IWGRP


@pytest.mark.parametrize("stop_at", [0.0, 0.3, 0.99])
def test_stopping_leaves_nothing(file, stop_at):
    seen = [0.0]
    work = Work(lambda fraction, label: seen.append(fraction), lambda: seen[-1] >= stop_at)
    with pytest.raises(Cancelled):
        add_map(new_map(file), work)
    assert left_over() == []


def test_a_failed_replacement_keeps_the_old_map(file, monkeypatch, no_steps):
    old = add_map(new_map(file), Work())
    other = write_map(file.with_name("other.pbf"), houses=())
    with monkeypatch.context() as patch:
        failing = Step("Failing", 1, lambda folder, work: work.run(["false"], 1))
        patch.setattr(building, "STEPS", (failing,))
        with pytest.raises(ProgramFailed):
            add_map(new_map(other, "millbrook", replace=True), Work())
    assert list_maps() == [old] and left_over() == ["millbrook"]
    assert add_map(new_map(other, "millbrook", replace=True), Work()).facts.file == "other.pbf"


def test_what_a_killed_build_left_is_no_map_and_is_swept(file, no_steps):
    code = "from store.maps.staging import *; import os, sys\n"
    code += "with staged(Path(sys.argv[1])): os.kill(os.getpid(), 9)"
    subprocess.run([sys.executable, "-c", code, maps_folder() / "half"])
    assert left_over() and not list_maps()
    add_map(new_map(file), Work())
    assert left_over() == ["millbrook"]


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda data: b"", "not an OpenStreetMap file"),
        (lambda data: b"id,name\n1,Shop\n", "not an OpenStreetMap file"),
        (lambda data: b"<html><body>Not found</body></html>", "not an OpenStreetMap file"),
        (lambda data: data[:-40], "download is not complete"),
        (lambda data: b"\x1f\x8b and no more", "damaged"),
    ],
)
def test_a_file_that_is_no_map_is_refused(file, spoil, said):
    file.write_bytes(spoil(file.read_bytes()))
    assert said in milkrun("map", "add", file, status=2).err
    assert left_over() == []


def test_a_map_needs_roads_and_may_be_xml(tmp_path, no_steps):
    with pytest.raises(InputError, match="has no roads"):
        add_map(new_map(write_map(tmp_path / "houses.pbf", streets=())), Work())
    assert add_map(new_map(write_map(tmp_path / "town.osm")), Work()).covers(at(5, 5))


@pytest.mark.parametrize("name", ["../up", ".hidden", "a b", "", "none"])
def test_a_name_that_is_no_plain_folder_is_refused(file, name):
    with pytest.raises(InputError, match="name"):
        new_map(file, name)


def test_a_map_too_large_for_the_machine_is_refused(file, monkeypatch):
    monkeypatch.setattr("store.maps.needs.machine_memory", lambda: 10**8)
    assert "smaller region" in milkrun("map", "add", file, status=2).err


def test_a_program_ends_when_milkrun_is_killed():
    code = "from store.maps.work import *\n"
    code += "with running(['sleep', '60']) as c: print(c.process.pid, flush=True); time.sleep(60)"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as parent:
        child = int(parent.stdout.readline())
        assert is_alive(child)
        parent.send_signal(signal.SIGKILL)
    assert eventually(lambda: not is_alive(child))


def test_programs_on_the_path_do_and_else_pip_is_announced(tmp_path, monkeypatch):
    real = programs.osrm_programs(Work())
    monkeypatch.setattr(programs, "find_spec", lambda name: None)
    monkeypatch.setattr(programs, "_own_folder", lambda: tmp_path / "cache/osrm")
    monkeypatch.setenv("PATH", str(real.folder))
    assert programs.installed_programs().folder == Path(real.folder).resolve()

    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.delenv("PIP_FIND_LINKS", raising=False)
    notes = []
    with pytest.raises(MilkrunError, match="pip could not get"):
        programs.osrm_programs(Work(on_note=notes.append))
    assert "through pip" in notes[0] and not list((tmp_path / "cache").iterdir())


def test_the_map_of_an_import_is_remembered(millbrook, tmp_path):
    from store.instances.map_choice import remembered_map
    from store.project.file import open_project

    table = tmp_path / "shops.csv"
    depot, shop = at(0, 900), at(0, 1500)
    table.write_text(f"id,lat,lon,weight\ndepot,{depot.y},{depot.x},\nA,{shop.y},{shop.x},5\n")
    assert "no map west" in milkrun("import", table, "--capacity=9", "--map=west", status=2).err
    for options, name in (
        (["--map=millbrook"], "millbrook"),
        ([], "millbrook"),
        (["--map=none"], ""),
    ):
        milkrun("import", table, "--capacity=9", *options)
        with open_project(tmp_path / "project.db") as project:
            assert remembered_map(project, "shops") == name
