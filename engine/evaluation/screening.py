"""What can be ruled out by arithmetic, before any solving."""

from engine.errors import InputError
from engine.kernels.problem import Problem
from engine.model import Customer, Instance, plain
from engine.options import Rules

_MOST_LISTED = 20


def refuse_impossible_orders(instance: Instance, rules: Rules) -> None:
    reasons = [
        reason
        for customer in instance.customers
        if (reason := why_impossible(instance, customer, rules))
    ]
    if len(reasons) > _MOST_LISTED:
        reasons[_MOST_LISTED:] = [f"{len(reasons) - _MOST_LISTED:,} more orders do not fit either."]
    if reasons:
        raise InputError("\n".join(reasons), "No vehicle can carry this order")


def why_impossible(instance: Instance, customer: Customer, rules: Rules) -> str | None:
    """Why even an empty vehicle cannot take this order, with both figures."""
    capacity, floor = instance.fleet.capacity, instance.fleet.floor
    if customer.weight > capacity:
        unit = f" {instance.weight_unit}".rstrip()
        return (
            f"The order of {customer.label} weighs {customer.weight}{unit}, "
            f"but a vehicle carries {capacity}{unit}."
        )
    if floor is None:
        return None
    unit = f" {floor.unit}".rstrip()
    for item in customer.items:
        straight = item.width <= floor.width and item.length <= floor.length
        turned = item.length <= floor.width and item.width <= floor.length
        if not (straight or (turned and item.rotate and rules.rotate)):
            return (
                f"An item of {customer.label} is {item.width} wide and {item.length}{unit} long"
                f"{' and may not be turned' if turned else ''}, "
                f"but the floor is {floor.width} wide and {floor.length}{unit} long."
            )
    if customer.area > floor.area:
        square = f"{unit}²" if unit else ""
        return (
            f"The items of {customer.label} cover {plain(customer.area)}{square}, "
            f"but the floor has {plain(floor.area)}{square}."
        )
    return None


def vehicles_needed(problem: Problem) -> int:
    """A lower bound on the vehicles that hold every order at once."""
    goods = problem.goods
    totals = (
        (sum(goods.weight.tolist()), goods.capacity),
        (sum(goods.area.tolist()), goods.floor_width * goods.floor_length),
        (len(goods.weight) - 1, goods.max_stops),
    )
    return max(-(-total // limit) for total, limit in totals)
