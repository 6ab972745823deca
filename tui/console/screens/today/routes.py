"""A day's vehicles, and the stops, load and map of the one that is chosen."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.widget import Widget

from engine.dispatch.day import Day, Standing
from tui.console.keys import bind
from tui.console.screens.today import route_rows
from tui.console.screens.today.route_rows import UNSERVED, StopRow, VehicleRow
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Excerpt, Section
from tui.console.widgets.plan_view import FloorView, MapView
from tui.console.widgets.table import Table
from tui.text import dotted


class RoutesView(Widget):
    HELP = """
    The vehicles are above, and the stops of the highlighted one below; Enter goes down to them and
    Esc back up. A star marks a stop that is not on its standing route; the line below the stops
    says why it moved.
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
    RoutesView #vehicles { max-height: 50%; }
    RoutesView Section { layout: horizontal; }
    RoutesView FloorView, RoutesView MapView { display: none; }
    .-roomy RoutesView #vehicles { max-height: 40%; }
    .-roomy RoutesView #goods { width: 3fr; }
    .-roomy RoutesView MapView { display: block; width: 2fr; }
    .-roomy RoutesView FloorView, RoutesView.-load FloorView { display: block; }
    RoutesView.-load #vehicles, RoutesView.-map #vehicles { display: none; }
    RoutesView.-load FloorView { height: 3fr; }
    RoutesView.-load #stops { height: 2fr; }
    RoutesView.-load MapView, RoutesView.-map FloorView { display: none; }
    RoutesView.-map #goods { width: 1fr; }
    RoutesView.-map MapView { display: block; width: 1fr; min-width: 40; }
    RoutesView.-no-floor #goods FloorView { display: none; }
    """
    SCOPED_CSS = False

    def __init__(self) -> None:
        super().__init__()
        self.day: Day | None = None
        self.vehicles = Table[VehicleRow](
            key=lambda row: row.number,
            name="routes",
            empty="No orders yet. Press o to take them.",
            id="vehicles",
        )
        self.stops = Table[StopRow](
            key=lambda row: row.order.id, name="stops", empty="", id="stops"
        )
        self._floor, self._map, self._story = FloorView(), MapView(), Excerpt(3)
        goods = Vertical(self.stops, self._story, self._floor, id="goods")
        self._chosen = Section(goods, self._map)
        self._standing: Standing | None = None
        self._picture = ""

    def compose(self) -> ComposeResult:
        yield self.vehicles
        yield self._chosen

    @property
    def stop(self) -> str | None:
        row = self.stops.current
        return None if row is None else row.order.id

    def show_day(self, standing: Standing, day: Day | None) -> None:
        if day is self.day and standing is self._standing:
            return
        before, stop, chosen = self.day, self.stop, self.vehicles.current
        other_instance = self._standing is None or standing.instance is not self._standing.instance
        self.day, self._standing = day, standing
        if other_instance:
            self.set_class(standing.instance.fleet.floor is None, "-no-floor")
            self.vehicles.set_columns(route_rows.vehicle_columns(standing.instance))
            self._set_stop_columns()
        rows = route_rows.vehicle_rows(day, standing.instance)
        self.vehicles.set_rows(rows)
        self.vehicles.styles.height = max(len(rows), 2) + 2  # the header, and a line for a filter
        idle = {row.number for row in rows if row.stays_home}
        if day and day.why_unserved.keys() - (before.why_unserved if before else ()):
            self.vehicles.move_to(UNSERVED)
        elif day and stop in day.by_id and self.screen.focused is self.stops:
            self.go_to(stop)
        elif chosen is None or (chosen.route and chosen.number in idle):
            self.vehicles.action_end(-1)
        self._show_vehicle()

    def _set_stop_columns(self) -> None:
        if self._standing is not None:
            figures = self._picture != "map"  # beside the map, the table is its legend
            self.stops.set_columns(route_rows.stop_columns(self._standing.instance, figures))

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
        day, stop = self.day, self.stop or ""
        self._story.say(route_rows.stop_story(day, stop) if day else "")
        self._story.set_classes("error" if day and stop in day.why_unserved else "muted")

    def _show_vehicle(self) -> None:
        day, standing, row = self.day, self._standing, self.vehicles.current
        self._chosen.display = row is not None
        if day is None or standing is None or row is None:
            self.stops.set_rows([])
            if self._picture or self.screen.focused is self.stops:
                self._show_picture("")
            return
        instance, route = standing.with_orders(day.served), row.route
        stops, previous = route_rows.stop_rows(day, row, instance), self.stop
        self._chosen.entitle(route_rows.vehicle_title(row, instance))
        self.stops.empty = f"No stops: {row.text}."
        self.stops.set_rows(stops)
        if previous is not None and previous not in {stop.order.id for stop in stops}:
            self.stops.action_end(-1)
        self._explain()
        if route is None:
            self._floor.draw(lambda width, height: "")
        else:
            self._floor.show(instance.fleet.floor, route.stops, route.load)
        self._map.show(instance, route_rows.tours(day), route.number - 1 if route else None)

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
        if self.display:
            self.take_focus()
        self._set_stop_columns()
        self._show_vehicle()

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
        if action == "load" and self.has_class("-no-floor"):
            return False
        return self.day is not None and bool(self.day.orders)
