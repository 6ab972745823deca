"""A day's orders, of which a customer may have several."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any, NamedTuple

from engine.model.places import Customer

_MADE_UP = re.compile(r"@\d{4}-\d\d-\d\d$")


class Part(NamedTuple):
    """Of goods that were divided because no vehicle could carry them."""

    place: int
    of: int

    def __str__(self) -> str:
        return f"{self.place} of {self.of}"


@dataclass(frozen=True, slots=True, eq=False)
class Order(Customer):
    """Goods for a customer or a one-off place on one day, with all that dispatch must know of it.

    Routes know it by its `id`. A `Customer` among a day's orders is the order that has its id.
    """

    _: KW_ONLY
    customer: str = ""  # its id; by default the order's own
    number: str = ""  # in the user's own system; with a suffix where several orders share one
    shared_number: str = ""  # in that case, the number without the suffix
    part: Part | None = None
    since: str = ""  # if it is carried over: the date for which it was first ordered
    joined: tuple["Order", ...] = ()  # if it stands for several orders that make one visit

    def __post_init__(self) -> None:
        Customer.__post_init__(self)
        object.__setattr__(self, "customer", self.customer or self.id)

    @classmethod
    def of(cls, usual: Customer, id_: str = "", **own: Any) -> "Order":
        """For the same customer, with the fields that the order has of its `own`."""
        values = _values(usual) | own
        values.update(id=id_ or usual.customer, customer=usual.customer)
        return cls(**values)

    @property
    def label(self) -> str:
        if self.id == self.customer:
            return super(Order, self).label  # with slots, the short form finds another class
        return f"{self.id} (for {self.name or self.customer})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Customer) or not {type(self), type(other)} <= {Customer, Order}:
            return NotImplemented
        return (self.customer, _values(self)) == (other.customer, _values(other))

    __hash__ = Customer.__hash__


_OF_CUSTOMERS = [each.name for each in fields(Customer)]
_OF_ORDERS = {
    f.name: f.default for f in fields(Order) if f.name not in (*_OF_CUSTOMERS, "customer")
}


def _values(order: Customer) -> dict[str, Any]:
    return {name: getattr(order, name) for name in _OF_CUSTOMERS} | marks_of(order)


def marks_of(order: Customer) -> dict[str, Any]:
    """Those of its fields that no customer has, as far as it uses them."""
    if not isinstance(order, Order):
        return {}
    return {name: getattr(order, name) for name in _OF_ORDERS if getattr(order, name)}


def as_order(order: Customer) -> Order:
    return order if isinstance(order, Order) else Order.of(order)


def orders_in(stop: Customer) -> tuple[Customer, ...]:
    """The orders that one visit serves. The id of each is its number, if it has one."""
    if not isinstance(stop, Order):
        return (stop,)
    return stop.joined or (replace(stop, id=stop.number) if stop.number else stop,)


def members_of(stop: Customer) -> tuple[Customer, ...]:
    """As `orders_in`, and far quicker, but a lone order keeps its visit's id."""
    return (isinstance(stop, Order) and stop.joined) or (stop,)


def order_id(order: Customer) -> str:
    """The id that `orders_in` gives it."""
    return (isinstance(order, Order) and order.number) or order.id


def numbers_of(stop: Customer) -> tuple[str, ...]:
    """Of the orders that one visit serves, as the user's own system has them."""
    orders = (stop.joined or (stop,)) if isinstance(stop, Order) else ()
    numbers = (each.shared_number or each.number for each in orders)
    return tuple(dict.fromkeys(n for n in numbers if n and not _MADE_UP.search(n)))


def made_up_number(id_: str, date: str) -> str:
    """For an order without a number that must be told from its customer's other ones."""
    return f"{id_}@{date}"


def is_additional(order: Customer) -> bool:
    """Whether it comes on top of what its customer has ordered for the day."""
    own = as_order(order)
    return bool(own.since or _MADE_UP.search(own.shared_number or own.number))


def part_of(stop: Customer) -> Part | None:
    return stop.part if isinstance(stop, Order) else None


def since_of(order: Customer) -> str:
    return order.since if isinstance(order, Order) else ""


def with_part_chances(chances: Mapping[str, float], parts: Iterable[Customer]) -> dict[str, float]:
    """A part is ordered as often as its customer orders."""
    return {**chances, **{part.id: chances[part.customer] for part in parts}}
