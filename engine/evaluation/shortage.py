"""Why a plan needs more vehicles than the fleet has, in words."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from engine.evaluation.evaluator import Evaluator
from engine.evaluation.limits import BANNED
from engine.evaluation.obstacles import obstacles
from engine.evaluation.screening import needs
from engine.kernels.problem import PackedRoute
from engine.stopping import checkpoint

_MOST_STOPS, _MOST_VEHICLES = 12, 30  # that are tried against each other


def shortage(
    evaluator: Evaluator, vehicles: Sequence[tuple[Sequence[PackedRoute], str | None]], proven: bool
) -> str:
    """For each vehicle's trips and id. With `proven`, all orders must fit at once."""
    problem = evaluator.problem
    extra = [trips for trips, id_ in vehicles if id_ is None]
    limit, needed = max(needs(problem).items(), key=lambda pair: pair[1])
    if not (proven and needed > (problem.instance.fleet.vehicles or needed)):
        limit = _commonest_obstacle(evaluator, [trips for trips, id_ in vehicles if id_], extra)
    lacking = Counter(problem.groups[trips[0].group].type.name for trips in extra)
    types = " and ".join(f"{count} more like {name}" for name, count in lacking.items() if name)
    return f"The limit that binds is {limit}." + (f" It would take {types}." if types else "")


def _commonest_obstacle(
    evaluator: Evaluator,
    own: Sequence[Sequence[PackedRoute]],
    extra: Sequence[Sequence[PackedRoute]],
) -> str:
    """What keeps the extra vehicles' stops off the fleet's own."""
    found: Counter[str] = Counter()
    stranded = (node for trips in extra for trip in trips for node in trip.nodes)
    for node in islice(stranded, _MOST_STOPS):
        checkpoint()
        able = [trips for trips in own if evaluator.admits(trips[0].group, [node])]
        found[BANNED.name] += _MOST_VEHICLES * (not able)
        for *earlier, last in able[:_MOST_VEHICLES]:
            stops = list(last.nodes)
            gap = min(range(len(stops) + 1), key=lambda k: evaluator.distance[[0, *stops][k]][node])
            trips = [*(trip.nodes for trip in earlier), [*stops[:gap], node, *stops[gap:]]]
            # An overbooked route is beyond some limits already.
            before = {each.limit for each in obstacles(evaluator, last.group, [*trips[:-1], stops])}
            limits = [each.limit for each in obstacles(evaluator, last.group, trips)]
            binding = [limit for limit in limits if limit not in before] or limits
            found[binding[-1 if before else 0].name if binding else "room on the floor"] += 1
    return found.most_common(1)[0][0]
