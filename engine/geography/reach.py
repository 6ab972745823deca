"""The places to which a vehicle's size leaves it no road, and barring it from them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from engine.model import Customer, Instance, VehicleType, listed, road_set_for
from engine.plan import Route


def out_of_reach(instance: Instance, vehicle_type: VehicleType) -> tuple[str, ...]:
    sets = instance.road_sets
    return road_set_for(vehicle_type.road_size, sets).unreachable if sets else ()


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
    bars = barrable(instance)
    lifted = barrable(last) if last and last.roads and last.roads.bars else {}

    def barred(customer: Customer) -> Customer:
        names = [n for n in bars.get(customer.id, ()) if n not in lifted.get(customer.id, ())]
        return (
            replace(customer, not_vehicles=(*customer.not_vehicles, *names)) if names else customer
        )

    return replace(instance, customers=tuple(map(barred, instance.customers))) if bars else instance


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
            found.append(_no_road(each, labels))
    return found


def route_warnings(instance: Instance, routes: Iterable[Route]) -> list[str]:
    """One for each type that these routes send where it cannot go."""
    stranded: dict[VehicleType, list[str]] = {}
    for route in routes if instance.road_sets else ():
        each = instance.fleet.by_name.get(route.vehicle_type, instance.fleet.types[0])
        for id_ in filter(out_of_reach(instance, each).__contains__, route.stops):
            stranded.setdefault(each, []).append(instance.by_id[id_].label)
    return [_no_road(each, labels) for each, labels in stranded.items()]


def _no_road(vehicle_type: VehicleType, labels: Sequence[str]) -> str:
    who = f"{vehicle_type.label} ({vehicle_type.road_size.label})"
    return f"The map has no road by which {who} can reach {listed(labels, 12)}."
