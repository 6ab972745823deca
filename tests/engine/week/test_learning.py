import datetime as dt
from dataclasses import replace
from statistics import fmean, pstdev

import pytest

from engine.errors import InputError
from engine.model import Customer
from engine.model.weekdays import WHOLE_WEEK, weekdays_text
from engine.options import Options, Rules
from engine.standing.week.learning import learn_week, shared_limits
from engine.standing.week.made_up import MadeUpDays
from engine.standing.week.recorded import RecordedDay, held_out
from tests.engine.week.depot import DUE, MONDAY, depot, recorded

VALLEY = depot(15)


def learned(*arguments):
    return {group.weekdays: group for group in learn_week(*arguments)}


def working(chance):
    return lambda customer, date: chance(customer, date) * (date.weekday() < 5)


@pytest.mark.parametrize("weeks", [1, 6])
def test_weekdays_with_the_same_customers_go_together_and_others_get_no_phantom_orders(weeks):
    groups = learned(VALLEY, recorded(VALLEY, weeks))
    assert groups.keys() == {(0, 3), (1, 4)}
    east = groups[0, 3].chances
    assert fmean(p for id_, p in east.items() if id_[0] == "e") == pytest.approx(0.8, abs=0.08)
    assert max(p for id_, p in east.items() if id_[0] == "w") < 0.01


@pytest.mark.parametrize("seed", range(5))
def test_chance_alone_makes_no_weekday_differ(seed):
    days = recorded(VALLEY, 6, working(lambda *_: 0.5), seed)
    assert learned(VALLEY, days).keys() == {(0, 1, 2, 3, 4)}


def test_a_weekday_with_the_same_customers_and_half_the_goods_differs():
    def halved(day):
        return replace(day, orders=tuple(replace(o, weight=o.weight / 2) for o in day.orders))

    days = [halved(d) if d.weekday == 5 else d for d in recorded(VALLEY, 4, lambda *_: 0.9)]
    assert learned(VALLEY, days).keys() == {(0, 1, 2, 3, 4, 6), (5,)}


def test_closed_days_are_no_days():
    days = recorded(VALLEY, 4)
    closed = [RecordedDay(MONDAY + dt.timedelta(n), ()) for n in (6, 13, 28)]
    assert learn_week(VALLEY, [*days, *closed]) == learn_week(VALLEY, days)


def test_recent_weeks_count_more():
    def chance(customer, date):
        late = date >= MONDAY + dt.timedelta(weeks=10)
        return {"en0": late, "en1": not late}.get(customer.id, 0.5) * (date.weekday() == 0)

    [group] = learn_week(VALLEY, recorded(VALLEY, 20, chance))
    assert group.chances["en0"] > group.chances["en1"] + 0.1


def test_who_has_not_ordered_yet_is_due_with_the_neighbours():
    days = [
        replace(day, orders=tuple(order for order in day.orders if order.id != "en0"))
        for day in recorded(VALLEY, 1)
    ]
    groups = learned(VALLEY, days)
    assert groups[0, 3].chances["en0"] > 0.2 and groups[1, 4].chances["en0"] < 0.01


def test_without_history_the_delivery_days_count():
    customers = [replace(c, days=DUE[c.id[0]], probability=0.7) for c in VALLEY.customers]
    groups = learned(replace(VALLEY, customers=customers))
    assert groups.keys() == {(0, 3), (1, 4)}
    assert (groups[0, 3].chances["en0"], groups[0, 3].chances["wn0"]) == (0.7, 0)
    assert learned(VALLEY).keys() == {WHOLE_WEEK}


def test_a_customer_who_came_after_the_history_goes_by_their_delivery_days():
    new = replace(VALLEY.customers[0], id="new", days=(1, 4))
    instance = replace(VALLEY, customers=(*VALLEY.customers, new))
    groups = learned(instance, recorded(VALLEY, 4), {"new": dt.date(2024, 6, 1)})
    assert (groups[1, 4].chances["new"], groups[0, 3].chances["new"]) == (1, 0)


def test_days_are_held_out_only_where_enough_are_left_and_teach_nothing():
    assert held_out(recorded(VALLEY, 14), (0, 3)) == []
    days = recorded(VALLEY, 15)
    unseen = held_out(days, (0, 3))
    assert sorted(day.weekday for day in unseen) == [0] * 5 + [3] * 5
    other = [replace(day, orders=day.orders[1:]) if day in unseen else day for day in days]
    assert learn_week(VALLEY, other) == learn_week(VALLEY, days)


def test_the_limit_is_shared_out_whole():
    parts = shared_limits(Options(seconds=60), learn_week(VALLEY, recorded(VALLEY, 2)))
    assert len(parts) == 2 and sum(part.seconds for part in parts) == pytest.approx(60, abs=0.1)


def test_made_up_days_have_the_sizes_and_service_times_of_their_weekday():
    def sized(day):
        own = {"weight": 12, "service": 20} if day.weekday == 0 else {}
        return replace(day, orders=tuple(replace(order, **own) for order in day.orders))

    history = [sized(day) for day in recorded(VALLEY, 8)]
    chances = dict.fromkeys(VALLEY.by_id, 0.0) | {"en0": 0.5, "en1": 1.0}
    for weekday, weight, service in ((0, 12, 20), (3, 6, 0)):
        days = MadeUpDays(VALLEY, chances, Rules(), history, (weekday,)).days(40, "seed")
        orders = [order for day in days for order in day]
        assert len(orders) == pytest.approx(60, abs=3)
        assert fmean(order.weight for order in orders) == pytest.approx(weight, abs=1.2)
        assert fmean(order.service for order in orders) == pytest.approx(service, abs=6)


def test_made_up_days_are_as_unevenly_busy_as_the_recorded_ones():
    def spread(chance):
        history = recorded(VALLEY, 8, chance)
        days = MadeUpDays(VALLEY, dict.fromkeys(VALLEY.by_id, 0.5), Rules(), history).days(60, "")
        return pstdev(map(len, days)), pstdev(len(day.orders) for day in history)

    for chance in (lambda *_: 0.5, lambda _, date: 0.3 + 0.4 * (date.toordinal() % 2)):
        made_up, real = spread(chance)
        assert made_up == pytest.approx(real, rel=0.3)


def test_weekdays_are_checked_and_named():
    assert weekdays_text([4, 0, 2, 3]) == "Mon, Wed-Fri"
    assert Customer("a", days=[3, 0, 3]).days == (0, 3)
    with pytest.raises(InputError, match="not 7"):
        Customer("a", days=[7])
