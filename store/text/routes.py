"""Routes and their steps in words."""

import math
from collections.abc import Sequence
from itertools import starmap

from engine.model import DAY, LAST_STOP, Customer, Depot, Instance, Metric, plain
from engine.plan import Plan, Route, TypicalDay
from engine.steps import Step, StepKind, Where
from store.text import Elapsed, amount, clock, counted, hours, risk_text

NO_SCHEDULE = "too long or late if everybody orders"

_ROUNDING = {
    Metric.ROUNDED: "legs rounded to whole numbers",
    Metric.CEILING: "legs rounded up",
    Metric.TENTHS: "legs cut to tenths",
}


def rounding_text(instance: Instance) -> str:
    """The rule by which distances are rounded, if they are."""
    return _ROUNDING.get(instance.metric, "")


def order_text(route: Route) -> str:
    """How good the order of the stops is known to be. A run that was cut short has no bound."""
    if route.optimal:
        return "proven"
    return f"gap {route.gap:.1%}" if route.lower_bound > 0 else "not proven"


def vehicle_text(route: Route) -> str:
    return route.vehicle_id or f"extra {route.vehicle_type}".strip()


def counts_from_start(instance: Instance, trips: Sequence[Route]) -> bool:
    """Whether the times of a vehicle's `trips` are no times of day. A late start makes them so."""
    first = trips[0]
    if instance.has_clock or first.schedule is None:
        return False
    return first.trip > 1 or first.schedule.start == 0


def as_time(minutes: float | None, from_start: bool) -> float | None:
    return Elapsed(minutes) if from_start and minutes is not None else minutes


def span_text(start: float, end: float, from_start: bool, dash: str = "–") -> str:
    """From when to when, or else for how long."""
    return f"{hours(end - start)} h" if from_start else f"{clock(start)}{dash}{clock(end)}"


def place_name(instance: Instance, place: Depot | Customer) -> str:
    """Of a depot or an end place, as a driver knows it."""
    is_the_depot = place == instance.depot and not instance.more_depots
    return place.name or ("the depot" if is_the_depot else place.id)


def step_name(instance: Instance, step: Step) -> str:
    if step.kind is StepKind.END:
        return f"Ends at {place_name(instance, step.place)}"
    if not step.is_pause:
        return step.place.name
    minutes = f"{round((step.end or 0) - (step.start or 0)) or 1} min"
    if step.kind is StepKind.LOADING:
        return f"Loading {minutes}"
    if step.where is Where.ON_THE_ROAD:
        return f"Break {minutes} on the road"
    side = "after" if step.where is Where.AFTER and isinstance(step.place, Customer) else "at"
    return f"Break {minutes} {side} {place_name(instance, step.place)}"


def ending_text(instance: Instance, route: Route) -> str:
    """As in "ends at its last stop"; nothing for a route that comes back to its depot."""
    if route.end == LAST_STOP:
        return "ends at its last stop"
    return route.end and f"ends at {place_name(instance, instance.sites[route.end])}"


def breakdown_text(time: float | None) -> str:
    return "broke down" if time is None else f"broke down at {clock(time)}"


def load_figures(instance: Instance, route: Route) -> list[str]:
    """As in "300 of 1,200 kg", for each limit of its vehicle. A further one is named."""
    vehicle, figures = instance.fleet.by_name[route.vehicle_type], []
    for dimension in instance.dimensions:
        if capacity := dimension.capacity(vehicle):
            figure = f"{plain(dimension.amount(route)):,} of {amount(capacity, dimension.unit)}"
            if dimension.collects:
                figures += [f"{figure} picked up"] * bool(dimension.amount(route))
            else:
                figures.append(f"{figure} {dimension.name}" if dimension.is_further else figure)
    return figures


def window_text(instance: Instance, customer: Customer, served: float | None = None) -> str:
    """All its windows. With the time at which it is `served`, that one, and a sign for others."""
    windows = instance.windows(customer)
    if served is not None and windows[1:]:
        used = next((each for each in windows if served <= each[1] + 1e-5), windows[-1])
        return f"{_one_window(*used)} …"
    return "; ".join(starmap(_one_window, windows))


def _one_window(opens: float, closes: float) -> str:
    if math.isinf(closes):
        return f"from {clock(opens)}" if opens else ""
    return f"{clock(opens)}–{clock(closes)}" if opens else f"until {clock(closes)}"


def stated_windows(order: Customer) -> str:
    """As times of day, whichever vehicle comes."""
    windows = [(order.opens, order.closes), *order.more_windows]
    mornings = {(0, closes - DAY) for _, closes in windows if closes}  # of those over midnight
    return "; ".join(filter(None, (_stated(*each) for each in windows if each not in mornings)))


def _stated(first: float | None, last: float | None) -> str:
    opens, closes = ("" if time is None else clock(time)[:5] for time in (first, last))
    if opens and closes:
        return f"{opens}-{closes}"
    return f"from {opens}" if opens else closes and f"until {closes}"


def plan_figures(instance: Instance, plan: Plan) -> list[str]:
    """Its length, its cost where that differs, and its vehicles."""
    rule = rounding_text(instance)
    length = amount(plan.expected_length, instance.distance_unit, 1)
    fleet = "" if plan.vehicles_available is None else f" (fleet {plan.vehicles_available:,})"
    return [
        f"expected {length}" + (rule and f" ({rule})"),
        *[f"cost {plan.expected_cost:,.1f}"] * instance.has_costs,
        counted(plan.vehicles_used, "vehicle") + fleet,
        *[counted(len(plan.routes), "trip")] * (len(plan.routes) > plan.vehicles_used),
        *forgone_figures(plan),
    ]


def days_source(days: int, recorded: bool) -> str:
    """Which days a promise rests on."""
    if recorded:
        return f"{counted(days, 'recorded day')} that the plan was not made from"
    return counted(days, "made-up day")


def _judged_days(day: TypicalDay) -> str:
    """A learned scenario may know recorded days that the routes were not tuned on."""
    kinds = {"recorded": "recorded day", "made_up": "made-up day", None: "day"}
    return counted(day.days, kinds.get(day.source, "day"))


def forgone_figures(plan: Plan) -> list[str]:
    if not plan.unserved:
        return []
    orders = counted(len(plan.unserved), "optional order")
    return [f"{orders} left out (prizes {plan.uncollected_prizes:,.1f})"]


def typical_day_text(instance: Instance, day: TypicalDay) -> str:
    """What `--risk auto` or the plan of a week has found."""
    length = amount(day.length, instance.distance_unit, 1)
    cost = f" at a cost of {day.cost:,.1f}" if instance.has_costs else ""
    if day.is_promise:
        cost += f" ({day.cost_low:,.1f} to {day.cost_high:,.1f} on four days in five)"
    unserved = f" {day.unserved_share:.1%} stay unserved." if day.unserved_share else ""
    return (
        f"On a typical steady day {day.vehicles:.1f} vehicles drive {length}{cost}, and "
        f"{day.moved_share:.0%} of the stops change driver.{unserved} That is the mean of "
        f"{_judged_days(day)}, at a move price of {day.price:g}; "
        f"the risk chosen is {risk_text(day.risk)}. The choice counts each move at that price, "
        "so another plan may give cheaper days on which more stops move."
        + ("" if day.is_promise else " So few days give only a rough figure; adopting tries more.")
    )
