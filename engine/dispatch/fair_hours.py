"""How evenly a day's hours are spread, and the same day at another balance."""

from collections.abc import Callable
from dataclasses import replace
from statistics import fmean

from engine.dispatch.day import Day, Mode, Standing
from engine.dispatch.price import rounded
from engine.dispatch.replan import default_options, replan, steady
from engine.progress import OnProgress

# Each is what the balance makes a day of mean length count for, as a share of its cost.
_STRENGTHS = (1 / 8, 1 / 2, 2, 8)


def working_minutes(day: Day) -> dict[str, float]:
    """By shift, from its first loading to its end. It is empty without driving times."""
    starts = {r.shift: r.schedule.start for r in reversed(day.routes) if r.schedule}
    return {r.shift: r.schedule.back - starts[r.shift] for r in day.routes if r.schedule}


def spread(day: Day) -> float:
    """The minutes between the shortest and the longest day."""
    minutes = working_minutes(day).values()
    return max(minutes, default=0.0) - min(minutes, default=0.0)


def imbalance(day: Day, balance: float) -> float:
    """What the search counts beside the cost. Nobody pays it."""
    return balance and balance * sum((m / 60) ** 2 for m in working_minutes(day).values())


def usual_balances(day: Day) -> list[float]:
    """From mild to strong, in the unit of this day's costs."""
    hours = fmean(working_minutes(day).values()) / 60
    scale = day.cost / day.vehicles / hours**2 if day.cost and hours else 1.0
    return [rounded(scale * strength) for strength in _STRENGTHS]


def at_balance(
    standing: Standing,
    day: Day,
    balance: float,
    price: float,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Day:
    """A change of driver costs `price`, unless the day is replanned anyway.

    It counts iterations, so the same day always gets the same offer.
    """
    standing = replace(standing, instance=replace(standing.instance, balance=balance))
    options = default_options(standing, len(day.orders), Mode.STEADY)
    if day.mode is Mode.REPLAN:
        return replan(standing, day, options, on_progress, should_stop)
    return steady(standing, day, price, options, on_progress, should_stop)
