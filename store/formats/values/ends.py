"""Where a vehicle ends its day, from text and back."""

import re
from collections.abc import Mapping

from engine.model import LAST_STOP, Point
from store.formats.report import BadValue
from store.formats.values.positions import to_position
from store.formats.values.times import number_text

_LAST_STOP = re.compile(r"(?i)(at )?(the )?last[ _-]?(stop|customer|delivery)|open|no return")


def depot_named(text: str, depots: Mapping[str, str]) -> str | None:
    """The id of the depot with this id or name, in any case. `depots` has the names by id."""
    ids = {each.casefold(): id_ for id_, name in depots.items() for each in (name, id_) if each}
    return text if text in depots else ids.get(text.casefold())


def to_end(text: str, depots: Mapping[str, str], geographic: bool) -> str | Point:
    """Other words are kept as the id of a depot, for the instance to refuse."""
    if depot := depot_named(text, depots):
        return depot
    if _LAST_STOP.fullmatch(text):
        return LAST_STOP
    try:
        return to_position(text, "lat,lon" if geographic else "x,y")
    except BadValue:
        if re.fullmatch(r"[-\d. ]+[,; ][-\d., ]+", text):
            raise
    return text


def end_text(end: str | Point, geographic: bool) -> str:
    if isinstance(end, str):
        return end
    return ", ".join(map(number_text, (end.y, end.x) if geographic else (end.x, end.y)))
