"""The lines above the day: what it is, keep and replan side by side, and warnings."""

import datetime as dt
from collections.abc import Iterator

from engine.dispatch.day import Day, Mode
from engine.model import Instance, listed
from store.days.report import date_text, distance_text, estimated_roads, far_stops
from store.days.snapshot import Snapshot
from store.text import counted, fit, moment, width
from tui.console.screens.today.draft_editor import DraftEditor
from tui.text import dotted

_MEANINGS = {
    Mode.KEEP: "the standing routes, skipping those who did not order",
    Mode.REPLAN: "new routes for this day's orders",
}
_LEAST_NAME = 8


def headline(editor: DraftEditor, cells: int) -> str:
    """Where `cells` are too few, the run is left out and then the instance's name is cut."""
    draft = editor.draft
    if editor.edited:
        state = f"draft of revision {draft.based_on + 1}" if draft.based_on else "draft"
    else:
        state = f"committed, revision {draft.based_on}" if draft.based_on else ""
    name = draft.plan.instance_name
    facts = dotted(date_text(draft.date), counted(len(draft.orders), "order"), state)
    if width(whole := dotted(name, facts, f"run {draft.plan.run_id}")) <= cells:
        return whole
    return dotted(fit(name, max(cells - width(f" · {facts}"), _LEAST_NAME)).rstrip(), facts)


def comparison(editor: DraftEditor) -> Iterator[tuple[str, bool]]:
    """A line for each mode, and whether it is the chosen one."""
    draft = editor.draft
    chosen = draft.day.mode if draft.day else Mode.KEEP
    days = {day.mode: day for day in (editor.alternative.day, draft.day) if day and draft.orders}
    cells = {mode: _cells(day, days.get(Mode.KEEP), editor.instance) for mode, day in days.items()}
    widths = [max(map(len, column)) for column in zip(*cells.values(), strict=True)]
    for mode in Mode:
        if mode is chosen and editor.compiling:
            text = "compiling the packer, once only…"
        elif mode in cells:
            text = "  ".join(map(str.rjust, cells[mode], widths)).rstrip()
            text += " …" if draft.stale else ""  # these are the figures before the last change
        elif not draft.orders:
            text = _MEANINGS[mode]
        elif mode is chosen or draft.stale:
            text = "…"
        elif editor.alternative.compiling:
            text = "compiling the solver, once only…"
        else:
            text = editor.alternative.state or "r plans the routes afresh"
        yield f"({'•' if mode is chosen else ' '}) {mode.title():<6}  {text}", mode is chosen


def _cells(day: Day, kept: Day | None, instance: Instance) -> list[str]:
    compared = kept is not None and kept is not day and kept.length > 0
    available = day.fleet.available
    return [
        distance_text(day.length, instance),
        f"{day.length / kept.length - 1:+z4.0%}" if kept and compared else "    ",
        counted(day.vehicles, "vehicle")
        if available is None
        else f"{day.vehicles} of {counted(available, 'vehicle')}",
        f"{day.changed_route} on another route",
        f"{len(day.unserved)} unserved" if day.unserved else "",
    ]


def _outgrows(day: Day, then: Instance, now: Instance) -> bool:
    fleet = now.fleet
    return (
        (fleet.vehicles is not None and day.vehicles > max(fleet.vehicles - len(day.fleet.out), 0))
        or any(route.weight > fleet.capacity for route in day.routes)
        or fleet.floor != then.fleet.floor
    )


def warnings(editor: DraftEditor, snapshot: Snapshot) -> Iterator[str]:
    """The most pressing first."""
    draft = editor.draft
    if editor.overtaken and editor.committed is not None:
        yield (
            f"{editor.committed.revision.signature}. Nothing was overwritten: "
            "x takes that, and ^s makes yours the next revision."
        )
    if editor.save_trouble:
        yield f"The draft is not saved. {editor.save_trouble}"
    if draft.day is not None and draft.day.unserved:
        yield f"UNSERVED: {listed(list(draft.day.why_unserved), 8)}."
    standing = draft.plan.standing
    if draft.day is not None and not draft.stale:
        yield from far_stops(draft.day, standing.instance)
        yield from estimated_roads(draft.day, standing.instance)
        if draft.date >= dt.date.today() and _outgrows(
            draft.day, standing.instance, editor.instance
        ):
            yield "This was committed for a fleet that is gone; k fits it to the new one."
    removed = standing.home.keys() - standing.instance.by_id.keys()
    if gone := [o.id for o in draft.orders if o.id in removed]:
        yield f"Still ticked, though removed from the customers: {listed(gone, 8)}."
    if draft.date < dt.date.today():
        yield "This day is over; d goes to another."
    for other in snapshot.others:
        yield f"{other.user} is also working on this day ({moment(other.updated_at)})."
    if draft.plan.adoption.id != editor.latest.adoption.id and editor.edited:
        yield f"Run {editor.latest.run_id} is the standing plan now; k starts again from it."
    if snapshot.drift:
        yield snapshot.drift
    yield from editor.latest.warnings
