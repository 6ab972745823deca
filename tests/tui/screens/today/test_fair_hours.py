from dataclasses import replace

from engine.dispatch.fair_hours import working_minutes
from engine.given.routes import GivenRoute, GivenVehicle
from engine.options import Options
from store.days.commits import load_day
from store.days.standing import adopt
from store.instances.versions import load_instance, save_instance
from store.jobs.given_routes import store_routes
from store.jobs.queue import RunRequest
from tests.engine.dispatch.test_fair_hours import uneven
from tests.tui.driving import console, press, screen_text, until
from tests.tui.screens.today.dispatching import commit_it, step


def adopted_uneven(project):
    save_instance(project, replace(uneven(), name="south"))
    rounds = {"Van 1": tuple("ABCDE"), "Van 2": ("F",)}
    routes = [GivenVehicle((GivenRoute(name, own),), name) for name, own in rounds.items()]
    adopt(project, store_routes(project, RunRequest("south", Options(), p=1), routes).id)


async def test_today_prices_even_hours_and_remembers_the_balance(project, today, monkeypatch):
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 0)
    adopted_uneven(project)
    async with console() as pilot:
        await until(pilot, "south")
        await press(pilot, *("space", "down") * 6)
        await until(pilot, "6 orders")
        await step(pilot, "k", then="Hours 1:30 to 5:30. Evened out (.): 3:30 to 3:50")
        assert "Loading 10 min" in screen_text(pilot)
        await step(pilot, ".", *"even", "enter", then="as it is")
        await until(pilot, lambda: "searching" not in screen_text(pilot))
        await step(pilot, *["down"] * 4, "enter", then="The balance is 13")
        await commit_it(pilot)
    assert load_instance(project, "south").balance == 13
    assert max(working_minutes(load_day(project, "south", today).day).values()) == 230
