"""Asking the server for the roads that are not known yet, and judging its answers."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain
from math import isnan

import numpy as np

from engine.errors import InputError, setting
from engine.geography.distances import Floats
from engine.geography.roads import Place, RoadTable, estimate_warning, without_roads
from engine.model import Customer, Instance, Metric, OneOffStop, Order, Roads, listed
from store.formats.matrices.answers import FAR_FROM_ROAD_KM
from store.formats.matrices.checks import cut_off
from store.formats.road_source import is_same_server, server_address
from store.roads.osrm import (
    FOR_AN_IMPORT,
    FOR_ONE_STOP,
    NoRoadNear,
    Server,
    ServerDown,
)
from store.roads.settings import require_positions

OnProgress = Callable[[int, int], object] | None  # legs done, and in all
ShouldStop = Callable[[], bool] | None

_DOUBTFUL_KM = 0.25
_FEW = 10  # new positions, for which a waiting user is told sooner that the server is down
_TITLE = "Please check the positions"


def with_roads(
    instance: Instance,
    roads: Roads | None,
    last: Instance | None = None,
    *,
    estimate: bool = False,
    on_progress: OnProgress = None,
    should_stop: ShouldStop = None,
) -> tuple[Instance, list[str]]:
    """The instance with road distances and times, and warnings.

    Only what neither it nor `last` has from the same server is asked for. With `estimate`, a
    server that is down is no failure if there are other roads to go by.
    """
    if roads is None:
        return without_roads(instance), []
    own = None if last and _has_moved(instance, last) else instance
    earlier = [it for it in (last, own) if it and is_same_server(it.roads, roads)]
    places = list(instance.sites.values())
    table = RoadTable.of(places)
    require_positions(places)
    for each in earlier:
        table.take_instance(each)
    try:
        warnings = _fetch(table, places, roads.server, on_progress, should_stop)
        guessed = set()
    except ServerDown as error:
        if not earlier:
            raise ServerDown(
                f"{error.message} Nothing was stored. Start it or correct " + setting("roads") + "."
            ) from None
        seen = {place.position for each in earlier for place in each.sites.values()}
        if (new := [p for p in places if p.position not in seen]) and not estimate:
            raise _offering_estimate(error, new) from None
        warnings, guessed = [error.message], set(table.estimate(earlier[-1]))
    rows = zip(places, table.rows_of(places), strict=True)
    roads = replace(roads, estimated=tuple(sorted(p.id for p, row in rows if row in guessed)))
    matrix, durations = table.matrices(places, roads.factor)
    result = replace(
        instance,
        metric=Metric.MATRIX,
        matrix=matrix,
        durations=durations,
        roads=roads,
        distance_unit="km",
    )
    if not earlier and roads.factor == 1 and any(map(result.uses, ("closes", "max_duration"))):
        said = "The server's driving times are a car's. If your vehicles are slower, give "
        warnings.append(said + setting("truck-factor") + ", such as 1.2.")
    return result, [*warnings, *filter(None, [estimate_warning(result)])]


def _has_moved(instance: Instance, last: Instance) -> bool:
    """Then an export was edited, and the roads in it may lead to where a place was."""
    before = {place.id: place.position for place in last.places}
    return any(before.get(place.id, place.position) != place.position for place in instance.places)


def with_legs(
    instance: Instance,
    orders: Sequence[Customer],
    others: Sequence[Customer] = (),
    *,
    estimate: bool = False,
    should_stop: ShouldStop = None,
) -> tuple[list[Customer], list[str]]:
    """The orders, where each one-off stop carries its roads, and warnings.

    Those lead to every place of the instance, since more may order later, and to the one-off
    stops among the day's `others`, whose roads are not asked for again.
    """
    new = [order for order in orders if order.customer not in instance.by_id]
    if instance.roads is None or not new:
        return list(orders), []
    require_positions(new)
    ids = {order.id for order in new}
    known = [each for each in others if each.customer not in instance.by_id and each.id not in ids]
    places: list[Place] = [*instance.sites.values(), *known, *new]
    table = RoadTable.of(places)
    table.take_legs([*others, *new])
    table.take_instance(instance)
    unknown = np.isnan(table.km).sum(axis=1)
    rows = sorted({row for row in table.rows_of(new) if unknown[row]})
    try:
        warnings = _fetch(table, places, instance.roads.server, None, should_stop, rows)
    except ServerDown as error:
        seen = {order.position for order in others}
        lacking = [o for o in new if table.rows_of([o])[0] in rows and o.position not in seen]
        if lacking and not estimate:
            raise _offering_estimate(error, lacking) from None
        warnings = [error.message]
    return [_with_its_legs(each, table) if each.id in ids else each for each in orders], warnings


def _with_its_legs(order: Customer, table: RoadTable) -> Customer:
    assert order.position is not None
    legs = tuple(leg for leg in table.legs_of(order.position) if not isnan(leg.km + leg.km_back))
    return OneOffStop.of(order, order.id, legs=legs) if legs else Order.of(order, order.id)


def _offering_estimate(error: ServerDown, places: Sequence[Place]) -> ServerDown:
    names = listed([_label(place) for place in places], 5)
    offer = ServerDown(
        f"{error.message} So there are no roads for {names}, and nothing was stored. "
        "To go on with a marked estimate from straight lines, use " + setting("estimate") + "."
    )
    offer.can_estimate = True
    return offer


def _label(place: Place) -> str:
    return f"{place.id} ({place.name})" if place.name else place.id


def _fetch(
    table: RoadTable,
    places: Sequence[Place],
    address: str,
    on_progress: OnProgress,
    should_stop: ShouldStop,
    rows: list[int] | None = None,
) -> list[str]:
    """Fills in these rows and their columns, by default all that lack. A failure fills in none."""
    size = len(table.rows)
    rows = table.lacking() if rows is None else rows
    if not rows:
        return []
    if len(rows) == size - 1 and np.isnan(table.km).sum() == size * (size - 1):
        rows = list(range(size))  # nothing is known
    labels: list[list[str]] = [[] for _ in range(size)]
    for place, row in zip(places, table.rows_of(places), strict=True):
        labels[row].append(_label(place))
    patience = FOR_ONE_STOP if len(rows) <= _FEW else FOR_AN_IMPORT
    server, points = Server(server_address(address), patience, should_stop), table.points
    others = sorted(set(range(size)) - set(rows))
    km, minutes, moved = table.km.copy(), table.minutes.copy(), np.zeros(size)
    done, total = 0, len(rows) * (size + len(others))
    if on_progress:
        on_progress(done, total)
    try:
        blocks = server.blocks(points, rows, range(size)), server.blocks(points, others, rows)
        for block in chain(*blocks):
            part = np.ix_(block.sources, block.targets)
            km[part], minutes[part] = block.km, block.minutes
            # OSRM keeps a request's points on connected roads, so a point's place varies by block.
            np.maximum.at(moved, [*block.sources, *block.targets], block.moved)
            done += block.km.size
            if block.targets[-1] == size - 1:  # every position has been seen
                _refuse_far(rows, moved, labels)
            if on_progress:
                on_progress(done, total)
    except NoRoadNear as error:
        said = f"The server has no road near {listed(labels[error.args[0]])}. Check the position."
        raise InputError(said, _TITLE) from None
    _refuse_far(rows, moved, labels)
    _refuse_unreachable(km, rows, labels)
    table.km, table.minutes = km, minutes
    if doubtful := _off_the_road(rows, moved, labels, _DOUBTFUL_KM):
        return [f"These are far from the nearest road, where their routes end: {doubtful}."]
    return []


def _off_the_road(rows: list[int], moved: Floats, labels: list[list[str]], km: float) -> str:
    far = sorted((row for row in rows if moved[row] > km), key=lambda row: -moved[row])
    return listed([f"{label} by {moved[row]:,.1f} km" for row in far for label in labels[row]])


def _refuse_far(rows: list[int], moved: Floats, labels: list[list[str]]) -> None:
    if far := _off_the_road(rows, moved, labels, FAR_FROM_ROAD_KM):
        raise InputError(
            f"These are off the server's roads: {far}. Are latitude and longitude swapped, or does "
            "its map end before them? Else give the position at which a vehicle stops.",
            _TITLE,
        )


def _refuse_unreachable(km: Floats, rows: list[int], labels: list[list[str]]) -> None:
    """Also where a one-way street leads in but none out."""
    asked = np.zeros(km.shape, dtype=bool)
    asked[rows] = asked[:, rows] = True
    if not (missing := np.isnan(km) & asked).any():
        return
    apart = cut_off(~missing) or [int(at) for at in np.argwhere(missing)[0]]
    names = listed([label for row in apart for label in labels[row]])
    raise InputError(
        f"The server finds no road to or from {names}, as on an island or behind a gate. Give a "
        "position on a public road, or leave the place out.",
        _TITLE,
    )
