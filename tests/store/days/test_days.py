import datetime as dt
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from engine.dispatch.adjust import move
from engine.dispatch.day import Mode
from engine.dispatch.keep import keep
from engine.errors import InputError, PlanCheckError
from engine.fields import CUSTOMER_FIELDS
from engine.model import Fleet, Floor, Item
from store.days.choice import Choice
from store.days.commits import commit_day, list_revisions, load_day
from store.days.lookup import deliveries
from store.days.order_files import import_history_file
from store.days.papers import day_papers
from store.days.saved_drafts import (
    commit_draft,
    draft_owners,
    interrupted_work,
    open_draft,
    save_draft,
)
from store.days.standing import (
    adopt,
    instances_with_standing_plan,
    list_adoptions,
    standing_plan,
    standing_run_ids,
)
from store.engine_process import call_here
from store.errors import ConflictError
from store.formats.options import NO_OPTIONS
from store.formats.writing import rendered
from store.identity import now, unix_user
from store.instances.versions import save_instance
from tests.engine.dispatch.cases import orders, stops, without
from tests.store.days.setting import (
    MONDAY,
    add_customer,
    adopted,
    adopted_fleet,
    commit,
    finished_run,
)
from tests.store.helpers import queue


def test_earlier_standing_plans_stay_on_record(project):
    first, second = finished_run(project), finished_run(project)
    assert standing_plan(project, "north") is None
    for run in (first, second, second):
        assert adopt(project, run).warnings == ()
    assert [adoption.run.id for adoption in list_adoptions(project, "north")] == [second, first]
    assert standing_run_ids(project) == {second}
    assert instances_with_standing_plan(project) == ["north"]


def test_only_a_finished_run_is_adopted(project):
    with pytest.raises(InputError, match="is queued"):
        adopt(project, *queue(project))


def test_a_plan_warns_of_a_small_fleet_and_of_new_customers(project):
    assert "3 routes, but the fleet has 2" in adopted(project, vehicles=2).warnings[0]
    add_customer(project, "x1")
    assert "lacks x1" in standing_plan(project, "north").warnings[1]


def test_a_change_is_a_revision_with_a_reason_and_the_old_one_stays(project):
    adopted(project)
    first = commit(project, "e1 n1")
    assert commit(project, "n1 e1").revision == first.revision  # the same again changes nothing
    with pytest.raises(InputError, match="give a reason"):
        commit(project, "e1", based_on=1, reason="  ")
    commit(project, "e1", based_on=1, reason="n1 cancelled")
    assert load_day(project, "north", MONDAY, 1).day == first.day
    assert load_day(project, "north", MONDAY).revision.reason == "n1 cancelled"
    with pytest.raises(InputError, match="no revision 3"):
        load_day(project, "north", MONDAY, 3)


def test_of_racing_dispatchers_one_commits_and_the_others_are_told(project):
    plan = adopted(project)
    days = [keep(plan.standing, [customer]) for customer in plan.standing.instance.customers]

    def attempt(day):
        try:
            return commit_day(project, plan, MONDAY, day, 0, "mine").revision.number
        except ConflictError as error:
            assert f"{unix_user()} committed revision 1" in error.message
            return 0

    with ThreadPoolExecutor(len(days)) as pool:
        assert sorted(pool.map(attempt, days)) == [0, 0, 0, 0, 0, 1]
    assert len(list_revisions(project, "north")) == 1


def test_a_wrong_or_outdated_day_is_not_stored(project):
    plan = adopted(project)
    day = keep(plan.standing, orders(plan.standing, "e1 n1"))
    with pytest.raises(PlanCheckError):
        commit_day(project, plan, MONDAY, replace(day, routes=day.routes[:1]), 0)
    add_customer(project, "x1")
    with pytest.raises(ConflictError, match="changed north"):
        commit_day(project, plan, MONDAY, day, 0)
    assert list_revisions(project, "north") == []


def test_a_draft_comes_back_with_its_changes_until_it_is_committed(project):
    standing = adopted(project).standing
    draft, _ = open_draft(project, "north", MONDAY)
    draft = draft.with_orders(orders(standing, "e1 n1", e1=7)).dispatched(call_here)
    draft = draft.with_day(move(standing, draft.day, "n1", "Vehicle 3").with_pin("n1", True))
    saved_at = save_draft(project, draft, None)
    assert interrupted_work(project) == ("north", MONDAY)

    back, when = open_draft(project, "north", MONDAY)
    back = back.dispatched(call_here)
    assert (back.day, when) == (draft.day, saved_at)
    commit_draft(project, back, when)
    assert draft_owners(project, back.plan.instance_id, MONDAY) == []
    assert open_draft(project, "north", MONDAY)[0].based_on == 1


def test_an_abandoned_draft_is_not_taken_for_todays_work(project, monkeypatch):
    adopted(project)
    save_draft(project, open_draft(project, "north", MONDAY)[0], None)
    monkeypatch.setattr("store.days.saved_drafts.now", lambda: now() + dt.timedelta(hours=2))
    assert interrupted_work(project) is None


def test_two_terminals_of_one_login_do_not_overwrite_each_other(project):
    standing = adopted(project).standing
    empty, _ = open_draft(project, "north", MONDAY)
    save_draft(project, empty.with_orders(orders(standing, "e1")), None)
    with pytest.raises(ConflictError, match="another terminal"):
        save_draft(project, empty.with_orders(orders(standing, "n1")), None)
    assert [order.id for order in open_draft(project, "north", MONDAY)[0].orders] == ["e1"]


def test_a_draft_follows_the_instance_but_keeps_the_days_own_goods(project):
    standing = adopted(project).standing
    empty, _ = open_draft(project, "north", MONDAY)
    save_draft(project, empty.with_orders(orders(standing, "e1 e2 w1", e1=7)), None)
    lighter = [replace(c, weight=20) for c in standing.instance.customers if c.id != "w1"]
    save_instance(project, replace(standing.instance, customers=lighter))
    day = open_draft(project, "north", MONDAY)[0].dispatched(call_here).day
    assert {order.id: order.weight for order in day.orders} == {"e1": 7, "e2": 20, "w1": 30}
    assert stops(day) == {1: "e1 e2", 3: "w1"}


def test_a_new_standing_plan_leaves_routes_alone_that_were_changed_by_hand(project):
    first = adopted(project)
    empty, _ = open_draft(project, "north", MONDAY)
    kept = empty.with_orders(orders(first.standing, "e1")).dispatched(call_here)
    pinned = kept.with_day(kept.day.with_pin("e1", True))
    second = adopted(project)
    assert kept.following(second).plan.run_id == second.run_id
    assert pinned.following(second) is pinned


def test_who_served_a_customer(project):
    run = adopted(project).run_id
    commit(project, "e1 e2 e3 n1", e3=60)
    commit(project, "e1", based_on=1, reason="too heavy", e1=500)
    commit(project, "n1", based_on=2, reason="cancelled")
    commit(project, "n1", MONDAY + dt.timedelta(1))
    last, second, first = deliveries(project, "e1")
    assert (first.vehicle, first.stop, first.current, first.run_id) == (2, 1, False, run)
    assert "from route 1: no room" in first.sentence and first.decided_by == unix_user()
    assert second.vehicle is None and "weighs 500 kg" in second.outcome
    assert (last.outcome, last.current) == ("had no order", True)
    assert deliveries(project, "e1", MONDAY + dt.timedelta(1)) == []


def test_a_days_own_goods_follow_a_change_of_units(project):
    plan = adopted(project)
    old = plan.standing.instance
    order = replace(old.by_id["e1"], weight=2, items=(Item(3, 1),))
    draft = open_draft(project, "north", MONDAY)[0].with_orders([order])
    fleet = replace(old.fleet, floor=Floor(400, 400, "cm"))
    save_instance(project, replace(old, weight_unit="g", fleet=fleet))
    [carried] = draft.following(standing_plan(project, "north")).orders
    assert (carried.weight, carried.items) == (2000, (Item(300, 100),))


def test_a_revision_keeps_the_goods_that_were_committed_and_no_others(project):
    standing = adopted(project).standing
    commit(project, "e1 e2 e3")
    draft, _ = open_draft(project, "north", MONDAY)
    save_draft(project, draft.with_orders(orders(standing, "e1 e2 e3 n1")), None)
    heavier = [replace(c, weight=40, name="Renamed") for c in standing.instance.customers]
    save_instance(project, replace(standing.instance, customers=heavier))
    day = open_draft(project, "north", MONDAY)[0].dispatched(call_here).day
    assert stops(day) == {1: "e1 e2 e3", 2: "n1"}
    assert [order.weight for order in day.orders] == [30, 30, 30, 40]
    assert {order.name for order in day.orders} == {"Renamed"}


def test_a_days_vrplib_solution_numbers_customers_as_the_instance_does(project):
    adopted(project)
    commit(project, "w1")
    papers = day_papers(load_day(project, "north", MONDAY))
    assert rendered(papers, "vrplib", None).startswith("Route #1: 6\n")


def test_the_sheets_of_a_replaced_revision_say_so(project):
    adopted(project)
    commit(project, "w1")
    commit(project, "e1", based_on=1, reason="mistake")
    assert [day_papers(load_day(project, "north", MONDAY, n)).title for n in (1, 2)] == [
        "north · 2024-03-04 · revision 1, REPLACED by 2",
        "north · 2024-03-04 · revision 2",
    ]


def test_a_history_file_tells_of_dates_and_ids_at_once(project, tmp_path):
    adopted(project)
    (path := tmp_path / "past.csv").write_text("date,id\n2024-02-30,e1\n2024-02-03,zzz")
    with pytest.raises(InputError) as caught:
        import_history_file(project, "north", path, NO_OPTIONS)
    assert all(part in caught.value.message for part in ("2024-02-30", "zzz", "--skip-unknown"))


OWN = {
    "priority": 1.0,
    "prize": 5.0,
    "weight": 7,
    "items": (Item(1, 1),),
    "volume": 2,
    "amounts": {"frozen": 1},
    "only_vehicles": ("1",),
    "not_vehicles": ("2",),
    "pickup": 3,
    "pickup_volume": 1,
    "depot": "depot",
    "service": 15,
    "service_per_item": 2,
    "service_per_weight": 0.5,
    "more_windows": ((840, 900),),
    "opens": 480,
    "closes": 600,
    "ready": 420,
    "address": "Back door",
    "phone": "555",
    "notes": "Ring twice",
}


@pytest.mark.parametrize("field", [field.name for field in CUSTOMER_FIELDS if field.daily])
def test_each_of_a_days_own_fields_outlives_an_edit_of_the_instance(project, field):
    old = adopted(project).standing.instance
    order = replace(old.by_id["e1"], **{field: OWN[field]})
    save_draft(project, open_draft(project, "north", MONDAY)[0].with_orders([order]), None)
    edited = [replace(c, name="Renamed", phone="1") for c in old.customers]
    save_instance(project, replace(old, customers=edited))
    draft, saved_at = open_draft(project, "north", MONDAY)
    commit_draft(project, draft.dispatched(call_here), saved_at)
    wanted = replace(edited[0], **{field: OWN[field]})
    assert load_day(project, "north", MONDAY).day.orders == (wanted,)


def test_a_ban_outlives_the_renaming_of_its_vehicle(project):
    old = adopted_fleet(project).standing.instance
    order = replace(old.by_id["n2"], not_vehicles=("Truck", "AB 1"))
    draft = open_draft(project, "north", MONDAY)[0].with_orders([order])
    *vans, truck = old.fleet.types
    fleet = Fleet.of([*vans, replace(truck, name="Lorry")])
    customers = [replace(order, not_vehicles=("Lorry",))]
    save_instance(project, replace(old, fleet=fleet, customers=customers))
    [carried] = draft.following(standing_plan(project, "north")).orders
    assert carried.not_vehicles == ("AB 1", "Lorry")


def test_only_a_days_first_commit_sets_how_later_days_start(project):
    plan = adopted(project)
    draft = open_draft(project, "north", MONDAY)[0].with_orders(orders(plan.standing, "e1"))
    day = draft.dispatched(call_here).day
    draft = replace(draft, choice=Choice(Mode.STEADY, 3.0))
    commit_draft(project, draft.with_day(replace(day, mode=Mode.STEADY, price=3.0)), None)
    revised = replace(day.with_pin("e1", True), mode=Mode.REPLAN)
    commit_draft(project, open_draft(project, "north", MONDAY)[0].with_day(revised), None, "mishap")
    tuesday = open_draft(project, "north", MONDAY + dt.timedelta(1))[0].with_orders(draft.orders)
    assert tuesday.choice == (Mode.STEADY, 3.0)
    short = replace(keep(plan.standing, draft.orders, without(plan.standing, 3)), mode=Mode.REPLAN)
    commit_draft(project, tuesday.with_day(short), None)
    assert open_draft(project, "north", MONDAY + dt.timedelta(2))[0].choice == (Mode.STEADY, 3.0)
