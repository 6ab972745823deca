"""A read holds up every writer, so it only fetches rows. `benchmarks/holding.py` has the times."""

import ast
import datetime as dt
from dataclasses import replace
from pathlib import Path

import pytest

from engine.model import Instance
from store.days.history import past_orders
from store.history.entries import list_entries
from store.history.question import who_served
from store.instances.versions import load_instance, save_instance
from store.project.connection import Connection
from store.runs import list_runs
from tests.store.days.setting import MONDAY, add_customer, adopted, commit
from tests.store.helpers import queue

ROOT = Path(__file__).resolve().parents[2]
# Each gets a few short rows, however large the project is.
QUICK = {"instance_info", "list_versions", "list_scenarios", "get_run", "_matching"}


def is_read(node):
    items = node.items if isinstance(node, ast.With) else ()
    return any(ast.unparse(item.context_expr).endswith("project.read()") for item in items)


def slow_calls_within_reads(source):
    """Those that decode stored content, or that are handed the project and so might."""
    for read in filter(is_read, ast.walk(ast.parse(source))):
        for call in (node for node in ast.walk(read) if isinstance(node, ast.Call)):
            name = ast.unparse(call.func)
            gets_project = any(ast.unparse(each).endswith("project") for each in call.args)
            decodes = name.endswith(("decoded", "from_data", "json.loads"))
            if decodes or (gets_project and name not in QUICK):
                yield name


def test_a_slow_call_is_noticed():
    source = "with project.read():\n    instance_info(project), load(project), json.loads(text)"
    assert list(slow_calls_within_reads(source)) == ["load", "json.loads"]


def test_nothing_is_loaded_or_decoded_within_a_read():
    paths = [path for package in ("store", "tui") for path in (ROOT / package).rglob("*.py")]
    assert len(paths) > 100
    assert [(p.name, call) for p in paths for call in slow_calls_within_reads(p.read_text())] == []


@pytest.fixture
def loaded(monkeypatch):
    """The instances that are built from now on."""
    built, check = [], Instance.__post_init__
    monkeypatch.setattr(Instance, "__post_init__", lambda self: (built.append(self), check(self)))
    return built


def test_past_days_are_read_without_each_days_version(project, loaded):
    adopted(project)
    for number in range(8):
        add_customer(project, f"new {number}")
        if number == 6:
            save_instance(project, replace(load_instance(project, "north"), weight_unit="t"))
        commit(project, "e1", MONDAY + dt.timedelta(days=number), e1=2)
    in_kilograms = replace(load_instance(project, "north"), weight_unit="kg")
    loaded.clear()
    assert len(who_served(project, "e1").deliveries) == 8
    assert loaded == []
    days = past_orders(project, "north", in_kilograms, most=8)
    assert [order.weight for _, [order] in days] == [2000] * 2 + [2] * 6
    assert len(loaded) <= 2


@pytest.mark.parametrize("listing", [list_runs, list_entries])
def test_a_long_list_is_read_in_parts(project, monkeypatch, listing):
    queue(project, 7)
    whole, reads, begin = listing(project), [], Connection.begin_reading
    monkeypatch.setattr("store.project.queries._ROWS_A_READ", 2)
    monkeypatch.setattr(Connection, "begin_reading", lambda self: reads.append(begin(self)))
    assert listing(project) == whole
    assert len(reads) == (len(whole) + 1) // 2 > 3
