"""A day while it is being worked on. Every change makes a new draft."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace

from engine.dispatch.adjust import set_out
from engine.dispatch.day import Day, Mode
from engine.dispatch.keep import amend, keep
from engine.errors import InputError
from engine.model import Customer
from store.days.commits import CommittedDay
from store.days.orders import carried_over
from store.days.standing import StandingPlan
from store.engine_process import Call


@dataclass(frozen=True)
class Draft:
    plan: StandingPlan
    date: dt.date
    orders: tuple[Customer, ...] = ()
    day: Day | None = None  # the routes as last worked out
    stale: bool = True  # orders or instance have changed since then
    based_on: int = 0  # the committed revision that this one changes
    committed_ids: frozenset[str] = frozenset()  # who has an order in that revision

    def with_orders(self, orders: Iterable[Customer]) -> "Draft":
        """They are kept in the instance's order, so the order of ticking changes nothing."""
        nodes = self.plan.standing.instance.nodes
        ordered = tuple(sorted(orders, key=lambda c: (nodes.get(c.id, len(nodes)), c.id)))
        return self if ordered == self.orders else replace(self, orders=ordered, stale=True)

    def with_day(self, day: Day) -> "Draft":
        return replace(self, day=day, stale=False)

    @property
    def current_day(self) -> Day:
        """The routes of a draft that has been dispatched."""
        if self.day is None or self.stale:
            raise ValueError("the draft has no routes for its orders")
        return self.day

    @property
    def firm(self) -> bool:
        """Whether the routes hold decisions that later orders must not undo."""
        day = self.day
        return day is not None and (day.adjusted or day.mode is Mode.REPLAN or self.based_on > 0)

    def kept(self, call: Call, out: Iterable[int] = ()) -> "Draft":
        """The orders on the standing routes. Of earlier decisions, only the vehicles out stay."""
        return self.with_day(call(keep, self.plan.standing, self.orders, [*self._out, *out]))

    def amended(self, call: Call, out: Iterable[int] = ()) -> "Draft":
        """The orders on the routes as they are, with as little changed as can be."""
        assert self.day is not None
        out = [*self._out, *out]
        return self.with_day(call(amend, self.plan.standing, self.day, self.orders, out))

    def with_vehicle_back(self, call: Call, number: int) -> "Draft":
        if number not in self._out:
            raise InputError(f"Vehicle {number} is not out on {self.date}.")
        return self.with_day(call(set_out, self.plan.standing, self.current_day, number, False))

    def dispatched(self, call: Call) -> "Draft":
        """The draft with routes for its orders."""
        if not self.stale:
            return self
        return self.amended(call) if self.firm else self.kept(call)

    def on(self, plan: StandingPlan) -> "Draft":
        """The same orders on another plan, or on another version of the instance."""
        if plan.key == self.plan.key:
            return self
        old, new = self.plan.standing.instance, plan.standing.instance
        orders = (carried_over(o, old, new, o.id in self.committed_ids) for o in self.orders)
        return replace(self, plan=plan, stale=True).with_orders(orders)

    def following(self, latest: StandingPlan) -> "Draft":
        """The draft on the latest version of the instance and, unless it is firm, plan."""
        if not self.firm or latest.adoption.id == self.plan.adoption.id:
            return self.on(latest)
        standing = replace(self.plan.standing, instance=latest.standing.instance)
        return self.on(replace(self.plan, version_id=latest.version_id, standing=standing))

    @property
    def _out(self) -> list[int]:
        if self.day is None:
            return []
        return [n for n in sorted(self.day.fleet.out) if self.plan.standing.vehicles().exists(n)]


def draft_of(committed: CommittedDay) -> Draft:
    day, revision = committed.day, committed.revision
    ids = frozenset(revision.ordered)
    return Draft(committed.plan, revision.date, day.orders, day, False, revision.number, ids)
