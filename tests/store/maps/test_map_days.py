"""Runs, days and hired vehicles on the tiny map, from the command line and in the console."""

from dataclasses import replace
from pathlib import Path

import pytest

from engine.model import Fleet
from engine.options import Options
from engine.solve import solve
from store.days.standing import adopt
from store.instances.versions import load_instance, save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.roads import with_roads
from tests.store.helpers import finish_with
from tests.store.maps.test_map_roads import MILLBROOK, TOWN, VAN
from tests.store.maps.tiny_map import at
from tests.tui.cli.running import milkrun

DAY = ("day", "town", "2031-03-03")
LORRY = ("--hire", "Lorry; gross weight=18; vehicle height=3.8")


def orders(*ids, **one_offs):
    rows = [f"{id_},,,5" for id_ in ids] + [f"{id_},{p.y},{p.x},5" for id_, p in one_offs.items()]
    Path("orders.csv").write_text("\n".join(["id,lat,lon,weight", *rows]))
    return "orders.csv"


def solved(project):
    [run] = queue_runs(project, [RunRequest("town", options := Options(iterations=10))])
    return finish_with(project, run.id, solve(load_instance(project, "town"), None, options))


@pytest.fixture
def vans(millbrook, files, project):
    town, _ = with_roads(replace(TOWN, fleet=Fleet.of([VAN])), MILLBROOK)
    save_instance(project, town)
    adopt(project, solved(project).id)


def test_a_hired_truck_has_its_own_roads_and_the_day_then_needs_no_map(vans, monkeypatch):
    first = ("--orders", orders("east", "quarry"), "--out", "Van", "--commit", "--json")
    hired = milkrun(*DAY, *first, *LORRY, status=None)
    assert "Lorry (18 t, 3.8 m high) can reach quarry. It is not sent there." in hired.err
    [route] = hired.json["routes"]
    assert route["stops"] == ["east"] and route["expected_length"] == pytest.approx(
        3.8 + 4.2, abs=0.1
    )

    late = ("--add", orders(near=at(2015, 1100), pit=at(2900, 1015)), "--reason", "late")
    added = milkrun(*DAY, *late, "--commit", "--json", status=None)
    assert sorted(added.json["routes"][0]["stops"]) == ["east", "near"]
    assert "estimated" not in added.err

    monkeypatch.setenv("MILKRUN_MAPS", "elsewhere")
    assert milkrun(*DAY, *LORRY, "--json", status=None).json["routes"] == added.json["routes"]
    assert "no roads for Crane" in milkrun(*DAY, "--hire=Crane; vehicle height=4", status=1).err
    milkrun("audit", "--verify")


def test_a_run_of_two_sizes_is_replayed_and_printed_without_the_map(
    millbrook, files, project, monkeypatch
):
    milkrun("import", "town.csv", "--fleet=fleet.csv", "--map=millbrook", "--bar-unreachable")
    monkeypatch.setenv("MILKRUN_MAPS", "elsewhere")
    solved(project)
    milkrun("replay", "1")
    truck = milkrun("export", "1", "--format=text").out.partition("Truck")[2]
    assert "4.2" in next(line for line in truck.splitlines() if "east" in line)
