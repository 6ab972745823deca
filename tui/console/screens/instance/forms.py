"""The forms that create and edit an instance. Each dismisses with what was saved."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from engine.errors import InputError
from engine.model import (
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Depot,
    Fleet,
    Instance,
    Item,
    Metric,
    Point,
    plain,
)
from store.config import FleetDefaults
from store.formats.values.units import floor_text, parse_capacity, parse_floor
from store.instances.editing import put_customer, put_depot, put_fleet, with_fleet
from store.instances.versions import Saved, list_instances, save_instance
from store.project.file import Project
from tui.console.widgets.form import Choice, Entry, Field, FormDialog, Toggle, Values
from tui.text import with_unit

_METRICS = (
    ("latitude and longitude; distances in km", Metric.GREAT_CIRCLE),
    ("x and y on a plane", Metric.EUCLIDEAN),
)


def _typed(value: float | None) -> str:
    return "" if value is None else str(plain(Decimal(repr(value))))


def _fleet_fields(capacity: str, floor: str, vehicles: int | None) -> list[Field]:
    return [
        Entry(
            "capacity",
            "Capacity",
            capacity,
            "The weight that one vehicle carries, such as 1200 kg.",
        ),
        Entry("floor", "Floor", floor, "Width x length: 2.45x13.6m. Blank: only weight counts."),
        Entry("vehicles", "Vehicles", str(vehicles or ""), "How many there are. Blank: no limit."),
    ]


def _with_fleet(instance: Instance, values: Values) -> Instance:
    capacity, unit = parse_capacity(values.unambiguous("capacity"))
    floor = values.optional(lambda name: parse_floor(values.text(name)), "floor")
    vehicles = values.optional(lambda name: values.whole(name, 1, 10**6), "vehicles")
    return with_fleet(instance, Fleet(capacity, floor, vehicles), unit)


def new_instance_form(defaults: FleetDefaults) -> FormDialog[Saved]:
    def create(project: Project, values: Values) -> Saved:
        name = values.text("name", required=True)
        if any(info.name == name for info in list_instances(project, archived=True)):
            raise InputError(f"Name: there is an instance {name} already.")
        depot = Depot(position=Point(values.number("x"), values.number("y")))
        bare = Instance(name, depot, (), Fleet(Decimal(1)), values.choice("metric"))
        instance = _with_fleet(bare, values)
        return save_instance(project, instance, source="typed in", edited=True, based_on=0)

    fields = [
        Entry("name", "Name", hint="What you call this depot and its customers."),
        Choice("metric", "Positions", _METRICS, hint="For road distances, import a matrix."),
        Entry("y", "Depot latitude or y", hint="North of the equator is positive: 52.52."),
        Entry("x", "Depot longitude or x", hint="East of Greenwich is positive: 13.40."),
        *_fleet_fields(defaults.capacity or "", defaults.floor or "", defaults.vehicles),
    ]
    return FormDialog("New instance", fields, create, ok="Create")


def fleet_form(seen: Instance) -> FormDialog[Saved]:
    fleet = seen.fleet
    capacity = f"{fleet.capacity} {seen.weight_unit}".rstrip()
    return FormDialog(
        f"The fleet of {seen.name}",
        _fleet_fields(capacity, floor_text(fleet.floor) if fleet.floor else "", fleet.vehicles),
        lambda project, values: put_fleet(project, seen, _with_fleet(seen, values)),
    )


def place_fields(seen: Instance, place: Depot | Customer | None) -> list[Field]:
    at = place.position if place else None
    hint = "Optional: distances come from the matrix." if seen.matrix else ""
    x = Entry("x", "Longitude" if seen.geographic else "x", _typed(at.x if at else None), hint)
    y = Entry("y", "Latitude" if seen.geographic else "y", _typed(at.y if at else None), hint)
    return [
        Entry("id", "Id", place.id if place else "", "As it is written in your order lists."),
        Entry("name", "Name", place.name if place else "", "Optional."),
        *((y, x) if seen.geographic else (x, y)),
    ]


def read_position(seen: Instance, values: Values) -> Point | None:
    if seen.matrix is not None and not (values.text("x") or values.text("y")):
        return None
    return Point(values.number("x"), values.number("y"))


def depot_form(seen: Instance) -> FormDialog[Saved]:
    def save(project: Project, values: Values) -> Saved:
        id_ = values.text("id", required=True)
        return put_depot(
            project, seen, Depot(id_, read_position(seen, values), values.text("name"))
        )

    return FormDialog(f"The depot of {seen.name}", place_fields(seen, seen.depot), save)


def customer_form(seen: Instance, old: Customer | None) -> FormDialog[Saved]:
    """A new customer's form also takes a first kind of item."""
    with_items = old is None and seen.fleet.floor is not None

    def save(project: Project, values: Values) -> Saved:
        sized = with_items and (values.text("length") or values.text("width"))
        customer = Customer(
            values.text("id", required=True),
            read_position(seen, values),
            values.amount("weight"),
            old.items if old else read_items(values) if sized else (),
            values.text("name"),
            values.optional(values.probability, "probability"),
        )
        return put_customer(project, seen, old.id if old else None, customer)

    weight = with_unit("Weight", seen.weight_unit)
    often = "How often they order: 0.4 or 40%. Blank: every day. A scenario overrides it."
    fields = [
        *place_fields(seen, old),
        Entry("weight", weight, str(old.weight) if old else "", "Of the whole usual order."),
        Entry("probability", "Probability", _typed(old.probability if old else None), often),
        *(item_fields(seen, ()) if with_items else ()),
    ]
    return FormDialog(f"Customer {old.id}" if old else "New customer", fields, save)


def item_fields(seen: Instance, alike: Sequence[Item]) -> list[Field]:
    unit = seen.fleet.floor.unit if seen.fleet.floor else ""
    length, width = (str(alike[0].length), str(alike[0].width)) if alike else ("", "")
    return [
        Entry("length", with_unit("Item length", unit), length, "Unturned, from cab to door."),
        Entry("width", with_unit("Item width", unit), width, "Unturned, across the vehicle."),
        Entry("quantity", "Quantity", str(len(alike) or 1), "How many of this size."),
        Toggle("rotate", "May be turned", all(item.rotate for item in alike), "By 90 degrees."),
    ]


def read_items(values: Values) -> tuple[Item, ...]:
    length, width = (values.amount(side, positive=True) for side in ("length", "width"))
    item = Item(length, width, values.flag("rotate"))
    return (item,) * values.whole("quantity", 1, MAX_ITEMS_PER_CUSTOMER)


def item_form(seen: Instance, customer: Customer, start: int, stop: int) -> FormDialog[Saved]:
    """Replaces the equal items `customer.items[start:stop]`; with none of them, adds."""

    def save(project: Project, values: Values) -> Saved:
        items = customer.items[:start] + read_items(values) + customer.items[stop:]
        return put_customer(project, seen, customer.id, replace(customer, items=items))

    fields = item_fields(seen, customer.items[start:stop])
    return FormDialog(f"Items of {customer.label}", fields, save)
