"""A day while it is being worked on. Every change makes a new draft."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

from engine.dispatch.advancing import advance
from engine.dispatch.day import Day, Mode
from engine.dispatch.fleet_edits import FleetEdit
from engine.dispatch.keep import amend, keep, keep_the_rest
from engine.dispatch.replan import replan, steady
from engine.dispatch.shifts import Shifts
from engine.evaluation.screening import why_impossible
from engine.model import Customer, Order, VehicleType
from engine.model.orders import made_up_number, members_of, orders_in, part_of, since_of
from engine.model.visits import free_id, with_added, with_legs_of, without_orders
from engine.options import Options
from store.days.absences import Absence, without_absent
from store.days.choice import KEEP, Choice
from store.days.commits import CommittedDay
from store.days.hiring import hired_in_units_of
from store.days.orders import on_version, orders_named
from store.days.standing import StandingPlan
from store.days.watch import Watch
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
    choice: Choice = KEEP
    awaited: bool = False  # the routes are not those of the choice yet
    absent: tuple[Absence, ...] = ()  # are out until its routes say otherwise
    watch: Watch | None = field(default=None, compare=False)  # if its day may be under way

    def with_orders(self, orders: Iterable[Customer]) -> "Draft":
        """They are kept in the instance's order, so the order of ticking changes nothing."""
        nodes = self.plan.standing.instance.nodes

        def place(order: Customer) -> tuple[int, str, int, str]:
            return nodes.get(order.customer, len(nodes)), order.customer, len(order.id), order.id

        ordered = tuple(sorted(orders, key=place))
        return self if ordered == self.orders else replace(self, orders=ordered, stale=True)

    def adding(self, orders: Iterable[Customer]) -> "Draft":
        return self.taking(self.news_in(orders))

    def taking(self, orders: Iterable[Customer]) -> "Draft":
        """Each joins its customer's visit, unless that has left or could then not be made."""
        standing, had = self.plan.standing, {order.id for order in self.orders}
        day = self._advanced(self.day) if self.day else None
        gone = {*day.reached, *day.aboard} if day else ()

        def may_join(visit: Customer, larger: Customer) -> bool:
            is_at_stake = visit.id in had or any(map(since_of, orders_in(larger)))
            return not (is_at_stake and why_impossible(standing.instance, larger, standing.rules))

        return self.with_orders(with_added(self.orders, orders, may_join, gone))

    def further_order(self, visit: Customer) -> Customer:
        """For the same customer, to be filled in."""
        ids = {order.id for each in self.orders for order in orders_in(each)}
        numbers = (made_up_number(f"{visit.customer}+{n}", str(self.date)) for n in count(1))
        usual = self.plan.standing.instance.by_id.get(visit.customer) or orders_in(visit)[0]
        own: dict[str, Any] = {
            "number": free_id(numbers, ids),
            "shared_number": "",
            "since": "",
            "part": None,
        }
        return with_legs_of(Order.of(usual, **own), visit)

    def dropping(self, ids: Collection[str]) -> "Draft":
        """An id is a stop's, an order's number, or a customer's, who cancels all of its orders."""
        if not ids:
            return self
        named = {order for id_ in ids for order in orders_named(self.orders, id_, self.date)}
        return self.with_orders(without_orders(self.orders, named))

    def with_only_carried(self) -> "Draft":
        own = {o.id for visit in self.orders for o in orders_in(visit) if not since_of(o)}
        return self.with_orders(without_orders(self.orders, own))

    def with_its_parts(self, stop: str) -> set[str]:
        """The stop, and the other parts of the same goods."""
        own = next((order for order in self.orders if order.id == stop), None)
        if own is None or not part_of(own):
            return {stop}
        whole = stop.rpartition("/")[0]
        return {o.id for o in self.orders if part_of(o) and o.id.rpartition("/")[0] == whole}

    def news_in(self, orders: Iterable[Customer]) -> list[Customer]:
        """Those that say something new. A bare id must not undo what was entered for the day."""
        ordered, usual = self.ordering, self.plan.standing.instance.by_id
        return [o for o in orders if o.customer not in ordered or o != usual.get(o.id)]

    @property
    def ordering(self) -> set[str]:
        """The customers who have ordered for this very day."""
        return {o.customer for visit in self.orders for o in members_of(visit) if not since_of(o)}

    def with_day(self, day: Day) -> "Draft":
        """The day may have divided some orders."""
        return replace(self, orders=day.orders, day=day, stale=False)

    def choosing(self, choice: Choice) -> "Draft":
        return replace(self, choice=choice, awaited=True)

    def settled(self) -> "Draft":
        """The routes that it has are the ones that are wanted."""
        choice = self.choice._replace(mode=self.current_day.mode)
        return replace(self, choice=choice, awaited=False)

    @property
    def price(self) -> float:
        return self.plan.standing.price if self.choice.price is None else self.choice.price

    @property
    def shifts(self) -> Shifts:
        """Of its fleet, with those that are out, late, swapped or hired."""
        standing = self.plan.standing
        if self.day is None:
            return without_absent(standing.shifts, self.absent)
        return FleetEdit(self.day.shifts, standing).shifts

    @property
    def hired(self) -> list[VehicleType]:
        return [shift.hired for shift in self.day.shifts.hired if shift.hired] if self.day else []

    @property
    def current_day(self) -> Day:
        """The routes of a draft that has been dispatched."""
        if self.day is None or self.stale:
            raise ValueError("the draft has no routes for its orders")
        return self.day

    @property
    def present(self) -> Day:
        """Those routes as they stand by now. Every change starts from this."""
        return self._advanced(self.current_day)

    @property
    def begun(self) -> Day:
        """`present`, for news of a vehicle, which needs the time even before the first shift."""
        return self._advanced(self.current_day, has_news=True)

    def _advanced(self, day: Day, has_news: bool = False) -> Day:
        if self.watch is None:
            return day
        moment = self.watch.moment(self.plan)._replace(has_news=has_news)
        return advance(self.plan.standing, day, moment)

    @property
    def firm(self) -> bool:
        """Whether the routes hold decisions that later orders must not undo."""
        day = self.day
        return day is not None and (day.adjusted or day.mode is Mode.REPLAN or self.based_on > 0)

    @property
    def sets_usual(self) -> bool:
        """Whether later days start with its choice. Revisions and changed vehicles are mishaps."""
        mishaps = any(shift.affects_routes for shift in self.shifts.changed)
        return bool(self.orders) and not (self.based_on or mishaps)

    def kept(self, call: Call, shifts: Shifts | None = None) -> "Draft":
        """The orders on the standing routes. Of earlier decisions, those about vehicles stay."""
        standing, shifts = self.plan.standing, shifts or self.shifts
        if self.watch is not None:
            day = self._advanced(self.day or call(keep, standing, (), shifts))
            if day.under_way is not None:
                return self.with_day(call(keep_the_rest, standing, day, self.orders, shifts))
        return self.with_day(call(keep, standing, self.orders, shifts))

    def amended(self, call: Call, shifts: Shifts | None = None) -> "Draft":
        """The orders on the routes as they are, with as little changed as can be."""
        assert self.day is not None
        day = self._advanced(self.day)
        return self.with_day(call(amend, self.plan.standing, day, self.orders, shifts))

    def refreshed(self, call: Call) -> "Draft":
        """With nothing planned for a time that has passed since."""
        return self.amended(call) if self.present.under_way else self

    def dispatched(self, call: Call) -> "Draft":
        """The draft with routes for its orders. This is quick, so it never searches."""
        if not self.stale:
            return self
        if self.firm:
            return self.amended(call)
        return replace(self.kept(call), awaited=self.choice.mode is not Mode.KEEP)

    def worked_out(
        self,
        call: Call,
        choice: Choice,
        options: Options | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Day:
        """Its day in that mode. A search starts from the routes that it has."""
        if choice.mode is Mode.KEEP:
            return self.kept(call).current_day
        standing, day = self.plan.standing, self.refreshed(call).current_day
        if choice.mode is Mode.REPLAN:
            return call(replan, standing, day, options=options, should_stop=should_stop)
        price = self.price if choice.price is None else choice.price
        return call(steady, standing, day, price, options=options, should_stop=should_stop)

    def on(self, plan: StandingPlan) -> "Draft":
        """The same orders on another plan, or on another version of the instance."""
        if plan.key == self.plan.key:
            return self
        old, new = self.plan.standing.instance, plan.standing.instance
        orders = (on_version(o, old, new, o.customer in self.committed_ids) for o in self.orders)
        day = self.day
        if day is not None and day.shifts.hired:
            day = replace(day, shifts=hired_in_units_of(new, day.shifts, old))
        return replace(self, plan=plan, day=day, stale=True).with_orders(orders)

    def following(self, latest: StandingPlan) -> "Draft":
        """The draft on the latest version of the instance and, unless it is firm, plan."""
        if not self.firm or latest.adoption.id == self.plan.adoption.id:
            return self.on(latest)
        standing = replace(self.plan.standing, instance=latest.standing.instance)
        return self.on(replace(self.plan, version_id=latest.version_id, standing=standing))


def draft_of(committed: CommittedDay, usual: Choice = KEEP) -> Draft:
    day, revision = committed.day, committed.revision
    ids = frozenset(revision.ordered)
    choice = Choice(day.mode, usual.price if day.price is None else day.price)
    return Draft(
        committed.plan, revision.date, day.orders, day, False, revision.number, ids, choice
    )
