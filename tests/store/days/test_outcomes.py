"""Recording what became of a day's orders."""

import datetime as dt

import pytest

from engine.errors import InputError
from store.days.outcomes import (
    Report,
    Result,
    as_planned,
    day_outcomes,
    outcome_records,
    outcomes_by_day,
    record_outcomes,
)
from store.errors import ConflictError
from store.history.entries import list_entries
from store.history.subjects import subject_of
from store.history.verify import verify
from tests.store.days.setting import MONDAY, adopted, commit

DELIVERED, FAILED, DROPPED, OPEN = Result


@pytest.fixture
def day(project):
    """w1 is too heavy for any vehicle."""
    adopted(project)
    return commit(project, "e1 e2 e3 n1 n2 w1", w1=5000).day


def report(project, *reports, date=MONDAY, **options):
    return record_outcomes(project, "north", date, reports, **options)


def words(project):
    return {id_: each.words for id_, each in day_outcomes(project, "north", MONDAY).items()}


def test_a_correction_is_a_further_entry_and_counts(project, day):
    report(project, Report("e1", DELIVERED, time=545))
    report(project, Report("e1", FAILED, " shop\nclosed "))
    assert words(project) == {"e1": "failed (shop closed)"}
    assert [each.result for each in outcome_records(project, "north")] == [DELIVERED, FAILED]
    assert [entry.summary for entry in list_entries(project, limit=2)] == [
        "north 2024-03-04: e1 failed (shop closed), corrected from delivered",
        "north 2024-03-04: e1 delivered at 09:05",
    ]
    report(project, Report("e1", OPEN))
    assert outcomes_by_day(project, "north") == {} and verify(project).ok


def test_the_same_report_again_stores_nothing_and_erases_no_time(project, day):
    assert len(report(project, Report("e1", DELIVERED, time=545), Report("e2", OPEN))) == 1
    assert report(project, Report("e1", DELIVERED, time=545)) == []
    assert report(project, Report("e1", DELIVERED)) == []
    assert words(project) == {"e1": "delivered at 09:05"}


def test_closing_a_vehicle_and_the_day_leaves_what_failed(project, day):
    report(project, Report("e2", FAILED, "closed"))
    closed = report(project, *as_planned(day, day.route_of["e1"].shift), only_open=True)
    assert {each.order for each in closed} == {"e1", "e3"}
    report(project, *as_planned(day), only_open=True)
    delivered = dict.fromkeys(["e1", "e3", "n1", "n2"], "delivered")
    assert words(project) == delivered | {"e2": "failed (closed)"}


def test_one_entry_seals_and_shows_all_that_came_together(project, day):
    report(project, *as_planned(day))
    entry = list_entries(project, limit=1)[0]
    subject = subject_of(project, entry)
    assert entry.summary.endswith(": 5 delivered") and subject.day == (MONDAY, 1)
    assert len(subject.lines) == 5 and "n2: delivered" in subject.lines


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (Report("x9", DELIVERED), "x9 is neither an order nor a customer"),
        (Report("w1", DELIVERED), "w1 is on no route"),
        (Report("w1", DROPPED), "Say why w1 is dropped"),
        (Report("e2", DROPPED, "why"), "neither failed nor stayed unserved"),
        (Report("e2", FAILED, "x" * 501), "the limit is 500"),
    ],
)
def test_one_bad_report_stores_none(project, day, bad, message):
    with pytest.raises(InputError, match=message):
        report(project, Report("e1", DELIVERED), bad)
    assert words(project) == {}


def test_outcomes_need_the_day_as_it_is_committed(project, day):
    with pytest.raises(InputError, match="No day of north is committed"):
        report(project, Report("e1", DELIVERED), date=MONDAY + dt.timedelta(days=1))
    commit(project, "e1 e2", based_on=1, reason="cancelled")
    with pytest.raises(ConflictError, match="revision 2"):
        report(project, Report("e1", DELIVERED), revision=1)
