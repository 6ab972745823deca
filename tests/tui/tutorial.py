"""The console steps of docs/tutorial.md, key for key. Its test and its pictures follow them."""

from pathlib import Path

from tests.test_examples import TUTORIAL, blocks
from tests.tui.driving import COMPILING_SECONDS, press, screen_text, settle, type_ahead, until

DATE = "2026-03-02"


def save_files():
    for marker, _, text in blocks(TUTORIAL):
        if marker.startswith("file: "):
            Path(marker.removeprefix("file: ")).write_text(text, encoding="utf-8")


async def steps(pilot):
    """Yields the name of a picture whenever the screen shows it."""

    async def do(*keys, see):
        for key in keys:
            await (type_ahead(pilot, *key) if isinstance(key, list) else press(pilot, key))
        await until(pilot, see, COMPILING_SECONDS)
        await settle(pilot)

    await do("i", [*"shops.csv"], "enter", see="Depot")
    await do(["tab"] * 4, [*"51.75, -1.25"], "tab", "enter", [*"fleet.csv"], see="Enter imports")
    yield "import"
    await do("enter", see="3 vehicles of 2 types")

    await do("r", see="Plan the week")
    await do("tab", "3", "enter", see="Press a to adopt the week")
    yield "week"
    await do("enter", see="week: Mon")
    await do("escape", "a", "enter", see="These are the standing plans")

    await do("1", "d", [*DATE], "enter", see=f"Mon {DATE}")
    await do("i", [*"monday.txt"], "enter", "enter", see="6 orders")
    await do("v", see="recommended")
    yield "today"
    await do("ctrl+s", see="Steady: 6 stops")
    await do("enter", see="committed, revision 1")

    for _ in range(2):
        if "› Van 1" not in screen_text(pilot):
            await press(pilot, "down")
    await do("b", see="Van 1 is out for the day")
    await do(".", [*"late order"], "enter", [*"C1"], "enter", "enter", see="7 orders")
    await do("ctrl+s", [*"flat battery"], "enter", see="committed, revision 2")

    await do("e", "enter", see="Wrote")

    await do("w", [*"C3"], "enter", "X", [*"closed"], "enter", see="C3: failed")
    await do(".", [*"close the day"], "enter", "enter", see="Recorded 6 outcomes")

    await do("$", see="March 2026")
    await do(*"vvvvv", see="Hill Hotel")
    yield "report"
    await do("7", "w", [*"Hill Hotel"], "tab", [*DATE], "enter", see="Outcome: delivered")
