"""The engine's front door."""

from collections.abc import Callable, Sequence
from functools import partial

from engine.compiling import is_compiled as is_compiled
from engine.compiling import warm_packer as warm_packer
from engine.compiling import warm_up as warm_up
from engine.model import Customer, Instance, Probabilities, resolve_probabilities
from engine.options import Options
from engine.plan import Plan, Trace
from engine.progress import OnProgress
from engine.search.fallback import needing_a_plan
from engine.search.planning import make_plan


def solve(
    instance: Instance,
    probabilities: Probabilities = None,
    options: Options | None = None,
    *,
    start: Plan | None = None,
    pinned: Sequence[Sequence[str]] = (),
    on_progress: OnProgress | None = None,
    should_stop: Callable[[], bool] | None = None,
    replay: Trace | None = None,
    history: Sequence[Sequence[Customer]] = (),
    may_give_up: bool = False,
) -> Plan:
    """Make a plan, and check it.

    `search` improves on `start`, which may be for another version of the instance, and keeps each
    group of `pinned` stops together on a vehicle of its own. Once `should_stop` returns true, the
    best plan so far is returned. A large instance takes seconds for its first, and with
    `may_give_up` raises `StoppedError` instead. With an earlier plan's `trace` as `replay`, and the
    same inputs, the result is that plan again. The risk `auto` learns from `history`, the orders of
    past days.
    """
    options, make = options or Options(), make_plan
    if options.auto_risk:
        from engine.standing.auto_risk import plan_for_steady_days

        make = partial(plan_for_steady_days, history=history)
    with needing_a_plan(not may_give_up):
        return make(
            instance,
            resolve_probabilities(instance, probabilities),
            options,
            start=start,
            pinned=pinned,
            on_progress=on_progress,
            should_stop=should_stop,
            replay=replay,
        )
