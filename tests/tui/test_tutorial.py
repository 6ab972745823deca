"""The tutorial's console steps and its commands must each end in the day that it describes."""

import re
from pathlib import Path

import pytest

from tests.test_examples import TUTORIAL, empty_folder, run_page
from tests.tui.cli.running import milkrun
from tests.tui.driving import console
from tests.tui.tutorial import DATE, save_files, steps

__all__ = ["empty_folder"]

TEXT = TUTORIAL.read_text(encoding="utf-8")


def check_the_day(sheets):
    day = milkrun("history", "show", "shops", DATE, "--json").json
    assert (day["revision"], day["mode"], day["unserved"]) == (2, "steady", [])
    assert "Van 1" not in {route["vehicle_id"] for route in day["routes"]}
    served = dict.fromkeys(("A1", "A3", "A4", "B3", "C1", "C2"), "delivered")
    assert {o["customer"]: o["outcome"] for o in day["outcomes"]} == served | {"C3": "failed"}
    assert "Market Deli" in Path(sheets).read_text(encoding="utf-8")


def test_the_commands(empty_folder):
    run_page(TUTORIAL)
    check_the_day("sheets.html")
    assert "Hill Hotel" in Path("march.html").read_text(encoding="utf-8")
    assert set(re.findall(r"\d{4}-\d\d-\d\d", TEXT)) == {DATE}


@pytest.mark.full
async def test_the_console_steps(empty_folder):
    save_files()
    async with console() as pilot:
        pictures = [name async for name in steps(pilot)]
    assert pictures == re.findall(r"pictures/(\w+)\.svg", TEXT)
    check_the_day(f"shops-{DATE}-r2.html")
