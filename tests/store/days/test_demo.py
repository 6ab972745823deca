import datetime as dt
from dataclasses import replace

import pytest

from engine.standing.week.learning import learn_week
from engine.standing.week.recorded import RecordedDay
from store.days.demo import load_town, past_orders_of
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


@pytest.mark.parametrize("day", range(1, 8))
def test_the_towns_weekdays_differ_on_whatever_day_it_is_loaded(day):
    town = town_instance()
    past = past_orders_of(town, dt.date(2024, 4, day)).items()
    history = [RecordedDay(date, tuple(map(town.by_id.get, ids))) for date, ids in past]
    assert {group.weekdays for group in learn_week(town, history)} == {(0, 3), (1, 4), (2,)}


def test_a_users_own_town_gets_no_made_up_orders(project):
    save_instance(project, replace(small_instance(), name="town"))
    assert load_town(project).version == 1
    assert past_days(project, "town") == []
