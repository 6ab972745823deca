"""The lines above the day: what it is, keep and replan side by side, and warnings."""

from collections.abc import Sequence

from engine.dispatch.day import Day, Mode
from engine.model import Instance, listed
from store.days.drafts import Editor
from store.days.report import date_text, distance_text
from store.identity import unix_user
from store.text import counted, moment
from tui.screens.today.desk import Desk
from tui.text import dotted

_MEANINGS = {
    Mode.KEEP: "the standing routes, skipping those who did not order",
    Mode.REPLAN: "new routes for this day's orders",
}


def headline(desk: Desk) -> str:
    draft = desk.draft
    if desk.edited:
        state = f"draft of revision {draft.based_on + 1}" if draft.based_on else "draft"
    else:
        state = f"committed, revision {draft.based_on}" if draft.based_on else ""
    orders = counted(len(draft.orders), "order")
    plan = f"run {draft.plan.run_id}"
    return dotted(draft.plan.instance_name, date_text(draft.date), orders, state, plan)


def comparison(desk: Desk) -> list[tuple[str, bool]]:
    """A line for each mode, and whether it is the chosen one."""
    draft, instance = desk.draft, desk.latest.standing.instance
    chosen = draft.day.mode if draft.day else Mode.KEEP
    days = {day.mode: day for day in (desk.alternative.day, draft.day) if day and draft.orders}
    cells = {mode: _cells(day, days.get(Mode.KEEP), instance) for mode, day in days.items()}
    widths = [max(map(len, column)) for column in zip(*cells.values(), strict=True)]
    lines = []
    for mode in Mode:
        if mode is chosen and desk.compiling:
            text = "compiling the packer, once only…"
        elif mode in cells:
            text = "  ".join(map(str.rjust, cells[mode], widths)).rstrip()
        elif not draft.orders:
            text = _MEANINGS[mode]
        elif mode is chosen or draft.stale:
            text = "…"
        elif desk.alternative.compiling:
            text = "compiling the solver, once only…"
        else:
            text = desk.alternative.state or "r plans the routes afresh"
        lines.append(
            (f"({'•' if mode is chosen else ' '}) {mode.title():<6}  {text}", mode is chosen)
        )
    return lines


def _cells(day: Day, kept: Day | None, instance: Instance) -> list[str]:
    compared = kept is not None and kept is not day and kept.length > 0
    fleet = "" if day.fleet.available is None else f" of {day.fleet.available}"
    return [
        distance_text(day.length, instance),
        f"{day.length / kept.length - 1:+z4.0%}" if kept and compared else "    ",
        f"{day.vehicles}{fleet} vehicles",
        f"{day.changed_route} on another route",
        f"{len(day.unserved)} unserved" if day.unserved else "",
    ]


def warnings(desk: Desk, editors: Sequence[Editor], drift: str | None) -> list[str]:
    """The most pressing first."""
    draft, found = desk.draft, []
    if desk.overtaken and desk.committed is not None:
        found.append(
            f"{desk.committed.revision.signature}. Nothing was overwritten: "
            "x takes that, and ^s makes yours the next revision."
        )
    if desk.save_trouble:
        found.append(f"The draft is not saved. {desk.save_trouble}")
    if draft.day is not None and draft.day.unserved:
        found.append(f"UNSERVED: {listed(list(draft.day.why_unserved), 8)}.")
    for editor in editors:
        if editor.user != unix_user():
            found.append(
                f"{editor.user} is also working on this day ({moment(editor.updated_at)})."
            )
    if draft.plan.adoption.id != desk.latest.adoption.id and desk.edited:
        found.append(f"Run {desk.latest.run_id} is the standing plan now; k starts again from it.")
    return [*found, *filter(None, [drift]), *desk.latest.warnings]
