from dataclasses import replace

import pytest

from engine.model import Customer, Point
from engine.standing.week.brief import usual_vehicles
from store.days.history import import_history
from store.instances.versions import load_instance, save_instance
from store.jobs import worker
from store.jobs.cancelling import cancel_runs
from store.jobs.claims import first_in_queue
from store.jobs.weeks import queue_week
from store.project.file import open_project
from store.project.tables import JobRow
from store.runs import get_plan
from tests.engine.week.depot import VANS, recorded
from tests.store.days.weeks import REQUEST, VALLEY, planned, unjudged, with_history
from tests.store.helpers import queue
from tests.tui.cli.running import milkrun

__all__ = ["planned", "unjudged"]

MONDAY, TUESDAY, SATURDAY = "2024-03-04", "2024-03-05", "2024-03-09"
QUICK = ("--iterations", 1500, "--threads", 1)


@pytest.fixture(autouse=True)
def worker_here(monkeypatch):
    monkeypatch.setenv("MILKRUN_WORKERS", "0")

    def tend(project):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("MILKRUN_WORKERS", "1")
            worker.work(project)

    monkeypatch.setattr("store.jobs.weeks.tend", tend)


@pytest.fixture
def write(tmp_path):
    def write(name, *lines):
        (tmp_path / name).write_text("\n".join(lines))
        return tmp_path / name

    return write


def runs_of(week):
    return {weekday: each["run"] for weekday, each in week["weekdays"].items()}


def test_the_week_fits_one_screen_and_says_what_its_promise_rests_on(planned):
    said = milkrun("week", "valley").out
    assert len(said.splitlines()) < 20 and max(map(len, said.splitlines())) < 80
    assert "in 2 plans" in said and "20 made-up days" in said and "Hours" not in said
    week = milkrun("week", "valley", "--json").json
    runs, day = runs_of(week), week["weekdays"]["mon"]["typical_day"]
    assert list(runs) == ["mon", "tue", "thu", "fri"] and runs["mon"] == runs["thu"] != runs["tue"]
    assert (day["source"], day["days"], week["adopted"]) == ("made_up", 20, False)
    assert day["cost_low"] <= day["cost"] <= day["cost_high"]
    assert day["cost"] == pytest.approx(2 * (2 * 43 + 5 + 2), rel=0.1)


def test_each_date_has_the_plan_of_its_weekday(planned, write):
    runs = runs_of(milkrun("week", "valley", "--adopt", "--json").json)
    orders = write("orders.csv", "en0", "wn0")

    def day(date, *more):
        return milkrun("day", "valley", date, "--orders", orders, "--json", *more)

    assert day(MONDAY).json["standing_run"] == runs["mon"]
    assert day(TUESDAY, "--commit").json["standing_run"] == runs["tue"]
    assert "Saturday has no standing plan, so that of Tue, Fri is used" in day(SATURDAY).err
    assert (
        milkrun("history", "show", "valley", TUESDAY, "--json").json["standing_run"] == runs["tue"]
    )
    plans = milkrun("history", "plans", "valley", "--json").json
    assert {(row["weekdays"], row["standing"]) for row in plans} == {
        ("Mon, Thu", True),
        ("Tue, Fri", True),
    }
    assert "valley on Mon, Thu" in milkrun("audit", "--kind", "adoption", "--json").out
    milkrun("audit", "--verify")
    simulated = milkrun("simulate", 1, "--recorded", "--json")
    assert "its weekday's plan" in simulated.err and simulated.json["moved_share"] == 0


@pytest.mark.full
def test_a_run_is_adopted_for_some_weekdays_and_lists_who_gets_another_driver(planned, write):
    runs = runs_of(milkrun("week", "valley", "--adopt", "--json").json)
    before = usual_vehicles(VANS, get_plan(planned, runs["mon"]))
    after = before | {"en0": next(van for van in VANS.by_name if van != before["en0"])}
    routes = write("routes.csv", "vehicle,id", *(f"{van},{id_}" for id_, van in after.items()))
    milkrun("run", "valley", "--routes", routes, "--p", 0.1, "--risk", 0.5)
    assert "must be weekdays" in milkrun("adopt", 3, "--weekday", "1", status=2).err
    adopted = milkrun("adopt", 3, "--weekday", "mon", "--json").json
    assert (adopted["weekdays"], adopted["changed_driver"]) == (["mon"], 1)
    [change] = adopted["changes"]
    assert (change["customer"], change["before"], change["after"]) == (
        "en0",
        before["en0"],
        after["en0"],
    )
    for date, run in ((MONDAY, 3), ("2024-03-07", runs["thu"])):
        day = milkrun("day", "valley", date, "--orders", write("o.csv", "en0"), "--json")
        assert day.json["standing_run"] == run


def test_drift_is_told_by_weekday(planned):
    milkrun("week", "valley", "--adopt")
    assert "do not match" not in milkrun("history", "list", "valley").err
    days = {d.date: [o.id for o in d.orders] for d in recorded(VALLEY, 16) if d.date.month > 1}
    west = [id_ for id_ in VALLEY.by_id if id_[0] == "w"]
    import_history(planned, "valley", {d: west for d in days if d.weekday() in (0, 3)}, "later")
    said = " ".join(milkrun("history", "list", "valley").err.split())
    assert "(Mon, Thu) do not match" in said and "Plan the week again" in said
    assert "Tue" not in said


def test_past_orders_give_the_first_drivers_unless_it_is_fresh(unjudged, write):
    with open_project() as project:
        save_instance(project, VALLEY)
    vans = {"n": "van c", "s": "Van B"}
    rows = [f"{d.date},{o.id},{vans[o.id[1]]}" for d in recorded(VALLEY, 3) for o in d.orders]
    milkrun("history", "import", "valley", write("past.csv", "date,id,vehicle", *rows))
    fresh = milkrun("plan", "valley", *QUICK, "--fresh", "--json").json
    assert fresh["changed_driver"] == len({each["customer"] for each in fresh["changes"]}) > 0
    assert "So far" in milkrun("week", "valley", "--changes").out
    week = milkrun("plan", "valley", *QUICK, "--adopt", "--json").json
    assert (week["changed_driver"], week["adopted"]) == (0, True)
    with open_project() as project:
        usual = usual_vehicles(VANS, get_plan(project, runs_of(week)["mon"]))
    assert (usual["en0"], usual["es0"]) == ("Van C", "Van B")
    assert milkrun("replay", runs_of(week)["tue"], "--json").json["identical"]


@pytest.mark.full
def test_planning_again_starts_from_the_standing_plans(planned, unjudged):
    milkrun("week", "valley", "--adopt")
    assert milkrun("plan", "valley", *QUICK, "--seed", 5, "--json").json["changed_driver"] == 0


@pytest.mark.full
def test_without_history_the_delivery_days_give_the_week(unjudged, write):
    rows = ["id,x,y,weight,days", "depot,0,0,,", "a,1,1,5,Mo-We", "b,2,1,5,mon; tue; sat"]
    milkrun("import", write("c.csv", *rows), "--name", "shop", "--capacity", 20)
    runs = runs_of(milkrun("plan", "shop", *QUICK, "--json").json)
    assert list(runs) == ["mon", "tue", "wed", "sat"]
    assert runs["mon"] == runs["tue"] and len({*runs.values()}) == 3


def test_closed_days_do_not_cheapen_the_promise(write):
    rows = ["id,x,y,weight", "depot,0,0,", "a,3,4,5", "b,-3,-4,5"]
    milkrun("import", write("c.csv", *rows), "--name", "shop", "--capacity", 20)
    past = [f"2024-01-0{n},{id_}" for n in range(1, 7) for id_ in "ab"]
    milkrun("history", "import", "shop", write("past.csv", "date,id", *past, "2024-01-07,"))
    week = milkrun("plan", "shop", *QUICK, "--json").json["weekdays"]
    assert "sun" not in week and week["mon"]["typical_day"]["cost"] == pytest.approx(20, rel=0.05)
    assert milkrun("simulate", 1, "--recorded", "--json").json["days"] == 6


@pytest.mark.full
def test_one_plan_for_all_days_is_judged_on_days_like_the_weekdays(planned, write):
    milkrun("scenario", "valley", "all", "--learn")
    rows = (f"{id_[:2]},{id_}" for id_ in VALLEY.by_id)
    save_instance(planned, replace(VALLEY, fleet=VANS.of([replace(VANS.types[0], count=4)])))
    milkrun("run", "valley", "--routes", write("r.csv", "route,id", *rows), "--scenario", "all")
    day = milkrun("adopt", 3, "--json").json["typical_day"]
    assert (day["source"], day["days"]) == ("made_up", 20)
    assert day["modes"][0]["vehicles"] == pytest.approx(2, abs=0.2)  # an average day takes 3


def test_a_new_customer_is_offered_the_weekdays_of_their_neighbours(planned):
    assert "adopt" in milkrun("offer", "valley", "en0", status=2).err
    milkrun("week", "valley", "--adopt")
    assert "no customer new" in milkrun("offer", "valley", "new", status=2).err
    latest, new = load_instance(planned, "valley"), Customer("new", Point(-20, 20), 5)
    save_instance(planned, replace(latest, customers=(*latest.customers, new)))
    best, *others = milkrun("offer", "valley", "new", "--json").json
    assert best["weekdays"] == "Tue, Fri" and best["added_cost"] < 5
    assert min(each["added_cost"] for each in others) > 20


def test_a_weeks_runs_wait_for_each_other_and_let_others_pass():
    with open_project() as project:
        with_history(project)
        first, second = queue_week(project, REQUEST)
        others = queue(project, 3)
        with project.write() as session:
            session.get_one(JobRow, first.id).priority = 9
            session.flush()
            assert first_in_queue(session).id == others[0]
        cancel_runs(project, [first.id])
        with project.read() as session:
            assert first_in_queue(session).id == second.id
    assert "no plan to adopt" in milkrun("week", "valley", "--adopt", status=2).err
    assert milkrun("history", "plans", "valley", "--json").json == []
    assert "No week of north" in milkrun("week", "north", status=2).err
