"""A day's vehicles, and the stops, load and map of the one that is chosen."""

from dataclasses import dataclass
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widget import Widget

from engine.dispatch.day import Day, DayRoute, Standing
from engine.distances import legs
from engine.model import Customer, Instance
from store.days.report import floor_use, sequence_text
from tui.keys import bind
from tui.text import dotted, percent
from tui.widgets.dialogs import PickDialog
from tui.widgets.label import Paragraph
from tui.widgets.plan_view import FloorView, MapView
from tui.widgets.table import Column, Table

UNSERVED = 0  # stands for a vehicle's number in the row of the unserved
_HOME = "stays home"


@dataclass(frozen=True, slots=True)
class VehicleRow:
    number: int
    label: str
    text: str
    tone: str = ""
    route: DayRoute | None = None
    floor_use: float | None = None


@dataclass(frozen=True, slots=True)
class StopRow:
    order: Customer
    position: int | None
    leg: float | None
    remark: str


class RoutesView(Widget):
    HELP = """
    The vehicles are above, and the stops of the highlighted one below; Enter goes down to them and
    Esc back up. A star marks a stop that is not on its standing route.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("load"),
        bind("map", show=False),
        bind("previous", show=False, meaning="Go to the previous vehicle"),
        bind("next", show=False, meaning="Go to the next vehicle"),
        bind("who", "find", show=False, meaning="Find a stop by id or name"),
        bind("back", "vehicles", "to_vehicles", meaning="Go back to the vehicles"),
    ]
    DEFAULT_CSS = """
    RoutesView { height: 1fr; }
    RoutesView #vehicles, RoutesView #stops, RoutesView #pictures { height: 1fr; }
    RoutesView #stops {
        border-top: solid $border-blurred; border-title-color: $text-primary;
        border-title-style: bold;
    }
    RoutesView #why { max-height: 3; }
    RoutesView #pictures { display: none; height: 2fr; }
    RoutesView.-load #pictures, RoutesView.-map #pictures { display: block; }
    RoutesView.-load #vehicles, RoutesView.-map #vehicles { display: none; }
    RoutesView.-load MapView, RoutesView.-map FloorView { display: none; }
    RoutesView.-roomy #pictures { display: block; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.day: Day | None = None
        self.vehicles = Table[VehicleRow](
            key=lambda row: row.number, name="routes", empty="No orders yet.", id="vehicles"
        )
        self.stops = Table[StopRow](
            key=lambda row: row.order.id, name="stops", empty="", id="stops"
        )
        self._floor, self._map = FloorView(), MapView()
        self._why = Paragraph(id="why", classes="error")
        self._standing: Standing | None = None
        self._picture = ""

    def compose(self) -> ComposeResult:
        yield self.vehicles
        yield Horizontal(self._floor, self._map, id="pictures")
        yield self.stops
        yield self._why

    def on_resize(self) -> None:
        self.set_class(self.size.width >= 110 and self.size.height >= 30, "-roomy")

    @property
    def stop(self) -> str | None:
        row = self.stops.current
        return None if row is None else row.order.id

    def show_day(self, standing: Standing, day: Day | None) -> None:
        if day is self.day and standing is self._standing:
            return
        if self._standing is None or standing.instance is not self._standing.instance:
            self.vehicles.set_columns(_vehicle_columns(standing.instance))
            self.stops.set_columns(_stop_columns(standing.instance))
        before, stop, chosen = self.day, self.stop, self.vehicles.current
        self.day, self._standing = day, standing
        self.vehicles.set_rows(_vehicle_rows(day, standing.instance) if day and day.orders else [])
        if day and day.why_unserved.keys() - (before.why_unserved if before else ()):
            self.vehicles.move_to(UNSERVED)
        elif day and stop in day.by_id and self.screen.focused is self.stops:
            self.go_to(stop)
        elif chosen is None or (chosen.route and self._stays_home(chosen.number)):
            self.vehicles.action_end(-1)
        self._show_vehicle()

    def _stays_home(self, number: int) -> bool:
        return any(row.number == number and row.text == _HOME for row in self.vehicles.rows)

    def go_to(self, stop: str | None) -> None:
        if self.day is not None and stop is not None:
            route = self.day.route_of.get(stop)
            self.vehicles.move_to(UNSERVED if route is None else route.number)
            self._show_vehicle()
            self.stops.move_to(stop)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        event.stop()
        if event.table is self.vehicles:
            self._show_vehicle()
        self._explain()

    def _explain(self) -> None:
        self._why.say(self.day.why_unserved.get(self.stop or "", "") if self.day else "")

    def _show_vehicle(self) -> None:
        day, standing, row = self.day, self._standing, self.vehicles.current
        if day is None or standing is None:
            self.stops.set_rows([])
            return
        instance, route = standing.with_orders(day.served), row.route if row else None
        if row is not None and row.number == UNSERVED:
            stops = [StopRow(day.by_id[id_], None, None, "unserved") for id_ in day.why_unserved]
        else:
            stops = _stop_rows(day, route, instance) if route else []
        previous = self.stop
        self.stops.empty = "" if row is None else f"No stops: {row.text}."
        self.stops.border_title = f" {row.label} " if row else ""
        self.stops.set_rows(stops)
        if previous not in {stop.order.id for stop in stops}:
            self.stops.action_end(-1)
        self._explain()
        self._floor.show(
            instance.fleet.floor, route.stops if route else (), route.load if route else ()
        )
        highlight = day.routes.index(route) if route else None
        self._map.show(instance, [other.stops for other in day.routes], highlight)

    def on_table_selected(self, event: Table.Selected) -> None:
        event.stop()
        if event.table is self.vehicles:
            self.screen.set_focus(self.stops)

    def take_focus(self) -> None:
        self.screen.set_focus(self.stops if self._picture else self.vehicles)

    def action_to_vehicles(self) -> None:
        self._show_picture("")

    def action_load(self) -> None:
        self._show_picture("" if self._picture == "load" else "load")

    def action_map(self) -> None:
        self._show_picture("" if self._picture == "map" else "map")

    def _show_picture(self, picture: str) -> None:
        self._picture = picture
        for name in ("load", "map"):
            self.set_class(name == picture, f"-{name}")
        self.take_focus()

    def action_previous(self) -> None:
        self.vehicles.action_step(-1)

    def action_next(self) -> None:
        self.vehicles.action_step(1)

    def action_who(self) -> None:
        def found(stop: str | None) -> None:
            if stop is not None:
                self.go_to(stop)
                self.screen.set_focus(self.stops)

        if (day := self.day) is not None:
            where = {stop: day.label(route.number) for stop, route in day.route_of.items()}
            options = [(dotted(o.label, where.get(o.id, "unserved")), o.id) for o in day.orders]
            self.app.push_screen(PickDialog("Find a stop", options), found)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "to_vehicles":
            return self.screen.focused is self.stops
        return self.day is not None and bool(self.day.orders)


def _vehicle_rows(day: Day, instance: Instance) -> list[VehicleRow]:
    rows = []
    if day.unserved:
        rows.append(VehicleRow(UNSERVED, "UNSERVED", ", ".join(day.why_unserved), "error"))
    for route in day.routes:
        tone = "warning" if day.move_of.keys() & set(route.stops) else ""
        text, use = sequence_text(day, route), floor_use(day, route, instance)
        rows.append(VehicleRow(route.number, day.label(route.number), text, tone, route, use))
    rows += [
        VehicleRow(n, day.label(n), "out for the day", "warning") for n in sorted(day.fleet.out)
    ]
    running = {route.number for route in day.routes}
    idle = {*range(1, day.fleet.standing + 1), day.fleet.spare(running)} - running - day.fleet.out
    return rows + [VehicleRow(n, day.label(n), _HOME, "muted") for n in sorted(filter(None, idle))]


def _stop_rows(day: Day, route: DayRoute, instance: Instance) -> list[StopRow]:
    rows = []
    for position, (stop, leg) in enumerate(
        zip(route.stops, legs(instance, route.stops), strict=False), 1
    ):
        move = day.move_of.get(stop)
        remark = dotted("pinned" if stop in day.pinned else "", f"* {move.remark}" if move else "")
        rows.append(StopRow(day.by_id[stop], position, leg, remark))
    return rows


def _vehicle_columns(instance: Instance) -> list[Column[VehicleRow]]:
    capacity = instance.fleet.capacity
    return [
        Column("Vehicle", lambda row: row.label, style=lambda row: row.tone),
        Column("Stops", lambda row: row.route and len(row.route.stops), right=True),
        Column(
            "Weight", lambda r: r.route and float(r.route.weight / capacity), percent, right=True
        ),
        Column("Floor", lambda row: row.floor_use, percent, right=True),
        Column("Distance", lambda r: r.route and r.route.length, unit=instance.distance_unit),
        Column("Sequence", lambda row: row.text, flex=True, style=lambda row: row.tone),
    ]


def _stop_columns(instance: Instance) -> list[Column[StopRow]]:
    return [
        Column("Stop", lambda row: row.position, right=True),
        Column("Id", lambda row: row.order.id),
        Column("Name", lambda row: row.order.name, flex=True),
        Column("Weight", lambda row: row.order.weight, unit=instance.weight_unit, optional=1),
        Column("Items", lambda row: len(row.order.items), optional=3),
        Column("Leg", lambda row: row.leg, unit=instance.distance_unit, optional=2),
        Column(
            "Note", lambda row: row.remark, style=lambda r: "warning" if r.position else "error"
        ),
    ]
