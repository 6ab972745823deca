"""The depots that customers and orders name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from engine.model import Customer, listed
from store.formats.report import Report, quoted
from store.formats.values.ends import depot_named
from store.formats.values.words import means_nothing


def with_known_depots(
    customers: Sequence[Customer], names: Mapping[str, str], rows: Mapping[str, int], report: Report
) -> list[Customer]:
    """With the ids of the depots that they name. `names` go by id."""
    unknown: dict[str, Customer] = {}

    def settled(customer: Customer) -> Customer:
        id_ = depot_named(customer.depot, names)
        if id_ is None and not (means_nothing(customer.depot) or customer.depot.lower() == "any"):
            unknown.setdefault(customer.depot, customer)
        return replace(customer, depot=id_ or "")

    found = [settled(each) if each.depot else each for each in customers]
    for name, customer in unknown.items():
        said = f"The depot of {customer.label} is {quoted(name)}, but there is no such depot."
        report.fault(f"{said} There are {listed([*names])}.", rows[customer.id], "depot")
    return found
