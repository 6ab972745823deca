"""What becomes of a day's shifts when the fleet is edited, or another plan is adopted."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from engine.dispatch.day import Day, Standing
from engine.dispatch.hired import day_instance
from engine.dispatch.lineup import same_vehicle
from engine.dispatch.shifts import Shift, Shifts
from engine.errors import InputError

_GONE = ""  # the id of no shift


class FleetEdit:
    """`shifts` are those of `standing`, with all that was said about the `earlier` ones."""

    def __init__(self, earlier: Shifts, standing: Standing) -> None:
        self._earlier, self._instance, usual = earlier, standing.instance, standing.shifts
        self._notices = list(earlier.notices)
        self.shifts = usual
        if earlier.lineup == usual.lineup and not self._why_not_hired(earlier):
            self.shifts = earlier
            return
        for shift in earlier.hired:
            self._hire_again(shift)
        for shift in earlier.changed:
            self._keep_what_was_said(shift)
        for shift in earlier.changed:
            self._keep_swapped(shift)
        self.shifts = replace(self.shifts, notices=tuple(self._notices))

    def counterpart(self, shift: Shift) -> Shift | None:
        """The same vehicle now. One without a name is known by its place alone."""
        now = self.shifts.get(shift.id)
        if shift.hired and now is not None and now.hired:
            return now
        if not shift.hired and (self._earlier.alike or self.shifts.alike):
            now = self.shifts.of_fleet(self._earlier.fleet_index(shift.usual_number))
            return now if now is not None and self.shifts.usable(now) else None
        vehicle = None if self.shifts.alike else same_vehicle(self._instance.fleet, shift.vehicle)
        return self.shifts.get(vehicle.id or "") if vehicle else None

    def applied_to(self, day: Day) -> Day:
        """As a start for `amend`. The trips of a vehicle that is gone pass to any stand-in."""
        if self.shifts is day.shifts:
            return day
        driving = [day.shifts[id_] for id_ in dict.fromkeys(route.shift for route in day.routes)]
        now: dict[str, str] = {}
        for shift in sorted(driving, key=lambda shift: self.shifts.get(shift.id) is None):
            if (same := self.counterpart(shift)) and same.id not in now.values():
                now[shift.id] = same.id
        notices = []
        for shift in (shift for shift in driving if shift.id not in now):
            other = self._stand_in(shift)
            if other is not None and other.id not in now.values():
                now[shift.id], outcome = other.id, f"{self.shifts.label(other.id)} takes over"
            else:
                now[shift.id], outcome = _GONE, "its stops need other vehicles"
            if not shift.hired:
                notices.append(f"{day.label(shift.id)} is no longer in the fleet; {outcome}.")
        return replace(day.handed_over(now), shifts=self.shifts, notices=tuple(notices))

    def _stand_in(self, shift: Shift) -> Shift | None:
        """For a vehicle that is gone: whoever has its standing customers now."""
        if shift.number > min(self._earlier.standing, self.shifts.standing):
            return None
        now = self.shifts.at(shift.number)
        return now if self.shifts.usable(now) and not now.out else None

    def _hire_again(self, shift: Shift) -> None:
        assert shift.hired is not None
        if self.counterpart(shift) is not None:
            self._notices.append(f"{shift.id} is in the fleet now, and no longer hired.")
            return
        before = self.shifts.find(shift.usual_number - 1)  # so that no other changes its place
        try:
            hired = self.shifts.with_hired(shift.hired, shift.like, [before.id] if before else [])
        except InputError as error:
            why = error.message
        else:
            why = self._why_not_hired(hired)
        if why:
            self._notices.append(f"The hire of {shift.id} has ended. {why}")
            return
        self.shifts, instance = hired, self._instance
        if shift.like and shift.like not in instance.fleet.by_name and instance.named_vehicles:
            self._notices.append(
                f"{shift.id} was hired like {shift.like}, which the fleet no longer has. "
                "Check that it may serve its stops."
            )

    def _why_not_hired(self, shifts: Shifts) -> str:
        if shifts.hired:
            with_items = (customer for customer in self._instance.customers if customer.items)
            try:  # one of those is enough to ask for a floor
                day_instance(self._instance, list(islice(with_items, 1)), shifts)
            except InputError as error:
                return error.message
        return ""

    def _keep_what_was_said(self, shift: Shift) -> None:
        out_or_late = shift.out or shift.earliest is not None
        if not (out_or_late or shift.stand_in):
            return
        if (now := self.counterpart(shift)) is not None:
            now = replace(now, out=shift.out, until=shift.until, earliest=shift.earliest)
            self.shifts = self.shifts.with_shifts([now]).with_driver(now.id, shift.stand_in)
        elif out_or_late and not shift.hired:
            label, was = self._earlier.label(shift.id), "out" if shift.out else "late"
            self._notices.append(
                f"{label} was {was}, but is no longer in the fleet. "
                f"If it only has another name, say again that it is {was}."
            )

    def _keep_swapped(self, shift: Shift) -> None:
        if not shift.swapped or (now := self.counterpart(shift)) is None:
            return
        place = next(self._places_instead_of(shift.number), None)
        if place is not None:
            self.shifts = self.shifts.with_swap(now.id, self.shifts.at(place).id)

    def _places_instead_of(self, number: int) -> Iterator[int]:
        """The place of the vehicle that usually had this one, or else that very place."""
        usual = next(each for each in self._earlier.changed if each.usual_number == number)
        if (now := self.counterpart(usual)) is not None:
            yield now.usual_number
        if number <= min(self._earlier.standing, self.shifts.standing):
            yield number
