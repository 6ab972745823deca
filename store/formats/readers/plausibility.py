"""What is allowed in an instance but is probably a slip."""

from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from statistics import median

from engine.arrays import np
from engine.geography.distances import Floats, between
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Metric, listed
from store.formats.values.units import KILOGRAMS, floor_text
from store.text import counted

_FAR = 8  # times as far out as all the rest
_FAR_ON_EARTH_KM = 100
_LONG_STOP = 120  # minutes
_HEAVIEST_LOAD_KG = 150_000


def far_places(instance: Instance, among: Collection[str] | None = None) -> list[tuple[str, str]]:
    """The id of each place far from all the others, and a warning."""
    places = [place for place in instance.sites.values() if place.position is not None]
    if len(places) < (3 if instance.geographic else 4):
        return []
    points = np.array([(at.x, at.y) for place in places if (at := place.position) is not None])
    middle = np.median(points, axis=0)
    out = _distances(points, middle, instance.geographic)
    ordered = np.sort(out)
    rest = ordered[max(len(places) // 2, 1 if instance.geographic else 2) :]
    least = _FAR_ON_EARTH_KM if instance.geographic else 0
    gaps = (rest[1:] > _FAR * rest[:-1]) & (rest[1:] > least) & (rest[:-1] + least > 0)
    if not gaps.any():
        return []
    far = out >= rest[1:][gaps][0]
    reach = max(least, _FAR * rest[:-1][gaps][0])
    for index, place in enumerate(places) if instance.more_depots else ():
        if isinstance(place, Depot):  # with customers around it, it is in another town
            near = _distances(points, points[index], instance.geographic) <= reach
            far &= ~near if near.sum() > 1 else True
    swapped = _distances(points[:, ::-1], middle, instance.geographic)
    axes = "latitude and longitude" if instance.geographic else "x and y"
    unit = " km" if instance.geographic else ""
    return [
        (
            place.id,
            f"{place.id} is far from all the others, {out[at]:,.0f}{unit} from their middle. "
            + (f"Are its {axes} swapped?" if swapped[at] < out[at] / 2 else f"Check its {axes}."),
        )
        for at, place in enumerate(places)
        if far[at] and (among is None or place.id in among)
    ]


def is_swapped(instance: Instance, last: Instance) -> bool:
    """Whether the customers of a new version would lie among the last one's, were they swapped."""
    now, before = (
        np.array([(at.x, at.y) for each in version.customers if (at := each.position)])
        for version in (instance, last)
    )
    if not (instance.geographic and last.geographic and len(now) and len(before)):
        return False
    middle = np.median(now, axis=0)
    apart = _distances(np.array([middle, middle[::-1]]), np.median(before, axis=0), True)
    return bool(apart[0] > _FAR_ON_EARTH_KM and apart[0] > _FAR * apart[1])


def _distances(points: Floats, middle: Floats, geographic: bool) -> Floats:
    metric = Metric.GREAT_CIRCLE if geographic else Metric.EUCLIDEAN
    return between(metric, np.array([middle]), points).ravel()


def doubts_about(instance: Instance) -> list[str]:
    items = (item for customer in instance.customers for item in customer.items)
    doubts = (
        *(_degrees_on_a_plane(instance), _free_legs(instance), _odd_service(instance)),
        *(
            _odd_capacity(instance),
            odd_floor(instance.fleet),
            odd_sizes(instance.fleet.floor, items),
        ),
    )
    return [doubt for doubt in doubts if doubt]


def _degrees_on_a_plane(instance: Instance) -> str | None:
    """Degrees of longitude are the shorter ones, so every distance would be askew."""
    if instance.geographic or instance.matrix is not None:
        return None
    points = np.array([(at.x, at.y) for place in instance.places if (at := place.position)])
    finely_given = (points.round(2) != points).any()
    if 10 < abs(points).max() <= 180 and np.ptp(points, axis=0).max() < 5 and finely_given:
        return "x and y look like degrees. If they are, head them lon and lat to get kilometres."
    return None


def _free_legs(instance: Instance) -> str | None:
    """Zeros that stand for unknown distances would draw every route to them."""
    if instance.matrix is None:
        return None
    ids, values = instance.matrix.ids, instance.matrix.values
    free = (values == 0) & (values.T > 0)
    if not free.any():
        return None
    start, end = np.unravel_index(free.argmax(), free.shape)
    return (
        f"{counted(int(free.sum()), 'distance is', 'distances are')} 0 one way only, as from "
        f"{ids[start]} to {ids[end]}. A matrix needs both ways, and 0 does not mean unknown."
    )


def _odd_service(instance: Instance) -> str | None:
    """On a plane, times are in whatever unit the file's author chose."""
    minutes = [customer.service for customer in instance.customers if customer.service]
    if not (instance.timed and instance.geographic and minutes):
        return None
    if min(minutes) >= _LONG_STOP:
        doubt, unit = f"No stop takes less than {min(minutes):g} minutes", "s"
    elif max(minutes) < 1:
        doubt, unit = f"No stop takes more than {max(minutes):.2g} minutes", "h"
    elif (usual := median(minutes)) > (span := _span_of_windows(instance)) >= _LONG_STOP / 2:
        doubt = f"A usual stop takes {usual:g} minutes, but all windows lie within {span:g}"
        unit = "s"
    else:
        return None
    return f"{doubt}. If service is in another unit, give it in the header, as in service ({unit})."


def _span_of_windows(instance: Instance) -> float:
    hours = [instance.hours(customer) for customer in instance.customers]
    return max(closes for _, closes in hours) - min(opens for opens, _ in hours)


def is_beyond_any_truck(capacity: Decimal, unit: str) -> bool:
    return capacity * KILOGRAMS.get(unit, 0) > _HEAVIEST_LOAD_KG


def _odd_capacity(instance: Instance) -> str | None:
    capacity, unit = instance.fleet.capacity, instance.weight_unit
    if capacity is None or not is_beyond_any_truck(capacity, unit):
        return None
    return (
        f"A vehicle carries {capacity:,} {unit}, since weights are in {unit}. "
        "If the capacity is in another unit, add that, as in 1200kg."
    )


def unlimited_weight(fleet: Fleet, orders: Sequence[Customer]) -> str | None:
    unlimited = [each.label for each in fleet.types if each.capacity is None]
    if not unlimited or not any(order.weight or order.pickup for order in orders):
        return None
    who = "no vehicle has a capacity" if len(unlimited) == len(fleet.types) else ""
    who = who or f"there is no capacity for {listed(unlimited)}"
    return f"Orders have weights, but {who}, so a load of any weight may be planned."


def loads_without_capacity(fleet: Fleet, orders: Sequence[Customer]) -> dict[str, str]:
    """By each further dimension that no vehicle holds, what follows from that."""
    held = {name for each in fleet.types for name, _ in each.capacities}
    ids: dict[str, list[str]] = {}
    for order in orders:
        for name in dict(order.amounts).keys() - held:
            ids.setdefault(name, []).append(order.id)
    return {
        name: f"No vehicle has a capacity for {name}, so none can serve {listed(ids[name], 5)}."
        for name in sorted(ids)
    }


def odd_floor(fleet: Fleet) -> str | None:
    floors = (each.floor for each in fleet.types if each.floor)
    if (floor := next((each for each in floors if each.width > each.length), None)) is None:
        return None
    return (
        f"The floor {floor_text(floor)} is wider than it is long. The width comes first, "
        "and then the length from cab to door."
    )


def odd_sizes(floor: Floor | None, items: Iterable[Item]) -> str | None:
    """Metres that are read as centimetres would let any load fit, and the reverse none."""
    sides = [max(item.length, item.width) for item in items]
    if floor is None or not sides:
        return None
    if max(sides) * 50 <= min(floor.width, floor.length):
        doubt = f"No item is longer than {max(sides)}{floor.unit}"
    elif floor.unit and min(sides) > max(floor.width, floor.length):
        doubt = f"No item is shorter than {min(sides)}{floor.unit}"
    else:
        return None
    return (
        f"{doubt}, on a floor of {floor_text(floor)}. If sizes are in another unit, give it in "
        f"the header, as in width ({'cm' if floor.unit == 'm' else 'm'})."
    )
