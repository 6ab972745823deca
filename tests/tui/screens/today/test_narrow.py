"""What Today shows where room is short."""

import re
from dataclasses import replace

from engine.model import Fleet
from store.instances.versions import load_instance, save_instance
from tests.store.days.setting import adopted_fleet
from tests.tui.driving import console, screen_text, until
from tests.tui.screens.today.dispatching import step


async def test_the_price_is_whole_and_a_break_brings_no_blank_column(project, monkeypatch):
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 0)
    adopted_fleet(project)
    north = load_instance(project, "north")
    plain = {"fixed_cost": 0, "distance_cost": 1, "breaks": "30 after 4h"}
    fleet = Fleet.of(replace(each, **plain) for each in north.fleet.types)
    customers = [
        replace(c, name="", weight=900 if c.id == "w1" else c.weight) for c in north.customers
    ]
    save_instance(project, replace(north, fleet=fleet, customers=customers))
    async with console(size=(74, 24)) as pilot:
        await until(pilot, "Usually")
        assert "Name" not in screen_text(pilot)
        await step(pilot, "A", "K", then="(•) K Steady")
        await until(pilot, lambda: re.search(r"1 unserved +price <[\d.]+>", screen_text(pilot)))
