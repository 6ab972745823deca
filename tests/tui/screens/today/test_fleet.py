import datetime as dt
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from engine.dispatch.keep import amend, keep
from engine.given.routes import GivenRoute, GivenVehicle
from engine.model import Depot, Fleet, Point
from engine.options import Options
from engine.plan import Placement
from store.days.commits import load_day
from store.days.snapshot import running_date
from store.days.standing import adopt, required_standing_plan
from store.instances.versions import load_instance, save_instance
from store.jobs.given_routes import store_routes
from store.jobs.queue import RunRequest
from tests.engine.dispatch.cases import orders
from tests.store.days.setting import SPRING, adopted_fleet, commit, summer_time
from tests.tui.cli.running import milkrun
from tests.tui.driving import console, press, screen_text, submit, until
from tests.tui.screens.today.dispatching import commit_it, paste, routes_of, step
from tui.console.screens.today.adjusting import priced
from tui.console.screens.today.committing import _differences


@pytest.fixture(autouse=True)
def fleet(project):
    adopted_fleet(project)


async def test_routes_show_drivers_times_and_who_would_be_late():
    async with console() as pilot:
        await routes_of(pilot, "e1 e3 n1 n2")
        shown = screen_text(pilot)
        for part in ("Ann", "08:00–09:10", "cost 200.0", "4 of 10 m3", "12 Mill Lane · 555 0101"):
            assert part in shown
        await step(pilot, "down", "enter", then="25 min")
        await step(pilot, "+", then="n1 (Station Kiosk) would be reached 55 min late")
        await step(pilot, "T", then="waiting")


@pytest.mark.full
async def test_a_swap_a_late_start_and_a_hired_vehicle(project, today):
    async with console() as pilot:
        await routes_of(pilot, "e1 n2")
        await step(pilot, "M", then="Swap AB 1 with")
        await step(pilot, *"CD", "enter", then="AB 1 and CD 2 are swapped")
        await press(pilot, "E")
        await submit(pilot, time="9:30")
        await until(pilot, "09:30–09:55")
        await step(pilot, "n", then="Hire a vehicle like")
        await step(pilot, "enter", then="A hired vehicle")
        await submit(pilot, name="Truck")
        await until(pilot, "Truck is taken")
        await submit(pilot, name="HX", driver="Di")
        await until(pilot, "HX is hired")
        await commit_it(pilot)
    day = load_day(project, "north", today).day
    assert (day.route_of["e1"].driver, day.shifts.hired[0].vehicle.driver) == ("Bob", "Di")


async def test_an_unreachable_stop_is_explained_and_the_price_stays_in_sight(monkeypatch):
    monkeypatch.setattr("tui.console.screens.today.alternatives.PAUSE_SECONDS", 0)
    async with console() as pilot:
        await paste(pilot, "id,until\ne1,\nw1,08:05\n", "UNSERVED")
        await step(pilot, "v", then="can be reached at 08:10")
        await until(pilot, "1 unserved  price <")


async def test_an_address_finds_a_customer_but_a_house_number_is_no_id():
    async with console() as pilot:
        await until(pilot, "Mill Bakery")
        await step(pilot, "/", *"12", "enter", then="No customer has the id 12")
        await step(pilot, *"lane", "enter", then="Ticked e1")


@pytest.fixture
def night(project, fleet):
    """From 23:30. Ann drives e1 from the first depot, and Bob waits at the second."""
    north = load_instance(project, "north")
    ann, bob, _ = (replace(each, opens=1410, closes=1800) for each in north.fleet.types)
    vehicles = [replace(ann, driver="Ann Other"), replace(bob, depot="Harbour Road")]
    customers = [replace(north.by_id["e1"], opens=1470, closes=1530)]
    depots = (Depot("Harbour Road", Point(0, 1)),)
    save_instance(
        project, replace(north, customers=customers, fleet=Fleet.of(vehicles), more_depots=depots)
    )
    routes = [GivenVehicle((GivenRoute("AB 1", ("e1",)),), "AB 1")]
    adopt(project, store_routes(project, RunRequest("north", Options()), routes).id)
    return required_standing_plan(project, "north").standing


async def test_depots_and_the_hours_of_a_night_are_shown_whole(night):
    async with console() as pilot:
        await routes_of(pilot, "e1")
        assert "00:20+1–00:45+1" in screen_text(pilot) and "Harbour" in screen_text(pilot)
        await step(pilot, "b", then="e1 to CD 2, 1 order now loaded at")


@pytest.mark.parametrize(("minute", "date"), [(0, 4), (44, 4), (46, 5)])
def test_a_night_is_the_running_day_while_a_vehicle_is_out(project, night, minute, date):
    now = dt.datetime(2024, 3, 5, 0, minute)
    assert running_date(project, "north", now) == now.date()
    commit(project, "e1", dt.date(2024, 3, 4))
    assert running_date(project, "north", now) == dt.date(2024, 3, date)


async def test_today_opens_on_the_night_that_is_still_running(project, night, monkeypatch):
    clock = time.gmtime()
    monkeypatch.setenv("TZ", f"NIGHT{clock.tm_hour:+}:{clock.tm_min:02}")  # just past midnight
    time.tzset()
    commit(project, "e1", dt.date.today() - dt.timedelta(days=1))
    async with console() as pilot:
        await until(pilot, "(yesterday) · 1 order · committed")
        assert "still out; d goes to today" in screen_text(pilot)


def test_a_revision_names_the_sheets_that_change_and_who_leaves_earlier(project):
    latest = commit(project, "e1 e2 n2")
    standing, day = latest.plan.standing, latest.day
    later = amend(standing, day, orders(standing, "e1 e2 n1 n2"))
    same = replace(later.routes[0], load=day.routes[0].load[::-1])
    assert list(_differences(latest, replace(later, routes=(same, later.routes[1])), False)) == [
        "Against revision 1:",
        "Orders added: n1.",
        "Driver sheets that change: CD 2.",
        "CD 2 leaves at 08:10, not 08:40.",
    ]


def test_a_change_names_the_stops_that_it_blocks(project):
    standing = required_standing_plan(project, "north").standing
    before = keep(standing, [standing.instance.by_id[id_] for id_ in ("e1", "e2")])
    [route] = before.routes
    in_a_row = [Placement(id_, 0, 0, 2 - 2 * at, 4, 2) for at, id_ in enumerate(route.stops)]
    before = replace(before, routes=(route := replace(route, load=tuple(in_a_row)),))
    after = replace(before, routes=(replace(route, stops=route.stops[::-1]),))
    words = priced(SimpleNamespace(instance=standing.instance), "Turned")
    assert words(before, after).endswith(f"now blocked: {route.stops[1]}.")
    assert "blocked" not in words(after, before)


async def test_a_change_of_the_clocks_is_told_by_the_commands_and_on_today(project):
    said = "The clocks go forward at 08:10"
    with summer_time(begins="8:10"):
        commit(project, "e1 e3", SPRING)
        assert said in milkrun("history", "show", "north", SPRING).err
        assert said in milkrun("export", "north", "--day", SPRING, "--format", "text").out
        async with console() as pilot:
            await until(pilot, "e1")
            await press(pilot, "d")
            await submit(pilot, date=str(SPRING))
            await until(pilot, said)
