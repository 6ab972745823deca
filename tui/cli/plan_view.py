"""A plan as commands print it: the cluster table, and on request the layouts and the map."""

import shutil

from engine.model import Instance
from engine.plan import Plan, Route
from store.text import amount, counted
from store.text.drawing.floor import draw_floor
from store.text.drawing.map import draw_map
from store.text.tabular import Column, Table
from tui.cli import output, settings

_FLOOR_ROWS = 16
_MAP_ROWS = 24


def show_plan(
    instance: Instance, plan: Plan, layouts: bool = False, with_map: bool = False
) -> None:
    fleet = "" if plan.vehicles_available is None else f" (fleet {plan.vehicles_available:,})"
    length = amount(plan.expected_length, instance.distance_unit, 1)
    vehicles = counted(plan.vehicles_used, "vehicle")
    output.say(f"{instance.name} · {plan.method} · expected {length} · {vehicles}{fleet}")
    times = plan.seconds
    output.say(
        f"T_clust {times.cluster:.3f} s · T_rout {times.route:.3f} s · T_tot {times.total:.3f} s\n"
    )
    output.show_table(routes_table(instance, plan).without_blanks())
    if plan.overbooked:
        output.say(
            "\nRoutes with a risk are overbooked. Their weight and floor count every customer\n"
            "at once, and their expected length leaves out repairs."
        )
    columns = min(shutil.get_terminal_size().columns, 160)
    for number, route in enumerate(plan.routes if layouts else (), 1):
        _show_layout(instance, number, route, columns)
    if with_map:
        stops = [route.stops for route in plan.routes]
        size = {"width": columns, "height": _MAP_ROWS}
        output.say("\n" + draw_map(instance, stops, ascii_only=settings.ascii_only(), **size).text)


def warn_of_fleet(plan: Plan) -> None:
    if plan.fleet_warning:
        output.warn(plan.fleet_warning)


def routes_table(instance: Instance, plan: Plan) -> Table:
    columns = (
        Column("route", "Route", "d"),
        Column("stops", "Stops", "d"),
        Column("weight", "Weight", ",f", instance.weight_unit),
        Column("floor_use", "Floor", ".0%"),
        Column("expected_length", "Expected", ",.1f", instance.distance_unit),
        Column("order", "Order"),
        Column("overflow_risk", "Risk", ".1%"),
        Column("sequence", "Sequence"),
    )
    rows = [
        (
            *(number, len(route.stops), route.weight, instance.floor_use(route.stops)),
            *(route.expected_length, "proven" if route.optimal else f"gap {route.gap:.1%}"),
            *(route.overflow_risk if route.overbooked else None, " > ".join(route.stops)),
        )
        for number, route in enumerate(plan.routes, 1)
    ]
    return Table(columns, rows)


def _show_layout(instance: Instance, number: int, route: Route, columns: int) -> None:
    day = route.sample_day
    output.say(f"\nRoute {number}" + (" · overbooked: the load of a sample day" if day else ""))
    if (load := day.load if day else route.load) is not None:
        drawing = draw_floor(
            instance.fleet.floor,
            route.stops,
            load,
            width=columns,
            height=_FLOOR_ROWS,
            ascii_only=settings.ascii_only(),
        )
        output.say(drawing.text)
    for position, stop in enumerate(route.stops, 1):
        absent = "  (no order that day)" if day and stop not in day.stops else ""
        output.say(f"{position:>4}  {instance.by_id[stop].label}{absent}")
