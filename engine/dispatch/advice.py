"""The price of a change of driver, and which way of dispatching a day to recommend."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from engine.dispatch.day import Day, Mode
from engine.dispatch.fair_hours import imbalance
from engine.dispatch.price import rounded

_WORTH_A_CHANGE = 0.01  # of the day's cost; for less, nobody should have to learn another round
_STEP = math.sqrt(2)
_FEWEST_STEPS, _MOST_STEPS = -10, 20


class Advice(NamedTuple):
    mode: Mode
    reason: str  # a sentence


def recommend(
    days: Iterable[Day],
    price: float,
    unit: str = "",
    chosen: Mode = Mode.KEEP,
    balance: float = 0.0,
) -> Advice:
    """Of the same orders in several modes: whichever serves most, then costs least with `price`.

    It is never one that another beats in some respect and equals in the rest, nor one that only
    equals the `chosen` one. `unit` is that of the costs. With a `balance`, uneven hours count as
    they do in the search.
    """
    days = sorted(days, key=lambda day: list(Mode).index(day.mode))
    calmest, *others = days

    def burden(day: Day) -> float:
        return _outlay(day) + imbalance(day, balance)

    def gains(day: Day, other: Day) -> tuple[int, int, int]:
        """Positive where `day` is the better, in stops served, stops moved and burden."""
        return (
            (day.shortfall < other.shortfall) - (other.shortfall < day.shortfall),
            other.changed_route - day.changed_route,
            _is_less(burden(day), burden(other)) - _is_less(burden(other), burden(day)),
        )

    def dominates(day: Day, other: Day) -> bool:
        return min(gains(day, other)) >= 0 and any(gains(day, other))

    best, *rivals = (day for day in days if not any(dominates(other, day) for other in days))

    def rank(day: Day) -> tuple[tuple[float, ...], float]:
        return day.shortfall, burden(day) + price * day.changed_route

    beaten = calmest
    for day in rivals:
        unserved, cost = rank(day)
        if (unserved, cost + _WORTH_A_CHANGE * best.cost) < rank(best):
            best, beaten = day, best
    as_good = (day.mode for day in days if day.mode is chosen and not any(gains(day, best)))
    mode = next(as_good, best.mode)
    if best is not calmest:
        return Advice(mode, _why_better(best, beaten, unit, _is_less(burden(best), burden(beaten))))
    if not others:
        return Advice(mode, "There is nothing to compare it with yet.")
    rival = min(others, key=_outlay)
    name, more = rival.mode.capitalize(), rival.changed_route - best.changed_route
    if rival.shortfall > best.shortfall:
        which = "more" if len(rival.missed) > len(best.missed) else "more urgent"
        return Advice(mode, f"It serves {which} stops than {name}.")
    if _is_cheaper(rival, best) and _is_less(burden(best), burden(rival)):
        saving = _saving(rival, best, unit)
        return Advice(mode, f"{name} saves {saving}, but spreads the hours worse.")
    if not _is_cheaper(rival, best):
        return Advice(mode, "No cheaper routes were found.")
    moved = f", for {_stops(more, 'more ')} with another driver" if more > 0 else ""
    return Advice(mode, f"{name} saves only {_saving(rival, best, unit)}{moved}.")


def _outlay(day: Day) -> float:
    """Its cost, with the prizes that it forgoes."""
    return day.cost + day.uncollected_prizes


def _is_cheaper(day: Day, other: Day) -> bool:
    return _is_less(_outlay(day), _outlay(other))


def _is_less(amount: float, other: float) -> bool:
    return amount < other * (1 - 1e-9)  # by more than a rounding error


def _why_better(best: Day, beaten: Day, unit: str, less_burden: bool) -> str:
    name, more = beaten.mode.capitalize(), best.changed_route - beaten.changed_route
    if (served := len(beaten.missed) - len(best.missed)) > 0:
        return f"It serves {_stops(served, 'more ')} than {name}."
    if best.shortfall < beaten.shortfall:
        return f"It serves more urgent stops than {name}."
    if less_burden and not _is_cheaper(best, beaten):
        dearer = f", for {_saving(beaten, best, unit)} more" if _is_cheaper(beaten, best) else ""
        return f"It spreads the hours better than {name}{dearer}."
    if not _is_cheaper(best, beaten):
        return f"It gives {_stops(-more, 'fewer ')} to another driver than {name}."
    gain = f"It saves {_saving(best, beaten, unit)}"
    if (fewer := beaten.vehicles - best.vehicles) > 0:
        gain += f" and {fewer} vehicle{'s' * (fewer > 1)}"
    if more <= 0:
        return f"{gain} over {name}, and no more stops change driver."
    return f"{gain} over {name}, for {_stops(more, 'more ')} with another driver."


def _saving(cheaper: Day, dearer: Day, unit: str) -> str:
    saving = _outlay(dearer) - _outlay(cheaper)
    share = f"{saving / _outlay(dearer):.0%}" if saving >= 0.01 * _outlay(dearer) else "under 1%"
    return f"{saving:,.1f} {unit}".rstrip() + f" ({share})"


def _stops(count: int, which: str) -> str:
    return f"{count} {which}stop{'s' * (count != 1)}"


def next_price(price: float, default: float, steps: int) -> float:
    """That many steps along a scale through `default`. Two steps double it; the lowest is 0."""
    now = round(math.log(price / default, _STEP)) if price > 0 else _FEWEST_STEPS - 1
    step = min(max(now, _FEWEST_STEPS - 1) + steps, _MOST_STEPS)
    return 0.0 if step < _FEWEST_STEPS else rounded(default * _STEP**step)


def usual_prices(default: float) -> list[float]:
    """A few from nearly replanning to nearly keeping, for a curve of cost against stops moved."""
    return [rounded(default * factor) for factor in (1 / 8, 1 / 2, 1, 2, 8)]
