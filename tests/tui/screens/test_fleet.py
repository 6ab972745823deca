from dataclasses import replace
from decimal import Decimal

from engine.model import Depot, Floor, Point, VehicleType
from store.instances.demo_data import town_instance
from store.instances.versions import list_instances, load_instance, save_instance
from tests.store.helpers import small_instance
from tests.tui.driving import click, console, press, screen_text, submit, until


async def test_one_kind_of_truck_grows_into_a_fleet_with_times_and_two_depots(project):
    north = small_instance()
    save_instance(project, north)
    async with console() as pilot:
        await press(pilot, "enter", "down", "E")
        assert "Until" not in screen_text(pilot)
        await submit(pilot, opens="8", closes="2 pm")
        await until(pilot, "The speed of north")
        await submit(pilot, speed="30")
        await until(pilot, "08:00  14:00")
        await press(pilot, "f")
        await click(pilot, "Types and depots")
        await press(pilot, "tab", "n")
        await submit(pilot, id="east", x="9", y="9")
        await press(pilot, "tab", "n")
        await submit(pilot, name="Van", capacity="50", floor="10x20", trips="0", depot="east")
        await until(pilot, "› Trips")  # a fault unfolds its field
        await submit(pilot, trips="2", fixed_cost="12,5")
        await until(pilot, "Fixed cost")
    edited = load_instance(project, "north")
    assert edited.fleet.types == (
        replace(north.fleet.types[0], name="Truck"),
        VehicleType("Van", 50, Floor(10, 20), depot="east", trips=2, fixed_cost=12.5),
    )
    assert (edited.speed, edited.more_depots) == (30, (Depot("east", Point(9, 9)),))
    assert edited.customers[0] == replace(north.customers[0], opens=480, closes=840)


async def test_a_fleet_comes_from_a_file_and_a_bad_one_changes_nothing(project, tmp_path):
    save_instance(project, town_instance())
    path = tmp_path / "fleet.csv"
    async with console() as pilot:
        await press(pilot, "enter", "f", "i")
        path.write_text("vehicle,capacity,floor\nLorry,7.5t,2.45x7.2m\n")
        await submit(pilot, file=str(path))
        await until(pilot, "names the vehicle Truck")
        assert load_instance(project, "town") == town_instance()
        path.write_text("vehicle,capacity,floor\nTruck,7.5t,2.45x7.2m\nAB 12,900kg,170x310cm\n")
        await submit(pilot)
        await until(pilot, "vehicle AB 12 added")
    assert load_instance(project, "town").fleet.types == (
        VehicleType("Truck", 7500, Floor(Decimal("2.45"), Decimal("7.2"), "m")),
        VehicleType("AB 12", 900, Floor(Decimal("1.7"), Decimal("3.1"), "m")),
    )


async def test_an_instance_is_renamed(project):
    save_instance(project, small_instance())
    async with console() as pilot:
        await press(pilot, "E")
        await submit(pilot, name="south")
        await until(pilot, "south v1")
    assert [info.name for info in list_instances(project)] == ["south"]
