from store.instances.versions import save_instance
from store.scenarios import get_scenario, save_scenario
from tests.store.helpers import small_instance
from tests.tui.driving import click, console, press, screen_text, submit, until

NORTH = small_instance(customers=3)


async def test_a_scenario_is_added_and_edited_per_customer(project):
    save_instance(project, NORTH)
    async with console() as pilot:
        await press(pilot, "3", "n")
        await submit(pilot, name="winter", p="50%")
        await until(pilot, "1.5 of 3 customers a day")
        await press(pilot, "space", "end", "space", "E")
        await submit(pilot, p="0,1")
        await until(pilot, "winter v2")
    chances = get_scenario(project, "north", "winter").resolve(NORTH)
    assert chances == {"c1": 0.1, "c2": 0.5, "c3": 0.1}


async def test_a_file_replaces_a_scenario_only_when_allowed(project, tmp_path):
    save_instance(project, NORTH)
    save_scenario(project, "north", "winter", 0.5)
    (path := tmp_path / "p.csv").write_text("id,probability\nc1,20%\nc2,0.3\n")
    async with console() as pilot:
        await press(pilot, "3", "i")
        await submit(pilot, name="winter", file=str(path))
        await until(pilot, "has a scenario winter")
        await submit(pilot, replace=True)
        await until(pilot, lambda: get_scenario(project, "north", "winter").version == 2)
        await until(pilot, "c3")
        await press(pilot, "escape", "escape")  # the warning, then the page
        await until(pilot, "per customer")
        await until(pilot, "50.0%")  # the mean counts c3, whom the file leaves out
    assert get_scenario(project, "north", "winter").probabilities == {"c1": 0.2, "c2": 0.3}


async def test_enter_on_a_blank_file_field_lists_the_files(project, tmp_path, monkeypatch):
    save_instance(project, NORTH)
    (tmp_path / "chances.csv").write_text("id,probability\nc1,20%\nc2,0.3\nc3,1\n")
    monkeypatch.chdir(tmp_path)
    async with console() as pilot:
        await press(pilot, "3", "i", "w", "down", "enter")
        await until(pilot, "chances.csv")
        await press(pilot, "enter")
        await until(pilot, lambda: "Choose the file" not in screen_text(pilot))
        await press(pilot, "enter")
        await until(pilot, "1.5 of 3 customers a day")


async def test_past_orders_shape_the_first_plan(project, tmp_path, monkeypatch):
    save_instance(project, NORTH)
    (tmp_path / "past.csv").write_text("date,id\n2026-02-02,c1\n2026-02-03,c1\n2026-02-03,c2\n")
    monkeypatch.chdir(tmp_path)
    async with console() as pilot:
        await press(pilot, "2", "r")
        await click(pilot, "Learn from past orders")
        await until(pilot, "past.csv")
        await press(pilot, *"past.csv", "enter")
        await submit(pilot)
        await until(pilot, "north is planned from 2 recorded days")
        assert "Imported 3 orders on 2 days" in screen_text(pilot)
        await press(pilot, "escape", "L")
        await until(pilot, "Learn a scenario")  # the days are there, so no file is asked for
        await submit(pilot, name="usual")
        await until(pilot, "Learned from 2 days")
        await press(pilot, "escape", "2", "r")
        await click(pilot, "One plan for all days")
        await until(pilot, "‹ scenario usual ›")
        assert "Learn from past orders" not in screen_text(pilot)
    chances = get_scenario(project, "north", "usual").probabilities
    assert chances == {"c1": 0.75, "c2": 0.5, "c3": 0.25}
