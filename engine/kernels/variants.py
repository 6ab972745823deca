"""Which rules a search needs. Each set is compiled by itself, so unused rules cost nothing."""

from collections.abc import Mapping
from typing import NamedTuple

from engine.model import Instance
from engine.options import Options


class Variant(NamedTuple):
    risk: bool = False
    fleet: bool = False  # anything beyond one kind of vehicle with a weight and a floor


PLAIN = Variant()


def variant_for(
    instance: Instance, probabilities: Mapping[str, float], risk: float, homes: bool = False
) -> Variant:
    uncertain = any(chance < 1 for chance in probabilities.values())
    fleet = homes or instance.has_costs or instance.uses("volume") or bool(fleet_rules(instance))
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
        "second trips": instance.uses("trips"),
        "windows and shifts": instance.has_deadlines,
    }
    return [name for name, is_used in used.items() if is_used]
