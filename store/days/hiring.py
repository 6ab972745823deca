"""A vehicle that is hired for one day. It is like one of the fleet's, unless told otherwise."""

from dataclasses import replace
from itertools import count

from engine.dispatch.vehicles import Vehicles
from engine.errors import InputError
from engine.fields import VEHICLE_FIELDS, arguments, by_dimension
from engine.model import Instance, VehicleType, listed
from store.errors import unknown
from store.formats.values.fields import Units, parse_field

HIRED_FIELDS = [field for field in VEHICLE_FIELDS if field.name != "count"]


def hired_like(own: VehicleType, vehicles: Vehicles) -> VehicleType:
    taken = {each.name for _, each in vehicles.hired} | {each.name for each in vehicles.types}
    name = next(name for number in count(1) if (name := f"Rental {number}") not in taken)
    return replace(own, name=name, count=1, driver="")


def parse_hired(text: str, instance: Instance, vehicles: Vehicles) -> tuple[VehicleType, str]:
    """From text such as `HX 12; like=Van; fixed cost=150`. The name of its like comes with it."""
    given = {}
    for part in filter(str.strip, text.split(";")):
        label, sign, value = part.partition("=")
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
    return replace(hired_like(own, vehicles), **arguments(values, own)), own.name
