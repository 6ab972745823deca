import pytest

from tests.tui.driving import console, screen_text, settle, type_ahead, until
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog

LONG = "Ring at the yard gate and wait for the porter, " * 3


def form(value=""):
    return FormDialog("Order", [Entry("notes", "Notes", value)], lambda *_: None)


@pytest.mark.parametrize("dialog", [form, lambda: PickDialog("Stop", [("Mill", 1)])])
async def test_the_end_of_a_long_text_shows_as_it_is_typed(dialog):
    async with console() as pilot:
        await pilot.app.push_screen(dialog())
        await settle(pilot)
        pilot.app.focused.insert_text_at_cursor(LONG)
        await type_ahead(pilot, *"Ann")
        await until(pilot, "porter, Ann", seconds=5)


async def test_a_long_text_shows_when_its_form_opens():
    async with console() as pilot:
        await pilot.app.push_screen(form(LONG))
        await settle(pilot)
        assert "yard gate" in screen_text(pilot)
