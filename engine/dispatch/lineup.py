"""A fleet's own vehicles in a day's order: those of the standing plan, and then the rest."""

from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

from engine.model import MAX_CUSTOMERS, Fleet, VehicleType
from engine.plan import Plan


class Vehicle(NamedTuple):
    id: str | None  # None for a standing route beyond the fleet
    type: str = ""
    driver: str = ""


@dataclass(frozen=True)
class Lineup:
    """Places count from 1. Types without a count take turns after all others, without end."""

    standing: int  # the vehicles of the standing plan, which can exceed the fleet
    size: int | None  # of the fleet, without hired vehicles
    _: KW_ONLY
    types: tuple[VehicleType, ...] = ()  # the fleet table, if there is one
    planned: tuple[Vehicle, ...] = ()  # the standing ones, unless their ids are their numbers

    @classmethod
    def of(cls, fleet: Fleet, plan: Plan) -> "Lineup":
        """A route whose vehicle has left the fleet gets a free one, of its own type if possible."""
        firsts = [trips[0] for trips in plan.by_vehicle]
        planned: dict[int, Vehicle] = {}
        named = {route.vehicle_id for route in firsts}
        for index, route in enumerate(firsts):
            vehicle = same_vehicle(fleet, Vehicle(route.vehicle_id, route.vehicle_type))
            if vehicle and (vehicle.id == route.vehicle_id or vehicle.id not in named):
                planned[index] = vehicle
        free = {each.name: _others(each, planned.values()) for each in fleet.types}
        largest_first = sorted(fleet.types, key=lambda each: each.size, reverse=True)
        lost = [index for index in range(len(firsts)) if index not in planned]
        if len(fleet.types) > 1:
            lost.sort(key=lambda index: -firsts[index].weight)
        for index in lost:
            own = fleet.by_name.get(firsts[index].vehicle_type)
            types = [own] if own else largest_first
            found = (vehicle for each in types for vehicle in free[each.name])
            planned[index] = next(found, Vehicle(None, types[0].name))
        lineup = cls(len(firsts), fleet.vehicles, types=fleet.table)
        in_order = tuple(planned[index] for index in range(len(firsts)))
        if lineup.alike and in_order == tuple(map(lineup.at, range(1, len(firsts) + 1))):
            return lineup
        return replace(lineup, planned=in_order)

    @cached_property
    def alike(self) -> bool:
        """Whether the fleet's vehicles have no names. Any of them then takes any standing route."""
        return not (self.types and self.types[0].name)

    def at(self, index: int) -> Vehicle | None:
        if index < 1:
            return None
        if self.alike and not self.planned:
            if index <= (self.size or index):
                return Vehicle(str(index), "", self._types[0].driver)
            return Vehicle(None) if index <= self.standing else None
        if index <= self.standing:
            return self.planned[index - 1]
        if (index := index - self.standing - 1) < len(self._extras):
            return self._extras[index]
        if not self.unlimited or (index := index - len(self._extras)) > MAX_CUSTOMERS * 10:
            return None
        turn, kind = divmod(index, len(self.unlimited))
        return next(islice(_others(self.unlimited[kind], self.planned), turn, None))

    def index_without_count(self, id_: str) -> int | None:
        """The reverse of `at`, for the vehicles of types without a count."""
        for kind, each in enumerate(self.unlimited):
            if number := each.number_of(id_):
                standing = (each.number_of(vehicle.id or "") for vehicle in self.planned)
                turn = number - 1 - sum(other < number for other in standing if other)
                return self.standing + len(self._extras) + turn * len(self.unlimited) + kind + 1
        return None

    @property
    def counted(self) -> int:
        """How many come before those of types without a count."""
        return self.standing + len(self._extras)

    @cached_property
    def _types(self) -> tuple[VehicleType, ...]:
        return self.types or Fleet(None, None, self.size).types

    @cached_property
    def unlimited(self) -> list[VehicleType]:
        return [each for each in self._types if each.count is None]

    @cached_property
    def _extras(self) -> list[Vehicle]:
        """Of the types with a count, the vehicles that have no standing route."""
        planned = self.planned or [Vehicle(str(n + 1)) for n in range(self.standing)]
        others = (_others(each, planned) for each in self._types if each.count)
        return [vehicle for each in others for vehicle in islice(each, MAX_CUSTOMERS)]


def same_vehicle(fleet: Fleet, vehicle: Vehicle) -> Vehicle | None:
    """In this version of the fleet. Van is Van 1 once there are two, and the other way round."""
    if vehicle.id is None:
        return None
    if own := fleet.type_of(vehicle.id):
        return Vehicle(vehicle.id, own.name, own.driver)
    own = fleet.by_name.get(vehicle.type) if vehicle.type else None
    if own is not None and vehicle.id in (own.name, f"{own.name} 1"):
        return Vehicle(own.vehicle_id(1), own.name, own.driver)
    return None


def _others(vehicle_type: VehicleType, taken: Iterable[Vehicle]) -> Iterator[Vehicle]:
    ids = {vehicle.id for vehicle in taken}
    every = map(vehicle_type.vehicle_id, islice(count(1), vehicle_type.count))
    return (Vehicle(id_, vehicle_type.name, vehicle_type.driver) for id_ in every if id_ not in ids)
