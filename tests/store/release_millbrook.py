"""The part of release_project.py that format 3 added: a depot on the tiny map, and its week."""

import datetime as dt
import shlex
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from engine.options import Options
from store.addresses.matches import Located
from store.days.saved_drafts import open_draft, save_draft
from store.instances.corrections import remember_positions
from store.instances.editing import put_customer
from store.instances.road_choice import remember_road_choice
from store.instances.versions import load_instance
from store.jobs.weeks import WeekRequest, queue_week
from store.project.file import open_project
from tests.store.maps.tiny_map import at, write_map
from tests.store.release_project import MONDAY, TUESDAY, WEDNESDAY
from tests.tui.cli.running import milkrun

CORRECTED = "The Old Mill, Millbrook"
SHOPS = """\
id,role,address,weight (kg),load: cages,pickup,window,service,days,probability,priority,prize,\
depot,pickup volume (m3),load: frozen (kg)
yard,depot,"1 West Road, Millbrook",,,,06:00-18:00,5,,,,,,,
dock,depot,"2 East Road, Millbrook",,,,,,,,,,,,
a,customer,"3 West Road, Millbrook",200,1,20,07:00-09:00; 13:00-15:00,10,mon; thu,0.9,high,,\
yard,0.2,30
b,customer,"12a West Road, Millbrook",150,2,,,10,mon; thu,0.9,,,,,
c,customer,"4 East Road, Millbrook",300,,,08:00-09:00,20,Mo-Fr,0.8,,,,,
d,customer,"10 North Road, Millbrook",250,1,,,30,mon; thu,0.9,,,,,
e,customer,"20 North Road, Millbrook",100,,,,10,tue; fri,0.9,,0.001,,,
f,customer,"5 Market Street, Millbrook",120,1,,,10,tue; fri,0.9,low,,,,
g,customer,"8 Market Street, Millbrook",180,,,,10,tue; fri,0.9,,,,,
h,customer,"9 Quarry Lane, Millbrook",900,,,,10,tue; fri,0.9,,,,,
"""
FLEET = """\
vehicle,count,capacity (kg),capacity: cages,shift,trips,reload,fixed cost,hour cost,break,\
overtime after,overtime cost,max distance,end,gross weight,vehicle height,vehicle width,\
vehicle length,volume (m3),capacity: frozen (kg)
Van,2,600,4,07:00-16:00,3,15,10,20,15 after 0.5h,1,30,200,,,,,,8,100
Truck,1,800,6,07:00-16:00,,,20,25,,,,,last stop,18,3.8,2.5,10,30,200
"""
PAST = "date,id,weight,vehicle\n" + "".join(
    f"{day},{id_},{100 + 5 * day.day},{vehicle}\n"
    for day in (MONDAY - dt.timedelta(days) for days in range(1, 22))
    for ids, vehicle in {0: [("abcd", "Van 1")], 1: [("cefgh", "Van 2")]}.get(day.weekday(), ())
    for id_ in ids
)
FAIR, PIT = at(2015, 1100), at(2900, 1015)
ORDERS = f"""\
order,id,weight,priority,lat,lon
SO-1,a,120,,,
SO-2,a,40,must,,
SO-3,b,1000,,,
SO-4,c,200,,,
SO-5,d,250,,,
SO-6,e,50,,,
SO-7,fair,30,,{FAIR.y},{FAIR.x}
"""
FILES = {
    "millbrook.csv": SHOPS,
    "fleet.csv": FLEET,
    "past.csv": PAST,
    "orders.csv": ORDERS,
    "late.csv": "order,id,weight\nSO-8,f,60\n",
    "tuesday.csv": f"id,weight,lat,lon\nc,,,\nf,,,\ng,,,\npit,20,{PIT.y},{PIT.x}\n",
}
IMPORT = """\
map add millbrook.osm.pbf
import millbrook.csv --fleet fleet.csv --map millbrook --accept-doubtful --bar-unreachable \
--split --balance 0.5 --service-per-weight 0.01 --breaks eu
history import millbrook past.csv
import shops.csv --name tight --capacity 4 --vehicles 1 --speed 30 --column Load=weight
run tight --iterations 50
worker
run tight --iterations 50 --start 7
"""
WEEK = f"""\
week millbrook --adopt
day millbrook {MONDAY} --orders orders.csv --mode steady --driver 'Van 1=C. Driver' --commit
day millbrook {MONDAY} --now 08:00 --delay 'Van 1=90' --add late.csv --commit --reason jam
day millbrook {MONDAY} --done SO-1=07:25 --failed c=closed --failed d=refused --commit
day millbrook {MONDAY} --now 08:10 --drop fair --out 'Van 2' --commit --reason clutch
day millbrook {TUESDAY} --orders tuesday.csv --carry-over --give-up 'SO-4=not wanted' \
--out Truck --until {WEDNESDAY} --hire 'Lorry; like=Van; gross weight=12; vehicle height=3.2' \
--commit
whatif millbrook --without Truck --growth 10% --days 2 --iterations 200
whatif millbrook --fleet fleet.csv --days 2 --iterations 200
"""


def _run(commands):
    for line in commands.splitlines():
        milkrun(*shlex.split(line))


def _edit(project):
    """A changed and a moved customer, which are stored as differences."""
    for id_, change in (("d", {"phone": "01632 960000"}), ("b", {"position": at(15, 400)})):
        seen = load_instance(project, "millbrook")
        put_customer(project, seen, id_, replace(seen.by_id[id_], **change))
    remember_positions(project, "millbrook", {CORRECTED: Located(at(1000, 2015), "")})
    remember_road_choice(project, "shops", declined=True)


def fill():
    write_map(Path("millbrook.osm.pbf"))
    for name, text in FILES.items():
        Path(name).write_text(text)
    with open_project() as project, patch("store.what_if.asking.machine", lambda: "made-up"):
        _run(IMPORT)
        _edit(project)
        queue_week(project, WeekRequest(instance="millbrook", options=Options(iterations=2000)))
        milkrun("worker")
        _run(WEEK)
        draft, _ = open_draft(project, "millbrook", MONDAY)
        save_draft(project, draft, None)
        queue_week(project, WeekRequest(instance="millbrook", options=Options(iterations=200)))
