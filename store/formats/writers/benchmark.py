"""An instance in the text format of the public 2L-CVRP instances."""

from engine.errors import InputError
from engine.model import Customer, Instance, Metric
from store.text import clean


def benchmark_text(instance: Instance, instance_class: int = 0) -> str:
    """Places are numbered from the depot's 0. The format has no names and no probabilities."""
    floor = instance.fleet.floor
    if floor is None or instance.metric is not Metric.EUCLIDEAN:
        raise InputError("The benchmark format needs a floor and straight-line distances.")
    if instance.fleet.capacity is None:
        raise InputError("The benchmark format needs the weight that a vehicle carries.")
    customers = instance.customers
    places = (Customer("0", instance.depot.position), *customers)
    lines = [
        f"Instance: {clean(instance.name)}",
        f"Class: {instance_class:2}",
        f"{len(customers):5} --- number of customers (no depot)",
        f"{instance.fleet.vehicles or max(len(customers), 1):5} --- number of vehicles",
        f"{sum(len(customer.items) for customer in customers):5} --- number of items",
        "Capacity - height - width of vehicles",
        f"{instance.fleet.capacity:>6} {floor.length:>6} {floor.width:>6}",
        "Node - x - y - demand",
    ]
    for node, place in enumerate(places):
        assert place.position is not None
        lines.append(f"{node:5} {place.position.x:7} {place.position.y:7} {place.weight:>7}")
    lines.append("Node - number of items - h - w for each item")
    for node, place in enumerate(places):
        sizes = "".join(f" {item.length:>4} {item.width:>4}" for item in place.items)
        lines.append(f"{node:5} {len(place.items):3}{sizes}")
    return "\n".join(lines) + "\n"
