"""Each customer's part of the committed days."""

from collections import defaultdict
from decimal import Decimal

from engine.costing.driven import Driven
from engine.costing.savings import savings
from engine.costing.shares import shares
from engine.dispatch.hired import day_instance
from engine.dispatch.serial import day_from_data
from engine.model import Instance
from store.reports.figures import ITEMS, Figures
from store.reports.stored_days import StoredDay
from store.reports.units import amounts_of


class CostToServe:
    def __init__(self) -> None:
        self.figures: dict[str, Figures] = defaultdict(Figures)
        self.names: dict[str, str] = {}  # as of each one's last order

    def add(self, stored: StoredDay, version: Instance) -> None:
        """`version` is the one that the day was dispatched on."""
        routes = [route | {"load": []} for route in stored.data["routes"]]  # slow, and not needed
        day = day_from_data(stored.data | {"routes": routes})
        instance = day_instance(version, day.served, day.shifts)
        self.names.update((order.customer, order.name) for order in day.orders)
        for route in routes:
            stored.count_stops(route, [self.figures[customer] for customer in route["stops"]])
        for shift in dict.fromkeys(route.shift for route in day.routes):
            self._add_shift(stored, Driven.of(instance, day.trips_of(shift)))
        for customer, figures in stored.left_out():
            self.figures[customer].unserved += figures.unserved
            self.figures[customer].skipped += figures.skipped

    def _add_shift(self, stored: StoredDay, driven: Driven) -> None:
        conversion, factor = stored.conversion, stored.cost_factor
        distance = conversion.distance
        for order, share in zip(driven.orders, shares(driven), strict=True):
            figures, amounts = self.figures[order.customer], amounts_of(order)
            figures.add_amounts(conversion.amounts(amounts) | {ITEMS: Decimal(len(order.items))})
            figures.add_cost(stored.date, share.cost * factor)
            figures.length += share.length * distance
            figures.minutes += share.minutes
        for customer, saved in savings(driven).items():
            self.figures[customer].saving += saved * factor
