"""Where in a street an address lies: at a house of the map, or else as near as can be told."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

from store.addresses.grid import Spot
from store.addresses.house_numbers import whole
from store.addresses.index import Area, Door, Index
from store.addresses.localities import BESIDE, NEAR, Agreement
from store.addresses.parsing import Parse

_T = TypeVar("_T")
_MOST_TRIED = 10
_WIDEST_GAP = 400  # metres between two houses, for a number between theirs to lie between them


class Estimate(NamedTuple):
    spot: Spot
    area: Area
    agreement: Agreement


def house_in(index: Index, street: int, parse: Parse) -> list[Door]:
    """The map may have it more than once."""
    doors = index.doors(street)
    names = (name for name in parse.house_names if not name.isdecimal())
    keys = parse.number.keys if parse.number else names
    return next((doors[key] for key in keys if key in doors), [])


def spot_in(index: Index, street: int, parse: Parse) -> Estimate | None:
    """By the houses whose numbers are nearest, or else the middle of the street in that town."""
    doors = [door for alike in index.doors(street).values() for door in alike]
    by_number = _by_number(doors, parse) if parse.number and doors else None
    if by_number and by_number.agreement.cost < BESIDE:
        return by_number
    spots = [(door.spot, door.area) for door in _some(sorted(doors, key=lambda d: d.spot))]
    ends = sorted(_some(index.segments(street).tolist()))
    spots += [(Spot((x + to_x) // 2, (y + to_y) // 2), Area()) for x, y, to_x, to_y in ends]
    best = _best([Estimate(*each, parse.locality.agreement(*each)) for each in spots])
    return min(best, key=lambda e: sum(e.spot.metres_to(o.spot) for o in best), default=None)


def _by_number(doors: Sequence[Door], parse: Parse) -> Estimate:
    wanted = whole(parse.number.key) if parse.number else 0

    def gap(door: Door) -> int:
        difference = abs(whole(door.key) - wanted)
        return difference + 5 * (difference % 2)  # the other side of the street counts otherwise

    nearest = sorted(doors, key=gap)[:_MOST_TRIED]
    numbers = {door.spot: whole(door.key) for door in nearest}
    best = _best(
        [Estimate(d.spot, d.area, parse.locality.agreement(d.spot, d.area)) for d in nearest]
    )
    side = [each for each in best if numbers[each.spot] % 2 == wanted % 2]
    below = next((each for each in side if numbers[each.spot] <= wanted), None)
    above = next((each for each in side if numbers[each.spot] > wanted), None)
    if not (below and above) or below.spot.metres_to(above.spot) > _WIDEST_GAP:
        return best[0]
    share = (wanted - numbers[below.spot]) / (numbers[above.spot] - numbers[below.spot])
    x, y = (round(a + (b - a) * share) for a, b in zip(below.spot, above.spot, strict=True))
    return below._replace(spot=Spot(x, y))


def _best(estimates: list[Estimate]) -> list[Estimate]:
    least = min((each.agreement.cost for each in estimates), default=0.0)
    return [each for each in estimates if each.agreement.cost <= least + NEAR]


def _some(items: list[_T]) -> list[_T]:
    return items[:: len(items) // _MOST_TRIED + 1]
