import datetime as dt

import pytest

from engine.errors import InputError
from engine.model import Customer, Depot, Fleet, Instance, Point
from store.days.report import date_or_weekday
from store.history.entries import EntryFilter, count_entries, list_entries
from store.history.question import who_served
from store.history.subjects import subject_of
from store.identity import unix_user
from store.instances.versions import save_instance
from store.project.chain import Kind
from tests.store.helpers import DATE, queue


def test_an_entry_says_who_from_where_and_when(project, monkeypatch):
    monkeypatch.setenv("SSH_CONNECTION", "192.0.2.7 50022 192.0.2.1 22")
    monkeypatch.setenv("USER", "somebody else")
    before = dt.datetime.now(dt.UTC)
    queue(project)
    queued, imported = list_entries(project)
    assert (queued.user, queued.ssh_client) == (unix_user(), "192.0.2.7")
    assert queued.user != "somebody else"
    assert before <= imported.time <= queued.time <= dt.datetime.now(dt.UTC)
    assert (queued.kind, queued.previous) == ("run_queued", imported.hash)


def test_filters(busy):
    entries = list_entries(busy)
    first, last = (entry.time.astimezone().date() for entry in (entries[-1], entries[0]))
    day = dt.timedelta(days=1)
    for where, count in {
        EntryFilter(since=first, until=last, user=unix_user()): len(entries),
        EntryFilter(since=dt.date.min, until=dt.date.max): len(entries),
        EntryFilter(since=last + day): 0,
        EntryFilter(until=first - day): 0,
        EntryFilter(user="no such user"): 0,
        EntryFilter(instance="south"): 3,
        EntryFilter(kind=Kind.DAY_REVISED): 1,
        EntryFilter(text="WINTER scenario"): 2,
    }.items():
        assert (len(list_entries(busy, where)), count_entries(busy, where)) == (count, count), where


def test_every_entry_leads_to_its_record(busy):
    subjects = {entry.kind: subject_of(busy, entry) for entry in list_entries(busy)}
    assert all(subject.lines or subject.run or subject.instance for subject in subjects.values())
    assert subjects["adoption"].run == subjects["day_revised"].run == 1
    assert subjects["edit"].lines == ("added c7",)
    assert subjects["history"].lines == ("2026-01-05: c1, c2",)


def test_who_served(busy):
    answer = who_served(busy, "c2", DATE)
    assert [(d.revision, d.vehicle, d.run_id) for d in answer.deliveries] == [
        (2, None, 1),
        (1, 2, 1),
    ]
    assert who_served(busy, "c5", DATE).text == "c5 had no order on 2026-03-02."
    assert who_served(busy, "c2", dt.date(2026, 3, 3)).text == "No day is committed for 2026-03-03."
    with pytest.raises(InputError, match="Did you mean c2"):
        who_served(busy, "C2")


def test_a_shop_is_found_by_its_name(busy):
    by_id = who_served(busy, "c2", DATE)
    assert who_served(busy, " SHOP  2", DATE).text == f"Shop 2 is c2.\n\n{by_id.text}"
    with pytest.raises(InputError, match=r"c1 \(Shop 1, north\), c1 \(Shop 1, south\)"):
        who_served(busy, "shop 1", DATE)
    assert "Shop 1 is c1" in who_served(busy, "shop 1", DATE, "north").text


def test_a_name_that_serves_as_id_is_found_by_a_part_and_a_code_is_not(project):
    customers = [Customer(id_, Point(1, 2)) for id_ in ("Butcher", "K120")]
    save_instance(project, Instance("west", Depot(position=Point(0, 0)), customers, Fleet(1)))
    assert who_served(project, "butch").text == "Butcher has no order on any committed day."
    with pytest.raises(InputError, match="no customer named K12"):
        who_served(project, "K12")


def test_a_weekday_is_the_latest_one():
    for back in range(7):
        date = dt.date.today() - dt.timedelta(days=back)
        assert date_or_weekday(f"{date:%A}") == date_or_weekday(f"{date:%a}") == date
        assert date_or_weekday(f"{date:%A}", coming=True) == date + dt.timedelta(
            7 * (date < date.today())
        )
    assert date_or_weekday("2026-03-02") == DATE
