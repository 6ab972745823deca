"""Past days and standing plans as tables, for commands and screens alike."""

from collections.abc import Sequence
from operator import attrgetter
from statistics import fmean

from engine.model import Instance
from engine.model.weekdays import WHOLE_WEEK, weekdays_text
from store.days.commits import Revision
from store.days.history import PastDay, latest_revisions
from store.days.report import change_text, distance_text
from store.days.standing import Adoption
from store.text import counted
from store.text.tabular import Column, Table


def history_table(days: Sequence[PastDay], instance: Instance) -> Table:
    columns = (
        Column("date", "Date"),
        Column("orders", "Orders", "d"),
        Column("mode", "Mode"),
        Column("revision", "Rev", "d"),
        Column("vehicles", "Vehicles", "d"),
        Column("length", "Driven", ",.1f", instance.distance_unit),
        Column("expected_length", "Expected", ",.1f", instance.distance_unit),
        Column("cost", "Cost", ",.1f"),
        Column("expected_cost", "Expected cost", ",.1f"),
        Column("moved", "Moved", "d"),
        Column("unserved", "Unserved", "d"),
        Column("run", "Run", "d"),
        Column("user", "By"),
        Column("reason", "Reason"),
    )
    names = [{"revision": "number", "run": "run_id"}.get(c.key, c.key) for c in columns[2:]]
    figures, imported = attrgetter(*names), ("imported", *[None] * (len(names) - 1))
    rows = [
        (d.date.isoformat(), len(d.ordered), *(figures(d.revision) if d.revision else imported))
        for d in days
    ]
    costs = instance.has_costs or any(day.revision and day.revision.has_costs for day in days)
    return Table(columns, rows).without(*() if costs else ("cost", "expected_cost"))


def driven_summary(days: Sequence[PastDay], instance: Instance) -> str:
    """Driven against expected distance, or cost, over the committed days; nothing without one.

    A day that left orders unserved is cheap, but no saving.
    """
    latest = latest_revisions(days)
    whole = [revision for revision in latest if not revision.unserved]
    said = [_against_expected(whole, instance)] if whole else []
    if short := len(latest) - len(whole):
        orders = counted(sum(revision.unserved for revision in latest), "order")
        said.append(f"{orders} unserved on {counted(short, 'other day' if whole else 'day')}")
    return "; ".join(said)


def _against_expected(days: Sequence[Revision], instance: Instance) -> str:
    mean, expected = fmean(r.cost for r in days), fmean(r.expected_cost for r in days)
    figures = f"{distance_text(mean, instance)} driven a day, {distance_text(expected, instance)}"
    if any(revision.has_costs for revision in days):
        figures = f"a cost of {mean:,.1f} a day, {expected:,.1f}"
    change = f" ({change_text(mean, expected)})" if expected else ""
    return f"Over {counted(len(days), 'day')}: {figures} expected{change}"


def adoptions_table(adoptions: Sequence[Adoption], instance: Instance) -> Table:
    columns = (
        Column("run", "Run", "d"),
        Column("standing", "Standing"),
        Column("adopted_at", "Adopted"),
        Column("user", "By"),
        Column("version", "Version", "d"),
        Column("scenario", "Scenario"),
        Column("expected_length", "Expected", ",.1f", instance.distance_unit),
        Column("routes", "Routes", "d"),
        Column("expected_cost", "Cost", ",.1f"),
        Column("weekdays", "Weekdays"),
    )
    newest = {weekday: a.id for a in reversed(adoptions) for weekday in a.weekdays}.values()
    rows = [
        (
            *(a.run.id, a.id in newest, a.created_at, a.user, a.run.version, a.run.scenario),
            *(a.run.expected_length, a.run.vehicles_used, a.run.expected_cost),
            weekdays_text(a.weekdays),
        )
        for a in adoptions
    ]
    costs = any(a.run.expected_cost is not None for a in adoptions)
    table = Table(columns, rows).without(*() if costs else ("expected_cost",))
    return table.without("weekdays") if all(a.weekdays == WHOLE_WEEK for a in adoptions) else table
