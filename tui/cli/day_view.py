"""A day as the commands print it."""

import datetime as dt
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tui.cli import output

if TYPE_CHECKING:
    from engine.dispatch.day import Day
    from store.days.commits import Revision
    from store.days.standing import StandingPlan


def show_day(
    plan: "StandingPlan",
    date: dt.date,
    days: "Sequence[Day]",
    revision: "Revision | None",
    as_json: bool,
) -> None:
    """Print the last of `days`; any before it is there for comparison."""
    from store.days import report

    shown, instance = days[-1], plan.standing.instance
    modes = report.modes_table(days, instance)
    if as_json:
        output.show_json(report.day_data(plan, date, shown, revision) | {"modes": modes.records()})
    else:
        state = f"revision {revision.number}" if revision else "preview"
        output.say(f"{plan.instance_name} · {date:%a} {date} · {state} · run {plan.run_id}")
        output.say(f"{shown.mode.title()}: {report.day_summary(shown, instance)}")
        for table in (modes if len(days) > 1 else None, report.routes_table(shown, instance)):
            if table is not None and table.rows:
                output.say()
                output.show_table(table.without_blanks())
        remarks = [
            *(f"{shown.label(number)}: the vehicle is out." for number in sorted(shown.fleet.out)),
            *(
                f"* {m.customer} is on {shown.label(m.destination)} ({m.remark})."
                for m in shown.moves
            ),
        ]
        if remarks:
            output.say("\n".join(["", *remarks]))
    output.warn_all(report.estimated_roads(shown, instance))
    for entry in shown.unserved:
        line = f"UNSERVED {entry.customer}: {entry.reason}"
        (output.warn if as_json else output.say)(line)
