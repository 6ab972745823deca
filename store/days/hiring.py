"""A vehicle that is hired for one day. It is like one of the fleet's, unless told otherwise."""

import re
from dataclasses import replace
from decimal import ROUND_FLOOR
from itertools import count

from engine.dispatch.shifts import Shifts
from engine.errors import InputError
from engine.fields import VEHICLE_FIELDS, arguments, by_dimension
from engine.model import Floor, Instance, VehicleType, listed
from store.errors import unknown
from store.formats.values.fields import Units, parse_field
from store.formats.values.rates import distance_in
from store.formats.values.units import converted, room_in

_FURTHER_BREAK = re.compile(r"(?i)^ *(eu|us) *$|\d.* (after|between) ")
HIRED_FIELDS = [field for field in VEHICLE_FIELDS if field.name != "count"]


def hired_like(own: VehicleType, shifts: Shifts) -> VehicleType:
    taken = {shift.id for shift in shifts.hired} | {each.name for each in shifts.lineup.types}
    name = next(name for number in count(1) if (name := f"Rental {number}") not in taken)
    return replace(own, name=name, count=1, driver="")


def hired_in_units_of(new: Instance, shifts: Shifts, old: Instance) -> Shifts:
    """Two tonnes must not become two kilograms because a new version counts in those."""

    def in_new_units(hired: VehicleType) -> VehicleType:
        was, now, floor = dict(old.load_units), dict(new.load_units), hired.floor
        if floor and new.fleet.floor and floor.unit != (unit := new.fleet.floor.unit):
            width = converted(floor.width, floor.unit, unit, ROUND_FLOOR)
            floor = Floor(width, converted(floor.length, floor.unit, unit, ROUND_FLOOR), unit)
        further = ((n, room_in(a, was.get(n, ""), now.get(n, ""))) for n, a in hired.capacities)
        return replace(
            hired,
            capacity=hired.capacity and room_in(hired.capacity, old.weight_unit, new.weight_unit),
            volume=hired.volume and room_in(hired.volume, old.volume_unit, new.volume_unit),
            capacities=tuple(further),
            floor=floor,
            max_distance=hired.max_distance
            and distance_in(hired.max_distance, old.distance_unit, new.distance_unit),
        )

    return shifts.with_shifts(
        replace(shift, hired=in_new_units(shift.hired)) for shift in shifts.hired if shift.hired
    )


def parse_hired(text: str, instance: Instance, shifts: Shifts) -> tuple[VehicleType, str]:
    """From text such as `HX 12; like=Van; fixed cost=150`. The name of its like comes with it."""
    given: dict[str, str] = {}
    key = ""
    for part in filter(str.strip, text.split(";")):
        label, sign, value = part.partition("=")
        if key == "break" and not sign and _FURTHER_BREAK.search(part):
            given[key] += f";{part}"
            continue
        key = " ".join(label.replace("_", " ").replace("-", " ").casefold().split())
        given[key if sign else "vehicle"] = (value if sign else part).strip()
    types, like = instance.fleet.by_name, given.pop("like", None)
    if like is None and len(types) > 1:
        raise InputError(
            f"Say which of {listed([*types])} the hired vehicle is like, as in "
            f'"HX 12; like={next(iter(types))}". That also tells which customers it may serve.'
        )
    own = (
        instance.fleet.types[0] if like is None else types.get(like) or instance.fleet.type_of(like)
    )
    if own is None:
        raise unknown("vehicle", like or "", types)
    fields = {field.label.casefold(): field for field in by_dimension(HIRED_FIELDS, instance)}
    if wrong := given.keys() - fields.keys():
        raise InputError(f"A vehicle has no {min(wrong)}. It has like, {', '.join(fields)}.")
    units = Units.of(instance)
    values = {fields[key]: parse_field(fields[key], given[key], units) for key in given}
    return replace(hired_like(own, shifts), **arguments(values, own)), own.name
