"""The roads of a hired vehicle whose size no vehicle of the fleet has."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from engine.geography.reach import no_road, only_beyond
from engine.geography.roads import Place, RoadTable, with_orders
from engine.model import Customer, Fleet, Instance, VehicleType, VehicleWithRoads, road_set_for
from store.maps.work import Work
from store.roads.asking import rows_to_ask
from store.roads.from_map import fill_from_map
from store.roads.osrm import ServerDown


def with_own_roads(
    instance: Instance,
    hired: VehicleType,
    like: VehicleType,
    orders: Sequence[Customer],
    should_stop: Callable[[], bool] = bool,
) -> tuple[VehicleType, list[str]]:
    """The vehicle, which then carries its roads, and warnings. `orders` are the day's so far."""
    if not (instance.roads and instance.roads.map):
        return hired, []
    warnings = []
    if (other := road_set_for(hired.road_size, instance.road_sets).size) != hired.road_size:
        try:
            hired = _fetched(instance, hired, orders, Work(should_stop=should_stop))
        except ServerDown as error:
            if not hired.road_size.fits_within(other):
                said = f"So there are no roads for {hired.name}, which is larger than the fleet's."
                raise ServerDown(f"{error.message} {said}", error.title) from None
            warnings.append(f"{error.message} So {hired.name} has the roads of {other.label}.")
    unbarred = [replace(order, only_vehicles=(), not_vehicles=()) for order in orders]
    today = with_orders(instance, unbarred, Fleet.of([hired]))
    if labels := [today.by_id[id_].label for id_ in only_beyond(today, hired, like)]:
        warnings.append(f"{no_road(hired, labels)} It is not sent there.")
    return hired, warnings


def _fetched(
    instance: Instance, hired: VehicleType, orders: Sequence[Customer], work: Work
) -> VehicleType:
    one_offs = [order for order in orders if order.customer not in instance.by_id]
    places: list[Place] = [*instance.sites.values(), *one_offs]
    table, start = RoadTable.of(places, hired.road_size), instance.depot_of(hired).position
    assert instance.roads is not None and start is not None
    fill_from_map(instance.roads.map, table, places, rows_to_ask(table), [start], work)
    return VehicleWithRoads.of(hired, table.by_position())
