import json
from dataclasses import replace

import pytest

from engine.model import Fleet, Floor
from engine.options import AUTO_RISK, Options
from engine.solve import solve
from store.days.standing import adopt, standing_plan
from store.identity import now
from store.instances.versions import save_instance
from store.jobs.claims import claim
from store.jobs.queue import RunRequest, queue_runs
from store.project.tables import JobRow, WorkerRow
from store.runs import Status, get_plan, get_run, list_runs
from tests.store.days.setting import finished_run
from tests.store.helpers import SWEEP, finish_with, queue, small_instance
from tests.tui.driving import (
    COMPILING_SECONDS,
    console,
    press,
    screen_text,
    submit,
    until,
    until_closed,
)


async def test_the_main_job_from_the_demo_to_the_layout_across_two_sittings(project, monkeypatch):
    async with console() as pilot:
        await press(pilot, "D", "down", "enter")
        await until(pilot, "demo v1 · 60 customers")
        await press(pilot, "r")
        await submit(pilot, method="sweep", p="0.5")
        await until(pilot, "Waiting for a worker")
    monkeypatch.setenv("MILKRUN_WORKERS", "1")
    async with console() as pilot:
        await press(pilot, "4", "enter")
        await until(pilot, "door", COMPILING_SECONDS)
        run = get_run(project, 1)
        await until(pilot, f"p=0.5 · sweep · expected {run.expected_length:,.1f} km")
        for key, text in (("down", "Route 2 ·"), ("m", "D depot"), ("t", "T_clust")):
            await press(pilot, key)
            await until(pilot, text)
        await press(pilot, "a")
        await until(pilot, "A typical day has about 30 stops.", COMPILING_SECONDS)
        await press(pilot, "enter")
        await until(pilot, "The standing plan")
    assert standing_plan(project, "demo").run_id == 1


async def test_own_routes_become_a_run_in_which_a_stop_is_moved_for_good(project, tmp_path):
    save_instance(project, small_instance())
    path = tmp_path / "rounds.csv"
    async with console() as pilot:
        await press(pilot, "enter", "i")
        path.write_text("route,id\n" + "".join(f"A,c{n}\n" for n in range(1, 7)))
        await submit(pilot, file=str(path))
        await until(pilot, "Route A: the goods would weigh 60", COMPILING_SECONDS)
        assert list_runs(project) == []
        path.write_text("route,id\nA,c2\nA,c1\nB,c3\nB,c4\nC,c5\nC,c6\n")
        await submit(pilot)
        await until(pilot, "Run 1 · north v1")
        await press(pilot, "M", "down", "M")
        await until(pilot, "Move c1 (Shop 1) for good")
        await submit(pilot, place="1")
        await until(pilot, "Run 2 · north v1")
    stops = [[route.stops for route in get_plan(project, id_).routes] for id_ in (1, 2)]
    assert stops[0] == [("c2", "c1"), ("c3", "c4"), ("c5", "c6")]
    assert stops[1] == [("c2",), ("c1", "c3", "c4"), ("c5", "c6")]


@pytest.mark.parametrize(
    ("p", "keys", "risk"),
    [(0.5, [], AUTO_RISK), (0.5, ["down", "down", "right"], 0), (None, [], 0)],
)
async def test_a_run_is_for_typical_days_unless_the_safe_plan_is_chosen_or_all_order(
    project, monkeypatch, p, keys, risk
):
    monkeypatch.setattr("store.jobs.launching.worker_limit", lambda: 4)
    north = small_instance()
    save_instance(
        project, replace(north, customers=[replace(c, probability=p) for c in north.customers])
    )
    queue_runs(project, [RunRequest("north", SWEEP)])  # it waits for one of the cores
    async with console() as pilot:
        await press(pilot, "r")
        assert "isk" not in screen_text(pilot)
        await press(pilot, *keys, "enter")
        await until(pilot, "Run 2")
    assert get_run(project, 2).options == Options(risk=risk, threads=3)


async def test_every_option_of_the_form_reaches_the_run(project):
    finish_with(project, *queue(project))
    async with console() as pilot:
        await press(pilot, "r")
        await submit(pilot, method="sweep", lifo=True, seconds="2.5", iterations="500", seed="7")
        await until(pilot, "cannot do")
        rest = {"threads": "2", "rotate": False, "max_stops": "4", "risk": "10%", "start": 1}
        await submit(pilot, method="search", p="30%", note="try", **rest)
        await until(pilot, "Run 2")
    run = get_run(project, 2)
    assert (run.p, run.start_run, run.note) == (0.3, 1, "try")
    assert run.options == Options(
        seconds=2.5,
        iterations=500,
        seed=7,
        threads=2,
        rotate=False,
        lifo=True,
        max_stops=4,
        risk=0.1,
    )


async def test_progress_shows_compilation_and_then_the_live_curve(project, monkeypatch):
    monkeypatch.setattr("tui.console.watcher.tend", lambda project: None)  # the test is the worker
    [run_id] = queue(project)

    def report(**progress):
        with project.write() as session:
            job = session.get_one(JobRow, run_id)
            if job.worker_id is None:
                worker = WorkerRow(machine="", pid=0, pool="", service=False, heartbeat=now())
                session.add(worker)
                session.flush()
                claim(session, job, worker.id)
            job.sqlmodel_update(progress)

    async with console() as pilot:
        await press(pilot, "4", "enter")
        report(stage="compiling")
        await until(pilot, "Compiling the solver")
        await until(pilot, "compiling · 1 running")
        curve = json.dumps([[0, 900], [2, 700], [4, 612.4]])
        report(stage="searching", fraction=0.4, best_length=612.4, curve=curve)
        await until(pilot, "Best so far: 612.4")
        await until(pilot, "900┤")
        await until(pilot, "40%")
        await press(pilot, "x", "enter")
        await until(pilot, "Cancelling")


async def test_the_list_cancels_queues_again_takes_notes_filters_and_sorts(project):
    finish_with(project, *queue(project, p=0.9))
    finish_with(project, *queue(project, p=0.1))
    queue(project)
    async with console() as pilot:
        await press(pilot, "4")
        table = pilot.app.frame.pane.table
        await until(pilot, "x cancel")
        await press(pilot, "x", "enter")
        await until(pilot, "cancelled")
        await press(pilot, "R")
        await until(pilot, "Run 4")
        await press(pilot, "escape", "end", "N")
        await submit(pilot, note="keeper")
        await until_closed(pilot)
        await press(pilot, "s", *"exp", "enter")
        await until(pilot, lambda: [run.id for run in table.rows] == [2, 1, 3, 4])
        await press(pilot, "/", *"kee")
        await until(pilot, lambda: [run.id for run in table.rows] == [1])
    assert [get_run(project, n).status for n in (3, 4)] == [Status.CANCELLED, Status.QUEUED]


async def test_a_plan_over_the_fleet_says_so_before_it_is_adopted(project):
    save_instance(project, replace(small_instance(), fleet=Fleet(30, Floor(20, 40), 2)))
    finish_with(project, queue_runs(project, [RunRequest("north", SWEEP)])[0].id)
    async with console() as pilot:
        await press(pilot, "4")
        await until(pilot, "! 6 of 2")
        await press(pilot, "enter")
        await until(pilot, "This plan needs 6 vehicles, but the fleet has 2.")
        await press(pilot, "a")
        await until(pilot, "has 6 routes, but the fleet has 2 vehicles.")


async def test_adopting_tells_first_of_overbooking_and_of_a_fleet_that_has_shrunk(project):
    finish_with(project, *queue(project, options=Options(risk=0.1), p=0.3))
    save_instance(project, replace(small_instance(), fleet=Fleet(20, Floor(20, 40))))
    async with console() as pilot:
        await press(pilot, "4")
        await until(pilot, "Risk")
        await press(pilot, "a")
        await until(pilot, "made for larger vehicles")
        await until(pilot, "risk of 10%")
        assert standing_plan(project, "north") is None


@pytest.mark.parametrize(
    ("p", "said"), [(1, "run 1: With every customer, a day takes"), (0.5, "for another scenario")]
)
async def test_adopting_sets_the_present_plan_beside_it_if_that_is_like_for_like(project, p, said):
    adopt(project, finish_with(project, *queue(project, p=p)).id)
    finish_with(project, *queue(project, p=1))
    async with console() as pilot:
        await press(pilot, "4", "a")
        await until(pilot, said)


async def test_the_keys_of_a_run_open_export_simulation_and_comparison(project):
    finish_with(project, *queue(project))
    async with console() as pilot:
        await press(pilot, "4", "enter", "e")
        await until(pilot, "Export")
        await press(pilot, "escape", "S")
        await until(pilot, lambda: type(pilot.app.frame.pane).__name__ == "SimulationPane")
        await press(pilot, "escape", "c")
        await until(pilot, "[5 Compare]")


async def test_the_load_aboard_shows_beside_the_map_at_80_columns(project):
    plain = small_instance()
    customers = [replace(each, pickup=4, name="A rather long name") for each in plain.customers]
    save_instance(project, instance := replace(plain, customers=customers, speed=60))
    options = Options(iterations=10)
    [run] = queue_runs(project, [RunRequest(instance.name, options)])
    finish_with(project, run.id, solve(instance, None, options))
    async with console() as pilot:
        await press(pilot, "4", "enter")
        await until(pilot, "Route 1")
        await press(pilot, "m")
        await until(pilot, "Aboard")


async def test_a_plain_depot_is_offered_no_maps_and_no_weekdays(project, monkeypatch):
    monkeypatch.setattr("tui.console.screens.adopting._AdoptDialog._work_out", lambda *_: None)
    async with console() as pilot:
        await until(pilot, "i import  n new  D demo")
        assert "m maps" not in screen_text(pilot)
        finished_run(project)
        await press(pilot, "4")
        await until(pilot, "north")
        await press(pilot, "a")
        await until(pilot, "as the standing plan?")
        assert "Weekdays" not in screen_text(pilot)
