"""A road server's address, and the cell of an export that says where its roads are from."""

import hashlib
import re
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from urllib.parse import quote, unquote, urlsplit

from engine.errors import InputError
from engine.geography.roads import Place
from engine.model import CAR, Instance, Matrix, Roads, RoadSet, VehicleSize
from engine.model.roads import MAP
from store.formats.report import quoted
from store.formats.values.numbers import parse_number
from store.maps.folder import checked_map_name

_AS_TEXT = re.compile(
    r"(?P<source>\S+)(?: factor (?P<factor>\S+))?(?: size (?P<size>\S+))?(?P<bars> bars)?"
    r"(?: check (?P<check>\w+))?(?: unreachable (?P<unreachable>\S+))?"
    r"(?: estimated (?P<estimated>.+))?",
    re.DOTALL,
)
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
    if not path or address.startswith(MAP) or is_hidden(address):
        return address
    mark = hashlib.sha256(path.encode()).hexdigest()[:6]
    return _address(f"{parts.scheme}://{parts.netloc}", f"/***{mark}", profile)


def source_name(roads: Roads) -> str:
    """After "from"."""
    return f"the map {roads.map}" if roads.map else shown_address(roads.server)


def is_hidden(address: str) -> bool:
    return _HIDDEN.match(urlsplit(address).path) is not None


def is_same_server(one: Roads | None, other: Roads) -> bool:
    return one is not None and shown_address(one.server) == shown_address(other.server)


def roads_text(roads: Roads, places: Iterable[Place], sets: Iterable[RoadSet] = ()) -> str:
    """For one cell of an exported instance, with a checksum of where its places lie."""
    unreachable = ";".join(
        f"{size_key(each.size)}={','.join(map(quote, each.unreachable))}"
        for each in sets
        if each.unreachable
    )
    parts = (
        shown_address(roads.server),
        roads.factor != 1 and f"factor {roads.factor!r}",
        roads.size != CAR and f"size {size_key(roads.size)}",
        roads.bars and "bars",
        f"check {_checksum(places)}",
        unreachable and f"unreachable {unreachable}",
        roads.estimated and f"estimated {' '.join(map(quote, roads.estimated))}",
    )
    return " ".join(str(part) for part in parts if part)


def size_key(size: VehicleSize) -> str:
    """As in 18/3.8//, for weight, height, width and length."""
    return "/".join(f"{figure:g}" if figure else "" for figure in size)


def _size_of(key: str) -> VehicleSize:
    if not re.fullmatch(r"(?:(?:\d{1,3}(?:\.\d{1,3})?)?/){4}", key + "/"):
        raise InputError(f"{quoted(key)} must be a vehicle's size, as in 18/3.8/2.5/9.")
    return VehicleSize(*(float(figure or 0) or None for figure in key.split("/")))


def have_moved(text: str, places: Iterable[Place]) -> bool:
    """Whether the places lie elsewhere than when `roads_text` wrote this."""
    match = _AS_TEXT.fullmatch(text)
    return match is not None and match["check"] not in (None, _checksum(places))


def _checksum(places: Iterable[Place]) -> str:
    """To about a metre, since a spreadsheet may drop the last digits."""
    points = ((place.id, place.position) for place in places)
    lines = sorted(f"{id_} {round(at.x, 9):.5f} {round(at.y, 9):.5f}" for id_, at in points if at)
    return f"{zlib.crc32(' '.join(lines).encode()):08x}"


def parse_roads(text: str) -> Roads:
    if (match := _AS_TEXT.fullmatch(text)) is None:
        raise InputError(f"{quoted(text)} must be the address of a road server.")
    source, size = match["source"], _size_of(match["size"]) if match["size"] else CAR
    is_map = source.startswith(MAP)
    return Roads(
        MAP + checked_map_name(source.removeprefix(MAP)) if is_map else server_address(source),
        float(parse_number(match["factor"] or "1", "The truck factor")),
        tuple(map(unquote, (match["estimated"] or "").split())),
        size,
        _unreachable(text, size),
        bars=bool(match["bars"]),
    )


def _unreachable(text: str, size: VehicleSize) -> tuple[str, ...]:
    match = _AS_TEXT.fullmatch(text)
    stated = (match["unreachable"] if match else None) or ""
    lists = (each.partition("=") for each in stated.split(";"))
    ids = next((ids.split(",") for key, _, ids in lists if key == size_key(size)), [])
    return tuple(map(unquote, ids))


def with_stated_roads(
    instance: Instance, text: str, others: Mapping[str, tuple[Matrix, Matrix]]
) -> Instance:
    """From what `roads_text` wrote, and the matrices of `others` by `size_key`."""
    sized = {_size_of(key): matrices for key, matrices in others.items()}
    sets = (RoadSet(size, *both, _unreachable(text, size)) for size, both in sized.items())
    return replace(instance, roads=parse_roads(text), other_roads=tuple(sets))
