"""The options of `day` that change its vehicles."""

from collections.abc import Iterable
from dataclasses import replace

from engine.dispatch.adjust import set_out, swap
from engine.dispatch.vehicles import Vehicles
from engine.errors import InputError
from store.days.drafts import Draft
from store.days.hiring import parse_hired
from store.engine_process import Call
from store.formats.values.times import parse_time


def with_back(draft: Draft, call: Call, names: Iterable[str]) -> Draft:
    for number, name in {draft.vehicles.number_of(name): name for name in names}.items():
        if number not in draft.vehicles.out:
            shown = f"Vehicle {name}" if name.isdecimal() else name
            raise InputError(f"{shown} is not out on {draft.date}.")
        draft = draft.with_day(call(set_out, draft.plan.standing, draft.current_day, number, False))
    return draft


def changed(draft: Draft, hire: Iterable[str], out: Iterable[str], late: Iterable[str]) -> Vehicles:
    vehicles, instance = draft.vehicles, draft.plan.standing.instance
    in_use = [route.number for route in draft.day.routes] if draft.day else []
    for text in hire:
        hired, like = parse_hired(text, instance, vehicles)
        if all(hired != earlier for _, earlier in vehicles.hired):  # so that a script can run twice
            vehicles = vehicles.with_hired(hired, in_use, like)
    for text in late:
        name, time = _pair(text, "--late", "Van 2=09:30")
        departure = parse_time(time, "The late start") if time else None
        vehicles = draft.plan.standing.with_late_start(
            vehicles, vehicles.number_of(name), departure
        )
    return replace(vehicles, out=vehicles.out | {vehicles.number_of(name) for name in out})


def with_swaps(draft: Draft, call: Call, pairs: Iterable[str]) -> Draft:
    for text in pairs:
        day = draft.current_day
        first, second = map(day.fleet.number_of, _pair(text, "--swap", "Van 1=Truck 2"))
        draft = draft.with_day(call(swap, draft.plan.standing, day, first, second))
    return draft


def _pair(text: str, flag: str, example: str) -> tuple[str, str]:
    first, sign, second = text.rpartition("=")
    if not sign:
        raise InputError(f"{flag} needs a =, as in {flag} '{example}'; not {text}.")
    return first.strip(), second.strip()
