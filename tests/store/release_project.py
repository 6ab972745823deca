"""A made-up project with every kind of stored content, as SQL that pins a release's format.

    python -m tests.store.release_project tests/store/release_0_3.sql

Once that version is released, its file is never written again. This module makes what format 2
could hold, and release_millbrook.py the rest. That needs the extra `maps`.
"""

import datetime as dt
import os
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

from engine.model import (
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Leg,
    Matrix,
    Metric,
    OneOffStop,
    Point,
    Roads,
    VehicleType,
)

MONDAY, TUESDAY, WEDNESDAY = (dt.date(2026, 3, day) for day in (2, 3, 4))
PALLET = Item("0.8", "0.6")
VAN = VehicleType(
    *("Van", 600, Floor("1.7", "3.1", "m"), 2),
    volume=9,
    depot="east",
    fixed_cost=20,
    distance_cost=0.5,
    hour_cost=18,
    opens=420,
    closes=960,
    max_duration=480,
    trips=2,
    reload=20,
)
TRUCK = VehicleType("Truck", 900, Floor("2.45", "6", "m"), driver="A. Driver", fixed_cost=30)
HIRED = VehicleType("Hired", 800, Floor("2", "4", "m"), driver="B. Driver", fixed_cost=120)


def _shop(k):
    return Customer(
        *(f"s{k}", Point(8 + k * 7 % 13 / 100, 50 + k * 5 % 11 / 100), 100 + 10 * k),
        *([PALLET] * (1 + k % 2), f"Shop {k}", 0.5 + k % 3 / 5),
        volume=1,
        only_vehicles=("Truck",) * (k == 1),
        not_vehicles=("Truck",) * (k == 2),
        service=10,
        opens=480 if k % 3 == 0 else None,
        closes=720 if k % 3 == 0 else None,
        ready=450 if k == 4 else None,
        address=f"{k} Made-up Road",
        phone=f"01632 9600{k:02}",
        notes="Side door" * (k == 5),
    )


def _km(start, end):
    """Longer on the way north, so that no matrix is symmetric."""
    return round(
        90 * abs(start.x - end.x) + (120 + 9 * (end.y > start.y)) * abs(start.y - end.y), 2
    )


def made_up_instance(name="harbour"):
    depots = (
        Depot(
            "west", Point(7.99, 50.05), "West yard", address="1 Yard Way", opens=360, closes=1080
        ),
        Depot("east", Point(8.14, 50.04), "East yard"),
    )
    shops = [_shop(k) for k in range(1, 13)]
    ids, points = zip(*((place.id, place.position) for place in (*depots, *shops)), strict=True)
    km = [[_km(start, end) for end in points] for start in points]
    return Instance(
        *(name, depots[0], shops, Fleet.of([VAN, TRUCK]), Metric.MATRIX, Matrix(ids, km)),
        geographic=True,
        weight_unit="kg",
        distance_unit="km",
        more_depots=depots[1:],
        volume_unit="m3",
        durations=Matrix(ids, [[2 * each for each in row] for row in km]),
        roads=Roads("http://roads.invalid", 1.25, ("s12",)),  # never asked
    )


def one_off_stop():
    at = Point(8.055, 50.055)
    ends = [place.position for place in made_up_instance().places]
    legs = tuple(Leg(at, end, *[_km(at, end)] * 2, *[_km(end, at)] * 2) for end in ends)
    return OneOffStop("fair", at, 50, [PALLET], "Fair", service=5, legs=legs)


PAST_ORDERS = "date,id,Kilos\n" + "".join(
    f"2026-02-{day:02},s{k},{90 + 10 * k + day}\n"
    for day in range(2, 28)
    for k in range(1, 13)
    if (day * k + day) % 5 < 3
)
SHOPS = "id;x;y;Load\ndepot;0;0;0\na;1,5;2;3\nb;4;0,5;2\n"
COMMANDS = f"""\
history import quay past.csv --column Kilos=weight
scenario quay learned --learn
run quay --iterations 300
run quay --iterations 300 --p 0.4 --risk 0.1
run quay --iterations 300 --risk auto
worker
adopt 1
rename quay harbour
day harbour {MONDAY} --orders orders.csv --mode steady --move-price 1 --commit
import shops.csv --capacity 4 --column Load=weight
run shops --routes routes.csv
archive shops
run harbour --iterations 50 --seed 1
run harbour --iterations 50 --seed 2
cancel 5
note 1 agreed
"""


def fill():
    from engine.dispatch import adjust
    from engine.dispatch.day import Mode
    from engine.dispatch.keep import keep
    from store.days.choice import Choice, remember_choice
    from store.days.commits import commit_day
    from store.days.drafts import Draft
    from store.days.saved_drafts import save_draft
    from store.days.standing import required_standing_plan
    from store.instances.versions import save_instance
    from store.project.file import open_project
    from tests.tui.cli.running import milkrun

    Path("past.csv").write_text(PAST_ORDERS)
    Path("shops.csv").write_text(SHOPS)
    Path("routes.csv").write_text("id,route\na,1\nb,2\n")
    Path("orders.csv").write_text("id,weight\ns1,150\ns2,\ns3,\ns6,\ns7,\ns9,\ns12,\n")
    with open_project() as project:
        instance = made_up_instance("quay")
        save_instance(project, instance)
        for line in COMMANDS.splitlines():
            milkrun(*line.split())
        plan = required_standing_plan(project, "harbour")
        standing, choice = plan.standing, Choice(Mode.STEADY, 1.0)
        remember_choice(project, plan, choice)

        day = keep(standing, (*instance.customers, one_off_stop()))
        commit_day(project, plan, TUESDAY, day, 0)
        day = adjust.hire(standing, day, HIRED, like="Truck")
        day = adjust.set_out(standing, day, "Truck", True)
        day = adjust.start_late(standing, day, "Van 1", 450)
        day = adjust.swap(standing, day, "Van 1", "Van 2").with_pin("s1", True)
        commit_day(project, plan, TUESDAY, day, 1, "the truck broke down")
        save_draft(project, Draft(plan, WEDNESDAY, day.orders, day, choice=choice), None)


def main(target):
    from store.identity import program_version
    from tests.store import release_millbrook

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        own = {"PROJECT": "p.db", "CONFIG": "none.toml", "WORKERS": "0", "BACKGROUND": "0"}
        own["MAPS"] = str(Path("maps").absolute())
        os.environ |= {f"MILKRUN_{name}": value for name, value in own.items()}
        os.environ |= {"SSH_CONNECTION": "", "SSH_CLIENT": ""}
        with patch("pwd.getpwuid", lambda _: SimpleNamespace(pw_name="user1")):
            fill()
            release_millbrook.fill()
        with closing(sqlite3.connect("p.db")) as connection:
            [(mark,)] = connection.execute("PRAGMA application_id")
            lines = [
                " ".join(line.split()) if line.startswith("CREATE TABLE") else line
                for line in connection.iterdump()
            ]
    heading = f"-- A made-up project as release {program_version()} writes it. Never edit it."
    target.write_text("\n".join([heading, f"PRAGMA application_id = {mark};", *lines, ""]))


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute())
