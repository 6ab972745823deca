"""The menu's actions about who drives, and how long a vehicle is out."""

import datetime as dt
from collections.abc import Iterator
from functools import partial

from store.days import changes
from store.days.absences import checked_until
from store.days.report import date_or_weekday
from store.days.vehicle_news import checked_driver
from store.project.file import Project
from tui.console.screens.today.adjusting import priced
from tui.console.screens.today.situation import Action, Situation
from tui.console.widgets.form import Entry, FormDialog, Values


def vehicle_actions(here: Situation) -> Iterator[Action]:
    if here.shift is None or here.day is None:
        return
    shift = here.day.shifts[here.shift]
    if not shift.out:
        yield Action("Another driver for the day…", partial(_ask_driver, here, shift.id))
    if not shift.hired:
        yield Action("It is out until a date…", partial(_ask_until, here, shift.id))


def _ask_driver(here: Situation, id_: str) -> None:
    assert here.day is not None
    shift, label = here.day.shifts[id_], here.day.label(id_)

    def read(_: Project, values: Values) -> tuple[str]:
        return (checked_driver(values.text("driver")),)

    def entered(result: tuple[str] | None) -> None:
        if result is not None:
            driver = result[0] or shift.vehicle.driver or "its usual driver"
            said = priced(here.editor, f"{label} is driven by {driver}")
            here.editor.adjust(changes.set_driver(id_, result[0]), said)

    hint = f"For this day only. Leave it empty for {shift.vehicle.driver or 'the usual one'}."
    field = Entry("driver", "Driver", shift.stand_in, hint)
    here.app.push_screen(FormDialog(f"Who drives {label}", [field], read, ok="Take"), entered)


def _ask_until(here: Situation, id_: str) -> None:
    assert here.day is not None
    shift, label, date = here.day.shifts[id_], here.day.label(id_), here.editor.draft.date

    def read(_: Project, values: Values) -> dt.date:
        until = date_or_weekday(values.text("until", required=True), coming=True, today=date)
        return checked_until(until, date)

    def entered(until: dt.date | None) -> None:
        if until is not None:
            said = priced(here.editor, f"{label} is out until {until:%a} {until}")
            here.editor.adjust(changes.set_out(id_, True, until=until), said)

    hint = "Such as Friday or 2026-03-31. Once this day is committed, later days start without it."
    field = Entry("until", "Its last day out", str(shift.until or ""), hint)
    here.app.push_screen(FormDialog(f"{label} is out", [field], read, ok="Take it out"), entered)
