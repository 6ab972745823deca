"""Which shifts can leave beside those that are running.

This is for the inner loops of dispatch. They index shifts by number as they do orders by node, and
neither outlives one `DayProblem`.
"""

from collections.abc import Collection, Iterator, Mapping
from itertools import count

from engine.dispatch.lineup import Vehicle
from engine.dispatch.shifts import OWN_TYPE, Shifts


class Availability:
    def __init__(self, shifts: Shifts, gone: Mapping[int, str | None] | None = None) -> None:
        """`gone` has the vehicles, by their ids, that are in use whatever trips they still get."""
        self.shifts, self.gone = shifts, gone or {}
        self.out = frozenset(shift.number for shift in shifts.out)
        self.hired = frozenset(shift.number for shift in shifts.hired)
        self._apart = {
            shift.number
            for shift in shifts.changed
            if shift.hired or shift.swapped or shift.earliest is not None
        } | self.gone.keys()

    def exists(self, number: int) -> bool:
        shift = self.shifts.find(number)
        return shift is not None and self.shifts.usable(shift)

    def vehicle(self, number: int) -> Vehicle:
        return self.shifts.at(number).vehicle

    def label(self, number: int) -> str:
        return self.shifts.label(self.shifts.at(number).id)

    def number_with(self, vehicle_id: str) -> int | None:
        """Of the vehicle that a customer asks for or bans."""
        shifts = self.shifts
        candidates = [
            *shifts.listed,
            shifts.get(vehicle_id),
            shifts.get(f"{OWN_TYPE} {vehicle_id}"),
        ]
        return next((s.number for s in candidates if s and s.vehicle.id == vehicle_id), None)

    def excess(self, running: Collection[int]) -> int:
        """How many of the `running` vehicles are too many; negative when more could leave."""
        size = self.shifts.size
        if size is None or not self.shifts.alike:
            return -1
        if self.gone:
            running = {*running, *self.gone} - self.out
        if not self.hired:
            return len(running) - max(0, size - len(self.out))
        return len({*running} - self.hired) - max(0, size - len(self.out - self.hired))

    def may_leave(self, number: int, running: Collection[int]) -> bool:
        """Whether the vehicle is among the `running` ones or can join them."""
        if number in running:
            return True
        if number in self.out or not self.exists(number):
            return False
        return number in self.hired or number in self.gone or self.excess(running) < 0

    def idle(self, running: Collection[int]) -> list[int]:
        """Who stays home, the extra vehicles first. Of those without names or end, only a few."""
        shifts, busy = self.shifts, {*running, *self.out}
        first = shifts.standing + 1
        extras = {number for number in self._apart if number >= first}

        def free() -> Iterator[int]:
            return (n for n in count(first) if n not in busy and n not in self._apart)

        if shifts.alike:
            extras.add(next(free()))
        else:
            extras.update(shift.number for shift in shifts.listed[shifts.standing :])
            for each in shifts.lineup.unlimited:
                extras.add(next(n for n in free() if self.vehicle(n).type == each.name))
        numbers = (*sorted(extras), *range(1, first))
        return [number for number in numbers if number not in busy and self.exists(number)]

    def driving(self, running: Collection[int]) -> dict[int, Vehicle]:
        """Who drives for each of these numbers. One beyond the fleet takes an idle vehicle."""
        taken = {*running, *self.out, *self.hired, *self.gone}
        idle = (self.vehicle(number) for number in count(1) if number not in taken)
        free = (vehicle for vehicle in idle if vehicle.id and vehicle.id not in self.gone.values())
        own = {number: self.vehicle(number) for number in sorted(running)}
        own |= {n: own[n]._replace(id=id_) for n, id_ in self.gone.items() if n in own and id_}
        return {number: vehicle if vehicle.id else next(free) for number, vehicle in own.items()}
