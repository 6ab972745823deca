"""Most of a short command's time is its imports, so each loads only what it needs."""

import subprocess
import sys
from itertools import chain

import pytest

from tests.tui.cli.running import ROOT, milkrun
from tui.cli.app import GROUPS, app_for

LISTING = """
import sys
from tui.cli.main import run
status = run(sys.argv[1:])
print(*sys.modules)
sys.exit(status)
"""
# What only the console, a compilation, or some kinds of file and source of roads need.
RARELY = {"textual", "rich", "plotext", "alembic", "openpyxl", "python_calamine", "distributed"}
RARELY |= {"highspy", "osmium", "rapidfuzz", "filelock", "http.client", "tomllib", "tui.console"}
RARELY |= {"store.addresses.matching", "store.maps.building"}
FOR_SOLVING = {"numpy", "numba", "engine.solve", "engine.search", "engine.packing"}
FOR_FILES = {"store.formats.parsing", "store.formats.readers", "store.roads", "store.maps"}


def imported(code, *arguments):
    command = [sys.executable, "-P", "-c", code, *arguments]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_no_module_of_commands_imports_its_work():
    modules = imported(LISTING, "--help")
    assert {f"tui.cli.{name}" for name in chain(*GROUPS.values())} <= modules
    assert (
        sorted(modules & (RARELY | FOR_SOLVING | FOR_FILES | {"sqlalchemy", "engine.model"})) == []
    )


def test_a_list_imports_no_solver_no_reader_and_no_other_command():
    milkrun("demo")
    modules = imported(LISTING, "--ascii", "instances")
    assert "store.instances.versions" in modules
    assert sorted(modules & (RARELY | FOR_SOLVING | FOR_FILES | {"tui.cli.solving"})) == []


def test_a_day_imports_nothing_that_few_days_need():
    modules = imported("import sys, store.days.dispatching; print(*sys.modules)")
    assert sorted(modules & (RARELY | {"numba", "store.roads", "store.maps"})) == []


def test_a_day_without_a_floor_needs_kernels_only_to_search(tmp_path):
    rows = (f"c{n},{n % 7},{n % 5},{1 + n % 4}" for n in range(1, 25))
    (table := tmp_path / "flat.csv").write_text("\n".join(["id,x,y,weight", "depot,0,0,0", *rows]))
    milkrun("import", table, "--capacity", 20)
    milkrun("run", "flat", "--iterations", 100, "--wait")
    milkrun("adopt", 1)
    (orders := tmp_path / "orders.txt").write_text("c1\nc2\nc9\nc17")
    day = ["day", "flat", "2026-03-02", "--orders", orders]
    assert "numba" not in imported(LISTING, *day)
    modules = imported(LISTING, *day, "--mode", "steady")
    assert "numba" in modules and sorted(modules & RARELY) == []


def test_each_command_is_found_without_the_others():
    for name in ROOT.commands:
        assert len(app_for(["--project", "runs", "--ascii", name]).registered_groups) == 1, name


@pytest.mark.parametrize("line", ["", "--help", "-h runs", "slove", "--project", "--project runs"])
def test_any_other_line_has_all_commands(line):
    assert len(app_for(line.split()).registered_groups) == len([*chain(*GROUPS.values())])


def test_help_keeps_its_order_after_a_command():
    before = milkrun("--help").out
    milkrun("runs")
    assert milkrun("--help").out == before
