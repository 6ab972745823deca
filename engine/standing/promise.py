"""What dispatched days promise of those to come."""

from collections.abc import Sequence
from statistics import fmean

from engine.arrays import np
from engine.options import MAX_RISK
from engine.plan import Plan, TypicalDay
from engine.standing.simulation import DayResult, Simulation

_RANGE = (0.1, 0.9)
FEWEST_FOR_RANGE = 9  # days; of fewer, it is only their cheapest and their dearest


def cost_range(results: Sequence[DayResult]) -> tuple[float, float]:
    """Four days in five lie within it. The quantiles are those to expect of a further day."""
    costs = [day.cost for day in results]
    low, high = np.quantile(costs, _RANGE, method="weibull").tolist()
    return min(low, fmean(costs)), max(high, fmean(costs))  # one odd day can pull the mean out


def mean_risk(plan: Plan) -> float:
    """For a plan that was searched for at no level of risk."""
    return min(round(fmean([route.overflow_risk for route in plan.routes] or [0.0]), 2), MAX_RISK)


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
