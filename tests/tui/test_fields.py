"""Every field of a customer, a depot and a vehicle type, through everything that carries one."""

import csv
import dataclasses
import io
import json
from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.fields import (
    CUSTOMER_FIELDS,
    DEPOT_FIELDS,
    VEHICLE_FIELDS,
    Kind,
    arguments,
    by_dimension,
)
from engine.model import (
    Customer,
    Depot,
    Fleet,
    Floor,
    Instance,
    Item,
    Matrix,
    Metric,
    Point,
    VehicleType,
)
from engine.serial import customer_from_data, customer_to_data, instance_from_data, instance_to_data
from store.formats.options import NO_OPTIONS
from store.formats.readers.day_orders import parse_orders
from store.formats.readers.fleet_table import read_fleet
from store.formats.reading import read_instance
from store.formats.values.fields import field_text
from store.formats.writing import Style, export
from store.instances.changes import diff_instances
from store.instances.versions import load_instance, save_instance
from store.text.delimited import COMMAS, SEMICOLONS
from tui.console.screens.instance.record_form import RecordForm
from tui.console.widgets.form import Values

# Two records of each kind that differ in every field. The first has no field at its default.
CUSTOMERS = (
    Customer(
        *("007", Point(-1.25, 51.75), "1.235", [Item("1.2", "0.8", False)], "Café, Nord", 0.35),
        volume="2.5",
        amounts={"frozen": "0.5", "roll cages": 2},
        only_vehicles=("Van", "Big"),
        not_vehicles=("Van 2",),
        pickup="20.5",
        pickup_volume="0.25",
        depot="east",
        service=7.5,
        service_per_item=2.5,
        service_per_weight=0.0125,
        more_windows=((14 * 60, 17 * 60), (18 * 60, 19 * 60)),
        opens=8 * 60 + 30,
        closes=12 * 60,
        ready=6 * 60 + 15,
        days=(0, 3),
        priority="high",
        prize=12.5,
        address="1 Mill Lane; rear",
        phone="+44 1632 960001",
        notes='=Ring "twice"',
        position_note="street only",
    ),
    Customer("8", Point(-1.2, 51.7), 5),
)
DEPOTS = (
    Depot(
        *("east", Point(-1.1, 51.76), "East yard"),
        address="2 Dock Road",
        opens=300,
        closes=1140,
        service=10,
        service_per_item=1.5,
        service_per_weight=0.005,
    ),
    Depot("main", Point(-1.3, 51.74)),
)
VEHICLES = (
    VehicleType(
        *("Van", "1200.5", Floor("1.7", "3.1", "m"), 3),
        volume=11,
        capacities={"frozen": "300.5", "roll cages": 6},
        depot="east",
        end=Point(-1.275, 51.8),
        driver="Made-up Driver",
        fixed_cost=45.5,
        distance_cost=0.325,
        hour_cost=21,
        opens=6 * 60,
        closes=15 * 60,
        max_duration=8 * 60 + 20,
        breaks="30 between 11:30-13:00; 45 after 4.5h driving",
        overtime_after=450,
        overtime_cost=31.5,
        max_distance=180.5,
        trips=2,
        reload=25,
        gross_weight=3.5,
        vehicle_height=2.625,
        vehicle_width=2.05,
        vehicle_length=6,
    ),
    VehicleType("Big", 7500, Floor("2.45", "7.2", "m")),
)
KINDS = {
    "customer": (CUSTOMER_FIELDS, *CUSTOMERS),
    "depot": (DEPOT_FIELDS, *DEPOTS),
    "vehicle": (VEHICLE_FIELDS, *VEHICLES),
}
INSTANCE = Instance(
    "all",
    DEPOTS[1],
    CUSTOMERS,
    Fleet.of(VEHICLES),
    Metric.GREAT_CIRCLE,
    weight_unit="kg",
    more_depots=DEPOTS[:1],
    volume_unit="m3",
    load_units={"frozen": "kg"},
    speed=32.5,
)
every_kind = pytest.mark.parametrize(("declared", "full", "bare"), KINDS.values(), ids=KINDS)


def typed(form, shown_by):
    """The form's values, with what another record's form shows typed in."""
    entries = form.entries()
    given = {entry.name: entry.value for entry in [*entries, *shown_by.entries()]}
    labels = {entry.name: entry.label for entry in entries}
    return Values(given, labels, {entry.name: entry.value for entry in entries})


def holding(old, new):
    def swapped(records):
        return [new if each is old else each for each in records]

    first, *more = swapped(INSTANCE.depots)
    customers, fleet = swapped(CUSTOMERS), Fleet.of(swapped(VEHICLES))
    return replace(INSTANCE, depot=first, more_depots=more, customers=customers, fleet=fleet)


@every_kind
def test_every_field_is_declared_and_has_a_value_here(declared, full, bare):
    assert {field.name for field in declared} == {each.name for each in dataclasses.fields(full)}
    for field in declared:
        assert getattr(full, field.name) not in (field.default, getattr(bare, field.name)), field


def test_json_keeps_every_field():
    assert instance_from_data(json.loads(json.dumps(instance_to_data(INSTANCE)))) == INSTANCE


@pytest.mark.parametrize(
    ("extension", "dialect"), [("csv", COMMAS), ("csv", SEMICOLONS), ("xlsx", COMMAS)]
)
def test_export_and_import_keep_every_field(tmp_path, extension, dialect):
    ids = (*INSTANCE.sites, "spare")
    minutes = Matrix(ids, [[1.125 * row + to / 3 for to in range(6)] for row in range(6)])
    path, fleet = tmp_path / f"all.{extension}", tmp_path / f"fleet.{extension}"
    for instance in (INSTANCE, replace(INSTANCE, durations=minutes)):
        export(instance, path, style=Style(dialect=dialect), overwrite=True)
        assert read_instance(path).instance == instance
    export(INSTANCE, fleet, "fleet", Style(dialect=dialect))
    assert read_fleet(fleet, INSTANCE, NO_OPTIONS).fleet == INSTANCE.fleet


@every_kind
def test_a_change_of_any_field_is_named_and_saved(project, declared, full, bare):
    for field in by_dimension(declared, INSTANCE):
        if field.name == "id" or (field.name == "name" and isinstance(full, VehicleType)):
            continue  # it names the record, which is then removed and added
        needed = field.name in ("count", "overtime_after", "overtime_cost")
        other = 2 if needed else field.value(bare)
        changed = holding(full, replace(full, **arguments({field: other}, full)))
        [line] = diff_instances(INSTANCE, changed).lines()
        assert ("vehicles" if field.name == "count" else field.label) in line
        assert "→" in line
        assert save_instance(project, changed).is_new
        assert load_instance(project, "all") == changed


@every_kind
def test_a_form_sets_and_clears_every_field(declared, full, bare):
    for old, new in ((bare, full), (full, bare)):
        form = RecordForm(declared, INSTANCE, old)
        given = form.read(typed(form, RecordForm(declared, INSTANCE, new)))
        items = {"items": new.items} if isinstance(new, Customer) else {}  # they have a page
        assert replace(old, **given, **items) == new


def test_a_days_order_may_have_every_daily_field_of_its_own():
    full, usual = CUSTOMERS
    daily = [field for field in CUSTOMER_FIELDS if field.daily and field.kind is not Kind.ITEMS]
    order = replace(usual, **{field.name: getattr(full, field.name) for field in daily})
    form = RecordForm(daily, INSTANCE, usual)
    assert replace(usual, **form.read(typed(form, RecordForm(daily, INSTANCE, order)))) == order
    pasted, daily = io.StringIO(), by_dimension(daily, INSTANCE)
    csv.writer(pasted).writerows(
        [
            ["id", *(field.label for field in daily)],
            [usual.id, *(field_text(field, field.value(order)) for field in daily)],
        ]
    )
    assert parse_orders(pasted.getvalue(), INSTANCE).customers == (order,)
    assert customer_from_data(json.loads(json.dumps(customer_to_data(order)))) == order


def test_a_form_takes_a_new_further_load_with_its_unit():
    def filled(form, text):
        values = typed(form, form)
        return replace(values, given={**values.given, "amounts": text})

    form = RecordForm(CUSTOMER_FIELDS, INSTANCE, CUSTOMERS[1], stores_units=True)
    values = filled(form, "Dry ice 2 kg; FROZEN=0.1t")
    assert form.read(values)["amounts"] == {"Dry ice": 2, "frozen": 100, "roll cages": 0}
    assert form.units(values).loads == {"Dry ice": "kg", "frozen": "kg", "roll cages": ""}
    for_a_day = RecordForm(CUSTOMER_FIELDS, INSTANCE, CUSTOMERS[1])
    with pytest.raises(InputError, match="write the number alone"):
        for_a_day.read(filled(for_a_day, "Dry ice 2 kg"))
