"""The last look at a day before it is committed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from engine.dispatch.day import Day
from engine.dispatch.departed import picking_notice
from engine.model import listed
from engine.plan import Route
from store.days.commits import MAX_REASON, CommittedDay
from store.days.fair_hours import extra_cost_text
from store.days.left_over import offer_text
from store.days.progress import drivers_to_ring, lateness_text, news_text, picked_again
from store.days.report import date_text, day_summary, earlier_departures, far_stops, vehicle_changes
from store.days.saved_drafts import commit_draft
from store.project.file import Project
from store.text import counted
from tui.console.screens.today.banner import recommendation
from tui.console.screens.today.draft_editor import DraftEditor
from tui.console.widgets.form import Entry, FormDialog, Values

_MOST_NAMED = 6


def commit_dialog(editor: DraftEditor, others: Sequence[Day]) -> FormDialog[CommittedDay]:
    """`others` are the day in each mode that was worked out."""
    draft, saved_at, latest = editor.draft, editor.saved_at, editor.committed
    lines, reason = list(_summary(editor, others)), ""
    if draft.current_day.under_way and (told := editor.progress.told()) is not None:
        conflict = editor.progress.conflict(draft)
        lines += [conflict] if conflict else _under_way(told, draft.current_day)
        reason = news_text(told, draft.current_day)[:MAX_REASON]
    if latest is not None:
        differences = list(_differences(latest, draft.current_day, editor.overtaken))
        if differences[1:] or editor.overtaken or not draft.current_day.under_way:
            lines += ["", *differences]
        draft = replace(draft, based_on=latest.revision.number)
        title = f"Commit revision {draft.based_on + 1} of {date_text(draft.date)}"
        label, hint = "Reason", "Why the day changes. Earlier revisions stay on record."
    else:
        title = f"Commit {date_text(draft.date)}"
        label, hint = "Note", "Optional. Enter commits."
        if draft.choice != editor.usual and draft.sets_usual:
            lines.append(f"Later days will start with {draft.choice.text}.")

    def commit(project: Project, values: Values) -> CommittedDay:
        reason = values.text("reason", required=latest is not None)
        return commit_draft(project, draft, saved_at, reason)

    fields = [Entry("reason", label, reason, hint)]
    return FormDialog(title, fields, commit, ok="Commit", intro="\n".join([*lines, ""]))


def _summary(editor: DraftEditor, others: Sequence[Day]) -> Iterator[str]:
    day, instance = editor.draft.current_day, editor.instance
    yield f"{day.mode.title()}: {day_summary(day, instance)}."
    yield from far_stops(day, instance)
    if changes := vehicle_changes(day):
        yield " ".join(changes)
    if day.missed:
        yield f"UNSERVED, and recorded as such: {listed(day.missed, _MOST_NAMED)}."
    if offered := editor.on_offer:
        yield offer_text(offered, "Not carried over from")
    fullest = min(others, key=lambda other: other.shortfall, default=day)
    if (more := len(day.missed) - len(fullest.missed)) > 0:
        yield f"{fullest.mode.title()} would serve {counted(more, 'more stop')}."
    elif (best := recommendation(editor)) is not None and best.mode is not day.mode:
        yield f"{best.mode.title()} is recommended instead. {best.reason}"
    elif editor.draft.based_on and (lean := _with_fewer_vehicles(day, others)):
        vehicles, saving = counted(lean.vehicles, "vehicle"), extra_cost_text(day, lean, instance)
        yield f"{lean.mode.title()} needs only {vehicles}: {saving}."


def _with_fewer_vehicles(day: Day, others: Iterable[Day]) -> Day | None:
    """A revision gets no advice, but nobody should send out a further vehicle unawares."""

    def serves_as_well(other: Day) -> bool:
        return len(other.missed) <= len(day.missed) and len(other.late) <= len(day.late)

    leaner = (each for each in others if each.vehicles < day.vehicles and each.cost < day.cost)
    return min(filter(serves_as_well, leaner), key=lambda other: other.cost, default=None)


def _under_way(told: Day, day: Day) -> Iterator[str]:
    if day.late:
        yield f"LATE: {lateness_text(day)}."
    if again := picked_again(told, day):
        yield picking_notice(again)
    calls = drivers_to_ring(told, day)
    yield from calls[:_MOST_NAMED]
    if more := calls[_MOST_NAMED:]:
        names = [call.removeprefix("Ring ").partition(":")[0] for call in more]
        yield f"Also ring {listed(names)}."


def _sheet(day: Day, route: Route) -> str:
    return day.route_label(route).replace(", trip", " trip")


def _same_sheet(route: Route, day: Day, earlier: Day) -> bool:
    def printed(of: Day, trip: Route) -> tuple[object, ...]:
        orders = [of.by_id[stop] for stop in trip.stops]
        return of.route_label(trip), trip.driver, orders, set(trip.load or ()), trip.schedule

    return printed(day, route) in [printed(earlier, trip) for trip in earlier.routes]


def _differences(latest: CommittedDay, mine: Day, overtaken: bool) -> Iterator[str]:
    """What the new revision changes; if `overtaken`, in another dispatcher's work."""
    day, revision = latest.day, latest.revision
    if overtaken:
        yield f"{revision.signature} while you were editing. Yours would follow it."
    else:
        yield f"Against revision {revision.number}:"
    at_depot = (r for r in mine.routes if r.trip > mine.trips_left(r.shift))
    changed = [_sheet(mine, r) for r in at_depot if not _same_sheet(r, mine, day)]
    sheets = {(mine.label(r.shift), r.trip) for r in mine.routes}
    void = [_sheet(day, r) for r in day.routes if (day.label(r.shift), r.trip) not in sheets]
    differences = {
        "Orders dropped": [id_ for id_ in day.by_id if id_ not in mine.by_id],
        "Orders added": [id_ for id_ in mine.by_id if id_ not in day.by_id],
        "Orders changed": [o.id for o in mine.orders if day.by_id.get(o.id, o) != o],
        "Vehicles no longer out": sorted(
            {day.label(s.id) for s in day.shifts.out} - {mine.label(s.id) for s in mine.shifts.out}
        ),
        "Driver sheets that change": changed,
        "Driver sheets to take back": void,
    }
    for what, names in differences.items():
        if names:
            yield f"{what}: {listed(names, _MOST_NAMED)}."
    if sooner := earlier_departures(day, mine):
        yield " ".join(sooner)
