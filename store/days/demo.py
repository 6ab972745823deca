"""The made-up town, which comes with some weeks of past orders."""

import datetime as dt
from random import Random

from store.days.history import import_history
from store.instances.demo import load_demo
from store.instances.demo_data import town_instance
from store.instances.versions import InstanceInfo, list_instances
from store.project.file import Project

_WEEKS = 6
_DEMAND = (1.1, 0.9, 0.9, 1.0, 1.1)  # Monday to Friday, against a customer's usual probability


def load_town(project: Project) -> InstanceInfo:
    """An instance that has the town's name already is left as it is, and gets no orders."""
    town, random = town_instance(), Random(3)
    dates = (dt.date.today() - dt.timedelta(ago) for ago in range(7 * _WEEKS, 0, -1))
    days = {
        date: [
            customer.id
            for customer in town.customers
            if random.random() < (customer.probability or 0) * _DEMAND[date.weekday()]
        ]
        for date in dates
        if date.weekday() < len(_DEMAND)
    }
    with project.write():
        is_new = all(info.name != town.name for info in list_instances(project, archived=True))
        info = load_demo(project, town)
        if is_new:
            import_history(project, town.name, days, "demo")
        return info
