"""How the run's page shows the columns of a plan's routes, and of one route's steps."""

from collections.abc import Mapping

from engine.model import Instance
from engine.plan import Plan
from store.text import columns
from store.text.columns import (
    ABOARD,
    FIRST_LOAD,
    OTHER_LOADS,
    PICKUPS,
    REST,
    Declared,
    RouteRow,
    StepRow,
    arranged,
)
from store.text.tabular import Column as Plain
from tui.console.screens.wording import chance
from tui.console.widgets.declared_columns import Looks, console_columns
from tui.console.widgets.table import Column


def route_columns(instance: Instance, plan: Plan) -> list[Column[RouteRow]]:
    """Those that the instance uses. Loads and the floor are shares of the route's vehicle."""
    used = [each for each in columns.route_columns(instance, plan.routes) if each.used]
    shares = columns.share_columns(instance)
    timed = any(route.schedule for route in plan.routes)
    named = any(each.name == "vehicle" for each in used)
    crowded = named or timed or instance.has_costs or len(instance.dimensions) > 1
    loads = {FIRST_LOAD, OTHER_LOADS, "floor_use"}
    idle = set() if timed else {"departure", "return"}
    if not instance.has_clock and all(route.trip == 1 for route in plan.routes):
        idle.add("departure")
    if not plan.overbooked:
        idle.add("overflow_risk")
    declared = [each for each in used if each.name not in loads | idle] + shares
    if crowded and shares:
        declared.append(Declared(Plain("full", "Full", ".0%"), _fullness))
    order = (
        f"route vehicle trip driver depot end stops {FIRST_LOAD} {OTHER_LOADS} floor_use full "
        f"expected_length expected_cost departure return {REST} overflow_risk order sequence"
    )
    spare = int(crowded)
    looks: Looks = {
        **{name: {} for name in ("route", "trip", "stops", "expected_length", "expected_cost")},
        "vehicle": {"flex": True, "style": _beyond},
        "driver": {"flex": True, "optional": 4},
        "depot": {"optional": 5},
        **{name: {"optional": 6 * spare} for name in loads},
        "full": {"optional": 2, "sums_up": tuple(each.column.title for each in shares)},
        "departure": {"optional": 1},
        "return": {"optional": 1},
        "overflow_risk": {"value": lambda row: row.route.overflow_risk},
        "order": {"optional": 7 * spare},
        "sequence": {"flex": True, "optional": 8 * spare},
    }
    return console_columns(arranged(declared, order), looks, lambda row: row)


def _fullness(row: RouteRow) -> float | None:
    return max(row.shares.values(), default=None)


def _beyond(row: RouteRow) -> str:
    return "" if row.route.vehicle_id else "warning"


def stop_columns(instance: Instance, probabilities: Mapping[str, float]) -> list[Column[StepRow]]:
    def probability(row: StepRow) -> float | None:
        return None if row.step.order is None else probabilities[row.step.order.id]

    used = [each for each in columns.step_columns(instance) if each.used]
    windows = any(each.name == "window" for each in used)
    declared = [*used, Declared(Plain("p", "p"), probability)]
    looks: Looks = {
        "stop": {},
        "id": {},
        "name": {"flex": True, "rare": not any(c.name for c in instance.customers)},
        "arrival": {"optional": 2 if windows else 0},
        "wait": {"right": True, "optional": 4, "rare": True},
        "start": {"rare": True},
        "window": {"whole": True, "optional": 3},
        FIRST_LOAD: {"optional": 5},
        OTHER_LOADS: {"optional": 8},
        PICKUPS: {"optional": 5},
        ABOARD: {"optional": 1},
        "items": {"optional": 6 if instance.fleet.floor else 10},
        "p": {"format": chance, "optional": 7},
        "address": {"flex": True, "optional": 9},
    }
    shown = arranged(declared, f"{REST} p address", without="end leg")
    return console_columns(shown, looks, lambda row: row)
