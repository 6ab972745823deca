"""An instance: its places and its fleet, and the distances and times between the places."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from difflib import get_close_matches
from enum import StrEnum
from functools import cached_property

from engine.errors import InputError
from engine.model.dimensions import MAX_FURTHER, Dimension, dimensions_sharing
from engine.model.fleet import LAST_STOP, Fleet, VehicleType
from engine.model.hours import Window, WorkingHours, hull, windows_of
from engine.model.matrix import Matrix
from engine.model.places import Customer, Depot, Point
from engine.model.roads import Roads, RoadSet, road_set_for
from engine.model.sizes import VehicleSize
from engine.model.values import MAX_COORDINATE, check_figures, checked_probability, listed

MAX_CUSTOMERS = 10_000


class Metric(StrEnum):
    """Where distances come from."""

    EUCLIDEAN = "euclidean"
    ROUNDED = "rounded"  # VRPLIB's EUC_2D
    CEILING = "ceiling"  # its CEIL_2D
    TENTHS = "tenths"  # cut off after one decimal
    GREAT_CIRCLE = "great_circle"  # kilometres
    MATRIX = "matrix"


@dataclass(frozen=True)
class Instance:
    """`metric` is `MATRIX` exactly when there is a matrix; positions then only serve the map."""

    name: str
    depot: Depot
    customers: tuple[Customer, ...]
    fleet: Fleet
    metric: Metric = Metric.EUCLIDEAN
    matrix: Matrix | None = None
    geographic: bool = False  # positions are degrees
    weight_unit: str = ""
    distance_unit: str = ""
    _: KW_ONLY
    more_depots: tuple[Depot, ...] = ()
    volume_unit: str = ""
    load_units: tuple[tuple[str, str], ...] = ()  # of further dimensions, by name; or a mapping
    speed: float | None = None  # distance an hour; `durations` go before it
    durations: Matrix | None = None  # minutes
    roads: Roads | None = None  # where both matrices came from a server or a map
    other_roads: tuple[RoadSet, ...] = ()  # for vehicles of other sizes than `roads.size`
    balance: float = 0.0  # what a vehicle's hours squared count beside the cost, to even them out
    split: bool = False  # an order that no vehicle can carry is divided

    def __post_init__(self) -> None:
        check_figures(self, self.name or "the instance", balance="balance")
        object.__setattr__(self, "customers", tuple(self.customers))
        object.__setattr__(self, "more_depots", tuple(self.more_depots))
        object.__setattr__(self, "metric", Metric(self.metric))
        units = (pair for pair in dict(self.load_units).items() if pair[1])
        object.__setattr__(self, "load_units", tuple(sorted(units)))
        if self.metric is Metric.GREAT_CIRCLE:
            object.__setattr__(self, "geographic", True)
            object.__setattr__(self, "distance_unit", "km")
        if len(self.customers) > MAX_CUSTOMERS:
            raise InputError(
                f"There are {len(self.customers):,} customers; the limit is {MAX_CUSTOMERS:,}."
            )
        counts = Counter(place.id for place in self.places)
        if repeated := [id_ for id_, count in counts.items() if count > 1]:
            raise InputError(f"These ids are used twice: {listed(repeated)}.")
        self._check_places()
        self._check_fleet()
        self._check_ends()
        self._check_driving_times()
        self._check_other_roads()
        if len(self._further_names) > MAX_FURTHER:
            raise InputError(
                f"There are {len(self._further_names)} further loads, and the limit is "
                f"{MAX_FURTHER}: {listed(self._further_names, 2 * MAX_FURTHER)}."
            )

    def _check_ends(self) -> None:
        depots = [depot.id for depot in self.depots]
        for each in self.fleet.table:
            if isinstance(each.end, str):
                if each.end not in ("", LAST_STOP, *depots):
                    raise InputError(
                        f"The end of {each.label} is {each.end}, but there is no such depot. Give "
                        f"a position, {LAST_STOP}, or one of {listed(depots)}."
                    )
                continue
            end = self._end_at(each.end)
            if end.id in self.nodes:
                raise InputError(
                    f"The end of {each.label} goes by {end.id}, which is a place's id."
                )
            if any(end.id not in matrix.rows for matrix in (self.matrix, self.durations) if matrix):
                raise InputError(
                    f"The end of {each.label} is the position {end.id}, which the matrix lacks. "
                    "Add that place to the matrix and to the depots, and name it as the end."
                )

    def _check_fleet(self) -> None:
        if self.fleet.floor is None and any(customer.items for customer in self.customers):
            raise InputError("Customers have items, but the fleet has no floor. Give --floor.")
        depots = [depot.id for depot in self.depots]
        for each in self.fleet.table:
            if each.floor is None and any(customer.items for customer in self.customers):
                raise InputError(f"Customers have items, but {each.label} has no floor.")
            if each.depot and each.depot not in depots:
                raise InputError(
                    f"The depot of {each.label} is {each.depot}, but there is no such depot. "
                    f"The instance has {listed(depots)}."
                )
        for customer in self.customers:
            if customer.depot and customer.depot not in depots:
                raise InputError(
                    f"The depot of {customer.label} is {customer.depot}, but there is no such "
                    f"depot. The instance has {listed(depots)}."
                )
        for name, customer in self.named_vehicles.items():
            if not name or (name not in self.fleet.by_name and self.fleet.type_of(name) is None):
                raise InputError(
                    f"{customer.label} names the vehicle {name}, which the fleet does not have. "
                    + _known_vehicles(self.fleet, name)
                )

    def _check_driving_times(self) -> None:
        if self.speed is not None:
            if not 1e-6 <= self.speed <= MAX_COORDINATE:
                raise InputError(f"The speed must be above 0, not {self.speed}.")
            object.__setattr__(self, "speed", float(self.speed))
        if self.durations is not None:
            rows = self.durations.rows
            if missing := [place.id for place in self.places if place.id not in rows]:
                raise InputError(f"The driving times lack {listed(missing)}.")

    def _check_other_roads(self) -> None:
        object.__setattr__(self, "other_roads", tuple(self.other_roads))
        if self.other_roads and self.roads is None:
            raise InputError("Roads for other sizes of vehicle go with roads from a map.")
        for each in self.other_roads:
            rows = each.matrix.rows.keys() & each.durations.rows.keys()
            if missing := [id_ for id_ in self.sites if id_ not in rows]:
                raise InputError(f"The roads for {each.size.label} lack {listed(missing)}.")

    def _check_places(self) -> None:
        if self.roads is not None and not (self.matrix and self.durations and self.geographic):
            raise InputError("Roads from a server need both matrices, latitude and longitude.")
        if (self.metric is Metric.MATRIX) != (self.matrix is not None):
            raise InputError("The metric `matrix` and a distance matrix go together.")
        if self.matrix is not None:
            if missing := [place.id for place in self.places if place.id not in self.matrix.rows]:
                raise InputError(f"The distance matrix lacks {listed(missing)}.")
        elif missing := [place.id for place in self.places if place.position is None]:
            raise InputError(f"These have no position: {listed(missing)}.")
        for place in self.sites.values() if self.geographic else ():
            at = place.position
            if at is not None and (abs(at.y) > 90 or abs(at.x) > 180):
                raise InputError(f"{place.id} is not on Earth: latitude {at.y}, longitude {at.x}.")

    @cached_property
    def places(self) -> tuple[Depot | Customer, ...]:
        """The first depot, the customers, other depots. A place's index is its node number."""
        return (self.depot, *self.customers, *self.more_depots)

    @property
    def depots(self) -> tuple[Depot, ...]:
        return (self.depot, *self.more_depots)

    def depot_of(self, vehicle_type: VehicleType) -> Depot:
        return next(
            (each for each in self.more_depots if each.id == vehicle_type.depot), self.depot
        )

    def supplies(self, vehicle_type: VehicleType, customer: Customer) -> bool:
        """Whether the customer may be served from these vehicles' depot."""
        return not customer.depot or customer.depot == self.depot_of(vehicle_type).id

    def end_of(self, vehicle_type: VehicleType) -> Depot | None:
        """Where its last trip ends; None for the last stop."""
        if isinstance(end := vehicle_type.end, Point):
            return self._end_at(end)
        own = None if end == LAST_STOP else self.depot_of(vehicle_type)
        return next((each for each in self.depots if end and each.id == end), own)

    def _end_at(self, at: Point) -> Depot:
        first, second = (at.y, at.x) if self.geographic else (at.x, at.y)
        return Depot(f"{first:.12g}, {second:.12g}", at)

    @cached_property
    def end_places(self) -> tuple[Depot, ...]:
        """The positions at which vehicles end. Each goes by its coordinates."""
        points = dict.fromkeys(each.end for each in self.fleet.table)
        return tuple(self._end_at(at) for at in points if isinstance(at, Point))

    @cached_property
    def sites(self) -> Mapping[str, Depot | Customer]:
        """By id, all that needs distances: the places and the end places."""
        return {place.id: place for place in (*self.places, *self.end_places)}

    @cached_property
    def road_sets(self) -> tuple[RoadSet, ...]:
        """One for each size of vehicle, the instance's own first; none without `roads`."""
        if not (self.roads and self.matrix and self.durations):
            return ()
        own = RoadSet(self.roads.size, self.matrix, self.durations, self.roads.unreachable)
        return (own, *self.other_roads)

    def as_driven_by(self, vehicle_type: VehicleType) -> "Instance":
        """The same, but its `matrix` and `durations` are of the roads that these vehicles may use.

        Types whose roads are equal get the very same object; for most, that is this instance.
        """
        if not self.other_roads:
            return self
        chosen = road_set_for(vehicle_type.road_size, self.road_sets)
        return self._by_size[chosen.size] or self

    @cached_property
    def _by_size(self) -> Mapping[VehicleSize, "Instance | None"]:
        """None is this instance, which must not refer to itself if its memory is to be freed."""
        assert self.roads is not None
        found: dict[tuple[Matrix, Matrix], Instance | None] = {}
        for each in self.road_sets:
            if not found:
                found[each.matrices] = None
            elif each.matrices not in found:
                found[each.matrices] = replace(
                    self,
                    matrix=each.matrix,
                    durations=each.durations,
                    roads=replace(self.roads, size=each.size, unreachable=each.unreachable),
                    other_roads=tuple(other for other in self.road_sets if other is not each),
                )
        return {each.size: found[each.matrices] for each in self.road_sets}

    @cached_property
    def dimensions(self) -> tuple[Dimension, ...]:
        """Those that any order or vehicle states; with none at all, the weight."""
        units, weight = dict(self.load_units), Dimension("weight", self.weight_unit)
        used = [Dimension(name, units.get(name, "")) for name in self._further_names]
        if self.uses("volume"):
            used.insert(0, Dimension("volume", self.volume_unit))
        if not used or self.uses("weight") or any(each.capacity for each in self.fleet.types):
            used.insert(0, weight)
        own_units = {"weight": self.weight_unit, "volume": self.volume_unit}
        return (*used, *dimensions_sharing(own_units, self.uses))

    @cached_property
    def _further_names(self) -> list[str]:
        stated = [*(c.amounts for c in self.customers), *(t.capacities for t in self.fleet.table)]
        return sorted({name for amounts in stated for name, _ in amounts})

    @cached_property
    def nodes(self) -> Mapping[str, int]:
        return {place.id: node for node, place in enumerate(self.places)}

    @cached_property
    def by_id(self) -> Mapping[str, Customer]:
        return {customer.id: customer for customer in self.customers}

    @cached_property
    def named_vehicles(self) -> Mapping[str, Customer]:
        """The vehicles and types that customers ask for or ban, each with one who does."""
        customers = reversed(self.customers)
        return {name: c for c in customers for name in (*c.only_vehicles, *c.not_vehicles)}

    @property
    def timed(self) -> bool:
        """Whether there are driving times. Without them no time is obeyed."""
        return self.speed is not None or self.durations is not None

    @property
    def has_clock(self) -> bool:
        """Whether times are those of the day. If nothing opens, they count from the start."""
        return self.timed and any(map(self.uses, ("opens", "more_windows", "ready")))

    @property
    def has_deadlines(self) -> bool:
        """Whether a route can be late or too long."""
        return self.timed and any(map(self.uses, ("closes", "more_windows", "max_duration")))

    @property
    def has_loading_time(self) -> bool:
        return any(d.service or d.service_per_item or d.service_per_weight for d in self.depots)

    def uses(self, field: str) -> bool:
        """Whether any customer, depot or vehicle type has this field at other than its default."""
        return field in self._used

    @cached_property
    def _used(self) -> frozenset[str]:
        kinds = (Customer, Depot, VehicleType)
        return frozenset(
            field.name
            for kind, records in zip(
                kinds, (self.customers, self.depots, self.fleet.types), strict=True
            )
            for field in fields(kind)
            if any(getattr(record, field.name) != field.default for record in records)
        )

    @property
    def has_costs(self) -> bool:
        """Whether a plan's cost can differ from its length."""
        by_hour = self.timed and (self.uses("hour_cost") or self.uses("overtime_cost"))
        return by_hour or self.uses("fixed_cost") or self.uses("distance_cost")

    def windows(
        self, place: Depot | Customer, vehicle_type: VehicleType | None = None
    ) -> tuple[Window, ...]:
        """When it is open, on the days on which these vehicles, or any, are out at such times."""
        own = self._fleet_hours if vehicle_type is None else self.working_hours[vehicle_type.name]
        return windows_of(place, own, self._fleet_hours)

    def hours(self, place: Depot | Customer, vehicle_type: VehicleType | None = None) -> Window:
        """From its first opening to its last closing; by default for the fleet as a whole."""
        return hull(self.windows(place, vehicle_type))

    def ready(self, customer: Customer) -> float:
        return 0.0 if customer.ready is None else self._fleet_hours.time(customer.ready)

    def shift(self, vehicle_type: VehicleType) -> Window:
        """The earliest departure and the latest end, with the hours of the depots there."""
        opens, end = self.hours(self.depot_of(vehicle_type), vehicle_type)[0], vehicle_type.closes
        place = self.end_of(vehicle_type)
        closes = math.inf if place is None else self.hours(place, vehicle_type)[1]
        return max(opens, vehicle_type.opens or 0.0), closes if end is None else min(closes, end)

    @cached_property
    def working_hours(self) -> Mapping[str, WorkingHours]:
        """By vehicle type."""
        return {each.name: WorkingHours.of(each, self.depot_of(each)) for each in self.fleet.types}

    @cached_property
    def _fleet_hours(self) -> WorkingHours:
        return WorkingHours(*hull(self.working_hours.values()))

    @cached_property
    def window_sets(self) -> tuple[tuple[VehicleType, ...], ...]:
        """The vehicle types, grouped by the windows that they meet. Most fleets are one group."""
        unlike = {(c.opens, c.closes, c.more_windows): c for c in self.customers}
        stated: list[Depot | Customer] = [*self.depots, *unlike.values()]
        groups: dict[object, list[VehicleType]] = {}
        for each in self.fleet.types:
            groups.setdefault(tuple(self.windows(p, each) for p in stated), []).append(each)
        return tuple(map(tuple, groups.values()))

    def floor_use(self, stops: Iterable[str], vehicle_type: str = "") -> float | None:
        """Of one vehicle that carries all these orders. It is above 1 if they are overbooked."""
        return self.fleet.floor_use((self.by_id[stop].area for stop in stops), 1, vehicle_type)


def _known_vehicles(fleet: Fleet, name: str) -> str:
    names = {each.name.casefold(): each.name for each in fleet.types if each.name}
    if near := get_close_matches(name.casefold(), names, cutoff=0.5):
        return f"Did you mean {' or '.join(names[each] for each in near)}?"
    return f"It has {listed([*names.values()])}." if names else "Name vehicles in a fleet table."


Probabilities = float | Mapping[str, float] | None


def resolve_probabilities(instance: Instance, given: Probabilities = None) -> dict[str, float]:
    """One probability a customer. Whom `given` leaves out has the file's probability, else 1."""
    if given is not None and not isinstance(given, Mapping):
        return dict.fromkeys(instance.by_id, checked_probability(given, "p"))
    chosen = given or {}
    if unknown := [id_ for id_ in chosen if id_ not in instance.by_id]:
        raise InputError(f"Probabilities are given for unknown customers: {listed(unknown)}.")
    return {
        customer.id: checked_probability(
            chosen.get(customer.id, 1.0 if customer.probability is None else customer.probability),
            f"The probability of {customer.id}",
        )
        for customer in instance.customers
    }
