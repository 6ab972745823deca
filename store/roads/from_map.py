"""The roads of each size of vehicle from a map, and the places that it cannot reach."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from engine.geography.roads import Place, RoadTable
from engine.model import CAR, Point, VehicleSize
from store.maps.folder import Map, NoSuchMap, load_map
from store.maps.graphs import built_graph
from store.maps.programs import installed_programs
from store.maps.router import MOST_POINTS, router
from store.maps.work import Work
from store.roads.asking import ask
from store.roads.osrm import Patience, Server, ServerDown, coordinates

_PATIENCE = Patience(600, (0.2,))
_ON_FOOT_KM = (
    0.1  # a stop is out of reach if the vehicle must halt this much farther off than a car
)
_BUILDING = 0.8  # of the work, for a size that is new to the map
_TITLE = "No roads from the map"


class MapServer(Server):
    kind = "map"

    def __init__(self, map_: Map, address: str, work: Work) -> None:
        super().__init__(address, _PATIENCE, work.should_stop)
        self._name, self._side = map_.name, MOST_POINTS

    def way(self, start: Point, end: Point) -> tuple[Point, ...]:
        """Along the roads; empty if there is none."""
        ends = coordinates(np.array([(start.x, start.y), (end.x, end.y)]))
        answer = self._answer(f"/route/v1/driving/{ends}?overview=full&geometries=geojson")
        if answer["code"] != "Ok":
            return ()
        return tuple(Point(x, y) for x, y in answer["routes"][0]["geometry"]["coordinates"])

    def _down(self, fault: str) -> ServerDown:
        return ServerDown(f"The router of the map {self._name} {fault}.", _TITLE)


@contextmanager
def map_server(map_: Map, size: VehicleSize, work: Work) -> Iterator[MapServer]:
    with router(map_, size, work) as address:
        yield MapServer(map_, address, work)


def is_built(map_: Map, size: VehicleSize) -> bool:
    programs = installed_programs()
    return programs is not None and built_graph(map_, size, programs) is not None


def fill_from_map(
    name: str,
    table: RoadTable,
    places: Sequence[Place],
    rows: list[int],
    depots: Collection[Point],
    work: Work,
) -> list[str]:
    """Fills in these rows and their columns, and returns warnings. The vehicles start at `depots`.

    Where they have no way at all, a car's figures stand in.
    """
    try:
        map_ = load_map(name)
    except NoSuchMap as error:
        raise ServerDown(error.message, _TITLE) from None
    share = 0.0 if is_built(map_, table.size) else _BUILDING
    asking = work.part(share, 1, f"Roads for {table.size.label}")
    with map_server(map_, table.size, work.part(0, share)) as server:
        moved, warnings = ask(
            server,
            table,
            places,
            rows,
            lambda done, total: asking.report(done / total),
            judged=table.size == CAR,
        )
    if table.size == CAR:
        return warnings
    homes, no_way = [table.rows[depot] for depot in depots], np.isnan(table.km)
    cut_off = np.asarray((no_way[homes] | no_way[:, homes].T).all(axis=0))
    doubtful = {row for row in rows if cut_off[row] or moved[row] > _ON_FOOT_KM}
    is_asked = np.isin(np.arange(len(no_way)), rows)
    no_way &= is_asked | is_asked[:, None]
    doubtful.update(replace(table, km=np.where(no_way, np.nan, 0)).lacking())
    if not doubtful:
        return []
    of_car = RoadTable.of(places)
    with map_server(map_, CAR, work.part(1, 1)) as server:
        car_moved, warnings = ask(server, of_car, places, sorted(doubtful))
    np.copyto(table.km, of_car.km, where=no_way)
    np.copyto(table.minutes, of_car.minutes, where=no_way)
    beyond = np.logical_or(cut_off, moved > car_moved + _ON_FOOT_KM)
    asked = doubtful.intersection(rows)
    table.unreachable |= {
        point for point, row in table.rows.items() if row in asked and beyond[row]
    }
    return warnings
