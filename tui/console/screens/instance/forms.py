"""The forms that create and edit an instance. Each dismisses with what was saved."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal

from engine.errors import InputError
from engine.fields import CUSTOMER_FIELDS, DEPOT_FIELDS, VEHICLE_FIELDS
from engine.model import (
    MAX_ITEMS_PER_CUSTOMER,
    Customer,
    Depot,
    Fleet,
    Instance,
    Item,
    Metric,
    Point,
    Roads,
    VehicleType,
)
from store.config import FleetDefaults
from store.formats.option_values import typed_path
from store.formats.options import FileOptions
from store.formats.road_source import source_name
from store.formats.values.times import number_text
from store.instances.editing import (
    put_customer,
    put_depot,
    put_fleet,
    put_speed,
    put_truck_factor,
    put_vehicle,
)
from store.instances.usual_rules import remembered_rules
from store.instances.versions import Saved, list_instances, save_instance
from store.maps.folder import list_maps
from store.project.file import Project
from tui.console.screens.instance.place_form import Chosen, PlaceForm
from tui.console.screens.instance.record_form import RecordForm
from tui.console.screens.instance.road_form import Asking, RoadForm
from tui.console.widgets.form import Choice, Entry, Field, FileEntry, FormDialog, Toggle, Values
from tui.text import with_unit

DECIMAL_MARK = Choice(
    "decimal",
    "Decimal mark",
    (("as the file shows", None), ("point: 2.5", "point"), ("comma: 2,5", "comma")),
)
_MAP_HINT = "It finds the address, and gives the roads."
_VEHICLE_FIELDS = sorted(VEHICLE_FIELDS, key=lambda f: f.name not in ("name", "capacity", "floor"))
_OWN_MATRIX = (
    "The distances or times come from your own table, which must have this id. If it does not, "
    "add the customer to your files, and import them again with i on the list of instances."
)
_ANY_WEIGHT = "Without a capacity, this vehicle may be given a load of any weight."
_METRICS = (
    ("latitude and longitude; distances in km", Metric.GREAT_CIRCLE),
    ("x and y on a plane", Metric.EUCLIDEAN),
)


def new_instance_form(defaults: FleetDefaults) -> FormDialog[Saved]:
    bare = Instance("", Depot(position=Point(0, 0)), (), Fleet(Decimal(1)))
    usual = {"capacity": defaults.capacity, "floor": defaults.floor, "count": defaults.vehicles}
    fleet = RecordForm([field for field in _VEHICLE_FIELDS if field.name in usual], bare)

    maps = [(each.name, each.name) for each in list_maps()]

    def depot(values: Values, chosen: Chosen) -> Depot:
        from store.instances.placing import looked_up  # it imports the readers

        address = values.text("address") if maps else ""
        is_placed = values.text("x") or values.text("y")
        if is_placed or not address or values.choice("metric") is not Metric.GREAT_CIRCLE:
            return Depot(position=Point(values.number("x"), values.number("y")), address=address)
        name = values.choice("map") or (maps[0][0] if len(maps) == 1 else "")
        if not name:
            raise InputError("Map: choose the one that has this address, or give a position.")
        return looked_up(Depot(address=address), FileOptions(map=name, corrections=chosen))

    def create(
        project: Project, values: Values, roads: Asking, chosen: Chosen
    ) -> tuple[Saved, Sequence[str]]:
        from store.roads import with_roads
        from store.roads.settings import map_roads

        name = values.text("name", required=True)
        if any(info.name == name for info in list_instances(project, archived=True)):
            raise InputError(f"Name: there is an instance {name} already.")
        instance = Instance(
            name,
            depot(values, chosen),
            (),
            Fleet.of([VehicleType("", **fleet.read(values))]),
            values.choice("metric"),
            weight_unit=fleet.units(values).weight,
        )
        warnings: Sequence[str] = ()
        if maps and (source := map_roads(instance, values.choice("map"))):
            instance, warnings = with_roads(instance, source, should_stop=roads["should_stop"])
        saved = save_instance(project, instance, source="typed in", edited=True, based_on=0)
        return saved, warnings

    fields: list[Field] = [
        Entry("name", "Name", hint="What you call this depot and its customers."),
        Choice(
            "metric", "Positions", _METRICS, hint="For roads, add a map first, with m." * (not maps)
        ),
        *[Entry("address", "Depot address", hint="Or give its position below.")] * bool(maps),
        *[Choice("map", "Map", [*maps, ("none: straight lines", "")], hint=_MAP_HINT)] * bool(maps),
        Entry("y", "Depot latitude or y", hint="North of the equator is positive: 52.52."),
        Entry("x", "Depot longitude or x", hint="East of Greenwich is positive: 13.40."),
        *(Entry(e.name, e.label, str(usual[e.name] or ""), e.hint) for e in fleet.entries()),
    ]
    return PlaceForm("New instance", None, fields, create, ok="Create")


def vehicle_form(
    seen: Instance, old: VehicleType | None, other: tuple[str, Callable[[], object]] | None = None
) -> FormDialog[Saved]:
    """A second type needs the first to have a name, so the form asks for that too."""
    nameless = not seen.fleet.types[0].name
    folded = ["name"] if old and nameless else []
    record = RecordForm(_VEHICLE_FIELDS, seen, old, folded, stores_units=True)
    hint = "A name for the vehicles that the fleet has already."
    others = [Entry("present", "Present vehicles", "Truck", hint)] if nameless and not old else []

    def save(project: Project, values: Values, roads: Asking) -> tuple[Saved, Sequence[str]]:
        values.text("name", required=old is None or len(seen.fleet.types) > 1)
        present = values.text("present", required=True) if others else ""
        vehicle = VehicleType(**record.read(values))
        old_name, units = old.name if old else None, record.units(values)
        saved = put_vehicle(project, seen, old_name, vehicle, units, present, **roads)
        if vehicle.capacity is None and seen.uses("weight"):
            return saved, [*saved.warnings, _ANY_WEIGHT]
        return saved, saved.warnings

    title = f"Vehicle {old.name}" if old and old.name else f"The fleet of {seen.name}"
    return RoadForm(title if old else "New vehicle", record.entries(*others), save, other=other)


def fleet_file_form(seen: Instance) -> FormDialog[tuple[Saved, tuple[str, ...]]]:
    """Its result also has the reader's warnings."""

    def save(
        project: Project, values: Values, roads: Asking
    ) -> tuple[tuple[Saved, tuple[str, ...]], Sequence[str]]:
        from store.formats.readers.fleet_table import read_fleet  # the readers are slow to import

        path = typed_path(values.text("file", required=True))
        rules = remembered_rules(project, seen.name)
        options = FileOptions(decimal=values.choice("decimal"), earlier_rules=rules)
        found = read_fleet(path, seen, options)
        saved = put_fleet(project, seen, found.fleet, found.units, **roads)
        return (saved, (*found.warnings, *saved.warnings)), ()

    hint = "A table with a row for each vehicle or type: vehicle, count, capacity, floor, costs."
    fields: list[Field] = [FileEntry("file", "File", hint=hint), DECIMAL_MARK]
    intro = "The file's vehicles replace those of the fleet."
    return RoadForm("The fleet from a file", fields, save, ok="Import", intro=intro)


def _truck_factor_form(seen: Instance, roads: Roads) -> FormDialog[Saved]:
    def save(project: Project, values: Values) -> Saved:
        return put_truck_factor(project, seen, values.number("factor"))

    field = Entry(
        "factor", "Truck factor", f"{roads.factor:g}", "1.2 makes every drive 20% longer."
    )
    whose = "those of free roads" if roads.map else "a car's"
    intro = f"Driving times are {whose}, from {source_name(roads)}, multiplied by this factor."
    return FormDialog(f"The speed of {seen.name}", [field], save, intro=intro)


def speed_form(seen: Instance) -> FormDialog[Saved]:
    if seen.roads is not None:
        return _truck_factor_form(seen, seen.roads)

    def save(project: Project, values: Values) -> Saved:
        speed = values.optional(lambda name: float(values.amount(name, positive=True)), "speed")
        return put_speed(project, seen, speed)

    from store.instances.understood import suggested_speed  # it imports the readers

    speed = seen.speed or suggested_speed(seen)
    label = with_unit("Speed", f"{seen.distance_unit}/h" if seen.distance_unit else "an hour")
    hint = "Blank: windows and shifts are not obeyed."
    intro = "Driving times are the distances at this average speed."
    if seen.matrix is None:
        intro += (
            " The distances are straight lines, so take about two thirds of the speed on the road."
        )
    field = Entry("speed", label, number_text(speed), hint)
    return FormDialog(f"The speed of {seen.name}", [field], save, intro=intro)


def depot_form(seen: Instance, old: Depot | None) -> FormDialog[Saved]:
    record = RecordForm(DEPOT_FIELDS, seen, old)

    def save(
        project: Project, values: Values, roads: Asking, chosen: Chosen
    ) -> tuple[Saved, Sequence[str]]:
        from store.instances.placing import placed  # it imports the readers

        depot = placed(project, seen, Depot(**record.read(values)), old, chosen)
        saved = put_depot(project, seen, old.id if old else None, depot, **roads)
        return saved, saved.warnings

    title = f"Depot {old.id}" if old and seen.more_depots else f"The depot of {seen.name}"
    return PlaceForm(title if old else "New depot", seen.name, record.entries(), save)


def customer_form(seen: Instance, old: Customer | None) -> FormDialog[Saved]:
    """A new customer's form also takes a first kind of item."""
    record = RecordForm(CUSTOMER_FIELDS, seen, old, stores_units=True)

    def save(
        project: Project, values: Values, roads: Asking, chosen: Chosen
    ) -> tuple[Saved, Sequence[str]]:
        from store.instances.placing import placed  # it imports the readers

        usual = old or Customer("new", items=optional_items(seen, values))
        customer = placed(project, seen, replace(usual, **record.read(values)), old, chosen)
        old_id, units = old.id if old else None, record.units(values)
        saved = put_customer(project, seen, old_id, customer, units, **roads)
        return saved, saved.warnings

    if old is not None:
        return PlaceForm(f"Customer {old.id}", seen.name, record.entries(), save)
    intro = _OWN_MATRIX if seen.roads is None and (seen.matrix or seen.durations) else ""
    return PlaceForm(
        "New customer", seen.name, record.entries(*first_item_fields(seen)), save, intro=intro
    )


def first_item_fields(seen: Instance) -> list[Field]:
    """The commonest item is offered, because a stop without any gets no room on the floor."""
    commonest = Counter(item for each in seen.customers for item in each.items).most_common(1)
    return item_fields(seen, [item for item, _ in commonest]) if seen.fleet.floor else []


def optional_items(seen: Instance, values: Values) -> tuple[Item, ...]:
    if seen.fleet.floor is None or values.text("quantity") == "0":
        return ()
    sized = values.text("length") or values.text("width")
    return read_items(values) if sized or values.text("quantity") not in ("", "1") else ()


def item_fields(seen: Instance, alike: Sequence[Item]) -> list[Field]:
    unit = seen.fleet.floor.unit if seen.fleet.floor else ""
    length, width = (str(alike[0].length), str(alike[0].width)) if alike else ("", "")
    return [
        Entry("length", with_unit("Item length", unit), length, "Unturned, from cab to door."),
        Entry("width", with_unit("Item width", unit), width, "Unturned, across the vehicle."),
        Entry("quantity", "Item quantity", str(len(alike) or 1), "How many of this size."),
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
