"""What was understood of a file, in words by which a dispatcher can tell a misreading."""

import numpy as np

from engine.fields import SERVICE, windows_as_typed
from engine.geography.distances import distance_matrix
from engine.geography.plane import has_positions, plane_positions
from engine.model import (
    Customer,
    Depot,
    Instance,
    Metric,
    Roads,
    VehicleType,
    clock_time,
    listed,
)
from engine.serial import Data
from store.formats.parsing.columns import OWN_PREFIXES, Column
from store.formats.reading import Preview, Reading
from store.formats.road_source import source_name
from store.instances.limits import limits_in_words
from store.text import amount, counted, hours, tabular
from store.text.drawing.map import plane_unit
from store.text.routes import rounding_text

Facts = list[tuple[str, str]]

_MOST_NAMED = 4
_AT_ONCE = 64  # customers: the distances between all of them would be a large matrix
# In and around a town. A straight line is shorter than the road, so its speed is lower.
_STRAIGHT_SPEED, _ROAD_SPEEDS = 30, {"km": 40, "mi": 25, "m": 40_000}
_A_UNIT_A_MINUTE = 60


def suggested_speed(instance: Instance) -> int:
    unit = instance.distance_unit
    if unit not in _ROAD_SPEEDS:
        return _A_UNIT_A_MINUTE
    share = 1 if instance.matrix is not None else _STRAIGHT_SPEED / _ROAD_SPEEDS["km"]
    return round(_ROAD_SPEEDS[unit] * share)


def speed_text(speed: float, instance: Instance) -> str:
    unit = instance.distance_unit
    return f"{speed:,g} {unit}/h" if unit else f"{speed:,g} an hour"


def facts(instance: Instance, roads: Roads | None = None) -> Facts:
    """`roads` are those that the instance is yet to get."""
    roads = roads or instance.roads
    fleet, customers = instance.fleet, instance.customers
    totals = {dimension: dimension.total(customers) for dimension in instance.dimensions}
    orders = [
        counted(len(customers), "customer"),
        counted(sum(len(customer.items) for customer in customers), "item"),
        *(f"{d.name} {amount(n, d.unit)}" for d, n in totals.items() if n or d.name == "weight"),
    ]
    if len(fleet.types) == 1:
        floor = fleet.floor.label if fleet.floor else "none"
        vehicles = [("Fleet", _vehicles(fleet.types[0], instance)), ("Floor", floor)]
    else:
        kinds = [_vehicles(each, instance, with_floor=True) for each in fleet.types[:_MOST_NAMED]]
        rest = len(fleet.types) - _MOST_NAMED
        size = f"{fleet.vehicles or 'any number of'} vehicles: "
        vehicles = [("Fleet", size + "; ".join(kinds) + f"; and {rest:,} more" * (rest > 0))]
    return [
        ("Orders", ", ".join(orders)),
        *vehicles,
        (
            "Distances",
            f"by road, from {source_name(roads)}" if roads else _distances(instance),
        ),
        *([("Times", times)] if (times := _times(instance, roads)) else []),
    ]


def _vehicles(each: VehicleType, instance: Instance, with_floor: bool = False) -> str:
    count = "any number of vehicles" if each.count is None else counted(each.count, "vehicle")
    if each.name:
        name = f"no. {each.name}" if each.name.replace("-", "").isdigit() else each.name
        count = name if each.count == 1 else f"{name} ({each.count or 'no limit'})"
    parts = [count, *limits_in_words(each, instance, "capacity ")]
    if with_floor and each.floor:
        parts.append(each.floor.label)
    if each.max_distance:
        parts.append(f"range {each.max_distance:,g} {instance.distance_unit}".rstrip())
    if each.end:
        end = instance.end_of(each)
        parts.append(f"ending at {end.id if end else 'the last stop'}")
    return ", ".join(parts)


def _distances(instance: Instance) -> str:
    if instance.metric is Metric.MATRIX:
        return "from a matrix" + f" in {instance.distance_unit}" * bool(instance.distance_unit)
    lines = "straight lines" + " in km" * (instance.metric is Metric.GREAT_CIRCLE)
    return ", ".join(filter(None, (lines, rounding_text(instance))))


def _times(instance: Instance, roads: Roads | None) -> str:
    customers = instance.customers
    parts = []
    if windows := [c for c in customers if c.opens is not None or c.closes is not None]:
        first = windows[0]
        example = " or ".join(_span(*window) for window in windows_as_typed(first))
        parts.append(f"{counted(len(windows), 'window')}, such as {example} at {first.id}")
    if service := sum(customer.service_minutes for customer in customers):
        parts.append(f"{service / len(customers):,.3g} min a stop on average")
    if any(getattr(depot, name) for depot in instance.depots for name in SERVICE):
        parts.append("loading time at the depot")
    if breaks := list(dict.fromkeys(each.breaks for each in instance.fleet.types if each.breaks)):
        parts.append(f"break {listed(breaks, _MOST_NAMED)}")
    if overtime := [each.overtime_after for each in instance.fleet.types if each.overtime_after]:
        parts.append(f"overtime after {hours(min(overtime))} h")
    if instance.balance:
        parts.append(f"balance {instance.balance:g}")
    shifts = (_span(each.opens, each.closes) for each in instance.fleet.types)
    if shown := list(dict.fromkeys(filter(None, shifts))):
        parts.append(f"shift {listed(shown, _MOST_NAMED)}")
    if longest := max(each.max_duration or 0 for each in instance.fleet.types):
        parts.append(f"at most {hours(longest)} h")
    if roads is not None:
        factor = roads.factor
        whose = "map" if roads.map else "road server"
        parts.insert(0, f"the {whose}'s driving times" + f" × {factor:g}" * (factor != 1))
    elif instance.durations is not None:
        parts.insert(0, "driving times from a matrix")
    elif instance.speed is not None:
        parts.insert(0, f"driving at {speed_text(instance.speed, instance)}")
    elif parts:
        parts.insert(0, "not obeyed, for want of a speed")
    return "; ".join(parts)


def _span(opens: float | None, closes: float | None) -> str:
    if opens is not None and closes is not None:
        return f"{clock_time(opens)}-{clock_time(closes)}"
    if opens is not None:
        return f"from {clock_time(opens)}"
    return "" if closes is None else f"until {clock_time(closes)}"


def place_facts(instance: Instance) -> Facts:
    """A swapped or misread position shows in these at once."""
    said = [_depot(depot, instance) for depot in instance.depots]
    found = [("Depot" if len(said) == 1 else "Depots", "; ".join(said[:_MOST_NAMED]))]
    if (size := _extent(instance)) is not None:
        unit = plane_unit(instance)
        wide, high = (amount(each, unit, 1) for each in size)
        across = f"{wide} east to west, {high} north to south"
        found.append(("Extent", across if instance.geographic else f"{wide} in x, {high} in y"))
    if (far := _farthest(instance)) is not None:
        distance = amount(far[1], instance.distance_unit, 1)
        depot = "the nearest depot" if instance.more_depots else "the depot"
        found.append(("Farthest", f"{far[0].label}, {distance} from {depot}"))
    return found


def position_text(depot: Depot, geographic: bool) -> str:
    if (at := depot.position) is None:
        return ""
    if not geographic:
        return f"x {at.x:,.10g}, y {at.y:,.10g}"
    return f"{abs(at.y):.2f}° {'NS'[at.y < 0]}, {abs(at.x):.2f}° {'EW'[at.x < 0]}"


def _depot(depot: Depot, instance: Instance) -> str:
    at = position_text(depot, instance.geographic)
    return ", ".join(filter(None, (depot.id, depot.name, at and f"at {at}")))


def _extent(instance: Instance) -> list[float] | None:
    if not has_positions(instance):
        return None
    return [float(size) for size in np.ptp(plane_positions(instance), axis=0)]


def _farthest(instance: Instance) -> tuple[Customer, float] | None:
    if not instance.customers:
        return None
    depots, ids = [depot.id for depot in instance.depots], list(instance.by_id)
    blocks = (ids[start : start + _AT_ONCE] for start in range(0, len(ids), _AT_ONCE))
    parts = (distance_matrix(instance, [*depots, *block]) for block in blocks)
    ways = np.concatenate([part[: len(depots), len(depots) :].min(axis=0) for part in parts])
    return instance.customers[int(ways.argmax())], float(ways.max())


def shown_columns(read: Preview | Reading) -> list[Column]:
    """The table's and the fleet file's, without empty ones and those of an export's own making."""
    own = [each for each in read.columns if not each.header.startswith(OWN_PREFIXES)]
    return [each for each in (*own, *read.fleet_columns) if each.field or each.example]


def column_meaning(column: Column) -> str:
    if column.size:
        return f"count of {column.size.text}"
    unsaid = column.field and column.unit and f"({column.unit})" not in column.header
    return f"{column.meaning} in {column.unit}" if unsaid else column.meaning


def columns_table(reading: Reading) -> tabular.Table:
    headings = (
        tabular.Column("number", "Column", "d"),
        *(tabular.Column(key, key.capitalize()) for key in ("header", "read as", "example")),
    )
    rows = [
        (each.index + 1, each.header, column_meaning(each) or "not used", each.example)
        for each in shown_columns(reading)
    ]
    return tabular.Table(headings, rows)


def understood_data(reading: Reading) -> Data:
    instance = reading.instance
    size, far = _extent(instance), _farthest(instance)
    return {
        "columns": [
            {
                "number": each.index + 1,
                "header": each.header,
                "field": each.meaning or None,
                "unit": each.unit or None,
                "example": each.example,
            }
            for each in shown_columns(reading)
        ],
        "depots": [
            {"id": depot.id, "position": position_text(depot, instance.geographic) or None}
            for depot in instance.depots
        ],
        "extent": size and {"x": size[0], "y": size[1], "unit": plane_unit(instance)},
        "farthest": far and {"id": far[0].id, "distance": far[1], "unit": instance.distance_unit},
    }
