"""Which map or road server an instance is to use. No server is a default: positions are secret."""

from collections.abc import Sequence

from engine.errors import InputError, setting
from engine.geography.roads import Place
from engine.model import Instance, Roads, listed
from engine.model.roads import MAP
from store.config import config_path, load_config
from store.formats.contents import Contents
from store.formats.options import FileOptions, means_no_roads
from store.formats.road_source import is_hidden, server_address, shown_address
from store.formats.values.numbers import parse_number
from store.maps.folder import list_maps, load_map, map_around


def roads_for(instance: Instance, options: FileOptions, factor: str | None) -> Roads | None:
    """For an import. A typed server goes before a typed map, and that before what is remembered."""
    last, server = options.last, options.roads
    before = instance.roads or (last.roads if last else None)
    map_name = options.map_name
    if options.map and not map_name and before and before.map:
        server = server or "none"
    elif not options.map and before and before.map:
        map_name = before.map
    elif not options.map and (before or options.roads_declined or not instance.geographic):
        map_name = ""
    if server or not map_name or _has_own_matrix(instance):
        if options.bar_unreachable:
            said = " is for roads from a map. Give " + setting("map") + " too."
            raise InputError(setting("bar-unreachable") + said)
        return chosen_roads(instance, server, factor, last, declined=options.roads_declined)
    if not instance.geographic:
        raise InputError("A map needs degrees. Head the columns lat and lon.")
    require_positions(instance.places)
    bars = options.bar_unreachable
    bars = bool(before and before.bars) if bars is None else bars
    return Roads(MAP + map_name, _factor(factor, before), bars=bars)


def covering_map(instance: Instance) -> str:
    """The name of a map that could give its roads, or blank."""
    if not instance.geographic or instance.matrix or instance.durations:
        return ""
    return map_around([place.position for place in instance.places if place.position])


def map_roads(instance: Instance, name: str) -> Roads | None:
    """For an instance that is typed in: those of that map, or else of one that has its places."""
    if not (name and (around := covering_map(instance))):
        return None
    points = (place.position for place in instance.places if place.position)
    chosen = name if all(map(load_map(name).covers, points)) else around
    return Roads(MAP + chosen, _factor(None, None))


def suggested_map(contents: Contents, options: FileOptions) -> str:
    """For a file that has no other source of roads: the map around its places, or the only one."""
    if contents.matrix or contents.durations or options.roads or load_config().road_server:
        return ""
    if points := [place.position for place in contents.places if place.position]:
        return map_around(points) if contents.geographic else ""
    maps = list_maps() if any(place.address for place in contents.places) else []
    return maps[0].name if len(maps) == 1 else ""


def _has_own_matrix(instance: Instance) -> bool:
    return instance.roads is None and bool(instance.matrix or instance.durations)


def _factor(typed: str | None, before: Roads | None) -> float:
    if typed is not None:
        return float(parse_number(typed, "The truck factor"))
    return before.factor if before else load_config().truck_factor


def chosen_roads(
    instance: Instance,
    server: str | None,
    factor: str | None,
    last: Instance | None,
    *,
    declined: bool = False,
) -> Roads | None:
    """What was typed, else the file's own, the last version's or the settings'. Asks no server.

    The settings' server does not count for an instance that has `declined` roads.
    """
    typed = (server or "").strip()
    if means_no_roads(typed):
        return None
    has_own = _has_own_matrix(instance)
    if typed and has_own:
        raise InputError(
            "There is a matrix of distances or driving times already. Leave out that or "
            + setting("roads")
            + "."
        )
    before = instance.roads or (last.roads if last else None)
    if typed and not instance.geographic:
        raise InputError("A road server needs degrees. Head the columns lat and lon.")
    if has_own or not instance.geographic:
        address = None
    else:
        named = typed or (before.server if before else "")
        if named:
            address = _in_full(server_address(named), last)
        else:
            address = None if declined else _configured()
    if address is None:
        if factor is not None:
            said = " is for the driving times of roads. Give " + setting("roads")
            said += " too, or " + setting("map") + "."
            raise InputError(setting("truck-factor") + said)
        return None
    require_positions(instance.places)
    return Roads(address, _factor(factor, before))


def _in_full(address: str, last: Instance | None) -> str:
    """An export hides the address's path, which the last version or the settings may know."""
    if not is_hidden(address):
        return address
    known = (last.roads.server if last and last.roads else None, _configured())
    whole = (each for each in known if each and not is_hidden(each))
    return next((each for each in whole if shown_address(each) == address), address)


def require_positions(places: Sequence[Place]) -> None:
    if unplaced := [place.id for place in places if place.position is None]:
        raise InputError(f"The map or road server needs a position for {listed(unplaced)}.")


def _configured() -> str | None:
    server = load_config().road_server
    try:
        return server_address(server) if server else None
    except InputError as error:
        raise InputError(f"{config_path()}: {error.message}") from None
