"""Which rules a search needs. Each set is compiled by itself, so unused rules cost nothing."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.fields import CUSTOMER_FIELDS, LIMITS_OF_TIME, VEHICLE_FIELDS, Field
from engine.kernels.network import road_sets
from engine.model import Instance, VehicleType
from engine.options import Options


class Variant(NamedTuple):
    risk: bool = False
    fleet: bool = False  # anything beyond one kind of vehicle with one load dimension and a floor


PLAIN = Variant()


def variant_for(
    instance: Instance, probabilities: Mapping[str, float], risk: float, homes: bool = False
) -> Variant:
    uncertain = any(chance < 1 for chance in probabilities.values())
    fleet = (
        homes or instance.has_costs or len(instance.dimensions) > 1 or bool(fleet_rules(instance))
    )
    return Variant(risk > 0 and uncertain, fleet)


def variants_for(
    instance: Instance, probabilities: Mapping[str, float], options: Options
) -> list[Variant]:
    """All that a solve needs: the risk auto is chosen by dispatching steady days."""
    steady = [variant_for(instance, probabilities, 0, homes=True)] * options.auto_risk
    return [variant_for(instance, probabilities, options.risk), *steady]


def fleet_rules(instance: Instance) -> list[str]:
    """Those rules of the instance that only method `search` can obey, by name."""
    used = {
        "several vehicle types": len(instance.fleet.types) > 1,
        "several depots": bool(instance.more_depots),
        "customers who admit only some vehicles": bool(instance.named_vehicles),
        "optional orders": instance.uses("prize"),
        "second trips": instance.uses("trips"),
        "windows and shifts": instance.has_deadlines,
        "customers with a depot of their own": any(each.depot for each in instance.customers),
        "overtime": instance.timed and instance.uses("overtime_cost"),
        "fair hours": instance.timed and instance.balance > 0,
        "vehicles that end elsewhere": any(_ends_elsewhere(instance)),
    }
    return [name for name, is_used in used.items() if is_used] + walk_rules(instance)


def walk_rules(instance: Instance) -> list[str]:
    """Those that no summary of `engine.evaluation.segments` decides, so that the walk is asked."""
    timed = instance.timed
    used = {
        "windows by day and by night": timed and len(instance.window_sets) > 1,
        "loading time": timed and instance.has_loading_time,
        "roads by vehicle type": len(road_sets(instance)) > 1,
        # A further trip changes where the one before it ends.
        "second trips with another end": any(each.trips > 1 for each in _ends_elsewhere(instance)),
    }
    declared = dict.fromkeys(field.rule for field in _walked_fields(instance))
    return [*declared, *(name for name, is_used in used.items() if is_used)]


def walks_compiled(instance: Instance) -> bool:
    """Whether a day's repairs would be too slow with the walk in plain Python."""
    return any(field.name in LIMITS_OF_TIME for field in _walked_fields(instance))


def _walked_fields(instance: Instance) -> list[Field]:
    used = (f for f in (*CUSTOMER_FIELDS, *VEHICLE_FIELDS) if f.rule and instance.uses(f.name))
    return [field for field in used if instance.timed or field.name not in LIMITS_OF_TIME]


def _ends_elsewhere(instance: Instance) -> list[VehicleType]:
    types = instance.fleet.table
    return [each for each in types if instance.end_of(each) != instance.depot_of(each)]
