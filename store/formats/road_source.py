"""A road server's address, and the cell of an export that says where its roads are from."""

import hashlib
import re
import zlib
from collections.abc import Iterable
from urllib.parse import quote, unquote, urlsplit

from engine.errors import InputError
from engine.geography.roads import Place
from engine.model import Roads
from store.formats.report import quoted
from store.formats.values.numbers import parse_number

_AS_TEXT = re.compile(r"(\S+)(?: factor (\S+))?(?: check (\w+))?(?: estimated (.+))?", re.DOTALL)
_SERVICE = re.compile(r"/(?:table|route|nearest)/v1(?:/([A-Za-z][\w.-]*)(?=/|$))?(?:/.*)?$")
_USUAL_PROFILE = "driving"
_HIDDEN = re.compile(r"/\*{3}[0-9a-f]{6}")


def server_address(text: str) -> str:
    """The part before /table/v1/, or up to an unusual profile. It is stored, so has no password."""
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
        without_path = re.sub(r"(?<![:/])/[^/].*", "/…", text, flags=re.DOTALL)
        raise InputError(
            f"The road server {quoted(without_path)} must be like http://localhost:5000."
        )
    return _address(f"{parts.scheme}://{parts.netloc.lower()}", *_path_and_profile(parts.path))


def _path_and_profile(path: str) -> tuple[str, str]:
    if (service := _SERVICE.search(path)) is None:
        return path.rstrip("/"), _USUAL_PROFILE
    return path[: service.start()].rstrip("/"), service[1] or _USUAL_PROFILE


def _address(host: str, path: str, profile: str) -> str:
    return host + path + ("" if profile == _USUAL_PROFILE else f"/table/v1/{profile}")


def table_path(address: str) -> str:
    """What comes before the coordinates in a request."""
    path, profile = _path_and_profile(urlsplit(address).path)
    return f"{path}/table/v1/{profile}"


def shown_address(address: str) -> str:
    """For screens and exports. A path may hold a key, so only a mark tells one from another."""
    parts = urlsplit(address)
    path, profile = _path_and_profile(parts.path)
    if not path or is_hidden(address):
        return address
    mark = hashlib.sha256(path.encode()).hexdigest()[:6]
    return _address(f"{parts.scheme}://{parts.netloc}", f"/***{mark}", profile)


def is_hidden(address: str) -> bool:
    return _HIDDEN.match(urlsplit(address).path) is not None


def is_same_server(one: Roads | None, other: Roads) -> bool:
    return one is not None and shown_address(one.server) == shown_address(other.server)


def roads_text(roads: Roads, places: Iterable[Place]) -> str:
    """For one cell of an exported instance, with a checksum of where its places lie."""
    factor = f" factor {roads.factor!r}" if roads.factor != 1 else ""
    estimated = " ".join(map(quote, roads.estimated))
    check = f" check {_checksum(places)}"
    server = shown_address(roads.server)
    return server + factor + check + (estimated and f" estimated {estimated}")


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
