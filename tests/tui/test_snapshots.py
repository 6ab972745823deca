"""The main screens as text. After a change that is meant: `pytest --snapshot-update`.

Text, unlike an SVG, does not depend on a library's colours and markup. The plans are fixed, so a
better solver changes nothing here.
"""

import re
from dataclasses import replace
from decimal import Decimal
from types import SimpleNamespace

import pytest

from engine.expected import expected_length
from engine.model import Fleet, Floor
from engine.options import Options
from engine.plan import Placement, Plan, Route, SampleDay, Seconds
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.scenarios import save_scenario
from tests.store.helpers import SWEEP, finish_with, small_instance
from tests.tui.driving import console, press, screen_text, settle, until

FLEET = Fleet(40, Floor(20, 40, "dm"), 3)
NORTH = replace(small_instance(), fleet=FLEET, weight_unit="kg", distance_unit="km")
TOUR = [
    ("instances", "2", "D depot"),
    ("customers", "enter down", "Items: 1 of"),
    ("customer form", "E", "As it is written"),
    ("launch form", "escape r", "Enter starts the run"),
    ("scenarios", "escape 3", "winter"),
    ("runs", "4", "queued"),
    ("overbooked run", "down enter", "sample day"),
    ("run", "escape down enter", "30 of 40 kg"),
    ("map", "m", "l load"),
    ("timings", "t", "T_clust"),
    ("compare", "5", "■■"),
    ("other p", "v", "Press P"),
    ("side by side", "v", "Run 1: "),
    ("grid form", "g", "5 runs"),
]
SHORT_TOUR = [("runs", "4", "queued"), ("run", "end enter", "30 of 40 kg")]


def load(stops):
    return tuple(
        Placement(stop, 0, Decimal(0), Decimal(10 * place), Decimal(8), Decimal(10))
        for place, stop in enumerate(stops)
    )


def route(stops, **changes):
    length = expected_length(NORTH, stops, dict.fromkeys(NORTH.by_id, 0.5))
    return replace(
        Route(stops, length, Decimal(10 * len(stops)), True, length, load(stops)), **changes
    )


@pytest.fixture
def filled(project, monkeypatch):
    monkeypatch.setattr("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="user1", pw_dir="/"))
    save_instance(project, NORTH, source="north.csv")
    save_scenario(project, "north", "winter", 0.5)
    for options in (SWEEP, Options(risk=0.2), Options()):
        queue_runs(project, [RunRequest("north", options, scenario="winter")])
    seconds = Seconds(0.012, 0.003, 0.015)
    routes = (route(("c1", "c2", "c3")), route(("c4", "c5", "c6"), optimal=False, lower_bound=17))
    finish_with(project, 1, Plan("sweep", routes, 3, seconds=seconds))
    day = SampleDay(("c2", "c5"), load(("c2", "c5")))
    crowded = route(tuple(NORTH.by_id), load=None, overflow_risk=7 / 64, sample_day=day)
    finish_with(project, 2, Plan("search", (crowded,), 3, seconds=seconds))


@pytest.mark.parametrize(
    ("tour", "size", "ascii_only"),
    [(TOUR, (80, 24), False), (SHORT_TOUR, (80, 24), True), (SHORT_TOUR, (160, 48), False)],
    ids=["small", "ascii", "large"],
)
async def test_main_screens(filled, snapshot, tour, size, ascii_only):
    async with console(size=size, ascii_only=ascii_only) as pilot:
        for name, keys, sign in tour:
            await press(pilot, *keys.split())
            await until(pilot, sign)
            await settle(pilot)
            text = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d", "YYYY-MM-DD hh:mm", screen_text(pilot))
            assert text.isascii() or not ascii_only
            assert text == snapshot(name=name)
