"""The lines above the day: what it is, the modes side by side, and warnings."""

import datetime as dt
import math
from collections.abc import Iterator

from engine.dispatch.advice import Advice, recommend
from engine.dispatch.day import Day, Mode
from engine.model import Instance, listed
from engine.plan import Route
from store.days.absences import absence_warnings
from store.days.clock_change import clock_warnings
from store.days.fair_hours import extra_cost_text, hours_text
from store.days.left_over import carry_warnings, offer_text
from store.days.order_changes import MOST_OFFERED, is_too_large
from store.days.progress import lateness_text, outcomes_text, progress_text
from store.days.report import (
    change_text,
    date_text,
    distance_text,
    double_drivers,
    estimated_roads,
    far_stops,
    has_costs,
)
from store.days.snapshot import Snapshot
from store.days.watch import is_over
from store.text import clock, counted, fit, moment, width
from tui.console.keys import KEYS
from tui.console.screens.today.draft_editor import DraftEditor
from tui.console.screens.today.evening import Evening
from tui.text import dotted

_MEANINGS = {
    Mode.KEEP: "the standing routes, skipping those who did not order",
    Mode.STEADY: "the same, but a stop changes driver where that pays",
    Mode.REPLAN: "new routes for this day's orders",
}
_KEYS = {Mode.KEEP: KEYS["keep"].key, Mode.STEADY: KEYS["steady"].key, Mode.REPLAN: KEYS["run"].key}
_LEAST_NAME = 8


def headline(editor: DraftEditor, cells: int) -> str:
    """Where `cells` are too few, the run and the time are left out, and then the name is cut."""
    draft = editor.draft
    if editor.edited:
        state = f"draft of revision {draft.based_on + 1}" if draft.based_on else "draft"
    else:
        state = f"committed, revision {draft.based_on}" if draft.based_on else ""
    name = draft.plan.instance_name
    facts = dotted(
        date_text(draft.date),
        counted(len(draft.orders), "order"),
        state,
    )
    run, time = f"run {draft.plan.run_id}", _time(editor)
    for more in ((time, run), (time or run,)):
        if width(whole := dotted(name, facts, *more)) <= cells:
            return whole
    return dotted(fit(name, max(cells - width(f" · {facts}"), _LEAST_NAME)).rstrip(), facts)


def _time(editor: DraftEditor) -> str:
    day = editor.present if editor.progress.runs else None
    now = day.under_way.now if day and day.under_way else None
    return "" if now is None else f"now {clock(now)}"


def progress(editor: DraftEditor) -> str:
    """Nothing before the vehicles start, and for a depot that has neither times nor outcomes."""
    if (day := editor.present) is None:
        return ""
    vehicles = progress_text(day) if editor.progress.runs else ""
    parts = (vehicles and f"Vehicles: {vehicles}.", outcomes_text(day, editor.outcomes))
    return " ".join(filter(None, (parts[0], parts[1] and f"Orders: {parts[1]}.")))


def comparison(editor: DraftEditor, room: int) -> list[tuple[str, bool]]:
    """A line for each mode, and whether it is the chosen one. Short of `room`, gaps shrink."""
    lines = list(_comparison(editor, "  ", True))
    for gap, out_of in (("  ", False), (" ", False)):
        if any(width(text) > room and "failed:" not in text for text, _ in lines):
            lines = list(_comparison(editor, gap, out_of))
    return lines


def _comparison(editor: DraftEditor, gap: str, out_of: bool) -> Iterator[tuple[str, bool]]:
    draft, days, instance = editor.draft, editor.days, editor.instance
    chosen, costs = draft.choice.mode, has_costs(*days.values())
    kept = days.get(Mode.KEEP)
    cells = {mode: _cells(day, kept, instance, costs, out_of) for mode, day in days.items()}
    widths = [max(map(len, column)) for column in zip(*cells.values(), strict=True)]
    if any(day.missed for day in days.values()):
        widths[2] = 0  # the distance beside a cost makes room for them
    for mode, key in _KEYS.items():
        if mode is chosen and editor.compiling:
            text = "compiling the packer, once only…"
        elif mode in cells:
            text = gap.join(c.rjust(n) for c, n in zip(cells[mode], widths, strict=True) if n)
            text = text.rstrip() + " …" * draft.stale  # the figures before the last change
        elif not draft.orders or not (draft.stale or editor.alternatives.expected(mode)):
            failure = editor.alternatives.found(mode)
            text = f"failed: {failure}" if failure else _MEANINGS[mode]
        elif editor.alternatives.compiling:
            text = "compiling the solver, once only…"
        else:
            text = "…" if draft.stale or mode is Mode.KEEP else "searching…"
        if mode is Mode.STEADY and draft.orders and not draft.stale:
            text += f"{gap}price <{draft.price:,.10g}>"
        yield f"({'•' if mode is chosen else ' '}) {key} {mode.title():<6}  {text}", mode is chosen


def _cells(day: Day, kept: Day | None, instance: Instance, costs: bool, out_of: bool) -> list[str]:
    compared = kept is not None and kept is not day and kept.cost > 0
    available = day.available
    return [
        f"cost {day.cost:,.1f}" if costs else distance_text(day.length, instance),
        change_text(day.cost, kept.cost).rjust(4) if kept and compared else "    ",
        distance_text(day.length, instance) if costs else "",
        counted(day.vehicles, "vehicle")
        if available is None or costs or not out_of
        else f"{day.vehicles} of {counted(available, 'vehicle')}",
        f"{day.changed_route} moved",
        f"{len(day.missed)} unserved" if day.missed else "",
    ]


def recommendation(editor: DraftEditor) -> Advice | None:
    """None while searches are under way, and for a committed day, whose vehicles may be loaded."""
    draft, days = editor.draft, editor.days
    if (
        draft.based_on
        or draft.stale
        or len(days) < 2
        or any(map(editor.alternatives.expected, Mode))
    ):
        return None
    if draft.current_day.adjusted:  # what would drop the changes by hand is no advice
        days = {mode: day for mode, day in days.items() if day.adjusted}
    unit = "" if has_costs(*days.values()) else editor.instance.distance_unit
    return recommend(days.values(), draft.price, unit, draft.choice.mode, editor.instance.balance)


def advice(editor: DraftEditor) -> str:
    if (best := recommendation(editor)) is not None:
        key = "" if best.mode is editor.draft.choice.mode else f" ({_KEYS[best.mode]})"
        # After a change by hand, the figures of Steady are those of a repair, not of a search.
        day, searched = editor.draft.current_day, editor.alternatives.found(Mode.STEADY)
        repaired = day.mode is Mode.STEADY and day.adjusted and day is not searched
        again = " K works Steady out again." * (repaired and best.mode is Mode.REPLAN)
        return f"{best.mode.title()} is recommended{key}. {best.reason}{again}"
    if said := progress(editor):
        return said + " ^s commits the change." * editor.edited
    if editor.draft.based_on:
        return (
            "Committed routes change as little as possible. k, K or r work them out again."
            * editor.edited
        )
    return "Comparing the three…" if editor.draft.orders else ""


def hours(editor: DraftEditor, evening: Evening, cells: int) -> str:
    """The shortest and the longest day, whose they are if `cells` allow, and what is on offer."""
    if (day := editor.draft.day) is None or not hours_text(day):
        return ""
    offer = "Nothing more even was found." * evening.in_vain
    if (best := evening.best) is not None:
        cost = extra_cost_text(day, best, editor.instance)
        offer = f"Evened out (.): {hours_text(best, False) or 'one vehicle'} for {cost}."
    named, short = (f"Hours {hours_text(day, n)}. {offer}".rstrip() for n in (True, False))
    return named if width(named) <= cells else short


def _outgrows(day: Day, then: Instance, now: Instance) -> bool:
    if then.fleet == now.fleet:
        return False
    own = [route for route in day.routes if not day.shifts[route.shift].hired]
    available = (now.fleet.vehicles or math.inf) - len(day.shifts.out)

    def still_fits(route: Route) -> bool:
        name = "" if day.shifts.alike else route.vehicle_type
        old, new = then.fleet.by_name[name], now.fleet.by_name.get(name)
        if new is None or (name and not new.number_of(route.vehicle_id or "")):
            return False
        orders = [day.by_id[stop] for stop in route.stops]
        limits = [(each.total(orders), each.capacity(new)) for each in now.dimensions]
        holds = all(capacity is None or amount <= capacity for amount, capacity in limits)
        return holds and new.floor == old.floor

    return len({route.shift for route in own}) > max(available, 0) or not all(map(still_fits, own))


def warnings(editor: DraftEditor, snapshot: Snapshot) -> Iterator[str]:
    """The most pressing first."""
    draft, now = editor.draft, dt.datetime.now()
    over = is_over(draft.date, draft.day, now)
    if editor.overtaken and editor.committed is not None:
        yield (
            f"{editor.committed.revision.signature}. Nothing was overwritten: "
            "x takes that, and ^s makes yours the next revision."
        )
    elif editor.edited and (conflict := editor.progress.conflict(draft)):
        yield conflict
    if not over and (present := editor.present) is not None and present.late:
        yield f"LATE: {lateness_text(present)}. Press . for a repair."
    if editor.save_trouble:
        yield f"The draft is not saved. {editor.save_trouble}"
    if draft.day is not None and (missed := draft.day.missed):
        large = not draft.stale and any(is_too_large(draft, stop) for stop in missed[:MOST_OFFERED])
        offer = " Press . to divide what is too large." if large else ""
        yield f"UNSERVED: {listed(missed, 8)}.{offer}"
    if not over and (offered := editor.on_offer):
        yield offer_text(offered, "Press . to carry over what is left from")
    yield from carry_warnings(snapshot.left, draft.orders)
    standing = draft.plan.standing
    if draft.day is not None and not draft.stale:
        yield from absence_warnings(draft.day, () if over else snapshot.absent)
        yield from double_drivers(draft.day)
        yield from clock_warnings(draft.date, draft.day)
        yield from far_stops(draft.day, standing.instance)
        yield from estimated_roads(draft.day, standing.instance)
        if not over and _outgrows(draft.day, standing.instance, editor.instance):
            yield "This was committed for a fleet that is gone; k fits it to the new one."
    removed = standing.home.keys() - standing.instance.by_id.keys()
    if gone := [o.id for o in draft.orders if o.customer in removed]:
        yield f"Still ticked, though removed from the customers: {listed(gone, 8)}."
    if over:
        yield "This day is over; d goes to another."
    elif draft.date < now.date():
        yield "The vehicles of this day are still out; d goes to today."
    for other in snapshot.others:
        yield f"{other.user} is also working on this day ({moment(other.updated_at)})."
    if draft.plan.adoption.id != editor.latest.adoption.id and editor.edited:
        yield f"Run {editor.latest.run_id} is the standing plan now; k starts again from it."
    if snapshot.drift:
        yield snapshot.drift
    yield from editor.latest.warnings
