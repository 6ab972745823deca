"""A fleet as a file gave it, with its units, and in those of an instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from dataclasses import field as attribute
from decimal import Decimal

from engine.errors import InputError
from engine.model import Dimension, Fleet, listed
from store.formats.matrices.cells import DISTANCE
from store.formats.options import Load
from store.formats.parsing.columns import (
    Column,
)
from store.formats.report import Question
from store.formats.values.fields import Units
from store.formats.values.loads import spelled_load
from store.formats.values.rates import distance_in
from store.formats.values.units import (
    CUBIC_METRES,
    KILOGRAMS,
    converts,
    floor_in,
    room_in,
)


@dataclass(frozen=True)
class FleetReading:
    fleet: Fleet
    warnings: tuple[str, ...] = ()
    weight_unit: str = ""
    volume_unit: str = ""
    distance_unit: str = ""  # that the distance costs are for
    columns: tuple[Column, ...] = ()  # of its file, each header after `fleet: `
    load_units: Mapping[str, str] = attribute(default_factory=dict)  # of each further dimension
    questions: tuple[Question, ...] = ()
    unavailable: tuple[str, ...] = ()  # the names in rows that were left out
    range_unit: str = ""

    @property
    def units(self) -> Units:
        return Units(self.weight_unit, self.volume_unit, loads=self.load_units)

    def in_units(self, units: Units) -> "FleetReading":
        """Where either side has no unit, the numbers stay as they are."""
        names = {name: spelled_load(name, units.loads) for name in self.load_units}
        own = {names.get(name, name): unit for name, unit in self.units.by_dimension.items()}
        wanted = own | {name: u or own.get(name, "") for name, u in units.by_dimension.items()}
        for name, unit in own.items():
            _refuse_unlike(name, unit, wanted[name])
        kilometres, ratio = DISTANCE.sizes, 1.0
        if {self.distance_unit, units.distance} <= kilometres.keys():
            ratio = kilometres[units.distance] / kilometres[self.distance_unit]

        def room(amount: Decimal, name: str) -> Decimal:
            return room_in(amount, own[name], wanted[name])

        types = (
            replace(
                each,
                capacity=each.capacity and room(each.capacity, "weight"),
                volume=each.volume and room(each.volume, "volume"),
                capacities=tuple(
                    (names[n], room(amount, names[n])) for n, amount in each.capacities
                ),
                floor=each.floor and floor_in(each.floor, units.size),
                distance_cost=each.distance_cost * ratio,
                max_distance=each.max_distance
                and distance_in(each.max_distance, self.range_unit, units.distance),
            )
            for each in self.fleet.types
        )
        weight, volume = wanted["weight"], wanted["volume"]
        loads = {name: wanted[name] for name in (*names.values(), *units.loads)}
        found = FleetReading(Fleet.of(types), self.warnings, weight, volume, load_units=loads)
        return replace(found, range_unit=units.distance or self.range_unit)

    def with_capacities(self, given: Sequence[Load], *, keep_own: bool) -> "FleetReading":
        """Typed ones are for the types that have none. They also replace what all were given."""
        types, units = self.fleet.types, dict(self.load_units)
        for load in given:
            name = spelled_load(load.name, units)
            units[name] = units.get(name) or load.unit
            _refuse_unlike(name, load.unit, units[name])
            amount, dimension = room_in(load.amount, load.unit, units[name]), Dimension(name)
            replaces = not keep_own and len(set(map(dimension.capacity, types))) == 1
            types = tuple(
                replace(each, capacities=tuple((dict(each.capacities) | {name: amount}).items()))
                if replaces or not dimension.capacity(each)
                else each
                for each in types
            )
        return replace(self, fleet=Fleet.of(types), load_units=units)


def _refuse_unlike(dimension: str, own: str, wanted: str) -> None:
    if own and own.casefold() != wanted.casefold() and not converts(own, wanted):
        said = {
            "weight": f"The capacity is in {own}, but weights are in {wanted}. "
            f"Only {listed([*KILOGRAMS])} convert.",
            "volume": f"A vehicle's volume is in {own}, not in {wanted}. "
            f"Only {listed([*CUBIC_METRES])} convert.",
        }
        further = f"The capacity for {dimension} is in {own}, but the loads are in {wanted}."
        raise InputError(said.get(dimension, further))
