"""Revisions after edits of the fleet, and days on which a customer has several orders."""

from dataclasses import replace

import pytest

from engine.errors import InputError
from engine.model import Fleet, Floor, Order
from store.days.commits import load_day
from store.days.dispatching import DayRequest, Listener, dispatch_day
from store.days.history import past_day, past_orders
from store.days.papers import day_papers
from store.days.saved_drafts import commit_draft, open_draft, save_draft
from store.days.vehicle_news import VehicleNews
from store.engine_process import call_here
from store.formats.writing import rendered
from store.history.question import who_served
from store.history.verify import verify
from store.instances.versions import load_instance, save_instance
from tests.engine.dispatch.cases import stops
from tests.store.days.setting import MONDAY, adopted, adopted_fleet, commit


def revised(project, **request):
    """The day as committed, and all that was said."""
    said = []
    request = DayRequest(instance="north", date=MONDAY, commit=True, reason="why", **request)
    done = dispatch_day(project, request, call_here, Listener(said.append, said.append))
    return done.days[-1], said


@pytest.fixture
def late_order(tmp_path):
    def write(text):
        (path := tmp_path / "late.csv").write_text(text)
        return {"orders": path, "adds": True}

    return write


def test_a_stop_whose_vehicle_is_out_did_not_move_to_make_room(project, late_order):
    adopted(project)
    commit(project, "e1 n1 w1")
    day, said = revised(project, vehicles=VehicleNews(out=["3"]), **late_order("e2"))
    assert "w1" in day.move_of and said == ["e2 goes on Route 1."]


def test_a_stop_that_made_room_is_named(project, late_order):
    adopted(project, vehicles=2)
    commit(project, "e1 e2 n1 n2", e1=30, e2=30, n1=30, n2=30)
    _, said = revised(project, **late_order("id,weight\ne3,70\n"))
    assert said[0].startswith("e3 goes on") and said[1].startswith("To make room, ")


def test_a_hired_vehicle_follows_a_change_of_units(project):
    north = adopted_fleet(project).standing.instance
    commit(project, "e1")
    revised(project, vehicles=VehicleNews(hired=["HX; like=Truck"]))
    in_cm = [replace(each, floor=Floor(400, 400, "cm")) for each in north.fleet.types]
    save_instance(project, replace(north, weight_unit="g", fleet=Fleet.of(in_cm)))
    day, said = revised(project)
    hired = day.shifts["HX"].hired
    assert (hired.capacity, hired.floor, said) == (200_000, Floor(400, 400, "cm"), [])


def test_the_dispatcher_hears_what_an_edit_of_the_fleet_undid(project):
    north = adopted_fleet(project).standing.instance
    commit(project, "e1")
    revised(project, vehicles=VehicleNews(hired=["HX; like=AB 1"], out=["CD 2"]))
    van, _, truck = north.fleet.types
    save_instance(project, replace(north, fleet=Fleet.of([van, truck, replace(van, name="HX")])))
    draft = open_draft(project, "north", MONDAY)[0]
    _, said = revised(project)
    assert [text[:12] for text in said] == ["HX is in the", "CD 2 was out"]
    following = draft.following(open_draft(project, "north", MONDAY)[0].plan)
    assert list(following.dispatched(call_here).day.notices) == said
    assert revised(project)[1] == []


@pytest.fixture
def several(project):
    """e1 has the orders A and B, and n1 its usual one."""
    by_id = adopted(project).standing.instance.by_id
    todays = [by_id["n1"], Order.of(by_id["e1"], "B", weight=500), Order.of(by_id["e1"], "A")]
    save_draft(project, open_draft(project, "north", MONDAY)[0].with_orders(todays), None)
    draft, saved_at = open_draft(project, "north", MONDAY)
    return commit_draft(project, draft.dispatched(call_here), saved_at).day


def test_several_orders_are_stored_and_count_as_one_customer_who_ordered(project, several):
    assert load_day(project, "north", MONDAY).day == several
    assert (stops(several), list(several.why_unserved)) == ({1: "A", 2: "n1"}, ["B"])
    assert past_day(project, "north", MONDAY).ordered == ("e1", "n1")
    [(_, orders)] = past_orders(project, "north", load_instance(project, "north"), 1)
    assert orders == several.orders
    assert verify(project).problems == ()


def test_who_served_a_customer_tells_of_each_order(project, several):
    answer = who_served(project, "e1")
    assert [(row["order"], row["vehicle"]) for row in answer.table().records()] == [
        ("A", 1),
        ("B", None),
    ]
    assert "order A of e1 was stop 1 of Route 1" in answer.text
    assert "order B of e1 was not served" in answer.text
    assert "order" not in who_served(project, "n1").table().records()[0]


def test_orders_follow_their_customer_and_are_dropped_singly_or_together(project, several):
    north = load_instance(project, "north")
    renamed = [replace(each, name="Renamed", weight=1) for each in north.customers]
    save_instance(project, replace(north, customers=renamed))
    day, _ = revised(project, drop=["n1"])
    assert [(o.id, o.customer, o.name, o.weight) for o in day.orders] == [
        ("A", "e1", "Renamed", 30),
        ("B", "e1", "Renamed", 500),
    ]
    assert list(revised(project, drop=["B"])[0].by_id) == ["A"]
    assert revised(project, drop=["e1"])[0].orders == ()
    with pytest.raises(InputError, match="A has no order"):
        revised(project, drop=["A"])


def test_the_papers_of_a_day_with_several_orders(project, several):
    papers = day_papers(load_day(project, "north", MONDAY))
    assert rendered(papers, "vrplib", None).startswith("Route #1: 1\nRoute #2: 4\n")
    assert "Mill Bakery" in rendered(papers, "html", None)
