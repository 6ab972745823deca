"""The shifts of a day: one for each vehicle, be it out, late, swapped or hired.

A shift is known by its id, which outlives swaps, other standing plans and edits of the fleet. Its
number is only its place in today's list. The vehicles of the standing plan come first, in that
plan's order. The rest of the fleet follows, and a hired vehicle gets the next free place.
"""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property

from engine.dispatch.lineup import Lineup, Vehicle
from engine.errors import InputError
from engine.model import VehicleType, listed
from engine.model.values import MAX_AMOUNT

# Beside a hired vehicle every type needs a name, so a fleet without one goes by this.
OWN_TYPE = "Vehicle"

_NAMELESS = VehicleType(OWN_TYPE, None, count=None)  # numbers the shifts of such a fleet
_MOST_HIRED = 100  # at once


@dataclass(frozen=True, slots=True)
class Shift:
    """One vehicle on one day."""

    id: str  # the vehicle's; in a fleet without names, Vehicle 1, Vehicle 2 and so on
    vehicle: Vehicle
    number: int  # that of the standing vehicle whose customers it has, or else a higher one
    usual_number: int  # before any swap
    _: KW_ONLY
    out: bool = False
    until: dt.date | None = None  # its last day out, where that was said
    earliest: float | None = None  # a late start
    stand_in: str = ""  # who drives in place of the usual driver
    hired: VehicleType | None = None
    like: str = ""  # for a hired vehicle, the type whose customers it may serve

    @property
    def swapped(self) -> bool:
        return self.number != self.usual_number

    @property
    def driver(self) -> str:
        return self.stand_in or self.vehicle.driver

    @property
    def affects_routes(self) -> bool:
        return bool(self.out or self.hired or self.swapped) or self.earliest is not None

    @property
    def is_usual(self) -> bool:
        return not (self.affects_routes or self.stand_in)

    @classmethod
    def of_hired(cls, vehicle_type: VehicleType, number: int, like: str) -> "Shift":
        name = vehicle_type.name
        vehicle = Vehicle(name, name, vehicle_type.driver)
        return cls(name, vehicle, number, number, hired=vehicle_type, like=like)


@dataclass(frozen=True)
class Shifts:
    """A fleet may have no end, so the shifts that are as usual are made when they are asked for."""

    lineup: Lineup
    changed: tuple[Shift, ...] = ()  # those that are not as usual, by number
    notices: tuple[str, ...] = field(default=(), compare=False)  # of what a fleet edit undid

    @property
    def standing(self) -> int:
        return self.lineup.standing

    @property
    def size(self) -> int | None:
        return self.lineup.size

    @property
    def alike(self) -> bool:
        return self.lineup.alike

    @cached_property
    def out(self) -> tuple[Shift, ...]:
        return tuple(shift for shift in self.changed if shift.out)

    @cached_property
    def hired(self) -> tuple[Shift, ...]:
        """In the order of their hiring."""
        hired = (shift for shift in self.changed if shift.hired)
        return tuple(sorted(hired, key=lambda shift: shift.usual_number))

    @property
    def late(self) -> tuple[Shift, ...]:
        return tuple(shift for shift in self.changed if shift.earliest is not None)

    @property
    def available(self) -> int | None:
        """How many can leave today."""
        if self.size is None:
            return None
        own = max(0, self.size - sum(not shift.hired for shift in self.out))
        return own + sum(not shift.out for shift in self.hired)

    def usable(self, shift: Shift) -> bool:
        """A standing route beyond a fleet with names has a place in the list, but no vehicle."""
        return self.alike or shift.vehicle.id is not None

    def label(self, id_: str) -> str:
        shift = self[id_]
        if shift.vehicle.id and (shift.hired or not self.alike):
            return shift.vehicle.id
        if any(
            each.trips > 1 for each in self.lineup.types[:1]
        ):  # its routes are numbered apart from it
            return f"Vehicle {shift.number}"
        if shift.number <= self.standing:
            return f"Route {shift.number}"
        return f"Extra {shift.number - self.standing}"

    # Finding a shift

    def __getitem__(self, id_: str) -> Shift:
        if (shift := self.get(id_)) is None:
            raise InputError(f"The fleet has no vehicle {id_}.")
        return shift

    def get(self, id_: str) -> Shift | None:
        if id_ in self._by_id:
            return self._by_id[id_]
        index = _NAMELESS.number_of(id_) if self.alike else self.lineup.index_without_count(id_)
        return None if index is None else self.of_fleet(index)

    def at(self, number: int) -> Shift:
        """The one in that place of today's list."""
        if (shift := self.find(number)) is None:
            raise InputError(f"The fleet has no vehicle {number}.")
        return shift

    def find(self, number: int) -> Shift | None:
        if number not in self._by_number:
            self._by_number[number] = self._usual(number)
        return self._by_number[number]

    def named(self, text: str) -> Shift:
        """The one with this label or number, as somebody has typed it."""
        name = " ".join(text.split())
        usable = list(filter(self.usable, self.listed))
        candidates = [*usable, *filter(None, [None if self.alike else self.get(name)])]
        for shift in candidates:
            if self.label(shift.id).casefold() == name.casefold():
                return shift
        numbered = self.find(int(name)) if name.isdecimal() and len(name) < 10 else None
        if numbered is not None and self.usable(numbered):
            return numbered
        names = listed([self.label(shift.id) for shift in usable])
        raise InputError(f"The fleet has no vehicle {text}. It has {names}.")

    @cached_property
    def listed(self) -> tuple[Shift, ...]:
        """In order, up to where only unchanged ones of types without a count are left."""
        counted = self.lineup.counted + len(self.hired)
        special = (shift.number for shift in self.changed if shift.hired or shift.swapped)
        return tuple(filter(None, map(self.find, range(1, max([counted, *special]) + 1))))

    def of_fleet(self, index: int) -> Shift | None:
        """The fleet's own vehicle in that place of a list without swaps or hired vehicles."""
        for hired in self.hired:
            index += hired.usual_number <= index
        usual = self._usual(index)
        return usual and next((shift for shift in self.changed if shift.id == usual.id), usual)

    def fleet_index(self, usual_number: int) -> int:
        """The reverse of `of_fleet`."""
        return usual_number - sum(hired.usual_number < usual_number for hired in self.hired)

    # Changing them

    def with_shifts(self, shifts: Iterable[Shift]) -> "Shifts":
        by_id = {shift.id: shift for shift in (*self.changed, *shifts)}
        changed = (shift for shift in by_id.values() if not shift.is_usual)
        return self._with_changed(changed)

    def with_out(self, id_: str, out: bool = True, until: dt.date | None = None) -> "Shifts":
        if not self.usable(shift := self[id_]):
            raise InputError(f"{self.label(id_)} has no vehicle of its own.")
        if until is not None and shift.hired:
            raise InputError(f"{self.label(id_)} is hired for this day only.")
        until = (until or shift.until) if out else None
        return self.with_shifts([replace(shift, out=out, until=until)])

    def with_driver(self, id_: str, driver: str) -> "Shifts":
        """A blank name is the usual driver."""
        shift = self[id_]
        stand_in = "" if driver == shift.vehicle.driver else driver
        return self.with_shifts([replace(shift, stand_in=stand_in)])

    def with_late(self, id_: str, departure: float | None) -> "Shifts":
        """None takes a late start back."""
        if departure is not None and not 0 <= departure <= MAX_AMOUNT:
            raise InputError(f"A late start must be a time of the day, not {departure}.")
        earliest = None if departure is None else float(departure)
        return self.with_shifts([replace(self[id_], earliest=earliest)])

    def with_swap(self, first: str, second: str) -> "Shifts":
        """The two exchange their places, and so their standing customers."""
        one, other = self[first], self[second]
        return self.with_shifts(
            [replace(one, number=other.number), replace(other, number=one.number)]
        )

    def with_hired(
        self, vehicle_type: VehicleType, like: str = "", in_use: Iterable[str] = ()
    ) -> "Shifts":
        """Each vehicle of the type is listed after all that are `in_use`."""
        if not vehicle_type.name.strip() or not 1 <= (vehicle_type.count or 0) <= _MOST_HIRED:
            raise InputError(f"Hired vehicles need a name, and a count from 1 to {_MOST_HIRED}.")
        names = [vehicle_type.vehicle_id(k + 1) for k in range(vehicle_type.count or 0)]
        if taken := [name for name in names if self.get(name)]:
            raise InputError(f"These vehicle names are used twice: {listed(taken)}.")
        before = [*self.changed, *filter(None, map(self.get, in_use))]
        last = max([self.lineup.counted, *(shift.number for shift in before)])
        if self.alike:
            last = max(last, self.size or 0)
        more = (
            Shift.of_hired(replace(vehicle_type, name=name, count=1), number, like)
            for number, name in enumerate(names, last + 1)
        )
        return self._with_changed([*self.changed, *more])

    def without_hired(self, id_: str) -> "Shifts":
        """Whoever it was swapped with gets its place."""
        if not (shift := self[id_]).hired:
            raise InputError(f"{self.label(id_)} is not a hired vehicle.")
        rest = self.with_swap(id_, self.at(shift.usual_number).id)
        others = (replace(each, number=each.usual_number) for each in rest.hired if each.id != id_)
        # The fleet's own vehicles that were listed after it move up.
        unswapped = rest._with_changed(others)
        places = {e.usual_number: unswapped[e.id].number for e in rest.changed if e.id != id_}
        return rest._with_changed(
            replace(each, number=places[each.number], usual_number=places[each.usual_number])
            for each in rest.changed
            if each.id != id_
        )

    def _with_changed(self, changed: Iterable[Shift]) -> "Shifts":
        in_order = sorted(changed, key=lambda shift: shift.number)
        bare = replace(self, changed=tuple(in_order))
        # Nameless vehicles go by other ids beside hired ones.
        renewed = (
            each if each.hired else replace(each, vehicle=bare._vehicle(each.usual_number))
            for each in in_order
        )
        return replace(self, changed=tuple(renewed))

    # Making the shifts that are as usual

    @cached_property
    def _by_number(self) -> dict[int, Shift | None]:
        return {shift.number: shift for shift in self.changed}

    @cached_property
    def _by_id(self) -> Mapping[str, Shift]:
        return {shift.id: shift for shift in (*self.listed, *self.changed)}

    def _usual(self, number: int) -> Shift | None:
        index = self.fleet_index(number)
        if self.lineup.at(index) is None:
            return None
        vehicle = self._vehicle(number)
        # No fleet table can give a vehicle the id of a route beyond the fleet.
        id_ = _NAMELESS.vehicle_id(index) if self.alike else vehicle.id or f"\0{index}"
        return Shift(id_, vehicle, number, number)

    def _vehicle(self, usual_number: int) -> Vehicle:
        own = self.lineup.at(self.fleet_index(usual_number)) or Vehicle(None)
        if self.hired and self.alike:
            return own._replace(id=own.id and own_id(own.id, self.size), type=OWN_TYPE)
        return own


def own_id(number: str, size: int | None) -> str:
    """What a vehicle without a name is called beside hired ones."""
    return OWN_TYPE if size == 1 else f"{OWN_TYPE} {number}"
