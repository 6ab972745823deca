"""Maps in the console, with the real programs."""

from store.instances.versions import load_instance, save_instance
from store.maps import building
from store.maps.folder import list_maps, maps_folder
from store.project.file import open_project
from store.roads import with_roads
from tests.store.maps.test_map_roads import MILLBROOK, TOWN
from tests.store.maps.tiny_map import write_map
from tests.tui.driving import burst, console, press, submit, until


async def start_building(pilot, file):
    await press(pilot, "2", "m")
    await until(pilot, "No maps yet")
    await press(pilot, "i")
    await submit(pilot, file=str(write_map(file)))
    await until(pilot, "of memory")
    burst(pilot, "enter")


async def test_a_map_is_added_and_removed(tmp_path, monkeypatch):
    monkeypatch.setattr(building, "STEPS", ())  # test_building.py runs them
    async with console() as pilot:
        await start_building(pilot, tmp_path / "tiny.osm.pbf")
        await until(pilot, "© OpenStreetMap")
        assert [each.name for each in list_maps()] == ["tiny"]
        await press(pilot, "x")
        await until(pilot, "Remove the map tiny?")
        await press(pilot, "enter")
        await until(pilot, "No maps yet")


async def test_esc_stops_the_building_and_leaves_nothing(tmp_path, monkeypatch):
    slow = building.Step("Waiting", 1, lambda _, work: work.run(["sleep", "60"], 60))
    monkeypatch.setattr(building, "STEPS", (slow,))
    async with console() as pilot:
        await start_building(pilot, tmp_path / "tiny.osm.pbf")
        await until(pilot, "% Waiting")
        assert any(maps_folder().iterdir())
        burst(pilot, "escape")
        await until(pilot, lambda: not any(maps_folder().iterdir()))
        await until(pilot, "was not added")


async def test_the_stops_out_of_reach_are_named_and_b_bars_them(millbrook):
    with open_project() as project:
        save_instance(project, with_roads(TOWN, MILLBROOK)[0])
        async with console() as pilot:
            pilot.app.open_instance("town")
            await until(pilot, "B bars")
            await press(pilot, "B")
            await until(pilot, "Bar vehicles from these stops?")
            await press(pilot, "enter")
            await until(pilot, "town v2")
        assert load_instance(project, "town").by_id["quarry"].not_vehicles == ("Truck",)
