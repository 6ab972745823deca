"""What is new about a day's vehicles, as somebody has typed it."""

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from engine.dispatch.shifts import Shifts
from engine.errors import InputError
from engine.model.roads import without_own_roads
from store.days import changes
from store.days.absences import checked_until
from store.days.drafts import Draft
from store.days.hiring import parse_hired
from store.engine_process import Call
from store.formats.values.times import parse_time
from store.identity import storable

_LONGEST_NAME = 100


def checked_driver(text: str) -> str:
    name = " ".join(storable(text).split())
    if len(name) > _LONGEST_NAME:
        raise InputError(
            f"The driver's name has {len(name):,} letters; the limit is {_LONGEST_NAME}."
        )
    return name


@dataclass(frozen=True, kw_only=True)
class VehicleNews:
    """A vehicle goes by its name or its number."""

    back: Sequence[str] = ()
    out: Sequence[str] = ()
    until: dt.date | None = None  # the last day of those that are `out`
    drivers: Sequence[tuple[str, str]] = ()  # with the name; a blank one is the usual driver
    late: Sequence[tuple[str, str]] = ()  # with the time; a blank one takes the late start back
    swaps: Sequence[tuple[str, str]] = ()
    hired: Sequence[str] = ()  # as `parse_hired` reads them

    def brought_back(self, draft: Draft, call: Call) -> Draft:
        for shift, name in {draft.shifts.named(name): name for name in self.back}.items():
            if not shift.out:
                shown = f"Vehicle {name}" if name.isdecimal() else name
                raise InputError(f"{shown} is not out on {draft.date}.")
            if draft.day is None:
                draft = replace(
                    draft, absent=tuple(a for a in draft.absent if a.vehicle != shift.id)
                )
            else:
                draft = changes.set_out(shift.id, False)(draft, call)
        return draft

    def held_back(self, draft: Draft, call: Call) -> Draft:
        """On a day under way, a late start also says that the vehicle has not left."""
        if draft.day is None or not self.late or (day := draft.present).under_way is None:
            return draft
        for name, time in self.late:
            if time and not any(text.startswith(name) for text in self.hired):
                shift, start = day.shifts.named(name).id, parse_time(time, "The late start")
                draft = changes.start_late(shift, start)(draft, call)
        return draft

    def broken_down(self, draft: Draft, call: Call) -> Draft:
        """A vehicle that is out after it has left did not drive all that was committed."""
        if draft.day is None or not self.out or (day := draft.present).under_way is None:
            return draft
        known = (name for name in self.out if not any(t.startswith(name) for t in self.hired))
        for shift in dict.fromkeys(map(day.shifts.named, known)):
            if not shift.out and day.under_way.of(shift.id).trips:
                draft = changes.note_breakdown(shift.id)(draft, call)
        return draft

    def applied_to(self, draft: Draft, warn: Callable[[str], object]) -> Shifts:
        """The draft's shifts with those that are hired, late or out, and their drivers."""
        shifts, standing = draft.shifts, draft.plan.standing
        in_use = [route.shift for route in draft.day.routes] if draft.day else []
        for text in self.hired:
            from store.roads import with_own_roads  # slow to import, and most days need none

            hired, like = parse_hired(text, standing.instance, shifts)
            if hired in (without_own_roads(each.hired) for each in shifts.hired if each.hired):
                continue  # so that a script can run twice
            standing.with_orders([], shifts.with_hired(hired))  # which says what is wrong with it
            instance = standing.instance
            own = instance.fleet.by_name[like]
            hired, warnings = with_own_roads(instance, hired, own, draft.orders)
            shifts = shifts.with_hired(hired, like, in_use)
            for warning in warnings:
                warn(warning)
        for name, time in self.late:
            departure = parse_time(time, "The late start") if time else None
            shifts = standing.with_late_start(shifts, shifts.named(name).id, departure)
        until = self.until and checked_until(self.until, draft.date)
        for name in self.out:
            shifts = shifts.with_out(shifts.named(name).id, until=until)
        for name, driver in self.drivers:
            shifts = shifts.with_driver(shifts.named(name).id, checked_driver(driver))
        return shifts

    def swapped(self, draft: Draft, call: Call) -> Draft:
        for names in self.swaps:
            first, second = (draft.current_day.shifts.named(name).id for name in names)
            draft = changes.swap(first, second)(draft, call)
        return draft


NO_NEWS = VehicleNews()
