import datetime as dt

import pytest

from engine.errors import InputError
from engine.model import Fleet, VehicleType
from store.days.order_files import import_history_file
from store.days.recorded import recorded_days
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.reading import read_instance
from store.formats.report import BadValue
from store.formats.values.weekdays import to_weekdays
from store.instances.versions import save_instance
from tests.engine.week.depot import depot


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("mon; thu", (0, 3)),
        ("Mo-Fr", (0, 1, 2, 3, 4)),
        ("M/W/F", (0, 2, 4)),
        ("Tuesday and Friday", (1, 4)),
        ("Fri to Mon", (0, 4, 5, 6)),
        ("Di, Do", (1, 3)),
        ("terça-feira", (1,)),
        ("daily", tuple(range(7))),
    ],
)
def test_weekdays_as_people_write_them(text, days):
    assert to_weekdays(text) == days


@pytest.mark.parametrize("text", ["1;3", "T", "mon; soon", "-", "mon-"])
def test_what_is_unclear_is_refused(text):
    with pytest.raises(BadValue, match="must be weekdays"):
        to_weekdays(text)


@pytest.fixture
def read(tmp_path):
    def read(header, *cells):
        rows = [f"c{n},{n},1,5,{each}" for n, each in enumerate(cells)]
        path = tmp_path / "customers.csv"
        path.write_text("\n".join([f"id,x,y,weight,{header}", "depot,0,0", *rows]))
        found = read_instance(path, FileOptions(capacity="100"))
        return [customer.days for customer in found.instance.customers], " ".join(found.warnings)

    return read


def test_delivery_days_in_one_column_or_in_one_for_each(read):
    assert read("Delivery days", "mon; thu", "") == ([(0, 3), ()], "")
    assert read("Mon,Tue,Wed", "x,,x", "0,1,0") == ([(0, 2), (1,)], "")
    assert read("Mo,Di,Mi,Do", ",ja,,ja") == ([(1, 3)], "")


def test_columns_that_only_sound_like_weekdays_are_named_as_unused(read):
    for header, cells in (("days", "30"), ("Mon,Tue,Wed", "8-12,8-12,9-13")):
        days, warnings = read(header, cells)
        assert days == [()] and header[:3] in warnings


def test_a_slip_among_delivery_days_is_named(read):
    with pytest.raises(InputError, match="mnday"):
        read("days", "mon", "tue", "wed", "thu", "mnday")


@pytest.mark.parametrize(
    ("header", "north", "south", "vehicles"),
    [
        ("vehicle", "big", "VAN", ("Big", "Van")),
        ("driver", "Ann", "Bob", ("Van", "Big")),
        ("Tour", "7", "9", ("Big", "Van")),  # the heavier round gets the larger vehicle
    ],
)
def test_past_orders_say_who_served_them_and_for_how_long(
    project, tmp_path, header, north, south, vehicles
):
    fleet = Fleet.of([VehicleType("Van", 100, driver="Ann"), VehicleType("Big", 200, driver="Bob")])
    instance, path = depot(fleet=fleet), tmp_path / "past.csv"
    save_instance(project, instance)
    rows = [f"en0,{north},25", f"en1,{north},", f"es0,{south},", "es1,,"]
    path.write_text("\n".join([f"date,id,{header},service", *(f"2024-01-01,{r}" for r in rows)]))
    assert import_history_file(project, "valley", path, NO_OPTIONS).warnings == ()
    [day] = recorded_days(project, "valley", instance)
    assert day.date == dt.date(2024, 1, 1)
    assert day.vehicles == {"en0": vehicles[0], "en1": vehicles[0], "es0": vehicles[1]}
    assert [order.service for order in day.orders] == [25, 0, 0, 0]
