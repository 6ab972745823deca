"""The last look at a day before it is committed."""

from collections.abc import Iterator
from dataclasses import replace

from engine.dispatch.day import Day
from engine.model import Instance, listed
from store.days.commits import CommittedDay
from store.days.report import date_text, day_summary, distance_text, far_stops
from store.days.saved_drafts import commit_draft
from store.project.file import Project
from store.text import counted
from tui.console.screens.today.draft_editor import DraftEditor
from tui.console.widgets.form import Entry, FormDialog, Values

_MOST_NAMED = 6


def commit_dialog(editor: DraftEditor) -> FormDialog[CommittedDay]:
    draft, saved_at, latest = editor.draft, editor.saved_at, editor.committed
    lines = list(_summary(draft.current_day, editor.alternative.day, editor.instance))
    if latest is not None:
        lines += ["", *_differences(latest, draft.current_day, editor.overtaken)]
        draft = replace(draft, based_on=latest.revision.number)
        title = f"Commit revision {draft.based_on + 1} of {date_text(draft.date)}"
        label, hint = "Reason", "Why the day changes. Earlier revisions stay on record."
    else:
        title = f"Commit {date_text(draft.date)}"
        label, hint = "Note", "Optional. Enter commits."

    def commit(project: Project, values: Values) -> CommittedDay:
        reason = values.text("reason", required=latest is not None)
        return commit_draft(project, draft, saved_at, reason)

    fields = [Entry("reason", label, hint=hint)]
    return FormDialog(title, fields, commit, ok="Commit", intro="\n".join([*lines, ""]))


def _summary(day: Day, other: Day | None, instance: Instance) -> Iterator[str]:
    yield f"{day.mode.title()}: {day_summary(day, instance)}."
    yield from far_stops(day, instance)
    if day.fleet.out:
        yield f"Out for the day: {listed([*map(day.label, sorted(day.fleet.out))])}."
    if day.unserved:
        yield f"UNSERVED, and recorded as such: {listed(list(day.why_unserved), _MOST_NAMED)}."
    if other is None:
        return
    if (more := len(day.unserved) - len(other.unserved)) > 0:
        yield f"{other.mode.title()} would serve {counted(more, 'more stop')}."
    elif more == 0 and other.length < day.length:
        saving = distance_text(day.length - other.length, instance)
        yield f"{other.mode.title()} would save {saving}; {other.changed_route} would change route."


def _differences(latest: CommittedDay, mine: Day, overtaken: bool) -> Iterator[str]:
    """What the new revision changes; if `overtaken`, in another dispatcher's work."""
    day, revision = latest.day, latest.revision
    if overtaken:
        yield f"{revision.signature} while you were editing. Yours would follow it."
    else:
        yield f"Against revision {revision.number}:"
    changed = {route.number for route in {*day.routes} ^ {*mine.routes}}
    differences = {
        "Orders dropped": [id_ for id_ in day.by_id if id_ not in mine.by_id],
        "Orders added": [id_ for id_ in mine.by_id if id_ not in day.by_id],
        "Orders changed": [o.id for o in mine.orders if day.by_id.get(o.id, o) != o],
        "Vehicles no longer out": [*map(day.label, sorted(day.fleet.out - mine.fleet.out))],
        "Driver sheets that change": [*map(mine.label, sorted(changed))],
    }
    for what, names in differences.items():
        if names:
            yield f"{what}: {listed(names, _MOST_NAMED)}."
