import datetime as dt
import random
from dataclasses import replace

import pytest

from engine.errors import InputError
from store.days.history import import_history, past_days
from store.days.learning import drift_warning, learn_scenario, parse_weekday
from tests.store.days.setting import MONDAY, add_customer, adopted, commit


def record(project, days, first=MONDAY):
    dated = {first + dt.timedelta(index): ids for index, ids in enumerate(days)}
    return import_history(project, "north", dated, "orders.csv")


def test_a_committed_day_counts_over_an_import_and_a_later_import_over_an_earlier(project):
    adopted(project)
    commit(project, "w1")
    assert record(project, [["e1"], ["e2"], []]).days == 2
    again = record(project, [["w1"], ["n1"], []])
    assert again.days == 1 and "replace those of an earlier import" in again.warnings[0]
    assert [day.ordered for day in past_days(project, "north")] == [(), ("n1",), ("w1",)]


def test_history_older_than_the_instance_counts_and_is_smoothed(project):
    adopted(project)
    record(project, [["e1", "e2"]] * 4 + [["e1", "n1"]] * 4)
    learned = learn_scenario(project, "north", "all")
    usual = 17 / 50
    assert learned.scenario.kind == "learned"
    for id_, orders in {"e1": 8, "e2": 4, "n1": 4, "w1": 0}.items():
        assert learned.probabilities[id_] == pytest.approx((orders + 2 * usual) / 10)


def test_days_before_a_customer_was_added_do_not_count(project):
    adopted(project)
    record(project, [["e1"]] * 30)
    commit(project, "e1", dt.date.today() + dt.timedelta(5))
    for id_ in ("regular", "silent"):
        add_customer(project, id_)
    record(project, [["regular"]] * 8, MONDAY + dt.timedelta(30))
    learned = learn_scenario(project, "north", "all")
    usual = learned.scenario.p
    assert learned.probabilities["regular"] == pytest.approx((8 + 2 * usual) / 11)
    assert learned.probabilities["silent"] == pytest.approx(usual)
    commit(project, "e1", dt.date.today() + dt.timedelta(6))
    later = learn_scenario(project, "north", "all")
    assert later.probabilities["silent"] == pytest.approx(2 * later.scenario.p / 3)


def test_one_weekday(project):
    adopted(project)
    record(project, ([["e1"]] + [["n1"]] * 5 + [[]]) * 8)
    mondays = learn_scenario(project, "north", "mondays", parse_weekday("Mon"))
    assert mondays.days == 8
    assert mondays.probabilities["e1"] > 0.8 and mondays.probabilities["n1"] < 0.1
    with pytest.raises(InputError, match="weekday must be"):
        parse_weekday("t")


def test_nothing_is_learned_from_no_days(project):
    adopted(project)
    with pytest.raises(InputError, match="No day of north"):
        learn_scenario(project, "north", "all")


def test_drift_is_reported_and_chance_is_not(project):
    plan, rng = adopted(project), random.Random(1)
    ids = list(plan.probabilities)

    def warning(chances, planned=plan):
        record(project, [[id_ for id_ in ids if rng.random() < chances[id_]] for _ in range(20)])
        return drift_warning(project, planned)

    assert drift_warning(project, plan) is None
    assert sum(warning(plan.probabilities) is not None for _ in range(30)) <= 1
    assert "orders a day against 3.0" in warning(dict.fromkeys(ids, 0.9))
    split = {id_: float(id_.startswith("e")) for id_ in ids}
    assert "for one, ordered on" in warning(split)
    assert warning(split, replace(plan, probabilities=split)) is None
