"""What is new about a day's vehicles, as somebody has typed it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.dispatch.vehicles import Vehicles
from engine.errors import InputError
from store.days import changes
from store.days.drafts import Draft
from store.days.hiring import parse_hired
from store.engine_process import Call
from store.formats.values.times import parse_time


@dataclass(frozen=True, kw_only=True)
class VehicleNews:
    """A vehicle goes by its name or its number."""

    back: Sequence[str] = ()
    out: Sequence[str] = ()
    late: Sequence[tuple[str, str]] = ()  # with the time; a blank one takes the late start back
    swaps: Sequence[tuple[str, str]] = ()
    hired: Sequence[str] = ()  # as `parse_hired` reads them

    def brought_back(self, draft: Draft, call: Call) -> Draft:
        for number, name in {draft.vehicles.number_of(name): name for name in self.back}.items():
            if number not in draft.vehicles.out:
                shown = f"Vehicle {name}" if name.isdecimal() else name
                raise InputError(f"{shown} is not out on {draft.date}.")
            draft = changes.set_out(number, False)(draft, call)
        return draft

    def applied_to(self, draft: Draft) -> Vehicles:
        """The draft's vehicles with those that are hired, late or out."""
        vehicles, standing = draft.vehicles, draft.plan.standing
        in_use = [route.number for route in draft.day.routes] if draft.day else []
        for text in self.hired:
            hired, like = parse_hired(text, standing.instance, vehicles)
            if all(hired != earlier for _, earlier in vehicles.hired):  # a script can run twice
                vehicles = vehicles.with_hired(hired, in_use, like)
        for name, time in self.late:
            departure = parse_time(time, "The late start") if time else None
            vehicles = standing.with_late_start(vehicles, vehicles.number_of(name), departure)
        return replace(vehicles, out=vehicles.out | set(map(vehicles.number_of, self.out)))

    def swapped(self, draft: Draft, call: Call) -> Draft:
        for names in self.swaps:
            first, second = map(draft.current_day.fleet.number_of, names)
            draft = changes.swap(first, second)(draft, call)
        return draft


NO_NEWS = VehicleNews()
