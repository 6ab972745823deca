"""The page of one run."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Vertical

from engine.dispatch.blocking import may_be_repacked
from engine.model import Floor, Instance
from engine.plan import Plan, Route
from store.project.file import Project
from store.runs import Run
from store.text import counted, width
from store.text.columns import RouteRow, StepRow, route_rows, step_rows
from store.text.routes import NO_SCHEDULE, ending_text, load_figures, vehicle_text
from tui.console.keys import bind, bindings
from tui.console.screens.run.columns import route_columns, stop_columns
from tui.console.screens.run.report import Report, read_report
from tui.console.screens.run_actions import RUN_BINDINGS, RunActions
from tui.console.widgets.drawing import Drawing
from tui.console.widgets.label import Excerpt, Line, Paragraph, Section
from tui.console.widgets.plan_view import FloorView, MapView, TimelineView
from tui.console.widgets.plot import Plot, Scale, Series
from tui.console.widgets.table import Table
from tui.text import dotted, progress_bar, with_unit

_VIEWS = ("load", "map", "timeline", "timings", "progress", "nothing")
_LONG_FLOOR = 4  # times its width; it then goes across the whole screen
_FLOOR_MARGIN = 12  # for the words cab and door


class RunPane(RunActions[Report]):
    HELP = """
    Each route is one trip of one vehicle. Weight, Floor and the like say how full it is when all of
    its customers order, and Full is the highest of them. Times are those of such a day.
    Expected is its mean distance a day, skipping those who do not order, and Cost is its mean cost.

    Order is "proven" when no other order of these stops is shorter; a gap is the most that another
    order could save. Neither says that the plan as a whole is the best.

    The floor is seen from above, with the cab and the door marked. Each item bears the number
    of its stop.

    An overbooked route has more customers than fit together. Its risk is the chance that a day's
    orders do not fit, and its floor shows one sample day.

    The curve follows the search's best plan. It rises where the search gives up a vehicle to get
    within the fleet, or mends a route that is too risky.

    To move a stop to another route for good, press Tab, choose the stop and press M. That makes a
    new run, which you can adopt.
    """
    LIVE = True
    AUTO_FOCUS = "#routes"
    BINDINGS: ClassVar[list[BindingType]] = [
        *bindings("map", "load", "timeline", "timings"),
        *RUN_BINDINGS,
        bind("move", meaning="Move the stop to another route for good, in a new run"),
        bind("view", "enlarge", meaning="Give the drawing more room, or less"),
        bind("previous", show=False, meaning="Go to the previous route"),
        bind("next", show=False, meaning="Go to the next route"),
        bind("instance", show=False, meaning="Open the instance as this run saw it"),
    ]
    DEFAULT_CSS = """
    RunPane #warning, RunPane #remarks, RunPane #routes, RunPane #route, RunPane #details,
    RunPane #map, RunPane #bar, RunPane #timeline { display: none; }
    RunPane #routes { max-height: 33%; }
    RunPane #route { layout: horizontal; }
    RunPane #stops { width: 28; margin-left: 1; }
    RunPane.-wide #stops { width: 40%; }
    RunPane.-load.-long #route { layout: grid; grid-size: 1 2; }
    RunPane.-load.-long #stops { width: 1fr; margin: 0; }
    RunPane.-wide.-load #route { layout: grid; grid-size: 2 2; grid-gutter: 1 2; }
    RunPane.-wide.-load #map { row-span: 2; }
    RunPane.-wide.-load.-long #floor { column-span: 2; }
    RunPane.-wide.-load.-long #map { row-span: 1; }
    RunPane.-wide.-load #stops { width: 1fr; margin: 0; }
    RunPane #bar { height: 1; margin: 1 0; }

    RunPane.-load #routes, RunPane.-load #route, RunPane.-map #routes, RunPane.-map #route,
    RunPane.-map #map, RunPane.-wide.-load #map, RunPane.-timings #details,
    RunPane.-progress #details, RunPane.-nothing #details, RunPane.-progress #bar {
        display: block;
    }
    RunPane #timeline { max-height: 45%; }
    RunPane.-timeline #routes, RunPane.-timeline #timeline, RunPane.-timeline #route,
    RunPane.-timeline.-wide #map { display: block; }
    RunPane.-timeline #routes { max-height: 2; }
    RunPane.-timeline.-roomy #routes { max-height: 25%; }
    RunPane.-timeline #stops { width: 1fr; margin: 0; }
    RunPane.-timeline.-wide #stops { width: 2fr; margin-left: 1; }
    RunPane.-large.-timeline #timeline { max-height: 85%; }
    RunPane.-large.-timeline #route { display: none; }
    RunPane.-timed #stops { min-width: 34; }
    RunPane.-pickups #stops { min-width: 42; }
    RunPane.-timed.-pickups #stops { min-width: 50; }
    RunPane.-timeline #floor, RunPane.-map #floor, RunPane.-nothing Plot { display: none; }
    RunPane.-large #routes { max-height: 2; }
    RunPane.-large #stops, RunPane.-large.-wide.-load #map { display: none; }
    RunPane.-large.-wide.-load #route, RunPane.-large.-long.-load #route { layout: horizontal; }
    """

    def __init__(self, run_id: int) -> None:
        super().__init__()
        self.run_id = run_id
        self._report: Report | None = None
        self._routes: Table[RouteRow] = Table(
            name=f"run-{run_id}-routes", empty="The instance has no customers.", id="routes"
        )
        self._stops: Table[StepRow] = Table(name=f"run-{run_id}-stops", empty="", id="stops")

    def compose(self) -> ComposeResult:
        yield Paragraph(id="title", classes="title")
        yield Excerpt(8, id="warning", classes="warning")
        yield Excerpt(2, id="remarks", classes="muted")
        yield self._routes
        yield TimelineView(id="timeline")
        with Section(id="route"):
            yield FloorView(id="floor")
            yield MapView(id="map")
            yield self._stops
        with Vertical(id="details"):
            yield Drawing(id="bar")
            yield Paragraph(id="facts")
            yield Line()
            yield Plot()

    @property
    def current_run(self) -> Run | None:
        return self._report.run if self._report else None

    def fetch(self, project: Project) -> Report:
        return read_report(project, self.run_id, self._report)

    def show(self, data: Report) -> None:
        earlier, self._report = self._report, data
        title = data.title
        if width(title) > self.app.size.width - 2:  # break it before its figures
            title = f"{dotted(*data.subject)}\n{dotted(*data.figures)}"
        self.query_one("#title", Paragraph).set(title)
        self.query_one("#warning", Paragraph).say(data.warning)
        self.query_one("#remarks", Paragraph).say(data.remarks)
        finished = data.run.status.finished
        self.query_one("#facts", Paragraph).set(data.facts)
        if earlier is None or earlier.curve != data.curve or earlier.run.status != data.run.status:
            self._show_curve(data)
        if not finished:
            self.query_one("#bar", Drawing).draw(
                lambda cells, _: progress_bar(data.run.fraction, cells)
            )
            self._switch("progress")
        elif data.plan is None:
            self._switch("nothing")
        elif earlier is None or earlier.plan is None:
            self._show_plan(data, data.plan)

    def _show_curve(self, report: Report) -> None:
        plot, unit = self.query_one(Plot), report.instance.distance_unit
        if report.curve:
            seconds, values = zip(*report.curve, strict=True)
            options = report.run.options
            ahead = not (report.run.status.finished or options.iterations)
            took = report.run.seconds.total if report.run.seconds else 0
            x = Scale("seconds", includes=(0, options.seconds if ahead else took))
            label = (
                "Best expected cost" if report.by_cost else with_unit("Best expected length", unit)
            )
            y = Scale(label, includes=(1.01 * min(values),))  # or a trifle would fill the frame
            plot.lines([Series("", seconds, values, steps=True)], x, y)
        else:
            plot.clear()

    def _show_plan(self, report: Report, plan: Plan) -> None:
        self._stops.set_columns(stop_columns(report.instance, report.probabilities))
        self._routes.set_columns(route_columns(report.instance, plan))
        self._routes.set_rows(route_rows(report.instance, plan.routes))
        self._routes.styles.height = max(len(plan.routes), 3) + 1
        self.query_one(TimelineView).styles.height = plan.vehicles_used + 2
        self.set_class(report.instance.timed, "-timed")
        self.set_class(any(each.collects for each in report.instance.dimensions), "-pickups")
        self._fit_floor()
        self._switch("load" if report.instance.fleet.floor else "map")

    def on_resize(self) -> None:
        self._fit_floor()

    def _fit_floor(self) -> None:
        """Where something lies below it, the floor gets the lines that its shape can use."""
        floors = [each.floor for each in self._report.instance.fleet.types] if self._report else []
        if not (shapes := [float(floor.length / floor.width) for floor in floors if floor]):
            return
        columns, lines = self.app.size
        long = max(shapes) > _LONG_FLOOR
        self.set_class(long, "-long")
        cells = (columns if long else columns // 2) - _FLOOR_MARGIN
        wanted = max(round(cells / min(shapes) / 2) + 2, 5)  # a cell is twice as high as wide
        self.query_one(Section).styles.grid_rows = f"{min(wanted, lines * 2 // 5)} 1fr"

    @on(Table.Highlighted, "#routes")
    def _show_route(self, event: Table.Highlighted) -> None:
        assert self._report is not None and self._report.plan is not None
        instance, routes = self._report.instance, self._report.plan.routes
        number, route = event.row.number, event.row.route
        floor = instance.fleet.by_name[route.vehicle_type].floor
        load = route.sample_day.load if route.sample_day else route.load or ()
        self.query_one(Section).entitle(_route_title(instance, number, route, floor))
        self.query_one(FloorView).show(floor, route.stops, load)
        self.query_one(MapView).show_routes(instance, routes, number - 1)
        self.query_one(TimelineView).show(instance, routes, number - 1)
        self._stops.set_rows(step_rows(instance, route))
        self._stops.action_end(-1)

    def _switch(self, view: str) -> None:
        if not self.has_class(f"-{view}"):
            self.update_classes({f"-{name}": name == view for name in _VIEWS})
            if self.display:
                self.take_focus()
                self.refresh_bindings()

    def action_load(self) -> None:
        self._switch("load")

    def action_map(self) -> None:
        self._switch("map")

    def action_timeline(self) -> None:
        self._switch("timeline")

    def action_timings(self) -> None:
        self._switch("timings")

    def action_view(self) -> None:
        self.toggle_class("-large")
        self._routes.focus()

    def action_previous(self) -> None:
        self._routes.action_step(-1)

    def action_next(self) -> None:
        self._routes.action_step(1)

    def action_move(self) -> None:
        from tui.console.screens.own_routes import move_for_good

        report, row = self._report, self._stops.current
        assert report is not None and report.plan is not None and row is not None
        if self._stops.has_focus and (order := row.step.order):
            self.app.clear_notifications()
            move_for_good(self.shell, report.run, report.instance, report.plan, order.id)
        else:
            self.remove_class("-large")
            self._stops.focus()
            self.app.notify("Choose the stop, and press M again.")

    def action_instance(self) -> None:
        self.shell.open_instance(self._run.instance, self._run.version)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        has_plan = self._report is not None and self._report.plan is not None
        if action == "timeline" and not self.has_class("-timed"):
            return False
        if action in _VIEWS:
            return has_plan and not self.has_class(f"-{action}")
        if action == "move" and self._stops.current is None:
            return False
        if action in ("view", "previous", "next", "move"):
            return has_plan and not self.has_class("-timings")
        if action in ("instance", "run"):
            return self._report is not None
        return super().check_action(action, parameters)


def _route_title(instance: Instance, number: int, route: Route, floor: Floor | None) -> str:
    vehicle, day = instance.fleet.by_name[route.vehicle_type], route.sample_day
    if day is not None:
        fact = f"overbooked · sample day: {len(day.stops)} of {counted(len(route.stops), 'stop')}"
    elif route.overbooked:
        fact = "overbooked"
    else:
        fact = dotted(*load_figures(instance, route))
    return dotted(
        f"Route {number}",
        f"{vehicle_text(route)} {route.driver}".strip() if vehicle.name else route.driver,
        NO_SCHEDULE if instance.timed and route.schedule is None else "",
        ending_text(instance, route),
        fact,
        "sheets may repack it" if route.load and may_be_repacked(route) else "",
        f"floor {floor.label}" if floor else "",
    )
