"""The first plan of a tiny instance with a fleet: the best of nearly all that there are.

With so few stops, the best plan often differs from a good one in every vehicle at once.
"""

from functools import cache

from engine.evaluation.few_stops import Subset, Way, divisions, ways_by_subset
from engine.evaluation.insertions import Insertions, Nodes
from engine.kernels.problem import Ints
from engine.packing.packer import DEFAULT_EFFORT, Packer
from engine.search.job import Job
from engine.search.plans import LoadedRoute

MOST_CUSTOMERS = 5
_MOST_KINDS = 12  # of vehicles
_WAYS = 60  # kept for each set of stops


def best_routes(job: Job) -> list[LoadedRoute]:
    """With none overbooked. Empty if the fleet cannot serve everybody so."""
    problem, evaluator = job.problem, Insertions(job.problem)
    nodes, packer = tuple(range(1, len(problem.instance.customers) + 1)), Packer(evaluator)

    @cache
    def load(group: int, trip: Nodes) -> Ints | None:
        if len(trip) == 1:
            return job.own_loads[group][trip[0]]
        return packer.pack(trip, DEFAULT_EFFORT, group)

    def fits(group: int, trip: Nodes) -> bool:
        return load(group, trip if problem.orders.lifo else tuple(sorted(trip))) is not None

    @cache
    def cheapest(group: int) -> dict[Subset, Way]:
        found = ways_by_subset(evaluator, group, nodes, fits, _WAYS).items()
        return {
            subset: min(
                Way(evaluator.expected_cost(group, trips, True), trips) for _, trips in ways
            )
            for subset, ways in found
        }

    kinds = [
        (vehicle._replace(count=0), problem.admits[:, group].tobytes())
        for group, vehicle in enumerate(problem.vehicles)
    ]
    if len(set(kinds)) > _MOST_KINDS:
        return []
    groups = [group for group, each in enumerate(problem.vehicles) for _ in range(each.count)]
    ways = [cheapest(kinds.index(kinds[group])) for group in groups]
    if (best := divisions(ways, len(nodes)).get(2 ** len(nodes) - 1)) is None:
        return []
    return [
        LoadedRoute(list(trip), load(group, trip), group=group, vehicle=trips[0][0], order=order)
        for group, trips in zip(groups, best.trips, strict=True)
        for order, trip in enumerate(trips)
    ]
