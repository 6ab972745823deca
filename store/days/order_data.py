"""A day's JSON with the orders under their own numbers, for the system that they came from."""

from typing import Any

from engine.dispatch.day import Day
from engine.model.orders import numbers_of, orders_in
from engine.serial import Data, order_id_from_data


def with_numbers(data: Data, day: Day) -> Data:
    """A visit goes by its first order. `order_numbers` has all of them."""
    if not any(map(numbers_of, day.orders)):
        return data

    def name(stop: str) -> str:
        visit = day.by_id[stop]
        return next((order.id for order in orders_in(visit) if numbers_of(order)), stop)

    def entry(stored: Data) -> Data:
        stop = order_id_from_data(stored)
        if not (numbers := numbers_of(day.by_id[stop])):
            return stored
        return stored | {"order": name(stop), "order_numbers": list(numbers)}

    def box(stored: Data) -> Data:
        visit, item = day.by_id[order_id_from_data(stored)], stored["item"]
        order = [each for each in orders_in(visit) for _ in each.items][item]
        return stored | {"order": order.id} if numbers_of(order) else stored

    def route(stored: Data) -> Data:
        stops = stored.get("orders") or stored["stops"]
        changed: dict[str, Any] = {
            "orders": list(map(name, stops)),
            "order_numbers": [list(numbers_of(day.by_id[stop])) for stop in stops],
        }
        for key, renamed in (("schedule", entry), ("load", box)):
            if stored.get(key):
                changed[key] = list(map(renamed, stored[key]))
        return stored | changed

    entries = {key: list(map(entry, data[key])) for key in ("moved", "unserved")}
    return data | entries | {"routes": list(map(route, data["routes"]))}
