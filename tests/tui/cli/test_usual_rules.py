"""Breaks, service rates and the balance, as an instance remembers them."""

import pytest

from store.instances.versions import load_instance
from store.project.file import open_project
from tests.tui.cli.running import milkrun

TABLE = "id,x,y,weight ({unit}),service per weight\ndepot,0,0\na,3,0,1,\nb,4,0,1,2\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.csv").write_text(TABLE.format(unit="kg"))
    (tmp_path / "tonnes.csv").write_text(TABLE.format(unit="t"))
    (tmp_path / "fleet.csv").write_text("vehicle,capacity (t),break\nVan,5,\nTruck,9,us\n")
    (tmp_path / "rounds.csv").write_text("id,route\na,1\nb,1\n")
    rules = ("--breaks", "eu", "--service-per-weight", 0.5, "--balance", 2)
    milkrun("import", "town.csv", "--capacity", "9t", "--speed", 60, *rules)


def stored():
    with open_project() as project:
        town = load_instance(project, "town")
    rates = [customer.service_per_weight for customer in town.customers]
    return [each.breaks for each in town.fleet.types], rates, town.balance


def test_the_next_import_has_them_too():
    assert "no new version" in milkrun("import", "town.csv").out
    milkrun("import", "tonnes.csv", "--name", "town", "--fleet", "fleet.csv")
    assert stored() == (["eu", "us"], [500, 2], 2)
    milkrun("import", "town.csv", "--breaks", "none", "--service-per-weight", 0, "--balance", 0)
    assert stored() == (["", "us"], [0, 2], 0)
    assert "no new version" in milkrun("import", "town.csv", "--fleet", "fleet.csv").out


def test_a_run_stores_them_as_a_new_version():
    rules = ("--breaks", "30 after 4h", "--service-per-weight", 1, "--balance", 3)
    result = milkrun("run", "town", "--routes", "rounds.csv", *rules)
    assert "Stored town v2" in result.err
    assert stored() == (["30 after 4h"], [1, 2], 3)
    assert "no new version" in milkrun("import", "town.csv").out


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (("--breaks", "often"), "is not understood"),
        (("--balance", "-1"), "must be from 0"),
        (("--service-per-weight", "2/m"), "is not a rate"),
        (("--balance", 1, "--version", 1), "leave out --version"),
        (("--balance", 1, "nowhere"), "nowhere"),
    ],
)
def test_a_refused_run_changes_nothing(more, said):
    assert said in milkrun("run", "town", *more, status=2).err
    assert stored() == (["eu"], [0.5, 2], 2)
