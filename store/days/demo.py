"""The made-up town, which comes with some weeks of past orders."""

import datetime as dt
from random import Random

from engine.model import Customer, Instance
from store.days.history import import_history
from store.instances.demo import load_demo
from store.instances.demo_data import town_instance
from store.instances.versions import InstanceInfo, list_instances
from store.project.file import Project

_WEEKS, _WORKING_DAYS = 6, 5
# The outer districts order for their own two weekdays first, then for Wednesday, then for the rest.
_MONDAY_THURSDAY, _TUESDAY_FRIDAY = ((0, 3), (2,), (1, 4)), ((1, 4), (2,), (0, 3))
_TURNS = {
    "Westerby": _MONDAY_THURSDAY,
    "Northgate": _MONDAY_THURSDAY,
    "Gull Point": _TUESDAY_FRIDAY,
    "Eastfield": _TUESDAY_FRIDAY,
}
_AT_MOST = 0.95  # the chance on any one day


def load_town(project: Project) -> InstanceInfo:
    """An instance that has the town's name already is left as it is, and gets no orders."""
    town = town_instance()
    days = past_orders_of(town, dt.date.today())
    with project.write():
        is_new = all(info.name != town.name for info in list_instances(project, archived=True))
        info = load_demo(project, town)
        if is_new:
            import_history(project, town.name, days, "demo")
        return info


def past_orders_of(town: Instance, today: dt.date) -> dict[dt.date, list[str]]:
    """Each weekday has the same orders, whatever day it is today."""
    chances, days = {customer.id: _chances(customer) for customer in town.customers}, {}
    for ago in reversed(range(7 * _WEEKS)):
        date = today - dt.timedelta(ago + 1)
        if (weekday := date.weekday()) < _WORKING_DAYS:
            random = Random(f"{weekday} {ago // 7}")
            days[date] = [id_ for id_, own in chances.items() if random.random() < own[weekday]]
    return days


def _chances(customer: Customer) -> dict[int, float]:
    """By weekday. Their mean is the customer's probability."""
    own = (turns for district, turns in _TURNS.items() if customer.name.startswith(district))
    left, chances = (customer.probability or 0) * _WORKING_DAYS, dict[int, float]()
    for weekdays in next(own, (range(_WORKING_DAYS),)):
        chance = min(_AT_MOST, left / len(weekdays))
        chances |= dict.fromkeys(weekdays, chance)
        left -= chance * len(weekdays)
    return chances
