"""Dispatching days for their figures alone, as many at once as there are threads.

No day depends on another or on the clock, so any number of threads gives the same results.
"""

from collections.abc import Generator, Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

from engine.compiling import warm_day_search, warm_dispatch
from engine.dispatch.day import Mode, Standing
from engine.dispatch.day_problem import DayProblem
from engine.dispatch.placing import Repaired, stops_of
from engine.dispatch.repair import Repair
from engine.dispatch.replan import Search, default_options
from engine.kernels.variants import variant_for
from engine.model import Customer
from engine.options import Options
from engine.progress import OnProgress, Progress, Stage
from engine.standing.side_by_side import AHEAD, ShouldStop, side_by_side

# Counted in iterations, so that the same seed gives the same answer on any machine.
_REPLAN_ITERATIONS_PER_ORDER = 500
# Of orders, on the days that are dispatched at once: two days of 5,000. Memory grows with these.
_MOST_PAIRS = 60_000_000

PlannedDay = tuple[Standing, Sequence[Customer]]
Served = list[tuple[str, int]]  # customers, each with the number of its shift


class DayResult(NamedTuple):
    orders: int
    length: float
    vehicles: int
    overflowed: int  # standing routes
    moved: int  # customers of the plan that ride on another route
    unserved: int
    cost: float
    hours: Sequence[float] | None = None  # of each vehicle; None without times
    forgone: float = 0.0  # the prizes of optional orders, which are not among the unserved
    missed: Sequence[str] = ()  # the labels of the unserved; only from `dispatched`


def dispatch_days(
    days: Iterable[PlannedDay],
    mode: Mode,
    price: float,
    *,
    threads: int = 1,
    on_progress: OnProgress | None = None,
    should_stop: ShouldStop | None = None,
) -> Generator[tuple[DayResult, Served], None, None]:
    """In their order. Close it to leave early. The plans are of one instance.

    `price` is that of a move on steady days. The progress is only that of compiling, and may come
    from any thread. After a stop, searches are cut short.
    """
    days = iter(days)
    if not (first := list(islice(days, AHEAD * threads))):
        return
    instance, largest = first[0][0].instance, max(len(orders) for _, orders in first)
    moving = price if mode is Mode.STEADY else None
    warm_dispatch(instance, on_progress)
    if mode is Mode.KEEP:  # which is mostly Python, so that threads would only take turns
        threads = 1
    else:
        warm_day_search(variant_for(instance, {}, 0.0, bool(moving)), moving is None, on_progress)
        threads = max(1, min(threads, len(first), _MOST_PAIRS // max(1, largest) ** 2))

    def tell_of_compiling(progress: Progress) -> None:
        if on_progress is not None and progress.stage is Stage.COMPILING:
            on_progress(progress)

    def dispatch(day: PlannedDay, stop: ShouldStop) -> tuple[DayResult, Served]:
        standing, orders = day
        if mode is Mode.KEEP:
            return dispatched(standing, orders, None)
        if mode is Mode.STEADY:
            options = default_options(standing, len(orders), mode)
        else:
            options = Options(iterations=_REPLAN_ITERATIONS_PER_ORDER * max(1, len(orders)))
        return dispatched(standing, orders, Search(moving, options, tell_of_compiling, stop))

    yield from side_by_side(dispatch, chain(first, days), threads, should_stop or (lambda: False))


def dispatched(
    standing: Standing, orders: Sequence[Customer], search: Search | None
) -> tuple[DayResult, Served]:
    """What dispatch makes of a day, and who serves each customer. It makes no loads for drivers."""
    today = DayProblem(standing, orders, standing.shifts)
    found = kept = today.kept()
    if search is not None:
        found = search.improve(today, kept)._replace(overflowed=kept.overflowed)
    served = [
        (today.order_at(node).customer, number)
        for number, trips in found.routes.items()
        for node in stops_of(trips)
    ]
    hopeless = [order for order in today.orders if order.id in today.impossible]
    left_out = (*hopeless, *map(today.order_at, found.unserved))
    missed = tuple(order.label for order in left_out if not order.optional)
    result = day_result(today.repair, found, len(today.orders), hopeless)
    return result._replace(missed=missed), served


def day_result(
    repair: Repair, repaired: Repaired, orders: int, hopeless: Sequence[Customer] = ()
) -> DayResult:
    routes, evaluator, hours = repaired.routes, repair.evaluator, None
    length = repair.length(routes)
    forgone = [repair.optional[node] for node in repaired.unserved if node in repair.optional]
    forgone += [order.prize or 0.0 for order in hopeless if order.optional]
    if repair.problem.instance.timed:
        hours = [evaluator.hours(repair.group(n), routes[n]) for n in routes]
    return DayResult(
        orders=orders,
        length=length,
        vehicles=len(routes),
        overflowed=repaired.overflowed,
        moved=repair.moved(routes),
        unserved=orders - len(forgone) - sum(len(stops_of(trips)) for trips in routes.values()),
        cost=repair.paid(routes) if repair.problem.instance.has_costs else length,
        hours=hours,
        forgone=sum(forgone),
    )
