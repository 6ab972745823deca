"""What a plan has to place: parts of the orders that are too large, and no hopeless ones."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from engine.check import check_plan
from engine.compiling import warm_packer
from engine.evaluation.screening import refuse_impossible_orders
from engine.geography.roads import with_orders, with_parts
from engine.model import Customer, Instance
from engine.model.orders import with_part_chances
from engine.options import Options
from engine.plan import Plan, Unserved
from engine.progress import OnProgress
from engine.search.optional import with_left_out, without_hopeless


class Scope:
    """Refuses an order that must be served, but cannot be."""

    def __init__(
        self,
        whole: Instance,
        probabilities: Mapping[str, float],
        options: Options,
        on_progress: OnProgress | None = None,
    ) -> None:
        self.whole, self._options = whole, options
        self.parts = _parts(whole, options, on_progress)
        self._divided = with_parts(whole, self.parts)
        self.probabilities = with_part_chances(probabilities, self.parts)
        self.instance, self._left_out = without_hopeless(self._divided, options.rules)
        refuse_impossible_orders(self.instance, options.rules, divided=True)

    def leave_out(self, unserved: Iterable[Unserved]) -> None:
        """Optional orders that were found not to pay."""
        self._left_out |= {each.order: each.reason for each in unserved}
        staying = [order for order in self.instance.customers if order.id not in self._left_out]
        self.instance = with_orders(self.whole, staying)

    def stops_for(self, orders: Iterable[Customer]) -> list[Customer]:
        """A day's orders, with the usual parts for a customer who has any."""
        orders, stops = list(orders), self.instance.by_id
        ordering = {order.customer for order in orders}
        parts = [part for part in self.parts if part.customer in ordering and part.id in stops]
        return [*(order for order in orders if order.customer in stops), *parts]

    def completed(self, plan: Plan) -> Plan:
        """As a plan for the whole instance, and checked as such."""
        if self.parts or self._left_out:
            chances, options = self.probabilities, self._options
            plan = replace(plan, parts=self.parts)
            plan = with_left_out(plan, self._divided, chances, self._left_out)
            check_plan(self.whole, chances, options.rules, plan, risk=options.risk)
        return plan


def _parts(
    instance: Instance, options: Options, on_progress: OnProgress | None
) -> tuple[Customer, ...]:
    if not instance.split:
        return ()
    from engine.packing.dividing import divided

    warm_packer(on_progress)
    return tuple(each for each in divided(instance, options.rules) if each.id not in instance.by_id)
