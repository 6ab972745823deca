import datetime as dt
from dataclasses import replace

import pytest

from engine.dispatch.keep import keep
from engine.model import Fleet
from store.days.clock_change import clock_warnings
from tests.engine.dispatch.fleet_cases import road, standing_on
from tests.store.days.setting import AUTUMN, SPRING, summer_time


def day_from(hour):
    """Van 1 is out for 40 minutes, and Truck for 80."""
    instance = road().instance
    types = [replace(each, opens=60 * hour, closes=None) for each in instance.fleet.types]
    instance = replace(instance, fleet=Fleet.of(types))
    return keep(standing_on(instance, {"Van 1": ["a b"], "Truck": ["c w"]}), instance.customers)


@pytest.mark.parametrize(
    ("date", "hour", "said"),
    [
        (SPRING, 1, "go forward at 02:00 on Sun 2030-03-31, during the shift of Truck. "),
        (SPRING, 2.5, "of Van 1, Truck. From then on, stops are reached 60 min later"),
        (SPRING - dt.timedelta(days=1), 25.5, "go forward at 02:00 on Sun 2030-03-31"),
        (AUTUMN, 2, "go back at 03:00 on Sun 2030-10-27"),
        (AUTUMN, 2, "60 min earlier"),
    ],
)
def test_a_shift_across_the_change_is_warned_of(date, hour, said):
    with summer_time():
        [warning] = clock_warnings(date, day_from(hour))
    assert said in warning


@pytest.mark.parametrize(
    ("date", "hour"),
    [(SPRING, 0), (SPRING, 3), (AUTUMN, 3), (SPRING - dt.timedelta(days=1), 1.5), (dt.date.max, 1)],
)
def test_other_shifts_are_not(date, hour):
    with summer_time():
        assert clock_warnings(date, day_from(hour)) == []
