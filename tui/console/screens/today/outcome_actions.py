"""Recording outcomes in Today. They are about the committed day, and go on record at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from engine.model.orders import orders_in
from store.days.outcomes import Outcome, Report, Result, as_planned, record_outcomes
from store.days.road_news import reports_in, typed_time
from store.project.file import Project
from store.text import counted
from tui.console.screens.today.situation import Action, Situation
from tui.console.widgets.form import Choice, Entry, FileEntry, FormDialog, Toggle, Values

_REASONS = "Such as closed, refused or damaged. It goes into the audit history at once."


def open_orders(here: Situation) -> list[Report]:
    """Of the highlighted vehicle, or else of the day, as delivered."""
    editor = here.editor
    if editor.committed is None or not editor.has_begun:
        return []
    reports = as_planned(editor.committed.day, here.route.shift if here.route else None)
    return [report for report in reports if report.id not in editor.outcomes]


def outcome_actions(here: Situation) -> Iterator[Action]:
    if here.route and here.order and here.editor.progress.takes_outcome(here.order.id):
        delivered = _is_delivered(here)
        label = "Take back its outcome" if delivered else "It was delivered"
        yield Action(label, partial(toggle_delivered, here), "space")
        yield Action("It failed…", partial(ask_failure, here), "X")
        if here.editor.instance.timed:
            yield Action("It was delivered at a time…", partial(_ask_time, here))
        if not delivered and any(id_ in here.editor.outcomes for id_ in _orders(here)):
            yield Action("Take back its outcome", partial(_mark, here, Result.OPEN))


def day_outcome_actions(here: Situation) -> Iterator[Action]:
    if here.day is not None and here.route is not None and open_orders(here):
        label = f"Close {here.day.label(here.route.shift)} as planned…"
        yield Action(label, partial(ask_to_close, here), "z")
    whole = replace(here, order=None, shift=None, route=None)
    if open_orders(whole):
        yield Action("Close the day as planned…", partial(ask_to_close, whole))
    if here.editor.committed is not None and here.editor.has_begun:
        yield Action("Read outcomes from a file…", partial(_ask_file, here))


def _orders(here: Situation) -> list[str]:
    committed = here.editor.committed
    assert committed is not None and here.order is not None
    return [order.id for order in orders_in(committed.day.by_id[here.order.id])]


def _is_delivered(here: Situation) -> bool:
    known = map(here.editor.outcomes.get, _orders(here))
    return all(each is not None and each.result is Result.DELIVERED for each in known)


def _record(
    here: Situation, reports: Sequence[Report], project: Project, only_open: bool = False
) -> list[Outcome]:
    committed = here.editor.committed
    assert committed is not None
    name, revision = committed.plan.instance_name, committed.revision
    return record_outcomes(project, name, revision.date, reports, revision.number, only_open)


def _recorded(
    here: Situation, news: Sequence[Outcome] | None, warnings: Sequence[str] = ()
) -> None:
    if news is None:
        return
    if len(news) == 1:
        said = f"{news[0].subject}: {news[0].words}."
    else:
        said = (
            f"Recorded {counted(len(news), 'outcome')}." if news else "That is on record already."
        )
    here.editor.take_outcomes(news)
    here.editor.say(" ".join([said, *warnings]), "warning" if warnings else "good")


def _mark(here: Situation, result: Result) -> None:
    reports = [Report(id_, result) for id_ in _orders(here)]
    here.app.work(partial(_record, here, reports), partial(_recorded, here))


def toggle_delivered(here: Situation) -> None:
    _mark(here, Result.OPEN if _is_delivered(here) else Result.DELIVERED)


def _time(here: Situation, values: Values, required: bool = False) -> float | None:
    text = values.text("time", required) if "time" in values.labels else ""
    return typed_time(text, values.labels["time"], here.day) if text else None


def ask_failure(here: Situation) -> None:
    assert here.order is not None
    ids = _orders(here)

    def record(project: Project, values: Values) -> list[Outcome]:
        reason, time = values.text("reason", required=True), _time(here, values)
        chosen = values.choice("order") if len(ids) > 1 else ""
        reports = [Report(id_, Result.FAILED, reason, time) for id_ in ids if chosen in ("", id_)]
        return _record(here, reports, project)

    fields: list[Entry | Choice] = [Entry("reason", "Reason", hint=_REASONS)]
    if len(ids) > 1:
        fields.append(Choice("order", "Order", [("All", ""), *((id_, id_) for id_ in ids)]))
    if here.editor.instance.timed:
        fields.append(Entry("time", "At", hint="Optional. A time moves the rest of the shift."))
    dialog = FormDialog(f"{here.order.label} failed", fields, record, ok="Record")
    here.app.push_screen(dialog, partial(_recorded, here))


def _ask_time(here: Situation) -> None:
    assert here.order is not None

    def record(project: Project, values: Values) -> list[Outcome]:
        time = _time(here, values, required=True)
        return _record(
            here, [Report(o, Result.DELIVERED, "", time) for o in _orders(here)], project
        )

    field = Entry("time", "Done at", hint="Such as 10:42. It moves the rest of the shift.")
    dialog = FormDialog(f"{here.order.label} was delivered", [field], record, ok="Record")
    here.app.push_screen(dialog, partial(_recorded, here))


def ask_to_close(here: Situation) -> None:
    """The highlighted vehicle, or the day."""
    whole = replace(here, order=None, shift=None, route=None)
    own, every, day = open_orders(here), open_orders(whole), here.editor.present
    if not every:
        here.editor.say("Every order on the routes has an outcome.")
        return
    choices = [(f"The day: {_counted(every, here)}", "day")]
    if day is not None and here.route is not None and own:
        choices.insert(0, (f"{day.label(here.route.shift)}: {_counted(own, here)}", "vehicle"))

    def record(project: Project, values: Values) -> list[Outcome]:
        return _record(here, every if values.choice("what") == "day" else own, project, True)

    intro = "Orders that have no outcome yet go on record as delivered."
    field = Choice("what", "Close", choices, hint="Left and right choose." * (len(choices) > 1))
    dialog = FormDialog("Close as planned", [field], record, ok="Close", intro=intro)
    here.app.push_screen(dialog, partial(_recorded, here))


def _counted(reports: Sequence[Report], here: Situation) -> str:
    text, day = counted(len(reports), "order"), here.editor.present
    if day is None or day.under_way is None or day.under_way.now is None:
        return text
    past = {order.id for stop in day.reached for order in orders_in(day.by_id[stop])}
    early = sum(report.id not in past for report in reports)
    return f"{text}, {early} of them not due yet" if early else text


def _ask_file(here: Situation) -> None:
    from store.formats.option_values import typed_path
    from store.formats.options import FileOptions

    committed = here.editor.committed
    assert committed is not None

    def record(project: Project, values: Values) -> tuple[list[Outcome], Sequence[str]]:
        path = typed_path(values.text("file", required=True))
        options = FileOptions(skip_unknown=values.flag("skip"))
        reports, warnings = reports_in(path, committed.day, committed.revision.date, options)
        return _record(here, reports, project), warnings

    fields: list[Entry | Toggle] = [
        FileEntry("file", "File", hint="With id or order, and outcome."),
        Toggle("skip", "Skip unknown", hint="Leave out the rows that are on no route of this day."),
    ]
    dialog = FormDialog("Read outcomes", fields, record, ok="Record")
    here.app.push_screen(dialog, lambda result: _recorded(here, *result) if result else None)
