"""Which road server an instance is to use. There is no default: positions are confidential."""

from collections.abc import Sequence

from engine.errors import InputError, setting
from engine.geography.roads import Place
from engine.model import Instance, Roads, listed
from store.config import config_path, load_config
from store.formats.options import means_no_roads
from store.formats.road_source import is_hidden, server_address, shown_address
from store.formats.values.numbers import parse_number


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
    has_own = instance.roads is None and bool(instance.matrix or instance.durations)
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
            said = " is for the driving times of a road server. Give " + setting("roads") + " too."
            raise InputError(setting("truck-factor") + said)
        return None
    require_positions(instance.places)
    if factor is not None:
        return Roads(address, float(parse_number(factor, "The truck factor")))
    return Roads(address, before.factor if before else load_config().truck_factor)


def _in_full(address: str, last: Instance | None) -> str:
    """An export hides the address's path, which the last version or the settings may know."""
    if not is_hidden(address):
        return address
    known = (last.roads.server if last and last.roads else None, _configured())
    whole = (each for each in known if each and not is_hidden(each))
    return next((each for each in whole if shown_address(each) == address), address)


def require_positions(places: Sequence[Place]) -> None:
    if unplaced := [place.id for place in places if place.position is None]:
        raise InputError(f"The road server needs a position for {listed(unplaced)}.")


def _configured() -> str | None:
    server = load_config().road_server
    try:
        return server_address(server) if server else None
    except InputError as error:
        raise InputError(f"{config_path()}: {error.message}") from None
