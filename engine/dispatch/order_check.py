"""A visit must be its orders, no more and no less, and an order must be in one visit."""

from collections import Counter
from collections.abc import Iterator, Sequence

from engine.model import Customer, Dimension, Order, listed


def order_faults(visits: Sequence[Customer], dimensions: Sequence[Dimension]) -> Iterator[str]:
    ids = Counter[str]()
    for visit in visits:
        if not isinstance(visit, Order) or not visit.joined:
            ids[(isinstance(visit, Order) and visit.number) or visit.id] += 1
            continue
        ids.update(order.id for order in visit.joined)
        same_items = visit.items == tuple(item for each in visit.joined for item in each.items)
        if not same_items or any(d.total(visit.joined) != d.amount(visit) for d in dimensions):
            yield f"The goods of {visit.id} are not those of its orders."
        for order in visit.joined:
            if order.customer != visit.customer or not _suits(visit, order):
                yield f"The visit to {visit.id} does not suit its order {order.id}."
    if twice := [id_ for id_, count in ids.items() if count > 1]:
        yield f"These orders are in the day more than once: {listed(twice)}."


def _suits(visit: Customer, order: Customer) -> bool:
    in_time = (
        (visit.opens or 0) >= (order.opens or 0)
        and (visit.ready or 0) >= (order.ready or 0)
        and (order.closes is None or (visit.closes is not None and visit.closes <= order.closes))
    )
    return in_time and visit.urgency >= order.urgency
