"""A customer's orders of one day as few visits.

A visit keeps its id while orders join or leave it, so it stays on its vehicle. The first has its
customer's id.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain, count
from typing import Any, NamedTuple

from engine.model.dimensions import OWN_FIELDS
from engine.model.orders import (
    Order,
    as_order,
    is_additional,
    members_of,
    order_id,
    orders_in,
    part_of,
)
from engine.model.places import MAX_ITEMS_PER_CUSTOMER, Customer
from engine.model.roads import OneOffStop

MayJoin = Callable[[Customer, Customer], bool]  # a visit as it is, and as it would be

_LONGEST = ("service", "service_per_item", "service_per_weight")


def with_added(
    visits: Iterable[Customer],
    new: Iterable[Customer],
    may_join: MayJoin | None = None,
    loaded: Container[str] = (),
) -> list[Customer]:
    """A new order replaces the one with its number, and one that has none.

    Without a number it replaces all of its customer's, but for the additional ones, which replace
    nothing. One with an id of its own replaces the visit with that id. No order joins a visit
    that is `loaded`.
    """
    by_customer: dict[str, list[Customer]] = {}
    for visit in visits:
        by_customer.setdefault(visit.customer, []).append(visit)
    fresh: dict[str, list[Customer]] = {}
    for stop in new:
        own = by_customer.setdefault(stop.customer, [])
        if part_of(stop) or (stop.id != stop.customer and not _is_numbered(stop)):
            own[:] = [*(visit for visit in own if visit.id != stop.id), stop]
        else:
            fresh.setdefault(stop.customer, []).extend(
                with_legs_of(o, stop) for o in orders_in(stop)
            )
    taken = {visit.id for own in by_customer.values() for visit in own} | by_customer.keys()
    for customer, orders in fresh.items():
        by_customer[customer] = _added(by_customer[customer], orders, taken, may_join, loaded)
    return _with_distinct_numbers([visit for own in by_customer.values() for visit in own])


def _added(
    visits: list[Customer],
    new: Sequence[Customer],
    taken: set[str],
    may_join: MayJoin | None,
    loaded: Container[str],
) -> list[Customer]:
    customer = new[0].customer
    known = [(order, visit.id in loaded) for visit in visits for order in orders_in(visit)]
    same = {order.id for order in new if any(order == old for old, _ in known)}
    old = {o.id for o, is_loaded in known if o.id not in same and _is_replaced(o, new, is_loaded)}
    new = [order for order in new if order.id not in same]
    before, visits = {visit.id: visit for visit in visits}, without_orders(visits, old)
    freed = [
        id_ for id_ in before if id_ not in {v.id for v in visits} and not part_of(before[id_])
    ]
    # What is left of a divided order is one again, to be divided anew with what joins it.
    if any(part_of(before[id_]) for id_ in before if before[id_] not in visits):
        new = [*(_as_whole(o) for v in visits if part_of(v) for o in orders_in(v)), *new]
        visits = [visit for visit in visits if not part_of(visit)]
    for order in new:
        for at, visit in enumerate(visits):
            orders = (*orders_in(visit), order)
            if not part_of(visit) and visit.id not in loaded and _go_together(orders):
                larger = visit_of(orders, visit)
                if may_join is None or may_join(visit, larger):
                    visits[at] = larger
                    break
        else:
            in_use = {visit.id for visit in visits}
            free = (id_ for id_ in (*freed, customer) if id_ not in in_use)
            id_ = next(free, None) or free_id((f"{customer}#{n}" for n in count(2)), taken)
            taken.add(id_)
            visits.append(_named(order, id_))
    return visits


def _as_whole(order: Customer) -> Customer:
    return replace(as_order(order), part=None)


def _is_numbered(stop: Customer) -> bool:
    return any(isinstance(order, Order) and order.number for order in members_of(stop))


class OrderKey(NamedTuple):
    """What an order is known by, on any day."""

    customer: str
    id: str
    shared_number: str = ""

    @classmethod
    def of(cls, order: Customer) -> "OrderKey":
        return cls(order.customer, order_id(order), as_order(order).shared_number)

    def matches(self, other: "OrderKey") -> bool:
        """An order matches itself and each of its parts."""
        same = self.id in (other.id, other.shared_number) or other.id == self.shared_number
        return same and self.customer == other.customer


def keys_of(visits: Iterable[Customer]) -> list[OrderKey]:
    """Of the orders that have a number or are carried over."""
    orders = (order for visit in visits for order in members_of(visit))
    return [OrderKey.of(order) for order in orders if _is_numbered(order)]


def _is_replaced(old: Customer, new: Sequence[Customer], is_loaded: bool) -> bool:
    for order in new:
        if _is_numbered(order) and _is_numbered(old):
            if OrderKey.of(order).matches(OrderKey.of(old)):
                return True
        elif not (
            is_additional(order) or is_additional(old) or (is_loaded and _is_numbered(order))
        ):
            return True
    return False


def free_id(candidates: Iterable[str], taken: Container[str]) -> str:
    return next(each for each in candidates if each not in taken)


def without_orders(visits: Iterable[Customer], ids: Collection[str]) -> list[Customer]:
    """`ids` are those of `orders_in`. A visit goes with its last order."""
    left = []
    for visit in visits:
        orders = orders_in(visit)
        if len(staying := [order for order in orders if order.id not in ids]) == len(orders):
            left.append(visit)
        elif staying:
            left.append(visit_of(staying, visit))
    return left


def with_changed(visit: Customer, change: Callable[[Customer], Customer]) -> Customer:
    """Each of its orders changed, so that their sum stays true."""
    if isinstance(visit, Order) and visit.joined:
        return visit_of([change(order) for order in visit.joined], visit)
    return change(visit)


def with_order_changed(visits: Iterable[Customer], old: Customer, new: Customer) -> list[Customer]:
    """`old` is one of `orders_in`. If it no longer goes with the others, it gets its own visit."""
    changed, apart = [], []
    for visit in visits:
        orders = [new if order.id == old.id else order for order in orders_in(visit)]
        if new not in orders:
            changed.append(visit)
        elif len(orders) == 1 or _go_together(orders):
            changed.append(visit_of(orders, visit))
        else:
            changed += without_orders([visit], {old.id})
            apart.append(with_legs_of(new, visit))
    for order in apart:
        names = chain([order.customer], (f"{order.customer}#{n}" for n in count(2)))
        changed.append(_named(order, free_id(names, {visit.id for visit in changed})))
    return changed


def visit_of(orders: Sequence[Customer], like: Customer) -> Customer:
    """One visit for all, with the id, the part and the roads of `like`."""
    if len(orders) == 1:
        visit = replace(as_order(orders[0]), part=part_of(like))
    else:
        members = tuple(Order.of(order, order.id, part=None) for order in orders)
        own = dict.fromkeys(("number", "shared_number", "since"), "")
        visit = Order.of(orders[0], joined=members, part=part_of(like), **own, **_sum_of(orders))
    return _named(with_legs_of(visit, like), like.id)


def _named(order: Customer, id_: str) -> Customer:
    return order if order.id == id_ else replace(as_order(order), id=id_)


def with_legs_of(order: Customer, like: Customer) -> Customer:
    if isinstance(like, OneOffStop) and not isinstance(order, OneOffStop):
        return OneOffStop.of(order, order.id, legs=like.legs, unreachable_for=like.unreachable_for)
    return order


def _go_together(orders: Sequence[Customer]) -> bool:
    """Whether one vehicle may bring them all at one time."""
    whole = _sum_of(orders)
    windows = {(order.opens, order.closes, order.more_windows) for order in orders}
    if len(windows) > 1 and any(order.more_windows for order in orders):
        return False
    closes = math.inf if whole["closes"] is None else whole["closes"]
    if len(windows) > 1 and (whole["opens"] or 0) >= closes:
        return False
    if len({order.ready for order in orders}) > 1 and whole["ready"] >= closes:
        return False
    if any(order.only_vehicles for order in orders) and not (
        {*whole["only_vehicles"]} - {*whole["not_vehicles"]}
    ):
        return False
    depots = {order.depot for order in orders if order.depot}
    return len(depots) <= 1 and len(whole["items"]) <= MAX_ITEMS_PER_CUSTOMER


def _sum_of(orders: Sequence[Customer]) -> dict[str, Any]:
    def stated(name: str) -> list[Any]:
        return [value for order in orders if (value := getattr(order, name)) not in (None, "", ())]

    amounts: dict[str, Decimal] = {}
    for name, amount in (pair for order in orders for pair in order.amounts):
        amounts[name] = amounts.get(name, Decimal(0)) + amount
    only, *others = stated("only_vehicles") or [()]
    optional = all(order.optional for order in orders)
    return {
        **{name: sum(stated(name)) for name in OWN_FIELDS},
        **{name: max(stated(name)) for name in _LONGEST},
        "amounts": amounts,
        "items": tuple(item for order in orders for item in order.items),
        "opens": max(stated("opens"), default=None),
        "closes": min(stated("closes"), default=None),
        "ready": max(stated("ready"), default=None),
        "depot": max(stated("depot"), default=""),
        "only_vehicles": tuple(name for name in only if all(name in each for each in others)),
        "not_vehicles": tuple(dict.fromkeys(n for order in orders for n in order.not_vehicles)),
        "notes": "; ".join(dict.fromkeys(stated("notes"))),
        "priority": max(order.priority for order in orders if optional or not order.optional),
        "prize": sum(stated("prize")) if optional else None,
    }


def _with_distinct_numbers(visits: list[Customer]) -> list[Customer]:
    """Outcomes go by order, so a number that two customers have gets the customer's id."""
    uses = Counter(order_id(order) for visit in visits for order in members_of(visit))

    def distinct(order: Customer) -> Customer:
        if not isinstance(order, Order) or uses[order.number] < 2:
            return order
        number, shared = f"{order.number}/{order.customer}", order.shared_number or order.number
        id_ = number if order.id == order.number != order.customer else order.id
        return replace(order, id=id_, number=number, shared_number=shared)

    if max(uses.values(), default=1) == 1:
        return visits
    return [with_changed(visit, distinct) for visit in visits]
