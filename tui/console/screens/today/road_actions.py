"""The menu's actions for a day under way: news of a vehicle, a cancellation, and the repair."""

from collections.abc import Iterator
from functools import partial

from engine.dispatch.day import Day, Refused
from store.days import changes
from store.days.commits import vehicle_and_driver
from store.days.drafts import Draft
from store.days.progress import lateness, lateness_text, whereabouts
from store.days.road_news import typed_time
from store.engine_process import Call
from store.formats.values.times import parse_duration
from store.project.file import Project
from store.text import clock
from tui.console.screens.today.adjusting import priced
from tui.console.screens.today.draft_editor import DraftEditor, Remark, Wording
from tui.console.screens.today.situation import Action, Situation
from tui.console.widgets.dialogs import PickDialog
from tui.console.widgets.form import Entry, FormDialog, Values
from tui.text import dotted

_MOST_LISTED = 6


def road_actions(here: Situation) -> Iterator[Action]:
    day, editor = here.editor.present, here.editor
    if day is None or not editor.has_begun:
        return
    if day.late:
        yield Action("Repair the lateness…", partial(offer_repair, here, True), advised=True)
    if (order := here.order) is not None and order.id in day.by_id and order.id not in day.reached:
        yield Action("Cancel this order", partial(_cancel, editor, order.id))
    shift = here.shift or (here.route.shift if here.route else None)
    if shift is not None and day.trips_of(shift) and not day.shifts[shift].out:
        yield from _vehicle_actions(here, day, shift)
    yield Action("Take a late order…", here.take_orders)


def _vehicle_actions(here: Situation, day: Day, shift: str) -> Iterator[Action]:
    name, left = day.label(shift), day.trips_left(shift)
    by_clock = day.under_way is not None and day.under_way.now is not None
    on_road = day.under_way is not None and not day.under_way.of(shift).back
    if by_clock:
        yield Action(f"{name} is running late…", partial(_ask_delay, here, day, shift))
    if left:
        key = "b" if on_road and here.shift else ""
        yield Action(f"{name} has broken down…", partial(ask_breakdown, here, shift), key)
        yield Action(f"{name} has not left after all…", partial(_ask_start, here, day, shift))
    loading = day.under_way is not None and day.under_way.is_loading(shift, day.trips_of(shift))
    if loading or (not on_road and left < len(day.trips_of(shift))):
        said = _with_lateness(f"{name} has left")
        yield Action(f"{name} has left", partial(here.editor.adjust, changes.left(shift), said))


def _cancel(editor: DraftEditor, stop: str) -> None:
    remark = Remark(f"Cancelled {stop}.")
    editor.set_orders(lambda draft: [order for order in draft.orders if order.id != stop], remark)


def _with_lateness(said: str) -> Wording:
    def words(_: Day, day: Day) -> str:
        return f"{said}." if day.late else f"{said}. Nobody will be late."

    return words


def _ask_delay(here: Situation, day: Day, shift: str) -> None:
    def read(_: Project, values: Values) -> float:
        return parse_duration(values.text("minutes", required=True), values.labels["minutes"])

    def entered(minutes: float | None) -> None:
        if minutes is not None:
            said = _with_lateness(f"{day.label(shift)} is {minutes:g} min late")
            here.editor.adjust(changes.running_late(shift, minutes), said)
            offer_repair(here)

    trip = day.trips_of(shift)[max(0, day.trips_left(shift) - 1)]
    field = Entry("minutes", "Minutes late", hint="Against the times that are shown now.")
    title = f"{vehicle_and_driver(day, shift)} is running late"
    intro = f"By its times: {whereabouts(day, trip)}."
    here.app.push_screen(FormDialog(title, [field], read, ok="Take", intro=intro), entered)


def _ask_start(here: Situation, day: Day, shift: str) -> None:
    def read(_: Project, values: Values) -> tuple[float | None]:
        text = values.text("time")
        return (typed_time(text, values.labels["time"], day) if text else None,)

    def entered(result: tuple[float | None] | None) -> None:
        if result is not None:
            when = "" if result[0] is None else f", and starts at {clock(result[0])}"
            said = _with_lateness(f"{day.label(shift)} has not left{when}")
            here.editor.adjust(changes.not_left(shift, result[0]), said)
            offer_repair(here)

    if not here.editor.instance.timed:
        entered((None,))
        return
    field = Entry("time", "It starts at", hint="Such as 09:30. Left empty, it starts now.")
    title = f"{vehicle_and_driver(day, shift)} has not left"
    here.app.push_screen(FormDialog(title, [field], read, ok="Take"), entered)


def ask_breakdown(here: Situation, shift: str) -> None:
    """The clock only suggests how far it has come."""
    day = here.editor.present
    assert day is not None and day.under_way is not None
    position, seen = day.under_way.of(shift), day.under_way.outcomes
    stops = day.trips_of(shift)[position.trips - 1].stops
    certain = max((count for count, stop in enumerate(stops, 1) if stop in seen), default=0)
    labels = ["None yet", *(dotted(str(n), day.by_id[s].label) for n, s in enumerate(stops, 1))]
    options = [(label, (count,)) for count, label in enumerate(labels)][certain:]

    def chosen(served: tuple[int] | None) -> None:
        if served is not None:
            said = priced(here.editor, f"{day.label(shift)} has broken down")
            here.editor.adjust(changes.break_down(shift, served[0]), said)

    title = f"{day.label(shift)} has broken down. The last stop that it served"
    here.app.push_screen(PickDialog(title, options, position.stops - certain), chosen)


def offer_repair(here: Situation, asked: bool = False) -> None:
    """Unless it is `asked` for, only if somebody will be late."""
    editor, days = here.editor, list[Day]()

    def look(draft: Draft, call: Call) -> Draft:
        days[:] = [draft.present]
        if days[0].late:
            try:
                days.append(changes.repair()(draft, call).current_day)
            except Refused:
                if asked:
                    raise
        return draft

    def show() -> None:
        if len(days) == 1 and days[0].late:
            editor.say(f"{editor.remark.text} No repair was found.", "warning")
        if len(days) < 2:
            return
        before, after = days
        late = lateness(before)
        if (more := len(late) - _MOST_LISTED) > 0:
            late[_MOST_LISTED:] = [f"And {more} more."]
        still = f"Still late: {lateness_text(after)}." if after.late else "Nobody is late then."
        found = priced(editor, "The best repair that was found")(before, after)
        text = "\n".join([*late, "", " ".join([found, *after.notices, still])])
        repair = partial(editor.adjust, changes.repair(), priced(editor, "Repaired"))
        here.app.confirm("Who will be late", text, repair, yes="Repair")

    editor.when_ready(show, look)
