"""A plan's routes and a route's steps as commands print them."""

from engine.model import Instance
from engine.plan import Plan, Route
from store.text.columns import (
    REST,
    arranged,
    route_columns,
    route_rows,
    step_columns,
    step_rows,
    table_of,
)
from store.text.tabular import Table


def routes_table(instance: Instance, plan: Plan) -> Table:
    used = [each for each in route_columns(instance, plan.routes) if each.used]
    return table_of(used, route_rows(instance, plan.routes))


def stops_table(instance: Instance, route: Route) -> Table:
    """Columns in which it has nothing to say are blank."""
    columns = arranged(step_columns(instance), f"{REST} name", without="items leg address")
    table = table_of(columns, rows := step_rows(instance, route))
    waits = any(table.values("wait")) or any(row.step.rested for row in rows)
    return table if waits else table.without("wait", "start")
