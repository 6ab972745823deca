"""A fleet table without a vehicle that customers ban."""

from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Fleet
from store.instances.editing import put_fleet
from store.instances.versions import load_instance
from tests.tui.cli.running import milkrun

CUSTOMERS = "id,x,y,weight,not vehicles\ndepot,0,0,,\nA,1,0,5,truck\nB,2,0,5,Van 1\n"


@pytest.fixture
def importing(project, tmp_path):
    def run(fleet, status=0):
        (tmp_path / "north.csv").write_text(CUSTOMERS)
        (tmp_path / "fleet.csv").write_text("vehicle,count,capacity,available\n" + fleet)
        arguments = ("import", tmp_path / "north.csv", "--fleet", tmp_path / "fleet.csv")
        return milkrun(*arguments, status=status).err

    return run


def bans(project):
    return [customer.not_vehicles for customer in load_instance(project, "north").customers]


def test_the_bans_of_a_vehicle_that_has_left_are_dropped(project, importing):
    importing("Van,2,100,yes\nTruck,1,500,yes\nBike,1,20,yes\n")
    assert "no truck: that ban is dropped for A" in importing("Van,1,100,yes\nBike,1,20,yes\n")
    assert bans(project) == [(), ("Van",)]


def test_a_vehicle_that_is_not_available_may_be_banned(project, importing):
    assert "ban is dropped" in importing("Van,2,100,yes\nTruck,1,500,no\n")
    assert bans(project) == [(), ("Van 1",)]


def test_a_vehicle_that_may_only_have_another_name_keeps_its_bans(project, importing):
    importing("Van,2,100,yes\nTruck,1,500,yes\n")
    assert "does not have" in importing("Van,2,100,yes\nLorry,1,500,yes\n", status=2)
    seen = load_instance(project, "north")
    van, truck = seen.fleet.types
    with pytest.raises(InputError, match="names the vehicle Truck"):
        put_fleet(project, seen, Fleet.of([van, replace(truck, name="Lorry")]))
    assert "ban is dropped for A" in put_fleet(project, seen, Fleet.of([van])).warnings[0]
    assert bans(project) == [(), ("Van 1",)]
