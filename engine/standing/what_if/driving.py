"""One side of a comparison: its standing plans, and its days as steady dispatch makes them."""

from collections.abc import Callable
from dataclasses import replace

from engine.dispatch.day import Mode, Standing
from engine.options import Options
from engine.progress import OnProgress, Progress, Stage
from engine.standing.simulation import Simulation, simulate_on_own_plans
from engine.standing.week.day_search import servable
from engine.standing.week.whole import plan_week
from engine.standing.what_if.changes import Setting


def drive(
    setting: Setting,
    options: Options,
    on_progress: OnProgress = lambda _: None,
    should_stop: Callable[[], bool] | None = None,
) -> Simulation:
    """Plans are made afresh. Whom no vehicle can serve is in none, and is unserved on its days."""

    def half(before: float) -> OnProgress:
        def report(progress: Progress) -> None:
            done = 0.0 if progress.stage is Stage.COMPILING else progress.fraction / 2
            on_progress(replace(progress, fraction=before + done))

        return report

    instance = setting.instance
    week = plan_week(
        servable(instance, instance.customers, options),
        setting.days,
        options,
        fresh=True,
        judge=False,
        on_progress=half(0.0),
        should_stop=should_stop,
    )
    groups = {each.group.weekdays: each.plan for each in week.values()}
    places = {weekday: place for place, weekdays in enumerate(groups) for weekday in weekdays}
    return simulate_on_own_plans(
        [Standing(instance, plan, options.rules) for plan in groups.values()],
        [(places.get(day.weekday, 0), day.orders) for day in setting.days],
        mode=Mode.STEADY,
        threads=options.threads,
        on_progress=half(0.5),
        should_stop=should_stop,
    )
