from tests.tui.driving import console, press, screen_text
from tests.tui.screens.today.dispatching import routes_of, step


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
