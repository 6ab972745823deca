from dataclasses import replace

from store.days.demo import load_town
from store.days.history import past_days
from store.instances.demo_data import town_instance
from store.instances.versions import load_instance, save_instance
from tests.store.helpers import small_instance


def test_the_town_comes_with_six_weeks_of_working_days_once(project):
    assert load_town(project) == load_town(project)
    assert load_instance(project, "town") == town_instance()
    days = past_days(project, "town")
    assert len(days) == 30
    assert all(day.date.weekday() < 5 and 10 < len(day.ordered) < 40 for day in days)


def test_a_users_own_town_gets_no_made_up_orders(project):
    save_instance(project, replace(small_instance(), name="town"))
    assert load_town(project).version == 1
    assert past_days(project, "town") == []
