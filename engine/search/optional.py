"""The optional orders that a plan leaves out, and why."""

from collections.abc import Mapping
from dataclasses import replace

from engine.evaluation.screening import why_impossible
from engine.geography.roads import with_orders
from engine.model import Customer, Instance
from engine.options import Rules
from engine.plan import Plan, Unserved
from engine.search.job import Prizes


def prizes_of(instance: Instance) -> Prizes | None:
    values = {each.id: each.prize or 0.0 for each in instance.customers if each.optional}
    return Prizes(values) if values else None


def without_hopeless(instance: Instance, rules: Rules) -> tuple[Instance, dict[str, str]]:
    """An optional order that no vehicle can carry is no reason to refuse the others."""
    optional = (each for each in instance.customers if each.optional)
    reasons = {o.id: why for o in optional if (why := why_impossible(instance, o, rules))}
    if not reasons:
        return instance, {}
    return with_orders(instance, [c for c in instance.customers if c.id not in reasons]), reasons


def with_left_out(
    plan: Plan,
    instance: Instance,
    probabilities: Mapping[str, float],
    reasons: Mapping[str, str] | None = None,
) -> Plan:
    served = {stop for route in plan.routes for stop in route.stops}
    left = [each for each in instance.customers if each.optional and each.id not in served]
    if not left:
        return plan
    return replace(
        plan,
        unserved=tuple(Unserved(o.id, (reasons or {}).get(o.id) or not_worth(o)) for o in left),
        uncollected_prizes=sum((o.prize or 0.0) * probabilities[o.id] for o in left),
    )


def not_worth(order: Customer) -> str:
    return f"It is optional, and no place was found at which its prize of {order.prize:,.10g} pays."
