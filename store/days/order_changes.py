"""Changes to one of a day's orders that the routes follow at once, and what came of them."""

from dataclasses import replace

from engine.dispatch.day import Day
from engine.dispatch.dividing import needs_dividing, with_unserved_divided
from engine.errors import InputError
from engine.model import Customer, listed
from engine.model.orders import orders_in, part_of, since_of
from engine.model.priorities import MUST, NORMAL, raised
from engine.model.visits import with_changed
from store.days.changes import Change
from store.days.drafts import Draft
from store.days.orders import orders_named
from store.engine_process import Call
from store.text import counted

MOST_OFFERED = 8  # of the unserved orders, those that are looked at for dividing
_MOST_NAMED = 5


def toggle_must(stop: str) -> Change:
    """For all its parts. A must becomes as urgent as its customer usually is."""

    def change(draft: Draft, call: Call) -> Draft:
        if (visit := draft.current_day.by_id.get(stop)) is None:
            raise InputError(f"{stop} has no order on {draft.date}.")
        usual = draft.plan.standing.instance.by_id.get(visit.customer)
        lower = usual.priority if usual and usual.priority < MUST else NORMAL

        def marked(order: Customer) -> Customer:
            otherwise = raised(lower) if since_of(order) else lower
            return replace(order, priority=MUST if visit.priority < MUST else otherwise)

        ids = draft.with_its_parts(stop)
        orders = (with_changed(o, marked) if o.id in ids else o for o in draft.orders)
        return draft.with_orders(orders).amended(call)

    return change


def make_must(draft: Draft, text: str) -> Draft:
    """The orders of a customer or a stop, or those with a number."""
    ids = orders_named(draft.orders, text, draft.date)

    def marked(order: Customer) -> Customer:
        return replace(order, priority=MUST) if orders_in(order)[0].id in ids else order

    return draft.with_orders(with_changed(visit, marked) for visit in draft.orders)


def must_text(stop: str, before: Day, after: Day) -> str:
    order = after.by_id[stop]
    if order.priority < MUST:
        said = f"{order.label} is no longer a must."
    elif stop not in after.route_of:
        return f"{order.label} is a must, but stays UNSERVED. {after.why_unserved[stop]}"
    elif stop in before.route_of:
        said = f"{order.label} is a must."
    else:
        said = f"{order.label} is a must, and goes on {after.route_label(after.route_of[stop])}."
    return " ".join([said, *making_way(before, after)])


def making_way(before: Day, after: Day) -> list[str]:
    """Who was served before, and is not now."""
    lost = [after.by_id[stop].label for stop in after.why_unserved if stop in before.route_of]
    verbs = "makes way, and is" if len(lost) == 1 else "make way, and are"
    return [f"{listed(lost, _MOST_NAMED)} {verbs} UNSERVED."] if lost else []


def making_way_for(before: Day, after: Day) -> list[str]:
    """The same, if a more urgent order has got a place meanwhile."""
    lost = [after.by_id[stop].urgency for stop in after.why_unserved if stop in before.route_of]
    won = [order.urgency for order in after.served if order.id not in before.route_of]
    return making_way(before, after) if lost and won and max(won) > max(lost) else []


def is_too_large(draft: Draft, stop: str) -> bool:
    """Whether it is unserved, and might not be in parts."""
    day = draft.current_day
    return stop in day.why_unserved and needs_dividing(draft.plan.standing, day, stop)


def divide(stop: str) -> Change:
    def change(draft: Draft, call: Call) -> Draft:
        day = draft.current_day
        orders = call(with_unserved_divided, draft.plan.standing, day, [stop])
        if tuple(orders) == day.orders:
            raise InputError(
                f"Dividing {stop} would not help: it is not too large for the day's vehicles, "
                "or one of its items is."
            )
        return draft.with_orders(orders).amended(call)

    return change


def divided_text(stop: str, before: Day, after: Day) -> str:
    parts = [order.id for order in after.orders if part_of(order) and order.id not in before.by_id]
    places = [
        f"{part} on {after.route_label(after.route_of[part])}"
        if part in after.route_of
        else f"{part} UNSERVED"
        for part in parts
    ]
    said = f"{before.by_id[stop].label} goes in {counted(len(parts), 'part')}"
    return " ".join([f"{said}: {listed(places, _MOST_NAMED)}.", *making_way(before, after)])
