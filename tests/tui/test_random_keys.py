"""Whatever is pressed or clicked, however fast and in whatever window, the console goes on."""

import random

import pytest
from textual import events

import tui.console.shell
from engine.errors import MilkrunError
from store.days.standing import adopt
from store.scenarios import save_scenario
from tests.store.helpers import finish_with, queue
from tests.tui.driving import COMPILING_SECONDS, burst, console, press, until
from tui.console.frame import Frame
from tui.console.keys import KEYS

# Named, the slash filters but types nothing, so no export can leave the test's folder.
COMMANDS = [entry.key.split(",")[0].replace("/", "slash") for entry in KEYS.values()]
MOVES = ["down", "up", "tab", "end", "right", "backspace", *"1234567"]
PRESSES = [*COMMANDS, *MOVES * 2, *["enter", "escape"] * 12]
SIZES = [(80, 24), (80, 24), (130, 40), (30, 8), (10, 3)]


@pytest.fixture
def filled(project, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # for what gets exported
    monkeypatch.setattr(Frame, "action_quit", lambda _: None)
    monkeypatch.setattr("tui.console.screens.exporting.print_command", lambda: None)
    adopt(project, finish_with(project, *queue(project)).id)
    queue(project, 3, name="south")
    save_scenario(project, "north", "winter", 0.4)


def click(app, x, y):
    for kind in (events.MouseDown, events.MouseUp):
        app.post_message(kind(None, x, y, 0, 0, 1, False, False, False))


@pytest.mark.parametrize(
    ("seed", "presses", "haste"),
    [(0, 60, 0), *(pytest.param(seed, 400, 0.3, marks=pytest.mark.full) for seed in range(1, 9))],
)
async def test_random_keys_and_clicks_cause_no_fault(filled, seed, presses, haste, monkeypatch):
    """With `haste`, some keys do not wait for the one before, so no two trials are the same."""
    chance, faults = random.Random(seed), []

    def for_people(error):  # the console would show a fault in a thread as one line
        if not isinstance(error, MilkrunError | OSError):
            faults.append(error)
        return shown_as(error)

    shown_as = tui.console.shell._for_people
    monkeypatch.setattr(tui.console.shell, "_for_people", for_people)
    async with console() as pilot:
        app = pilot.app
        for _ in range(presses):
            draw, across, down = chance.random(), chance.random(), chance.random()
            if draw < 0.02:
                await pilot.resize_terminal(*chance.choice(SIZES))
            elif draw < 0.1:
                click(app, int(across * app.size.width), int(down * app.size.height))
            burst(pilot, chance.choice(PRESSES))
            if chance.random() >= haste:
                await until(pilot, lambda: app.keyboard.idle, COMPILING_SECONDS)
        await until(pilot, lambda: app.keyboard.idle, COMPILING_SECONDS)
        assert app.is_running
    if faults:
        raise faults[0]


async def test_a_click_on_a_page_that_was_just_closed_is_ignored(filled):
    async with console() as pilot:
        await press(pilot, "4", "end", "enter")
        await until(pilot, "door")
        app = pilot.app
        with app.batch_update():  # so that the screen still shows the page
            await app.frame.action_back()
            await app.on_event(events.MouseDown(None, 5, 2, 0, 0, 1, False, False, False))
        await until(pilot, "south")


@pytest.mark.parametrize("opening", ["4 N", "4 x", "4 s", "4 ?", "4 colon"])
@pytest.mark.parametrize("closing", ["enter", "escape"])
async def test_a_dialog_that_is_closed_several_times_over_closes_once(filled, opening, closing):
    async with console() as pilot:
        await press(pilot, *opening.split())
        dialog = pilot.app.screen
        assert dialog is not pilot.app.frame
        for _ in range(3):  # past the keyboard, as clicks on the footer come
            pilot.app.simulate_key(closing)
        await until(pilot, lambda: dialog not in pilot.app.screen_stack)
        assert pilot.app.screen_stack[0] is pilot.app.frame
