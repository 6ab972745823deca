"""The page of an instance's vehicle types and depots."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from engine.model import Depot, VehicleType
from store.instances.editing import put_depot, put_vehicle
from store.instances.versions import Saved
from store.project.file import Project
from tui.console.keys import bind, bindings
from tui.console.screens.instance.columns import depot_columns, particulars, vehicle_columns
from tui.console.screens.instance.forms import depot_form, fleet_file_form, vehicle_form
from tui.console.screens.instance.shown import Shown, VersionPane
from tui.console.screens.wording import driving_times
from tui.console.widgets.label import Excerpt, Paragraph, Section
from tui.console.widgets.plan_view import MapView
from tui.console.widgets.table import Table
from tui.text import dotted

_MOST_DEPOTS_SHOWN = 4


class FleetPane(VersionPane):
    HELP = """
    Each row is a vehicle type: one vehicle with its plate, or several that are alike. A type has
    its own capacity, floor, costs and shift, and the search chooses which vehicles to send.

    Tab moves between the vehicles and the depots, and n, E and x act on the table that has the
    cursor. A vehicle starts at its own depot, and returns there unless it has another end.

    Every edit is saved at once as a new version of the instance.
    """
    AUTO_FOCUS = "#vehicles"
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("new", meaning="Add a vehicle type or a depot"),
        bind("edit", meaning="Edit the vehicle type or the depot"),
        bind("remove", meaning="Remove the vehicle type or the depot"),
        bind("import_file", meaning="Replace the vehicles with those of a file"),
        *bindings("speed"),
    ]
    DEFAULT_CSS = """
    FleetPane #warning, FleetPane #places { display: none; }
    FleetPane #vehicles { max-height: 50%; }
    FleetPane.-roomy #places { display: block; }
    FleetPane #particulars { height: 2; }
    """

    def __init__(self, name: str, version: int | None) -> None:
        super().__init__(name, version)
        self.vehicles: Table[VehicleType] = Table(
            key=lambda each: each.name, name=f"{name}-fleet", id="vehicles"
        )
        self.depots: Table[Depot] = Table(key=lambda depot: depot.id, name=f"{name}-depots")

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield Excerpt(3, id="warning", classes="warning")
        yield self.vehicles
        yield Excerpt(2, id="particulars", classes="muted")
        with Section(self.depots, id="depots") as section:
            section.entitle("Depots (tab)")
        with Section(MapView(), id="places") as section:
            section.entitle("Depots and customers")

    def show(self, data: Shown) -> None:
        earlier, self.shown, instance = self.shown, data, data.instance
        title = dotted(f"The fleet of {data.info.label}", driving_times(instance))
        self.query_one("#title", Paragraph).set(title)
        self.query_one("#warning", Paragraph).say(data.warning)
        if earlier is None or earlier.instance is not instance:
            self.vehicles.set_columns(vehicle_columns(instance))
            self.vehicles.set_rows(instance.fleet.types)
            self.depots.set_columns(depot_columns(instance))
            self.depots.set_rows(instance.depots)
            self.vehicles.styles.height = len(instance.fleet.types) + 3  # with a filter's lines
            rows = min(len(instance.depots), _MOST_DEPOTS_SHOWN)
            self.query_one("#depots").styles.height = rows + 3
            self.query_one(MapView).show(instance)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        if event.table is self.vehicles:
            words = dotted(*particulars(self.seen.instance, event.row))
            self.query_one("#particulars", Paragraph).set(words)

    @property
    def _on_depots(self) -> bool:
        return self.depots.has_focus_within

    def action_new(self) -> None:
        instance = self.seen.instance
        form = depot_form(instance, None) if self._on_depots else vehicle_form(instance, None)
        self.edit(form)

    def action_edit(self) -> None:
        if self._on_depots:
            self.edit(depot_form(self.seen.instance, self.depots.current))
        else:
            self.edit(vehicle_form(self.seen.instance, self.vehicles.current))

    def action_remove(self) -> None:
        instance, depot, vehicle = self.seen.instance, self.depots.current, self.vehicles.current
        row = depot if self._on_depots else vehicle
        assert row is not None
        name, put = (row.id, put_depot) if isinstance(row, Depot) else (row.name, put_vehicle)

        def remove(project: Project) -> Saved:
            return put(project, instance, name, None)

        text = "Earlier versions, runs and days keep it."
        self.shell.confirm(f"Remove {name}?", text, lambda: self.work(remove), yes="Remove")

    def action_import_file(self) -> None:
        def imported(result: tuple[Saved, tuple[str, ...]] | None) -> None:
            if result is not None:
                saved, warnings = result
                lines = saved.changes.lines() if saved.changes else ["Nothing has changed."]
                self.shell.tell(
                    f"The fleet of {saved.info.label}",
                    "\n".join([*(f"! {warning}" for warning in warnings), *lines]),
                )

        self.app.push_screen(fleet_file_form(self.seen.instance), imported)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if self.shown is None or not self.shown.editable:
            return False
        instance = self.shown.instance
        table, records = (
            (self.depots, instance.depots)
            if self._on_depots
            else (self.vehicles, instance.fleet.types)
        )
        if action == "speed":
            return instance.durations is None or instance.roads is not None
        if action in ("edit", "remove"):
            return table.current is not None and (action == "edit" or len(records) > 1)
        return True
