"""Drive recorded days through the standing plans of their own weekdays."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean

from engine.dispatch.day import Mode, Standing
from engine.model import Customer
from engine.progress import OnProgress, Progress
from engine.standing.simulation import DayResult, Simulation, simulate_orders


def simulate_on_own_plans(
    standings: Sequence[Standing],
    days: Sequence[tuple[int, Sequence[Customer]]],
    *,
    mode: Mode = Mode.KEEP,
    price: float | None = None,
    replan_days: int = 0,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """As `simulate_orders`. Each day comes with the place of its plan among `standings`."""
    results, replanned = dict[int, DayResult](), dict[int, DayResult]()

    def report(done: int, count: int, progress: Progress) -> None:
        if on_progress is not None:
            on_progress(replace(progress, fraction=(done + count * progress.fraction) / len(days)))

    for place in dict.fromkeys(place for place, _ in days):
        own = [index for index, (its, _) in enumerate(days) if its == place]
        part = simulate_orders(
            standings[place],
            [days[index][1] for index in own],
            mode=mode,
            price=price,
            replan_days=sum(index < replan_days for index in own),
            on_progress=partial(report, len(results), len(own)),
            should_stop=should_stop,
        )
        results.update(zip(own, part.results, strict=False))
        replanned.update(zip(own, part.replanned, strict=False))
        if part.stopped:
            replanned.clear()  # they would no longer be the first days
            break
    return replace(
        part,
        results=tuple(results[index] for index in sorted(results)),
        replanned=tuple(replanned[index] for index in sorted(replanned)),
        routes=round(fmean(len(standings[days[index][0]].plan.routes) for index in results)),
    )
