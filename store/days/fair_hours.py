"""A day's shortest and longest shift in words, and storing the balance that evens them out."""

from collections.abc import Mapping

from engine.dispatch.day import Day
from engine.dispatch.fair_hours import working_minutes
from engine.model import Instance
from store.days.report import change_text, distance_text, has_costs
from store.days.standing import StandingPlan, required_standing_plan
from store.project.file import Project
from store.text import hours
from store.text.tabular import Column, Table


def hours_text(day: Day, named: bool = True) -> str:
    """Nothing unless several vehicles are out, with times."""
    if len(minutes := working_minutes(day)) < 2:
        return ""
    ranked = sorted(minutes, key=minutes.__getitem__)
    ends = (ranked[0], ranked[-1])
    return " to ".join(hours(minutes[s]) + f" ({day.label(s)})" * named for s in ends)


def extra_cost_text(day: Day, other: Day, instance: Instance) -> str:
    """What `other` costs beyond `day`, as in "+12.0 km (+3%)"."""
    more = other.cost - day.cost
    text = f"{more:+z,.1f}" if has_costs(day, other) else distance_text(more, instance, "+z")
    return f"{text} ({change_text(other.cost, day.cost)})" if day.cost else text


def balances_table(day: Day, offers: Mapping[float, Day | None], instance: Instance) -> Table:
    """A row for the day as it is, and one for each balance. None is not worked out yet."""
    columns = (
        Column("balance", "Balance", ",.10g"),
        Column("shortest", "Shortest", "s"),
        Column("longest", "Longest", "s"),
        Column("vehicles", "Vehicles", "d"),
        Column("moved", "Moved", "d"),
        Column("cost", "Cost"),
    )

    def figures(own: Day | None) -> tuple[object, ...]:
        if own is None:
            return None, None, None, None, "searching…"
        minutes = working_minutes(own).values()
        ends = (hours(pick(minutes, default=0)) for pick in (min, max))
        return *ends, own.vehicles, own.changed_route, extra_cost_text(day, own, instance)

    now = (instance.balance, *figures(day)[:-1], "as it is")
    return Table(columns, [now, *((balance, *figures(own)) for balance, own in offers.items())])


def remember_balance(project: Project, seen: Instance, balance: float) -> StandingPlan:
    """As a new version of the instance. Returns the standing plan on that."""
    from store.instances.editing import put_balance  # Today's first screen does without it

    put_balance(project, seen, balance)
    return required_standing_plan(project, seen.name)
