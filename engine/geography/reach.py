"""The places to which a vehicle's size leaves it no road, and barring it from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from engine.model import Customer, Instance, VehicleType, listed, road_set_for
from engine.plan import Route


def out_of_reach(instance: Instance, vehicle_type: VehicleType) -> tuple[str, ...]:
    sets = instance.road_sets
    return road_set_for(vehicle_type.road_size, sets).unreachable if sets else ()


def only_beyond(instance: Instance, vehicle_type: VehicleType, other: VehicleType) -> list[str]:
    """The customers that the type cannot reach although the other can."""
    beyond = set(out_of_reach(instance, vehicle_type)) - set(out_of_reach(instance, other))
    return sorted(beyond & instance.by_id.keys())


def kept_from(instance: Instance, name: str, ids: Iterable[str]) -> Instance:
    return _barred(instance, dict.fromkeys(ids, (name,)))


def _barred(instance: Instance, bars: Mapping[str, Sequence[str]]) -> Instance:
    def barred(customer: Customer) -> Customer:
        names = [name for name in bars.get(customer.id, ()) if name not in customer.not_vehicles]
        return (
            replace(customer, not_vehicles=(*customer.not_vehicles, *names)) if names else customer
        )

    return replace(instance, customers=tuple(map(barred, instance.customers))) if bars else instance


def unbarred(instance: Instance) -> dict[VehicleType, list[Customer]]:
    """The customers that a type cannot reach but may still be sent to."""
    found = {}
    for each in instance.fleet.types:
        customers = filter(None, map(instance.by_id.get, out_of_reach(instance, each)))
        if allowed := list(filter(each.may_serve, customers)):
            found[each] = allowed
    return found


def barrable(instance: Instance) -> dict[str, tuple[str, ...]]:
    """By customer, the types to bar. A stop is left as it is if no vehicle would remain for it."""
    names: dict[str, list[str]] = {}
    for vehicle_type, customers in unbarred(instance).items():
        for customer in customers:
            names.setdefault(customer.id, []).append(vehicle_type.name)
    types = instance.fleet.types
    return {
        id_: tuple(barred)
        for id_, barred in names.items()
        if any(each.name not in barred and each.may_serve(instance.by_id[id_]) for each in types)
    }


def with_bars(instance: Instance, last: Instance | None = None) -> Instance:
    """Bars are kept as `not_vehicles`. One that the user had lifted in `last` stays lifted."""
    lifted = barrable(last) if last and last.roads and last.roads.bars else {}
    bars = {
        id_: [name for name in names if name not in lifted.get(id_, ())]
        for id_, names in barrable(instance).items()
    }
    return _barred(instance, bars)


def barring(instance: Instance) -> Instance:
    """With its bars, and marked so that stops that come later get theirs."""
    if instance.roads is None:
        return instance
    return with_bars(replace(instance, roads=replace(instance.roads, bars=True)))


def reach_warnings(instance: Instance) -> list[str]:
    """One for each type that may be sent where it cannot go, its own depot included."""
    found, customers = [], unbarred(instance)
    for each in instance.fleet.types:
        ends = dict.fromkeys([instance.depot_of(each), instance.end_of(each)])
        labels = [f"its depot {p.id}" for p in ends if p and p.id in out_of_reach(instance, each)]
        if labels := [*labels, *(customer.label for customer in customers.get(each, ()))]:
            found.append(no_road(each, labels))
    return found


def route_warnings(instance: Instance, routes: Iterable[Route]) -> list[str]:
    """One for each type that these routes send where it cannot go."""
    stranded: dict[VehicleType, list[str]] = {}
    for route in routes if instance.road_sets else ():
        each = instance.fleet.type_named(route.vehicle_type)
        for id_ in filter(out_of_reach(instance, each).__contains__, route.stops):
            stranded.setdefault(each, []).append(instance.by_id[id_].label)
    return [no_road(each, labels) for each, labels in stranded.items()]


def no_road(vehicle_type: VehicleType, labels: Sequence[str]) -> str:
    who = f"{vehicle_type.label} ({vehicle_type.road_size.label})"
    return f"The map has no road by which {who} can reach {listed(labels, 12)}."
