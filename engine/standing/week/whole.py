"""The week in one call, without a project. Stored runs take the same steps one by one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from engine.model import Instance
from engine.options import Options
from engine.plan import Plan
from engine.progress import OnProgress, Progress
from engine.standing.week.brief import Brief, UsualVehicles, usual_before, usual_vehicles
from engine.standing.week.learning import WeekdayGroup, learn_week, shared_limits
from engine.standing.week.planner import plan_weekdays
from engine.standing.week.recorded import RecordedDay


@dataclass(frozen=True)
class Planned:
    group: WeekdayGroup
    plan: Plan


def plan_week(
    instance: Instance,
    history: Sequence[RecordedDay] = (),
    options: Options | None = None,
    *,
    standing: Mapping[int, UsualVehicles] | None = None,
    fresh: bool = False,
    judge: bool = True,
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> dict[int, Planned]:
    """By weekday, without those on which nobody orders. The options' limit is for the whole.

    Unless it is `fresh`, it starts from `standing`, the usual vehicles by weekday, and from those
    that the history names. Without `judge`, all time goes into the plans, which promise nothing.
    """
    groups, done = learn_week(instance, history), list[Planned]()

    def report(before: int, progress: Progress) -> None:
        if on_progress is not None:
            fraction = (before + progress.fraction) / len(groups)
            on_progress(replace(progress, fraction=fraction, plan=None))

    for group, limits in zip(groups, shared_limits(options or Options(), groups), strict=True):
        usual = () if fresh else usual_before(history, group.weekdays, standing or {})
        others = tuple(
            (usual_vehicles(instance.fleet, each.plan), each.group.chances) for each in done
        )
        plan = plan_weekdays(
            instance,
            group.chances,
            limits,
            Brief(group.weekdays, tuple(history), usual, others),
            judge=judge,
            on_progress=partial(report, len(done)),
            should_stop=should_stop,
        )
        done.append(Planned(group, plan))
    return dict(sorted((weekday, each) for each in done for weekday in each.group.weekdays))
