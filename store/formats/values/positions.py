"""Degrees, and a whole position in one piece of text."""

import re

from engine.model import Point
from store.formats.report import BadValue, naming
from store.formats.values.numbers import as_coordinate, to_small_decimal

PAIRS = ("lat,lon", "lon,lat", "x,y")  # what the two numbers of a position can be

_DEGREES = re.compile(
    r"([NSEW]?) ?([-−+]?[\d.,]+) ?(?:[°º] ?(?:([\d.,]+) ?['′’] ?(?:([\d.,]+) ?(?:[\"″”]|''))?)?)? ?"
    r"([NSEW]?)"
)
_WELL_KNOWN_TEXT = re.compile(r"(?:SRID=\d+;)?POINT ?\( ?(\S+) (\S+) ?\)")
_LINK = re.compile(r"(?:^GEO:|^HTTP.*(?:@|[?&](?:Q|QUERY|LL)=))(-?[\d.]+),(-?[\d.]+)")
_SEPARATORS = (r" ?[;|/] ?", r", ", r"(?<=[\d°\"″][NS]) ?,? ?|(?<= [NS]) ?,? ?", r" +", r",")


class Swapped(BadValue):
    """A latitude that would do as a longitude."""


def to_degrees(text: str, axis: str) -> float:
    """48.137, 48.137° N, or 48°08'13"N. `axis` is lat or lon."""
    name, limit, sides = ("latitude", 90, "NS") if axis == "lat" else ("longitude", 180, "EW")
    plain = text[-1:].isdigit() and text.isascii() and not text[0].isalpha()
    if plain or len(text) > 60 or not (match := _DEGREES.fullmatch(text.upper())):
        value = to_small_decimal(text)
    else:
        whole, minutes, seconds = (to_small_decimal(part or "0") for part in match.group(2, 3, 4))
        side = match[1] + match[5]
        if len(side) > 1 or side not in sides or (side and whole < 0) or max(minutes, seconds) > 60:
            raise BadValue(f"is not a {name}")
        value = (abs(whole) + minutes / 60 + seconds / 3600).copy_sign(whole)
        value = -value if side == sides[1] else value
    if abs(value) > limit:
        kind = Swapped if abs(value) <= 180 else BadValue
        raise kind(f"is not a {name} from -{limit} to {limit}")
    return float(value)


def to_position(text: str, pair: str) -> Point:
    """`pair` is one of `PAIRS`. Text that says itself which number is which is read as it says."""
    text = text[:300].strip().upper()
    if match := _WELL_KNOWN_TEXT.fullmatch(text):
        parts, pair = list(match.groups()), "x,y" if pair == "x,y" else "lon,lat"
    elif match := _LINK.match(text):
        parts, pair = list(match.groups()), "lat,lon"
    else:
        splits = (re.split(between, text.strip("()[] ")) for between in _SEPARATORS)
        parts = next((each for each in splits if len(each) == 2 and all(each)), [])
    if not parts:
        raise BadValue(f"is not a position such as {'3,4' if pair == 'x,y' else '51.75,-1.25'}")
    if pair == "x,y":
        return Point(*(as_coordinate(to_small_decimal(part)) for part in parts))
    if re.search("[NSEW]", parts[0]) and re.search("[NSEW]", parts[1]):
        pair = "lat,lon" if re.search("[NS]", parts[0]) else "lon,lat"
    lat, lon = parts if pair == "lat,lon" else parts[::-1]
    return Point(to_degrees(lon, "lon"), to_degrees(lat, "lat"))


def parse_position(text: str, geographic: bool, what: str = "The position") -> Point:
    with naming(what, text):
        return to_position(text, "lat,lon" if geographic else "x,y")
