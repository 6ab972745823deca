"""Which vehicles a day can use.

Vehicles are numbered from 1. The first ones are those of the standing plan, in its order. The rest
of the fleet follows, and a hired vehicle gets a number when it is hired. A vehicle keeps its number
on all its trips.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import count, islice
from typing import NamedTuple

from engine.errors import InputError
from engine.model import MAX_CUSTOMERS, Fleet, VehicleType, listed
from engine.model.values import MAX_AMOUNT
from engine.plan import Plan

# Beside a hired vehicle every type needs a name, so a fleet without one goes by this.
OWN_TYPE = "Vehicle"


class Vehicle(NamedTuple):
    id: str | None  # None for a standing route beyond the fleet
    type: str = ""
    driver: str = ""
    hired: bool = False


@dataclass(frozen=True)
class Vehicles:
    standing: int  # the vehicles of the standing plan, which can exceed the fleet
    size: int | None  # of the fleet, without hired vehicles
    out: frozenset[int] = frozenset()
    _: KW_ONLY
    types: tuple[VehicleType, ...] = ()  # the fleet table, if there is one
    planned: tuple[Vehicle, ...] = ()  # the standing ones, unless their ids are their numbers
    hired: tuple[tuple[int, VehicleType], ...] = ()
    like: tuple[tuple[str, str], ...] = ()  # a hired vehicle, and the type whose access it has
    late: tuple[tuple[int, float], ...] = ()  # and the earliest departure
    swaps: tuple[tuple[int, int], ...] = ()  # a number, and the number whose vehicle it has today

    @classmethod
    def of(cls, fleet: Fleet, plan: Plan) -> "Vehicles":
        """A route whose vehicle has left the fleet gets a free one, of its own type if possible."""
        firsts = [trips[0] for trips in plan.by_vehicle]
        planned: dict[int, Vehicle] = {}
        for index, route in enumerate(firsts):
            if route.vehicle_id and (own := fleet.type_of(route.vehicle_id)):
                planned[index] = Vehicle(route.vehicle_id, own.name, own.driver)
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
        vehicles = cls(len(firsts), fleet.vehicles, types=fleet.table)
        in_order = tuple(planned[index] for index in range(len(firsts)))
        if vehicles.alike and in_order == tuple(map(vehicles.vehicle, range(1, len(firsts) + 1))):
            return vehicles
        return replace(vehicles, planned=in_order)

    @cached_property
    def alike(self) -> bool:
        """Whether the fleet's vehicles have no names. Any of them then takes any standing route."""
        return not (self.types and self.types[0].name)

    @property
    def changed(self) -> bool:
        """Whether the dispatcher has changed anything about them for the day."""
        return bool(self.out or self._special)

    @property
    def available(self) -> int | None:
        """How many can leave today."""
        return None if self.size is None else max(0, self.size + len(self.hired) - len(self.out))

    def vehicle(self, number: int) -> Vehicle:
        if (found := self._find(number)) is None:
            raise InputError(f"The fleet has no vehicle {number}.")
        return found

    def exists(self, number: int) -> bool:
        found = self._find(number)
        return found is not None and (self.alike or found.id is not None)

    def number_of(self, name: str) -> int:
        """Of the vehicle with this id, label or number, as somebody has typed it."""
        wanted, numbers = " ".join(name.split()).casefold(), self._known()
        for unlimited in self._unlimited:
            if (index := unlimited.number_of(" ".join(name.split()))) and index <= MAX_CUSTOMERS:
                numbers = range(1, numbers.stop + index * len(self._unlimited))
        existing = list(filter(self.exists, numbers))
        for number in existing:
            if self.label(number).casefold() == wanted:
                return number
        if wanted.isdecimal() and len(wanted) < 10 and self.exists(int(wanted)):
            return int(wanted)
        names = listed([self.label(number) for number in existing])
        raise InputError(f"The fleet has no vehicle {name}. It has {names}.")

    def label(self, number: int) -> str:
        vehicle = self._find(number)
        if vehicle and vehicle.id and (vehicle.hired or not self.alike):
            return vehicle.id
        if self.types and self.types[0].trips > 1:  # its routes are numbered apart from it
            return f"Vehicle {number}"
        return vehicle_label(number, self.standing)

    def excess(self, running: Collection[int]) -> int:
        """How many of the `running` vehicles are too many; negative when more could leave."""
        if self.size is None or not self.alike:
            return -1
        if not self.hired:
            return len(running) - max(0, self.size - len(self.out))
        own, out = (sum(not self.vehicle(n).hired for n in each) for each in (running, self.out))
        return own - max(0, self.size - out)

    def may_leave(self, number: int, running: Collection[int]) -> bool:
        """Whether the vehicle is among the `running` ones or can join them."""
        if number in running:
            return True
        if number in self.out or not self.exists(number):
            return False
        return self.excess(running) < 0 or self.vehicle(number).hired

    def idle(self, running: Collection[int]) -> list[int]:
        """Who stays home, the extra vehicles first. Of those without names or end, only a few."""
        first, busy = self.standing + 1, {*running, *self.out}
        extras = {number for number in self._special if number >= first}

        def free() -> Iterator[int]:
            return (n for n in count(first) if n not in busy and n not in self._special)

        if self.alike:
            extras.add(next(free()))
        else:
            extras.update(self._known()[self.standing :])
            for each in self._unlimited:
                extras.add(next(n for n in free() if self.vehicle(n).type == each.name))
        numbers = (*sorted(extras), *range(1, first))
        return [number for number in numbers if number not in busy and self.exists(number)]

    def driving(self, running: Collection[int]) -> dict[int, Vehicle]:
        """Who drives for each of these numbers. One beyond the fleet takes an idle vehicle."""
        idle = (self.vehicle(n) for n in count(1) if n not in running and n not in self.out)
        free = (vehicle for vehicle in idle if vehicle.id and not vehicle.hired)
        own = {number: self.vehicle(number) for number in sorted(running)}
        return {number: vehicle if vehicle.id else next(free) for number, vehicle in own.items()}

    def with_hired(
        self, vehicle_type: VehicleType, in_use: Iterable[int] = (), like: str = ""
    ) -> "Vehicles":
        """Each vehicle of the type gets a number above all that are `in_use`."""
        if not vehicle_type.name.strip() or not 1 <= (vehicle_type.count or 0) <= 100:
            raise InputError("Hired vehicles need a name, and a count from 1 to 100.")
        last = max([self.standing + len(self._extras), *in_use, *self.out, *self._special])
        if self.alike:
            last = max(last, self.size or 0)
        more = [
            (last + index, replace(vehicle_type, name=vehicle_type.vehicle_id(index), count=1))
            for index in range(1, (vehicle_type.count or 0) + 1)
        ]
        alike = ((each.name, like) for _, each in more if like)
        return replace(self, hired=(*self.hired, *more), like=(*self.like, *alike))

    def without_hired(self, number: int) -> "Vehicles":
        """A number that it had by a swap gets its earlier vehicle back."""
        if not self.vehicle(number).hired:
            raise InputError(f"{self.label(number)} is not a hired vehicle.")
        own = dict(self.swaps).get(number, number)
        rest = self.with_swap(number, own).with_late(own, None)
        hired = tuple(entry for entry in self.hired if entry[0] != own)
        like = tuple(entry for entry in self.like if entry[0] != self.vehicle(number).id)
        return replace(rest, hired=hired, like=like, out=rest.out - {own})

    def with_late(self, number: int, departure: float | None) -> "Vehicles":
        """None takes a late start back."""
        self.vehicle(number)
        late = {n: time for n, time in self.late if n != number}
        if departure is not None:
            if not 0 <= departure <= MAX_AMOUNT:
                raise InputError(f"A late start must be a time of the day, not {departure}.")
            late[number] = float(departure)
        return replace(self, late=tuple(sorted(late.items())))

    def with_swap(self, first: int, second: int) -> "Vehicles":
        """The two numbers exchange their vehicles, which stay out or late."""
        other, has = {first: second, second: first}, dict(self.swaps)
        has |= {first: has.get(second, second), second: has.get(first, first)}
        return replace(
            self,
            out=frozenset(other.get(number, number) for number in self.out),
            late=tuple(sorted((other.get(number, number), time) for number, time in self.late)),
            swaps=tuple(sorted(pair for pair in has.items() if pair[0] != pair[1])),
        )

    def carried_over(self, earlier: "Vehicles") -> "Vehicles":
        """With the changes that were made to `earlier`, which may be of another plan or fleet."""
        changes = {"out": earlier.out, "hired": earlier.hired, "late": earlier.late}
        same = replace(self, **changes, like=earlier.like, swaps=earlier.swaps)  # type: ignore[arg-type]
        if same == earlier:
            return same
        result = self
        for _, hired in earlier.hired:
            result = result.with_hired(hired, (), dict(earlier.like).get(hired.name, ""))
        for number in sorted({*earlier.out, *dict(earlier.late)}):
            old, new = earlier.vehicle(number), number
            if old.hired or not (self.alike or earlier.alike):
                new = result.number_with(old.id) or 0
            if result.exists(new):
                result = result.with_late(new, dict(earlier.late).get(number))
                if number in earlier.out:
                    result = replace(result, out=result.out | {new})
        # A swap holds for as long as the same two routes have the same vehicles.
        swapped = replace(result, swaps=earlier.swaps)
        if all(swapped._find(number) == earlier._find(number) for number, _ in earlier.swaps):
            for number, _ in earlier.swaps:
                if (holder := result.number_with(earlier.vehicle(number).id)) is not None:
                    result = result.with_swap(number, holder)
        return result

    def number_with(self, vehicle_id: str | None) -> int | None:
        """Of the vehicle with exactly this id."""
        last = self._known().stop
        for each in self._unlimited if vehicle_id else ():
            last += min(each.number_of(vehicle_id or "") or 0, MAX_CUSTOMERS) * len(self._unlimited)
        vehicles = ((number, self._find(number)) for number in range(1, last))
        return next((n for n, found in vehicles if found and found.id == vehicle_id), None)

    def _known(self) -> range:
        """The numbers up to where only types without a count are left."""
        last = self.standing + len(self._extras) + len(self.hired)
        return range(1, max([last, *(number for number, _ in (*self.hired, *self.swaps))]) + 1)

    def _find(self, number: int) -> Vehicle | None:
        if self.swaps:
            number = dict(self.swaps).get(number, number)
        if hired := dict(self.hired).get(number):
            return Vehicle(hired.name, hired.name, hired.driver, hired=True)
        found = self._own(number - sum(other < number for other, _ in self.hired))
        if found and self.hired and self.alike:
            return found._replace(id=found.id and own_id(found.id, self.size), type=OWN_TYPE)
        return found

    def _own(self, index: int) -> Vehicle | None:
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
        if not self._unlimited or (index := index - len(self._extras)) > MAX_CUSTOMERS * 10:
            return None
        turn, kind = divmod(index, len(self._unlimited))
        return next(islice(_others(self._unlimited[kind], self.planned), turn, None))

    @cached_property
    def _special(self) -> set[int]:
        return {number for number, _ in (*self.hired, *self.late, *self.swaps)}

    @cached_property
    def _types(self) -> tuple[VehicleType, ...]:
        return self.types or Fleet(MAX_AMOUNT, None, self.size).types

    @cached_property
    def _unlimited(self) -> list[VehicleType]:
        return [each for each in self._types if each.count is None]

    @cached_property
    def _extras(self) -> list[Vehicle]:
        """Of the types with a count, the vehicles that have no standing route."""
        planned = self.planned or [Vehicle(str(n + 1)) for n in range(self.standing)]
        others = (_others(each, planned) for each in self._types if each.count)
        return [vehicle for each in others for vehicle in islice(each, MAX_CUSTOMERS)]


def _others(vehicle_type: VehicleType, taken: Iterable[Vehicle]) -> Iterator[Vehicle]:
    ids = {vehicle.id for vehicle in taken}
    every = map(vehicle_type.vehicle_id, islice(count(1), vehicle_type.count))
    return (Vehicle(id_, vehicle_type.name, vehicle_type.driver) for id_ in every if id_ not in ids)


def own_id(number: str, size: int | None) -> str:
    """What a vehicle without a name is called beside hired ones."""
    return OWN_TYPE if size == 1 else f"{OWN_TYPE} {number}"


def vehicle_label(number: int, standing: int) -> str:
    return f"Route {number}" if number <= standing else f"Extra {number - standing}"
