"""Routes as a user gives them. `engine.given.planning` makes a plan of them."""

from typing import NamedTuple

from engine.errors import InputError
from engine.plan import Plan

GIVEN = "given"  # in place of a method


class GivenRoute(NamedTuple):
    name: str
    stops: tuple[str, ...]
    joining: str | None = None  # one more stop, which goes where it costs least


class GivenVehicle(NamedTuple):
    trips: tuple[GivenRoute, ...]
    vehicle: str = ""  # an id, a type's name, or nothing to have one chosen


def vehicles_of(plan: Plan) -> tuple[GivenVehicle, ...]:
    """The plan's own routes, named by their numbers."""
    numbers = (str(number) for number in range(1, len(plan.routes) + 1))
    return tuple(
        GivenVehicle(
            tuple(GivenRoute(next(numbers), trip.stops) for trip in trips),
            trips[0].vehicle_id or trips[0].vehicle_type,
        )
        for trips in plan.by_vehicle
    )


def with_stop_moved(
    plan: Plan, stop: str, route: int | None, position: int | None = None
) -> tuple[GivenVehicle, ...]:
    """`route` is an index of the plan's routes, or None for a new one."""
    if not any(stop in each.stops for each in plan.routes):
        raise InputError(f"The plan has no stop {stop}.")
    if route is not None and not 0 <= route < len(plan.routes):
        raise InputError(f"The plan has routes 1 to {len(plan.routes)}, and no route {route + 1}.")

    def changed(trip: GivenRoute) -> GivenRoute:
        stops = tuple(each for each in trip.stops if each != stop)
        if route is None or trip.name != str(route + 1):
            return GivenRoute(trip.name, stops)
        if position is None:
            return GivenRoute(trip.name, stops, stop)
        if not 0 <= position <= len(stops):
            raise InputError(f"Route {trip.name} has places 1 to {len(stops) + 1} for {stop}.")
        return GivenRoute(trip.name, (*stops[:position], stop, *stops[position:]))

    vehicles = [
        each._replace(trips=tuple(t for t in map(changed, each.trips) if t.stops or t.joining))
        for each in vehicles_of(plan)
    ]
    if route is None:
        vehicles.append(GivenVehicle((GivenRoute(str(len(plan.routes) + 1), (stop,)),)))
    return tuple(each for each in vehicles if each.trips)
