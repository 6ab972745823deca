"""A plan as commands print it: its routes and timeline, and on request stops, loads and a map."""

import shutil
from collections import Counter

from engine.errors import MilkrunError
from engine.geography.reach import route_warnings
from engine.geography.roads import estimate_warning
from engine.given.routes import GIVEN
from engine.model import Instance, listed
from engine.plan import Plan, Route
from engine.steps import way_of
from store.text import wrapped
from store.text.columns import load_column
from store.text.drawing.timeline import draw_timeline
from store.text.route_tables import routes_table, stops_table
from store.text.routes import (
    NO_SCHEDULE,
    counts_from_start,
    ending_text,
    plan_figures,
    span_text,
    typical_day_text,
    vehicle_text,
)
from store.text.tabular import Column, Table
from tui.cli import output, settings
from tui.text import dotted

_FLOOR_ROWS = 16
_MAP_ROWS = 24
_BESIDE_SEQUENCE = 7  # columns; more leave it no room
# The timeline has the times and drivers too.
_LEAST_NEEDED = ("order", ("departure", "return"), "driver", "floor_use", "depot")


def show_plan(
    instance: Instance,
    plan: Plan,
    layouts: bool = False,
    with_map: bool = False,
    with_stops: bool = False,
) -> None:
    output.say(dotted(instance.name, plan.method, *plan_figures(instance, plan)))
    took = plan.seconds
    if plan.method != GIVEN:
        output.say(
            f"T_clust {took.cluster:.3f} s · T_rout {took.route:.3f} s · T_tot {took.total:.3f} s"
        )
    output.say()
    show_routes(routes_table(instance, plan), instance)
    output.warn_all(
        filter(None, [estimate_warning(instance), *route_warnings(instance, plan.routes)])
    )
    if divided := Counter(part.customer for part in plan.parts):
        output.say(f"\nDivided: {listed([f'{id_} in {n} parts' for id_, n in divided.items()])}.")
    if plan.unserved:
        output.say(f"\nOptional, and left out: {listed([u.order for u in plan.unserved], 30)}.")
    if plan.overbooked:
        output.say(
            "\nRoutes with a risk are overbooked. Their load and floor count every customer\n"
            "at once, and their expected length leaves out repairs."
        )
    columns, plain = min(shutil.get_terminal_size().columns, 160), settings.ascii_only()
    if plan.typical_day is not None:
        lines = wrapped(typical_day_text(instance, plan.typical_day), min(columns, 100))
        output.say("\n".join(["", *lines]))
    if instance.timed and plan.routes:
        timeline = draw_timeline(instance, plan.routes, width=columns, ascii_only=plain)
        output.say(f"\n{timeline.text}")
    for number, route in enumerate(plan.routes if layouts or with_stops else (), 1):
        output.say(f"\n{_heading(instance, number, route, layouts)}")
        if layouts:
            _show_load(instance, route, columns)
        _show_stops(instance, route, layouts, as_table=with_stops or instance.timed)
    if with_map:
        from store.text.drawing.map import draw_map

        ways = [way_of(instance, route) for route in plan.routes]
        drawing = draw_map(instance, ways, width=columns, height=_MAP_ROWS, ascii_only=plain)
        output.say(f"\n{drawing.text}")


def _load_keys(instance: Instance) -> list[str]:
    """The least needed first."""
    return [load_column(dimension).key for dimension in reversed(instance.dimensions)]


def show_routes(table: Table, instance: Instance) -> None:
    shown = table.without_blanks()
    if len(table.columns) - 1 <= _BESIDE_SEQUENCE:
        output.show_table(shown)
        return
    optional: list[str | tuple[str, ...]] = [*_LEAST_NEEDED, *_load_keys(instance), "end"]
    output.show_table(shown.without("sequence"), optional=optional)
    output.say()
    output.show_table(table.only(table.columns[0].key, "sequence"))


def warn_of_fleet(plan: Plan) -> None:
    if plan.fleet_warning:
        output.warn(plan.fleet_warning)


def require_within_fleet(plan: Plan) -> None:
    """What `--strict` asks."""
    if not plan.within_fleet:
        raise MilkrunError("The plan is not within the fleet.")


def _heading(instance: Instance, number: int, route: Route, layouts: bool) -> str:
    parts = [f"Route {number}"]
    if route.vehicle_type or route.trip > 1:
        parts += [vehicle_text(route), route.driver, f"trip {route.trip}" * (route.trip > 1)]
    if instance.more_depots:
        parts.append(f"from {route.depot}")
    parts.append(ending_text(instance, route))
    if route.schedule is not None:
        times, from_start = route.schedule, counts_from_start(instance, [route])
        parts.append(span_text(times.departure, times.back, from_start))
    elif instance.timed:
        parts.append(NO_SCHEDULE)
    if layouts and route.sample_day:
        parts.append("overbooked: the load of a sample day")
    return dotted(*parts)


def _show_load(instance: Instance, route: Route, columns: int) -> None:
    from store.text.drawing.floor import draw_floor

    if (load := route.sample_day.load if route.sample_day else route.load) is not None:
        drawing = draw_floor(
            instance.fleet.by_name.get(route.vehicle_type, instance.fleet).floor,
            route.stops,
            load,
            width=columns,
            height=_FLOOR_ROWS,
            ascii_only=settings.ascii_only(),
        )
        output.say(drawing.text)


def _show_stops(instance: Instance, route: Route, with_load: bool, as_table: bool) -> None:
    day = route.sample_day if with_load else None
    absent = set(route.stops) - set(day.stops) if day else set()

    def remark(id_: str) -> str:
        return "(no order that day)" if id_ in absent else ""

    if as_table:
        table = stops_table(instance, route)
        ids = table.values("id")
        rows = [(*row, remark(id_)) for row, id_ in zip(table.rows, ids, strict=True)]
        table = Table([*table.columns, Column("remark", "")], rows).without_blanks()
        output.show_table(table, optional=[*_load_keys(instance), "start"])
        return
    for position, stop in enumerate(route.stops, 1):
        output.say(f"{position:>4}  {instance.by_id[stop].label}  {remark(stop)}".rstrip())
