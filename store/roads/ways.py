"""The course of each trip along the roads, for drawing. Distances never come from here."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from engine.errors import MilkrunError
from engine.model import Instance, Point, VehicleSize, VehicleType, road_set_for
from store.formats.writers.documents import Ways
from store.maps.folder import find_map
from store.maps.work import Work
from store.roads.from_map import is_built, map_server


def ways_of(instance: Instance, trips: Sequence[tuple[VehicleType, Sequence[Point]]]) -> list[Ways]:
    """A trip has none where the map is not at hand: a drawing is not worth a wait or a failure."""
    found: list[Ways] = [()] * len(trips)
    if not (instance.roads and instance.roads.map):
        return found
    by_size: dict[VehicleSize, list[int]] = {}
    for number, (vehicle_type, _) in enumerate(trips):
        size = road_set_for(vehicle_type.road_size, instance.road_sets).size
        by_size.setdefault(size, []).append(number)
    with suppress(MilkrunError):
        map_ = find_map(instance.roads.map)
        for size, numbers in by_size.items():
            if map_ is None or not is_built(map_, size):
                continue
            with map_server(map_, size, Work()) as server:
                for number in numbers:
                    legs = pairwise(trips[number][1])
                    found[number] = tuple(
                        (start, *server.way(start, end), end) for start, end in legs
                    )
    return found
