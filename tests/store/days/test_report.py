import datetime as dt

import pytest

from store.days.history import past_days
from store.days.history_tables import driven_summary
from store.days.report import change_text
from tests.store.days.setting import MONDAY, adopted, commit


@pytest.mark.parametrize(
    ("value", "said"), [(589.7, "0%"), (591.7, "0%"), (508.6, "-14%"), (620, "+5%")]
)
def test_only_a_change_that_shows_has_a_sign(value, said):
    assert change_text(value, 590.7) == said


def test_a_day_with_unserved_orders_is_no_saving(project):
    instance = adopted(project).standing.instance

    def summary():
        return driven_summary(past_days(project, "north"), instance)

    commit(project, "e1 n1 w1", n1=10_000, w1=10_000)
    assert summary() == "2 orders unserved on 1 day"
    whole = commit(project, "e1 e3 n2", MONDAY + dt.timedelta(days=1)).revision
    assert summary().startswith(f"Over 1 day: {whole.length:.1f} km driven a day")
    assert summary().endswith("%); 2 orders unserved on 1 other day")
