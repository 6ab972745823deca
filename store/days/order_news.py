"""What a request says about the orders that earlier days left, and about the day's own."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from engine.dispatch.dividing import with_unserved_divided
from engine.errors import InputError
from store.days.drafts import Draft
from store.days.left_over import LeftOver, drop_left_over, left_over, named
from store.days.order_changes import make_must
from store.engine_process import Call
from store.project.file import Project


@dataclass(frozen=True, kw_only=True)
class OrderNews:
    carry_over: bool = False
    given_up: Sequence[tuple[str, str]] = ()  # an order or its customer, and the reason
    musts: Sequence[str] = ()
    split: bool = False

    def to_drop(self, project: Project, draft: Draft) -> list[tuple[LeftOver, str]]:
        """Of what is left up to and including the draft's date."""
        if not self.given_up:
            return []
        after = draft.date + dt.timedelta(days=draft.date < dt.date.max)
        left = [each for each in left_over(project, draft.plan, after) if not each.taken_later]
        for text, reason in self.given_up:
            if not reason:
                raise InputError(f"Say why {text} is given up, as in '{text}=shop has closed'.")
        return [(each, reason) for text, reason in self.given_up for each in named(left, text)]

    def marked(self, draft: Draft) -> Draft:
        for text in self.musts:
            draft = make_must(draft, text)
        return draft

    def divided(self, draft: Draft, call: Call) -> Draft:
        """Of a draft that has its routes."""
        day = draft.current_day
        if not (self.split and day.unserved):
            return draft
        orders = call(with_unserved_divided, draft.plan.standing, day, list(day.why_unserved))
        return draft.with_orders(orders).dispatched(call)


NO_ORDER_NEWS = OrderNews()


def record_dropped(
    project: Project, instance: str, dropped: Sequence[tuple[LeftOver, str]]
) -> None:
    for each, reason in dropped:
        drop_left_over(project, instance, [each], reason)
