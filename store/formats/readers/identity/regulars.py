"""Which customer an order is for, where its row has a name in place of an id."""

from collections.abc import Sequence
from functools import cached_property

from engine.model import Customer, Instance, Point
from store.formats.parsing.columns import folded
from store.formats.readers.identity.matching import SAME_DOOR, SAME_SITE, Ground, Particulars

_MOST_COMPARED = 1_000_000  # pairs of a one-off stop and a customer


class Regulars:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def _ground(self) -> Ground:
        return Ground(self._instance.places, self._instance.geographic)

    @cached_property
    def _by_name(self) -> dict[str, list[Customer]]:
        named: dict[str, list[Customer]] = {}
        for customer in self._instance.customers:
            named.setdefault(Particulars.of(customer).name, []).append(customer)
        named.pop("", None)
        return named

    def called(self, name: str) -> list[Customer]:
        """Whatever the case, accents and punctuation. A code is no name."""
        word = folded(name)
        return [] if word.isdecimal() else self._by_name.get(word, [])

    def find(self, name: str, address: str, position: Point | None) -> Customer | None:
        """The one of that name whom the position or the address tells from all others."""
        called = self.called(name)
        near = self._near(called, position, SAME_SITE)
        if position is None or not any(each.position for each in called):
            near = called
        if len(near) > 1 and address:
            near = [each for each in near if folded(each.address) == folded(address)] or near
        if len(near) > 1:
            near = [each for each in near if position and each.position == position]
        return near[0] if len(near) == 1 else None

    def doubts(self, one_offs: Sequence[Customer]) -> dict[str, str]:
        """By id, a warning for each one-off stop that may be a customer after all."""
        customers = self._instance.customers
        everybody = customers if len(one_offs) * len(customers) <= _MOST_COMPARED else ()
        doubts = {}
        for stop in one_offs:
            door = None if stop.position_note else stop.position
            if same := self._near(everybody, door, SAME_DOOR):
                likeness = f"lies where customer {same[0].label} does"
            elif same := self.called(stop.name or stop.id):
                likeness = f"has the name of customer {same[0].label}, but lies elsewhere"
            else:
                continue
            doubts[stop.id] = (
                f"The one-off stop {stop.id} {likeness}. If it is that customer, write its id: "
                "a one-off stop has none of a customer's windows, bans and notes."
            )
        return doubts

    def _near(self, among: Sequence[Customer], at: Point | None, reach: float) -> list[Customer]:
        distances = ((self._ground.metres(at, each.position), each) for each in among)
        return [each for metres, each in distances if metres is not None and metres <= reach]
