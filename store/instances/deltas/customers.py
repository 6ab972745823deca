"""A version's content as a delta: the customers that are new or changed, among spans of the rest.

The fleet is left out too, since the version's row has it in a column of its own.
"""

import json
from typing import Any

from engine.model import Customer, Instance
from engine.serial import Data, customer_to_data
from engine.serial.instances import data_with_customers
from store.instances.deltas.rows import Texts, delta_pays
from store.instances.deltas.spans import Rebuilt, spans
from store.project.tables import to_json

_SAMPLE = 50  # customers, to judge the size of them all


def customer_delta(previous: Instance, earlier: Texts, instance: Instance) -> str | None:
    """The content to store for `instance`. None if it is better stored whole."""
    if previous.geographic != instance.geographic:  # a stored position keeps its meaning
        return None
    positions = {customer.id: number for number, customer in enumerate(previous.customers)}
    entries = (
        positions[each.id] if _is_kept(each, previous) else customer_to_data(each)
        for each in instance.customers
    )
    delta = _text(instance, spans(entries))
    return delta if delta_pays(delta, earlier, _whole_size(instance)) else None


def _is_kept(customer: Customer, previous: Instance) -> bool:
    old = previous.by_id.get(customer.id)
    return old is customer or old == customer


def _text(instance: Instance, customers: list[Any]) -> str:
    data = data_with_customers(instance, customers, with_matrix=False)
    del data["fleet"]
    return to_json(data)


def _whole_size(instance: Instance) -> int:
    step = len(instance.customers) // _SAMPLE + 1
    sample = to_json([customer_to_data(each) for each in instance.customers[::step]])
    return len(_text(instance, [])) + step * len(sample)


def content_data(texts: Texts, fleet: str) -> Data:
    """The last of `texts`, as it would be if it had been stored whole."""
    data: Data = json.loads(texts[0])
    if len(texts) == 1:
        return data
    customers = Rebuilt()
    customers.apply(data["customers"])
    for data in map(json.loads, texts[1:]):
        customers.apply(data["customers"])
    return data | {"customers": customers.entries(), "fleet": json.loads(fleet)}
