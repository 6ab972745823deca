from textual import events

from store.instances.versions import save_instance
from tests.store.helpers import small_instance
from tests.tui.driving import (
    click,
    console,
    press,
    screen_strips,
    screen_text,
    settle,
    showing,
    type_ahead,
    until,
)
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Excerpt


async def test_the_closest_match_comes_first_and_shows_without_colour(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    labels, picked = ["112 Mill", "12 Café", "12"], []
    async with console() as pilot:
        for typed in ("12", "cafe"):
            dialog = PickDialog("Stop", [(label, label) for label in labels])
            await pilot.app.push_screen(dialog, picked.append)
            await type_ahead(pilot, *typed)
            parts = (part for line in screen_strips(pilot) for part in line)
            marked = [part.text.strip() for part in parts if part.style and part.style.reverse]
            await press(pilot, "enter")
            assert picked[-1] in marked
    assert picked == ["12", "12 Café"]


async def test_a_form_is_filled_in_by_mouse(project):
    save_instance(project, small_instance())
    async with console() as pilot:
        await click(pilot, "? more")
        await click(pilot, "Plan routes")
        await click(pilot, "+ time limit")
        await click(pilot, "Most stops")
        await press(pilot, "4")
        await click(pilot, "[ ] no")
        form = pilot.app.screen.form
        await click(pilot, "search: the")
        options = pilot.app.screen.query_one("Options")
        second = events.Click(options, 0, 0, 0, 0, 1, False, False, False, chain=2)
        second.style = pilot.app.screen.get_style_at(*options.region.offset)
        options.post_message(second)
        await settle(pilot)
        await click(pilot, "sweep: instant")
        given = form.values().given
        assert (given["max_stops"], given["lifo"], given["method"]) == ("4", True, "sweep")
        await click(pilot, "Cancel")
        assert pilot.app.screen is pilot.app.frame


async def test_an_excerpt_says_that_it_is_cut():
    excerpt = Excerpt(2, " (more)")
    async with showing(excerpt) as pilot:
        excerpt.say("word " * 100)
        await until(pilot, "… (more)")
        assert [bool(line) for line in screen_text(pilot).splitlines()[2:5]] == [True, True, False]
