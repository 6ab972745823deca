"""What dispatched days promise of those to come."""

from collections.abc import Sequence

from engine.arrays import np
from engine.plan import TypicalDay
from engine.standing.simulation import DayResult, Simulation

# A promise rests on recorded days that the plan was not made from, or else on made-up ones.
FEWEST_RECORDED_DAYS, FEWEST_MADE_UP_DAYS = 10, 20
_RANGE = (0.1, 0.9)


def cost_range(results: Sequence[DayResult]) -> tuple[float, float]:
    """Four days in five lie within it. The quantiles are those to expect of a further day."""
    low, high = np.quantile([day.cost for day in results], _RANGE, method="weibull").tolist()
    return low, high


def typical_day(
    results: Sequence[DayResult], risk: float, price: float, recorded: bool
) -> TypicalDay:
    found, (low, high) = Simulation(tuple(results), 0), cost_range(results)
    return TypicalDay(
        risk=risk,
        cost=found.mean_cost,
        length=found.mean_length,
        vehicles=found.mean_vehicles,
        moved_share=found.moved_share,
        unserved_share=found.unserved_share,
        days=found.days,
        price=price,
        source="recorded" if recorded else "made_up",
        cost_low=low,
        cost_high=high,
        orders=found.orders / found.days,
        hours=found.mean_hours,
    )


def is_promise(day: TypicalDay) -> bool:
    """Whether it rests on enough days. Plans of earlier versions do not say which those were."""
    fewest = {"recorded": FEWEST_RECORDED_DAYS, "made_up": FEWEST_MADE_UP_DAYS}
    return day.source in fewest and day.days >= fewest[day.source]
