"""The last look at a day before it is committed."""

from dataclasses import replace

from engine.dispatch.day import Day
from engine.model import listed
from store.days.commits import CommittedDay
from store.days.report import date_text, day_summary, distance_text
from store.days.saved_drafts import commit_draft
from store.project import Project
from store.text import counted
from tui.screens.today.desk import Desk
from tui.widgets.form import Entry, FormDialog, Values


def commit_dialog(desk: Desk) -> FormDialog[CommittedDay]:
    draft, saved_at, instance = desk.draft, desk.saved_at, desk.instance
    day = draft.current_day
    lines = [f"{day.mode.title()}: {day_summary(day, instance)}."]
    other = desk.alternative.day
    if other and other.length < day.length and len(other.unserved) <= len(day.unserved):
        saving = distance_text(day.length - other.length, instance)
        lines.append(
            f"{other.mode.title()} would save {saving}; {other.changed_route} would change route."
        )
    if day.fleet.out:
        lines.append(f"Out for the day: {listed([*map(day.label, sorted(day.fleet.out))])}.")
    if day.unserved:
        lines.append(f"UNSERVED, and recorded as such: {listed(list(day.why_unserved))}.")
        if other and len(other.unserved) < len(day.unserved):
            more = counted(len(day.unserved) - len(other.unserved), "more stop")
            lines.append(f"{other.mode.title()} would serve {more}.")
    if desk.overtaken and desk.committed is not None:
        lines += ["", *_differences(desk.committed, day)]
        draft = replace(draft, based_on=desk.committed.revision.number)

    def commit(project: Project, values: Values) -> CommittedDay:
        reason = values.text("reason", required=draft.based_on > 0)
        return commit_draft(project, draft, saved_at, reason)

    if draft.based_on:
        title = f"Commit revision {draft.based_on + 1} of {date_text(draft.date)}"
        field = Entry(
            "reason", "Reason", hint="Why the day changes. Earlier revisions stay on record."
        )
    else:
        title = f"Commit {date_text(draft.date)}"
        field = Entry("reason", "Note", hint="Optional. Enter commits.")
    return FormDialog(title, [field], commit, ok="Commit", intro="\n".join([*lines, ""]))


def _differences(theirs: CommittedDay, mine: Day) -> list[str]:
    """What the other dispatcher decided and this draft lacks."""
    day = theirs.day
    differences = {
        "Orders that yours lacks": [id_ for id_ in day.by_id if id_ not in mine.by_id],
        "Orders only in yours": [id_ for id_ in mine.by_id if id_ not in day.by_id],
        "Other goods than in yours": [o.id for o in mine.orders if day.by_id.get(o.id, o) != o],
        "Vehicles out that yours may use": [
            day.label(n) for n in sorted(day.fleet.out - mine.fleet.out)
        ],
    }
    return [
        f"{theirs.revision.signature} while you were editing. Yours would follow it.",
        *(f"{what}: {listed(names, 8)}." for what, names in differences.items() if names),
    ]
