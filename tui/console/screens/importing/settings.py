"""The wizard's form. A field shows once the file or a fault calls for it; More shows them all."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from textual.widgets import Input

from engine.errors import InputError
from engine.model import Instance
from store.config import FleetDefaults
from store.formats.option_values import typed_options, typed_path
from store.formats.options import NO_OPTIONS, FileOptions
from store.formats.values.positions import to_position
from store.formats.values.units import KILOGRAMS, floor_text
from tui.console.widgets.form import Choice, Entry, FileEntry, Form, More, Toggle, Values

FLEET_FIELDS = ("capacity", "floor", "vehicles")

# Named as `typed_options` takes them.
_FIRST = (
    Entry(
        "capacity", "Capacity", hint="The weight that a vehicle carries. Or more: 1.2t; frozen=300."
    ),
    Entry("floor", "Floor", hint="Width x length, as in 2.45x13.6m."),
    Entry("vehicles", "Vehicles", hint="Blank: the file's, else no limit."),
    Entry("depot", "Depot", hint="The id of its row, its address, or as in 51.75, -1.25."),
)
_ROUNDINGS = (("as the file says", None), *((rule, rule) for rule in ("nearest", "none", "tenths")))
_TRUCK_FACTOR = Entry(
    "truck_factor",
    "Truck factor",
    hint="For the map's or the server's times. 1.2 adds 20%.",
)
_FOLDED = (
    FileEntry("fleet", "Fleet file", hint="A table of vehicles, if they differ."),
    Entry("volume", "Volume", hint="That a vehicle holds, as in 12m3."),
    Entry("map", "Map", hint="For real roads and for addresses: a map's name, or none."),
    FileEntry("matrix", "Matrix", hint="A file of road distances."),
    Toggle("fill_gaps", "Fill gaps", hint="Take a missing distance from the way back."),
    Entry("roads", "Roads", hint="An OSRM server's address, or none. It is sent all positions."),
    _TRUCK_FACTOR,
    Entry("speed", "Speed", hint="Distance an hour, on average: km/h with lat and lon."),
    FileEntry("durations", "Durations", hint="A matrix of driving times, in place of the speed."),
    Entry("shift", "Shift", hint="When vehicles may be out, as in 07:00-16:00."),
    Entry("max_hours", "Max hours", hint="The longest that a vehicle may be out."),
    Entry("service", "Service", hint="Minutes at a stop that has none of its own."),
    Entry("service_per_item", "Per item", hint="Further minutes of service for each item."),
    Entry("service_per_weight", "Per weight", hint="Further minutes of service: 0.01, or 10/t."),
    Entry("breaks", "Breaks", hint="eu, us, 30 between 11:30-13:00, 30 after 4h, or none."),
    Entry("balance", "Balance", hint="Above 0, the hours are spread more evenly among drivers."),
    Toggle("split", "Split", hint="Divide an order that no vehicle can carry."),
    Entry("trips", "Trips", hint="How often a vehicle may go out in a day."),
    Entry("reload", "Reload", hint="Minutes at the depot between two trips."),
    Toggle("ignore_times", "Ignore times", hint="Plan without windows, shifts and breaks."),
    Choice("rounding", "Rounding", _ROUNDINGS, hint="Of a VRPLIB file's distances and times."),
)
FIELD_NAMES = {field.name for field in (*_FIRST, *_FOLDED)}


class Settings(Form):
    def __init__(self, name: str) -> None:
        first = Entry("name", "Name", name, "A name in use gets a new version.")
        super().__init__((first, *_FIRST, More("fleet, roads, times"), *_FOLDED))
        self._offered: dict[str, str] = {}
        for field in _FOLDED:
            if isinstance(field, FileEntry):
                self.entry(field.name).placeholder = "Enter lists files"

    def entry(self, name: str) -> Input:
        control = self.controls[name]
        assert isinstance(control, Input)
        return control

    @property
    def lines(self) -> int:
        return sum(row.display for row in self._rows.values())

    def reveal(self, name: str) -> None:
        """Brings one folded field up, above More."""
        if name in self._folded:
            self._folded.remove(name)
            self._rows[name].display = True
            self._fit_labels()
            self.query_one(".fields").move_child(self._rows[name], before=self._rows["more"])

    def is_offered(self, name: str) -> bool:
        return self.entry(name).value == self._offered.get(name) != ""

    def offer(self, texts: dict[str, str]) -> bool:
        """Fills these fields in, unless the user has changed one. True if any differs now."""
        before = {name: self._offered.get(name, "") for name in texts}
        if texts == before or before != {name: self.entry(name).value for name in texts}:
            return False
        self._offered |= texts
        for name, text in texts.items():
            with self.entry(name).prevent(Input.Changed):
                self.entry(name).value = text
        return True


def fleet_defaults(last: Instance) -> FleetDefaults:
    """As they would be typed. Three fields cannot hold a fleet table, which is kept as it is."""
    fleet, unit = last.fleet, last.weight_unit
    if fleet.table or fleet.capacity is None:
        return FleetDefaults()
    capacity = f"{fleet.capacity} {unit}" if unit in KILOGRAMS else str(fleet.capacity)
    return FleetDefaults(capacity, floor_text(fleet.floor) if fleet.floor else None, fleet.vehicles)


def options_of(values: Values, how: FileOptions) -> FileOptions:
    """`how` holds the answers to questions, and the corrections made under Columns."""
    typed: dict[str, Any] = {}
    for field in (field for field in (*_FIRST, *_FOLDED) if field.name in values.given):
        given = values.text(field.name) if isinstance(field, Entry) else values.choice(field.name)
        if given and field is not _TRUCK_FACTOR:
            typed[field.name] = typed_path(given) if isinstance(field, FileEntry) else given
    if _is_position(typed.get("depot", "")):
        typed["depot_at"] = typed.pop("depot")
    options = typed_options(FleetDefaults(), **typed)
    return replace(
        how, **{name: value for name, value in vars(options).items() if _is_given(name, value)}
    )


def _is_position(text: str) -> bool:
    """Or several, each after a name and an equals sign."""
    for pair in ("lat,lon", "x,y"):
        with suppress(InputError):
            return bool(to_position(text.rpartition("=")[2].strip("; "), pair))
    return False


def _is_given(name: str, value: object) -> bool:
    return bool(value != getattr(NO_OPTIONS, name))
