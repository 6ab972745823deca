from store.days.commits import load_day
from tests.store.days.setting import adopted_fleet
from tests.tui.driving import console, press, screen_text, submit, until
from tests.tui.screens.today.dispatching import commit_it, routes_of, step


async def test_the_menu_leads_to_the_reports(project):
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await step(pilot, ".", *"reports", "enter", then="No day of north is committed yet")


async def test_the_menu_offers_what_fits_the_highlighted_row(project):
    async with console() as pilot:
        await routes_of(pilot, "e1 e2 n1")
        await step(pilot, ".", then="Actions for Route 1")
        shown = screen_text(pilot)
        assert "b  Take it out" in shown and "^s  Commit the day" in shown
        assert "Move it" not in shown and "starts late" not in shown and "sheets…" not in shown
        await press(pilot, "escape")
        await step(pilot, "enter", "enter", then="Actions for e1 (Mill Bakery)")
        assert "Take it out" not in screen_text(pilot)
        await step(pilot, *"pin", "enter", then="Pinned e1 to Route 1")
        await step(pilot, "o", ".", then="Read orders from a file")
        await step(pilot, *"show the r", "enter", then="Sequence")


async def test_another_driver_and_a_vehicle_that_is_out_for_days(project, today):
    adopted_fleet(project)
    async with console() as pilot:
        await routes_of(pilot, "e1 n1")
        await step(pilot, ".", *"driver", "enter", then="Who drives AB 1")
        await submit(pilot, driver="Dora")
        await until(pilot, "AB 1 is driven by Dora")
        await step(pilot, "down", ".", *"until", "enter", then="Its last day out")
        await submit(pilot, until="tomorrow")
        await until(pilot, "CD 2 is out until")
        await commit_it(pilot)
        await press(pilot, "d")
        await submit(pilot, date="tomorrow")
        await until(pilot, "(tomorrow) · 0 orders · run")
        await routes_of(pilot, "n1")
        assert "out until" in screen_text(pilot) and "Dora" not in screen_text(pilot)
    assert load_day(project, "north", today).day.route_of["e1"].driver == "Dora"
