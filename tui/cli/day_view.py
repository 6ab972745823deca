"""A day as the commands print it."""

import datetime as dt
import shutil
from typing import TYPE_CHECKING

from tui.cli import output, settings
from tui.text import dotted

if TYPE_CHECKING:
    from engine.dispatch.day import Day
    from engine.model import Instance
    from store.days.dispatching import Dispatched


def show_day(done: "Dispatched", date: dt.date, as_json: bool, with_stops: bool = False) -> None:
    """Print the last of its days; any before it is there for comparison."""
    from store.days import report
    from store.days.clock_change import clock_warnings
    from store.days.fair_hours import hours_text
    from store.days.left_over import offer_text
    from store.days.progress import lateness
    from store.text.orders import order_facts

    plan, days, revision, left_over = done.plan, done.days, done.revision, done.left_over
    shown, instance = days[-1], plan.standing.instance
    modes = report.modes_table(days, instance)
    if as_json:
        from store.days.papers import day_data

        data = day_data(plan, date, shown, revision, done.outcomes)
        data |= {"modes": modes.records()} | ({"ring": list(done.calls)} if done.calls else {})
        left = [each.to_data() for each in left_over]
        output.show_json(data | {"left_over": left} if left else data)
    else:
        kind = f"revision {revision.number}" if revision else "preview"
        output.say(f"{plan.instance_name} · {date:%a} {date} · {kind} · run {plan.run_id}")
        price = (
            "" if shown.price is None else f" at {report.price_text(shown.price, instance)} a move"
        )
        output.say(f"{shown.mode.title()}{price}: {report.day_summary(shown, instance)}")
        if hours := hours_text(shown):
            output.say(f"Hours {hours}")
        if len(days) > 1:
            output.say()
            output.show_table(modes if report.has_costs(*days) else modes.without("cost"))
        if shown.routes:
            state = done.present.under_way if done.present else None
            _show_routes(
                shown, plan.standing.instance_of(shown), with_stops, state.now if state else None
            )
        remarks = [
            *report.vehicle_changes(shown),
            *(f"* {m.order} is on {shown.label(m.destination)} ({m.remark})." for m in shown.moves),
        ]
        if remarks:
            output.say("\n".join(["", *remarks]))
        _show_progress(done)
    for line in lateness(done.present or shown):
        (output.warn if as_json else output.say)(f"LATE: {line}")
    output.warn_all(report.estimated_roads(shown, instance))
    output.warn_all(report.double_drivers(shown))
    output.warn_all(clock_warnings(date, shown))
    for entry in shown.unserved:
        order = shown.by_id[entry.order]
        facts = "".join(f" ({fact})" for fact in order_facts(order))
        line = f"{'Left out' if order.optional else 'UNSERVED'} {order.id}{facts}: {entry.reason}"
        (output.warn if as_json else output.say)(line)
    if left_over:
        output.note(f"{offer_text(left_over)} Use --carry-over, or --give-up ID=REASON.")


def _show_progress(done: "Dispatched") -> None:
    from store.days.outcomes import Result
    from store.days.progress import outcomes_text, progress_lines

    lines = progress_lines(done.present) if done.present else []
    if done.outcomes:
        lines.append(f"Outcomes: {outcomes_text(done.days[-1], done.outcomes)}.")
    failed = (each for each in done.outcomes.values() if each.result is not Result.DELIVERED)
    if lines := [*lines, *(f"{each.subject} {each.words}." for each in failed), *done.calls]:
        output.say("\n".join(["", *lines]))


def _show_routes(day: "Day", instance: "Instance", with_stops: bool, now: float | None) -> None:
    from engine.dispatch.blocking import blocked_on
    from store.days import report
    from store.text.drawing.timeline import draw_timeline
    from store.text.route_tables import stops_table
    from tui.cli.plan_view import show_routes

    output.say()
    show_routes(report.routes_table(day, instance), instance)
    if instance.timed:
        columns, plain = min(shutil.get_terminal_size().columns, 160), settings.ascii_only()
        timeline = draw_timeline(
            instance, day.plan.routes, width=columns, ascii_only=plain, now=now
        )
        output.say(f"\n{timeline.text}")
    for route in day.routes if with_stops else ():
        output.say(f"\n{dotted(day.route_label(route), route.driver)}")
        output.show_table(stops_table(instance, route).without_blanks())
        for stop in blocked_on(route):
            output.say(report.blocked_text(route, stop))
