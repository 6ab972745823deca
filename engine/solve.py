"""The engine's front door."""

from collections.abc import Callable, Sequence

from engine.compiling import is_compiled as is_compiled
from engine.compiling import warm_packer as warm_packer
from engine.compiling import warm_up as warm_up
from engine.model import Instance, Probabilities, resolve_probabilities
from engine.options import Options
from engine.plan import Plan, Trace
from engine.progress import OnProgress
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
) -> Plan:
    """Make a plan, and check it.

    `search` improves on `start`, which may be for another version of the instance, and keeps each
    group of `pinned` stops together on a vehicle of its own. Once `should_stop` returns true, the
    best plan so far is returned. With an earlier plan's `trace` as `replay`, and the same inputs,
    the result is that plan again.
    """
    return make_plan(
        instance,
        resolve_probabilities(instance, probabilities),
        options or Options(),
        start=start,
        pinned=pinned,
        on_progress=on_progress,
        should_stop=should_stop,
        replay=replay,
    )
