"""Days like the recorded ones: who orders, how much, and how busy the whole day is."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from random import Random
from statistics import NormalDist, fmean
from typing import Any

from engine.evaluation.screening import why_impossible
from engine.fields import CUSTOMER_FIELDS, Kind
from engine.model import Customer, Instance, Order, goods_fields
from engine.model.weekdays import WHOLE_WEEK, Weekdays
from engine.options import Rules
from engine.standing.week.recorded import RecordedDay, recency
from engine.stopping import checkpoint

Orders = Sequence[Customer]

_OTHER_WEEKDAY = 0.2  # what a customer's order counts, against one on these weekdays
_BORROWED = 1.0  # and what it counts that others' orders vary
_AS_ON_THE_DAY = 0.4  # the chance of the size that it had on the recorded day that is the model
_MOST_SPREAD = 0.4
_GOODS = (Kind.WEIGHT, Kind.VOLUME, Kind.AMOUNTS, Kind.ITEMS)
_SIZE = ["service", *(field.name for field in CUSTOMER_FIELDS if field.kind in _GOODS)]


class MadeUpDays:
    """`history` has open days of any weekday."""

    def __init__(
        self,
        instance: Instance,
        chances: Mapping[str, float],
        rules: Rules,
        history: Sequence[RecordedDay] = (),
        weekdays: Weekdays = WHOLE_WEEK,
    ) -> None:
        self._instance, self._chances, self._rules = instance, chances, rules
        self._past: dict[str, list[tuple[Orders, float]]] = defaultdict(list)
        self._models: list[tuple[dict[str, list[Customer]], float]] = []
        for day, weight in zip(history, recency(history), strict=True):
            by_customer: dict[str, list[Customer]] = defaultdict(list)
            for order in day.orders:
                by_customer[order.customer].append(order)
            if day.weekday in weekdays:
                self._models.append((dict(by_customer), weight))
            share = 1.0 if day.weekday in weekdays else _OTHER_WEEKDAY
            for customer, orders in by_customer.items():
                self._past[customer].append((orders, weight * share))
        self._models.sort(key=lambda model: len(model[0]))
        known = instance.by_id
        self._lenders = [
            orders for model, _ in self._models for id_, orders in model.items() if id_ in known
        ]
        self._spread = _spread(history, chances)

    def days(self, count: int, seed: str) -> list[list[Customer]]:
        """From quiet to busy. To cut the noise, each customer orders on just their share."""
        random, ranks = Random(seed), [(index + 0.5) / count for index in range(count)]
        busy = [max(0.0, 1 + self._spread * NormalDist().inv_cdf(rank)) for rank in ranks]
        models = [self._model(rank) for rank in ranks]
        days: list[list[Customer]] = [[] for _ in ranks]
        for usual in self._instance.customers:
            checkpoint()
            chance, offset = self._chances[usual.id], random.random()
            turns = random.sample(range(count), count)
            for day, turn, factor, model in zip(days, turns, busy, models, strict=True):
                if chance == 1 or (turn + offset) / count < chance * factor:
                    day += self._orders(usual, model, random)
        for day, model in zip(days, models, strict=True):
            day += (own[0] for id_, own in model.items() if id_ not in self._instance.by_id)
        return [list({order.id: order for order in day}.values()) for day in days]

    def _model(self, rank: float) -> Mapping[str, Orders]:
        """The recorded day that is as busy, by customer. It lends its sizes and one-off stops."""
        left = rank * sum(weight for _, weight in self._models)
        for model, weight in self._models:
            if (left := left - weight) <= 0:
                return model
        return {}

    def _orders(self, usual: Customer, model: Mapping[str, Orders], random: Random) -> Orders:
        past = self._past.get(usual.id, [])
        if usual.id in model and random.random() < _AS_ON_THE_DAY:
            drawn: Orders | None = model[usual.id]
        else:
            weights = [_BORROWED, *(weight for _, weight in past)]
            [drawn] = random.choices([None, *(orders for orders, _ in past)], weights)
        if drawn is None:
            return [self._borrowed(usual, random)]
        if len(drawn) == 1:
            return [replace(usual, **_size(drawn[0]))]
        numbered = enumerate(drawn, 1)
        return [Order.of(usual, f"{usual.id} #{number}", **_size(o)) for number, o in numbered]

    def _borrowed(self, usual: Customer, random: Random) -> Customer:
        """As far from the usual order as somebody else's was from theirs."""
        if not self._lenders:
            return usual
        orders, amounts = random.choice(self._lenders), {}
        theirs = self._instance.by_id[orders[0].customer]
        for each in self._instance.dimensions:
            ratio = each.total(orders) / each.amount(theirs) if each.amount(theirs) else Decimal(1)
            amounts[each] = each.amount(usual)
            if ratio != 1:
                amounts[each] = round(amounts[each] * min(ratio, Decimal(4)), 3)
        order = replace(usual, **goods_fields(amounts))
        return usual if why_impossible(self._instance, order, self._rules) else order


def _size(order: Customer) -> dict[str, Any]:
    """Windows and bans are the customer's as they are now."""
    return {name: getattr(order, name) for name in _SIZE}


def _spread(history: Sequence[RecordedDay], chances: Mapping[str, float]) -> float:
    """How much days of one weekday vary in their orders, beyond what single customers explain."""
    squares, freedom = 0.0, 0
    for weekday in WHOLE_WEEK:
        if counts := [len(day.orders) for day in history if day.weekday == weekday]:
            mean = fmean(counts)
            squares += sum((count / mean - 1) ** 2 for count in counts)
            freedom += len(counts) - 1
    if not freedom or not (orders := sum(chances.values())):
        return 0.0
    by_chance = sum(chance * (1 - chance) for chance in chances.values()) / orders**2
    return min(math.sqrt(max(0.0, squares / freedom - by_chance)), _MOST_SPREAD)
