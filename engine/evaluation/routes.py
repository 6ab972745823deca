"""From a vehicle's trips in node numbers to the routes of a plan or a day."""

from collections.abc import Sequence

from engine.evaluation.evaluator import Evaluator, Trips
from engine.model import LAST_STOP, goods_fields
from engine.plan import Placements, Route


def make_routes(
    evaluator: Evaluator,
    group: int,
    trips: Trips,
    loads: Sequence[Placements | None],
    vehicle_id: str | None,
) -> list[Route]:
    """With nothing proven of their orders, and no risk."""
    problem, instance = evaluator.problem, evaluator.problem.instance
    vehicle, routes = problem.groups[group].type, []
    depot, end = instance.depot_of(vehicle), instance.end_of(vehicle)
    other_end = LAST_STOP if end is None else "" if end == depot else end.id
    costs = lengths = evaluator.expected_lengths(group, trips)
    if instance.has_costs:
        costs = evaluator.expected_costs(group, trips, lengths)
    timed = instance.timed and evaluator.drivable(group, trips)
    schedules = evaluator.schedules(group, trips) if timed else None
    for index, nodes in enumerate(trips):
        orders = [instance.customers[node - 1] for node in nodes]
        stops, customers = problem.stops(nodes), tuple(order.customer for order in orders)
        route = Route(
            stops=stops,
            customer_ids=() if customers == stops else customers,
            expected_length=lengths[index],
            optimal=False,
            lower_bound=0.0,
            load=loads[index],
            vehicle_type=vehicle.name,
            vehicle_id=vehicle_id,
            driver=vehicle.driver,
            depot=depot.id,
            end=other_end if index == len(trips) - 1 else "",
            trip=index + 1,
            cost=None if costs[index] == lengths[index] else costs[index],
            schedule=schedules[index] if schedules else None,
            **goods_fields({each: each.total(orders) for each in instance.dimensions}),
        )
        routes.append(route)
    return routes
