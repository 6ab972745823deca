"""A day's orders, of which a customer may have several."""

from dataclasses import dataclass, field, fields
from typing import Any

from engine.model.places import Customer


@dataclass(frozen=True, slots=True, eq=False)
class Order(Customer):
    """Goods for a customer or a one-off place on one day, with all that dispatch must know of it.

    `id` is the order's. A `Customer` among a day's orders is the order that has its id.
    """

    customer: str = field(default="", kw_only=True)  # its id; by default the order's own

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


def orders_in(stop: Customer) -> tuple[Customer, ...]:
    """The orders that one visit serves."""
    return (stop,)


def _values(order: Customer) -> dict[str, Any]:
    return {each.name: getattr(order, each.name) for each in fields(Customer)}
