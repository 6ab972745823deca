"""Which road server an instance is to use. There is no default: positions are confidential."""

import re
import zlib
from collections.abc import Iterable, Sequence
from urllib.parse import quote, unquote, urlsplit

from engine.errors import InputError, setting
from engine.geography.roads import Place
from engine.model import Instance, Roads, listed
from store.config import config_path, load_config
from store.formats.options import means_no_roads
from store.formats.report import quoted
from store.formats.values.numbers import parse_number

_AS_TEXT = re.compile(r"(\S+)(?: factor (\S+))?(?: check (\w+))?(?: estimated (.+))?", re.DOTALL)


def chosen_roads(
    instance: Instance, server: str | None, factor: str | None, last: Instance | None
) -> Roads | None:
    """What was typed, else the file's own, the last version's or the settings'. Asks no server."""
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
        address = server_address(named) if named else _configured()
    if address is None:
        if factor is not None:
            said = " is for the driving times of a road server. Give " + setting("roads") + " too."
            raise InputError(setting("truck-factor") + said)
        return None
    require_positions(instance.places)
    if factor is not None:
        return Roads(address, float(parse_number(factor, "The truck factor")))
    return Roads(address, before.factor if before else load_config().truck_factor)


def require_positions(places: Sequence[Place]) -> None:
    if unplaced := [place.id for place in places if place.position is None]:
        raise InputError(f"The road server needs a position for {listed(unplaced)}.")


def _configured() -> str | None:
    server = load_config().road_server
    try:
        return server_address(server) if server else None
    except InputError as error:
        raise InputError(f"{config_path()}: {error.message}") from None


def server_address(text: str) -> str:
    """The part before /table/v1/. It is stored and shown, so it may hold no password."""
    text = text.strip()
    try:
        parts = urlsplit(text if "://" in text else f"http://{text}")
        sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        sound = False
    if "@" in text or "?" in text:
        raise InputError(
            "The road server's address is stored in the project, so it cannot hold a password, "
            "a key or a question mark. Give it as in http://localhost:5000."
        )
    if not sound or not re.fullmatch(r"[!-~]{1,500}", text):
        raise InputError(f"The road server {quoted(text)} must be like http://localhost:5000.")
    path = re.sub(r"/(table|route|nearest)/v1(/.*)?$", "", parts.path).rstrip("/")
    return f"{parts.scheme}://{parts.netloc.lower()}{path}"


def roads_text(roads: Roads, places: Iterable[Place]) -> str:
    """For one cell of an exported instance, with a checksum of where its places lie."""
    factor = f" factor {roads.factor!r}" if roads.factor != 1 else ""
    estimated = " ".join(map(quote, roads.estimated))
    check = f" check {_checksum(places)}"
    return roads.server + factor + check + (estimated and f" estimated {estimated}")


def have_moved(text: str, places: Iterable[Place]) -> bool:
    """Whether the places lie elsewhere than when `roads_text` wrote this."""
    match = _AS_TEXT.fullmatch(text)
    return match is not None and match[3] not in (None, _checksum(places))


def _checksum(places: Iterable[Place]) -> str:
    """To about a metre, since a spreadsheet may drop the last digits."""
    points = ((place.id, place.position) for place in places)
    lines = sorted(f"{id_} {round(at.x, 9):.5f} {round(at.y, 9):.5f}" for id_, at in points if at)
    return f"{zlib.crc32(' '.join(lines).encode()):08x}"


def parse_roads(text: str) -> Roads:
    if (match := _AS_TEXT.fullmatch(text)) is None:
        raise InputError(f"{quoted(text)} must be the address of a road server.")
    factor = float(parse_number(match[2] or "1", "The truck factor"))
    return Roads(server_address(match[1]), factor, tuple(map(unquote, (match[4] or "").split())))
