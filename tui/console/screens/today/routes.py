"""A day's vehicles, and the stops, load and map of the one that is chosen."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical
from textual.widget import Widget

from engine.dispatch.day import Day, Standing
from engine.dispatch.shifts import Shift
from engine.model import Dimension, Instance
from store.days.outcomes import NO_OUTCOMES, Outcomes, by_stop
from tui.console.keys import bind
from tui.console.screens.today import route_rows
from tui.console.screens.today.route_rows import UNSERVED, StopRow, VehicleRow
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.label import Excerpt, Section
from tui.console.widgets.plan_view import FloorView, MapView, TimelineView
from tui.console.widgets.table import Table
from tui.text import dotted

_WIDE = 120


def _swapped(before: Day, after: Day) -> list[Shift]:
    """Those that a swap, or its undoing, has put in another place."""
    ids = dict.fromkeys(s.id for s in before.shifts.changed + after.shifts.changed if s.swapped)
    pairs = ((before.shifts.get(id_), after.shifts.get(id_)) for id_ in ids)
    return [now for was, now in pairs if was and now and was.number != now.number]


class RoutesView(Widget):
    HELP = """
    The vehicles are above, and the stops of the highlighted one below; Enter goes down to them and
    Esc back up. A star marks a stop that is not on its standing route; the line below the stops
    says why it moved, and has its address. A stop is blocked if other items must be moved to
    unload it.
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        bind("load"),
        bind("timeline"),
        bind("map", show=False),
        bind("previous", show=False, meaning="Go to the previous vehicle"),
        bind("next", show=False, meaning="Go to the next vehicle"),
        bind("who", "find", show=False, meaning="Find a stop by id, name, address or phone"),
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
    RoutesView TimelineView { display: none; max-height: 60%; }
    RoutesView.-timeline TimelineView { display: block; }
    RoutesView.-timeline #vehicles { display: none; }
    RoutesView.-no-floor #goods FloorView { display: none; }
    """
    SCOPED_CSS = False

    def __init__(self) -> None:
        super().__init__()
        self.day: Day | None = None
        self.outcomes, self.runs = NO_OUTCOMES, False
        self.vehicles = Table[VehicleRow](
            key=lambda row: row.key,
            name="routes",
            empty="No orders yet. Press o to take them.",
            id="vehicles",
        )
        self.stops = Table[StopRow](key=lambda row: row.key, name="stops", empty="", id="stops")
        self.vehicles.no_match = self.stops.no_match = "w finds a stop on any vehicle."
        self._floor, self._map, self._story = FloorView(), MapView(), Excerpt(3)
        self._timeline = TimelineView()
        goods = Vertical(self.stops, self._story, self._floor, id="goods")
        self._chosen = Section(goods, self._map)
        self._standing: Standing | None = None
        self._instance: Instance | None = None  # the day's own
        self._dimensions: tuple[Dimension, ...] = ()  # of the standing plan, and the day's own
        self._picture, self._wide = "", False

    def compose(self) -> ComposeResult:
        yield self.vehicles
        yield self._timeline
        yield self._chosen

    @property
    def stop(self) -> str | None:
        row = self.stops.current
        return row.order.id if row and row.order else None

    def show_day(
        self,
        standing: Standing,
        day: Day | None,
        outcomes: Outcomes = NO_OUTCOMES,
        runs: bool = False,
    ) -> None:
        """If the day `runs`, it shows who should be where."""
        same = (outcomes, runs) == (self.outcomes, self.runs)
        if day is self.day and standing is self._standing and same:
            return
        stopped = self.runs and not runs  # columns such as Now would stay, blank
        self.outcomes, self.runs = outcomes, runs
        before, stop, chosen = self.day, self.stop, self.vehicles.current
        other_instance = self._standing is None or standing.instance is not self._standing.instance
        self.day, self._standing = day, standing
        self._instance = standing.instance_of(day) if day else standing.instance
        dimensions = tuple(dict.fromkeys(standing.instance.dimensions + self._instance.dimensions))
        if other_instance or stopped or dimensions != self._dimensions:
            self._dimensions = dimensions
            self.set_class(standing.instance.fleet.floor is None, "-no-floor")
            self._wide = self.app.size.width >= _WIDE
            self.vehicles.set_columns(route_rows.vehicle_columns(standing.instance, self._wide))
            self._set_stop_columns()
        rows = route_rows.vehicle_rows(day, self._instance, runs)
        self.vehicles.set_rows(rows)
        self.vehicles.styles.height = max(len(rows), 2) + 2  # the header, and a line for a filter
        idle = {row.shift for row in rows if row.stays_home}
        if day and day.why_unserved.keys() - (before.why_unserved if before else ()):
            self.vehicles.move_to((UNSERVED, 1))
        elif (
            day
            and before
            and (hired := [s for s in day.shifts.hired if not before.shifts.get(s.id)])
        ):
            self.vehicles.move_to((hired[0].id, 1))
        elif day and before and (swapped := _swapped(before, day)):
            # The cursor stays in its place, unless the vehicle that is there now stays home.
            here = before.shifts.get(chosen.shift) if chosen else None
            swapped.sort(
                key=lambda s: (not day.trips_of(s.id), here is None or s.number != here.number)
            )
            self.vehicles.move_to((swapped[0].id, 1))
        elif day and before and len(late := day.by_id.keys() - before.by_id.keys()) == 1:
            self.go_to(late.pop())
        elif day and stop in day.by_id and self.screen.focused is self.stops:
            self.go_to(stop)
        elif chosen is None or (chosen.route and chosen.shift in idle):
            self.vehicles.action_end(-1)
        self._show_vehicle()

    def on_resize(self) -> None:
        if self._standing is not None and self._wide != (self.app.size.width >= _WIDE):
            standing, self._standing = self._standing, None
            self.show_day(standing, self.day, self.outcomes, self.runs)

    def _set_stop_columns(self) -> None:
        if self._standing is not None:
            figures = self._picture != "map"  # beside the map, the table is its legend
            instance = self._standing.instance
            self.stops.set_columns(route_rows.stop_columns(instance, self._dimensions, figures))

    def go_to(self, stop: str | None) -> None:
        if self.day is not None and stop is not None:
            route = self.day.route_of.get(stop)
            self.vehicles.move_to((UNSERVED, 1) if route is None else (route.shift, route.trip))
            self._show_vehicle()
            self.stops.move_to(stop)

    def on_table_highlighted(self, event: Table.Highlighted) -> None:
        event.stop()
        if event.table is self.vehicles:
            self._show_vehicle()
        self._explain()

    def _explain(self) -> None:
        day, stop = self.day, self.stop or ""
        self._story.say(route_rows.stop_story(day, stop, self.outcomes) if day else "")
        self._story.set_classes("error" if day and stop in day.why_unserved else "muted")

    def _show_vehicle(self) -> None:
        day, instance, row = self.day, self._instance, self.vehicles.current
        self._chosen.display = row is not None
        if day is None or instance is None or row is None:
            self.stops.set_rows([])
            if self._picture or self.screen.focused is self.stops:
                self._show_picture("")
            return
        route = row.route
        stops, previous = (
            route_rows.stop_rows(day, row, instance, by_stop(self.outcomes), self.runs),
            self.stop,
        )
        self._chosen.entitle(route_rows.vehicle_title(day, row, instance))
        self.stops.empty = f"No stops: {row.text}."
        self.stops.set_rows(stops)
        if previous is not None and previous not in {stop.key for stop in stops}:
            self.stops.action_end(-1)
        self._explain()
        if route is None:
            self._floor.draw(lambda width, height: "")
            self._map.show(instance, route_rows.tours(day, instance))
            index = None
        else:
            floor = instance.fleet.by_name[route.vehicle_type].floor
            self._floor.show(floor, route.stops, route.load or ())
            index = day.routes.index(route)
            self._map.show_routes(instance, day.plan.routes, index)
        if self._picture == "timeline":
            self._timeline.styles.height = day.vehicles + 2
            now = day.under_way.now if self.runs and day.under_way else None
            self._timeline.show(instance, day.plan.routes, index, now)

    def on_table_selected(self, event: Table.Selected) -> None:
        if event.table is self.vehicles:
            event.stop()
            self.screen.set_focus(self.stops)

    def take_focus(self) -> None:
        self.screen.set_focus(self.stops if self._picture else self.vehicles)

    def action_to_vehicles(self) -> None:
        self._show_picture("")

    def action_load(self) -> None:
        self._show_picture("" if self._picture == "load" else "load")

    def action_map(self) -> None:
        self._show_picture("" if self._picture == "map" else "map")

    def action_timeline(self) -> None:
        self._show_picture("" if self._picture == "timeline" else "timeline")

    def _show_picture(self, picture: str) -> None:
        self._picture = picture
        for name in ("load", "map", "timeline"):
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
            where = {stop: day.route_label(route) for stop, route in day.route_of.items()}
            options = [
                (dotted(o.label, where.get(o.id, "unserved"), route_rows.details(o)), o.id)
                for o in day.orders
            ]
            self.app.push_screen(PickDialog("Find a stop", options), found)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "to_vehicles":
            return self.screen.focused is self.stops
        if action == "load" and self.has_class("-no-floor"):
            return False
        if action == "timeline" and not (self._instance and self._instance.timed):
            return False
        return self.day is not None and bool(self.day.orders)
