"""A walked shift as the schedules of its trips."""

from collections.abc import Sequence

from engine.evaluation.walk import logged_day, path_of, pausing_rules
from engine.kernels.network import Network
from engine.kernels.problem import Problem, VehicleData
from engine.plan import Schedule, Visit

_Step = tuple[float, float, float, float]


def schedules_of(
    problem: Problem,
    network: Network,
    group: int,
    trips: Sequence[Sequence[int]],
    known: object = None,
) -> list[Schedule]:
    names = list(map(problem.stops, trips))
    return timed_trips(network, problem.vehicles[group], trips, names, known)


def timed_trips(
    network: Network,
    vehicle: VehicleData,
    trips: Sequence[Sequence[int]],
    names: Sequence[Sequence[str]],
    known: object = None,
) -> list[Schedule]:
    """Also of trips that are late. Without pauses, a trip waits at the depot and not on the way."""
    first, result, pausing = 0, [], pausing_rules(vehicle)
    log = logged_day(network, vehicle, path_of(trips), known)
    for trip, ids in zip(trips, names, strict=True):
        end = first + len(trip) + 2
        (_, begin, departure, _), *steps = log.steps[first:end]
        loading = departure - begin - (vehicle.reload if first else 0.0)
        if first and not pausing:
            delay, steps = _delayed(steps)
            departure += delay
        stops = zip(ids, steps, strict=False)
        schedule = Schedule(
            departure,
            steps[-1][0],
            tuple(Visit(stop, *step[:3]) for stop, step in stops),
            loading=round(loading, 9) + 0.0,
        )
        for rule in pausing:
            pauses = [(since, until) for step, since, until in log.pauses if first <= step < end]
            schedule = rule.scheduled(schedule, pauses)
        result.append(schedule)
        first = end
    return result


def _delayed(steps: Sequence[_Step]) -> tuple[float, list[_Step]]:
    """By as much as shortens the waiting and makes nobody later."""
    waited, slack = 0.0, []
    for arrival, start, _, latest in steps:
        waited += start - arrival
        slack.append(waited + max(0.0, latest - start))
    delay = left = min(waited, *slack)
    later = []
    for arrival, start, end, latest in steps:
        arrival, left = arrival + left, max(0.0, arrival + left - start)
        later.append((arrival, start + left, end + left, latest))
    return delay, later
