"""Getting the roads that are not known yet, from the instance's map or server."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import isnan

import numpy as np

from engine.errors import setting
from engine.geography.reach import barrable, reach_warnings, with_bars
from engine.geography.roads import (
    Place,
    RoadTable,
    estimate_warning,
    known_roads,
    with_orders,
    with_road_sets,
    without_roads,
)
from engine.model import (
    CAR,
    Customer,
    Instance,
    OneOffStop,
    Order,
    Roads,
    VehicleSize,
    VehicleType,
    listed,
)
from store.formats.road_source import is_same_server, server_address
from store.maps.work import Work
from store.roads.advice import advice_on_vehicles
from store.roads.asking import OnProgress, ask, rows_to_ask
from store.roads.from_map import fill_from_map
from store.roads.osrm import FOR_AN_IMPORT, FOR_ONE_STOP, Server, ServerDown
from store.roads.settings import require_positions

ShouldStop = Callable[[], bool] | None

_FEW = 10  # new positions, for which a waiting user is told sooner that the server is down
_STEPS = 1000  # of progress


def with_roads(
    instance: Instance,
    roads: Roads | None,
    last: Instance | None = None,
    *,
    estimate: bool = False,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> tuple[Instance, list[str]]:
    """The instance with road distances and times for each size of vehicle, and warnings.

    Only what neither it nor `last` has from the same source is asked for. With `estimate`, a
    source that is not at hand is no failure if there are other roads to go by.
    """
    if roads is None:
        return without_roads(instance), []
    own = None if last and _has_moved(instance, last) else instance
    earlier = [it for it in (last, own) if it and is_same_server(it.roads, roads)]
    places = list(instance.sites.values())
    require_positions(places)
    work, sizes = _work(on_progress, should_stop), road_sizes(instance, roads)
    sets, warnings, estimated = [], list[str](), set[str]()
    for number, size in enumerate(sizes):
        table = RoadTable.of(places, size)
        for each in earlier:
            table.take_instance(each)
        try:
            part = work.part(number / len(sizes), (number + 1) / len(sizes))
            warnings += _fetch(instance, roads, table, places, rows_to_ask(table), part)
        except ServerDown as error:
            alike = [it for it in earlier if any(each.size == size for each in it.road_sets)]
            _refuse_unless_estimated(error, roads, places, alike, estimate)
            guessed = set(table.estimate(alike[-1]))
            rows = zip(places, table.rows_of(places), strict=True)
            estimated.update(place.id for place, row in rows if row in guessed)
            warnings.append(error.message)
        sets.append(table.road_set(places, roads.factor))
    result = with_road_sets(instance, replace(roads, estimated=tuple(sorted(estimated))), sets)
    if roads.bars:
        result = with_bars(result, last)
    if not earlier or sizes != road_sizes(earlier[0], roads):
        warnings += advice_on_vehicles(result)
    warnings += [*reach_warnings(result), *filter(None, [estimate_warning(result)])]
    return result, list(dict.fromkeys(warnings))


def road_sizes(instance: Instance, roads: Roads) -> list[VehicleSize]:
    """The smallest first. A server knows only one."""
    sizes = dict.fromkeys(each.road_size for each in instance.fleet.types)
    return sorted(sizes, key=lambda size: size.filled) if roads.map else [CAR]


def _work(on_progress: OnProgress, should_stop: ShouldStop) -> Work:
    def report(fraction: float, _: str) -> None:
        if on_progress:
            on_progress(round(fraction * _STEPS), _STEPS)

    return Work(report, should_stop or bool)


def _refuse_unless_estimated(
    error: ServerDown,
    roads: Roads,
    places: Sequence[Place],
    earlier: Sequence[Instance],
    estimate: bool,
) -> None:
    if not earlier:
        cure = "" if roads.map else " Start it or correct " + setting("roads") + "."
        raise ServerDown(f"{error.message} Nothing was stored." + cure, error.title) from None
    seen = {place.position for each in earlier for place in each.sites.values()}
    if (new := [place for place in places if place.position not in seen]) and not estimate:
        raise _offering_estimate(error, new) from None


def _has_moved(instance: Instance, last: Instance) -> bool:
    """Then an export was edited, and the roads in it may lead to where a place was."""
    before = {place.id: place.position for place in last.places}
    return any(before.get(place.id, place.position) != place.position for place in instance.places)


def with_legs(
    instance: Instance,
    orders: Sequence[Customer],
    others: Sequence[Customer] = (),
    hired: Sequence[VehicleType] = (),
    *,
    estimate: bool = False,
    should_stop: ShouldStop = None,
) -> tuple[list[Customer], list[str]]:
    """The orders, where each one-off stop carries its roads, and warnings.

    Those lead to every place of the instance, since more may order later, and to the one-off
    stops among the day's `others`, whose roads are not asked for again. They are for each size
    of vehicle, those of the day's `hired` ones included.
    """
    new = [order for order in orders if order.customer not in instance.by_id]
    if instance.roads is None or not new:
        return list(orders), []
    require_positions(new)
    ids = {order.id for order in new}
    known = [each for each in others if each.customer not in instance.by_id and each.id not in ids]
    places: list[Place] = [*instance.sites.values(), *known, *new]
    tables, warnings = known_roads(instance, places, [*others, *new], hired), list[str]()
    for table in tables:
        unknown = np.isnan(table.km).sum(axis=1)
        rows = sorted({row for row in table.rows_of(new) if unknown[row]})
        try:
            work = _work(None, should_stop)
            warnings += _fetch(instance, instance.roads, table, places, rows, work)
        except ServerDown as error:
            seen = {order.position for order in others}
            lacking = [o for o in new if table.rows_of([o])[0] in rows and o.position not in seen]
            if lacking and not estimate:
                raise _offering_estimate(error, lacking) from None
            warnings.append(error.message)
    stops = [_with_its_legs(each, tables) for each in new]
    if any(isinstance(stop, OneOffStop) and stop.unreachable_for for stop in stops):
        alone = with_orders(instance, stops)
        alone = with_bars(alone) if instance.roads.bars else alone
        stops, warnings = list(alone.customers), warnings + reach_warnings(alone)
        if barrable(alone):
            warnings.append("To keep it away, name it under the stop's not vehicles.")
    by_id = {stop.id: stop for stop in stops}
    return [by_id.get(each.id, each) for each in orders], list(dict.fromkeys(warnings))


def _with_its_legs(order: Customer, tables: Sequence[RoadTable]) -> Customer:
    assert order.position is not None
    every = (leg for table in tables for leg in table.legs_of(order.position))
    if not (legs := tuple(leg for leg in every if not isnan(leg.km + leg.km_back))):
        return Order.of(order, order.id)
    beyond = tuple(table.size for table in tables if order.position in table.unreachable)
    return OneOffStop.of(order, order.id, legs=legs, unreachable_for=beyond)


def _offering_estimate(error: ServerDown, places: Sequence[Place]) -> ServerDown:
    names = listed([place.label for place in places], 5)
    offer = ServerDown(
        f"{error.message} So there are no roads for {names}, and nothing was stored. "
        "To go on with a marked estimate from straight lines, use " + setting("estimate") + ".",
        error.title,
    )
    offer.can_estimate = True
    return offer


def _fetch(
    instance: Instance,
    roads: Roads,
    table: RoadTable,
    places: Sequence[Place],
    rows: list[int],
    work: Work,
) -> list[str]:
    """Fills in these rows and their columns, and returns warnings."""
    if not rows:
        return []
    if roads.map:
        alike = [each for each in instance.fleet.types if each.road_size == table.size]
        depots = [instance.depot_of(each) for each in alike] or instance.depots
        starts = {depot.position for depot in depots if depot.position}
        return fill_from_map(roads.map, table, places, rows, starts, work)
    patience = FOR_ONE_STOP if len(rows) <= _FEW else FOR_AN_IMPORT
    server = Server(server_address(roads.server), patience, work.should_stop)
    return ask(server, table, places, rows, lambda done, total: work.report(done / total))[1]
