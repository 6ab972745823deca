"""The roads of a hired vehicle whose size no vehicle of the fleet has."""

from collections.abc import Callable, Sequence

from engine.geography.roads import Place, RoadTable
from engine.model import Customer, Instance, VehicleType, VehicleWithRoads, road_set_for
from store.maps.work import Work
from store.roads.asking import rows_to_ask
from store.roads.from_map import fill_from_map
from store.roads.osrm import ServerDown


def with_own_roads(
    instance: Instance,
    hired: VehicleType,
    orders: Sequence[Customer] = (),
    should_stop: Callable[[], bool] = bool,
) -> tuple[VehicleType, list[str]]:
    """The vehicle, which then carries its roads, and warnings. `orders` are the day's so far."""
    size, sets = hired.road_size, instance.road_sets
    if not (instance.roads and instance.roads.map) or any(each.size == size for each in sets):
        return hired, []
    one_offs = [order for order in orders if order.customer not in instance.by_id]
    places: list[Place] = [*instance.sites.values(), *one_offs]
    table, start = RoadTable.of(places, size), instance.depot_of(hired).position
    assert start is not None
    try:
        work = Work(should_stop=should_stop)
        fill_from_map(instance.roads.map, table, places, rows_to_ask(table), [start], work)
    except ServerDown as error:
        if size.fits_within((larger := road_set_for(size, sets)).size):
            return hired, [f"{error.message} So {hired.name} has the roads of {larger.size.label}."]
        said = f"So there are no roads for {hired.name}, which is larger than the fleet's vehicles."
        raise ServerDown(f"{error.message} {said}", error.title) from None
    return VehicleWithRoads.of(hired, table.by_position()), []
