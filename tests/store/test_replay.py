"""Every kind of run comes out the same from what the project has stored of it."""

import json
from dataclasses import replace
from itertools import count

import pytest

from engine.errors import InputError
from engine.generator import generate
from engine.geography.distances import distance_matrix
from engine.model import Matrix
from engine.options import Options
from store.errors import ProjectError
from store.history.replay import replay_run
from store.identity import program_version
from store.instances.versions import save_instance
from store.jobs.queue import RunRequest, queue_runs
from store.jobs.solver import solve_inputs
from store.runs import get_plan, run_inputs
from store.scenarios import save_scenario
from tests.store.helpers import finish_with, queue, sql

TOWN = replace(generate(15, 3, 0), name="town")
TIMED = Options(seconds=0.1)


def solved(project, options, should_stop=None, **request):
    [run] = queue_runs(project, [RunRequest("town", options, **request)])
    plan = solve_inputs(run_inputs(project, run.id), should_stop=should_stop)
    return finish_with(project, run.id, plan).id


@pytest.mark.parametrize(
    "changes",
    [
        {"method": "paper"},
        {"method": "sweep", "rotate": False},
        {"iterations": 300, "seed": 5},
        {"lifo": True, "max_stops": 4},
        {"risk": 0.1},
        {"risk": 0.1, "threads": 2},
    ],
    ids=json.dumps,
)
def test_a_run_replays_with_any_options(project, changes):
    save_instance(project, TOWN)
    assert replay_run(project, solved(project, replace(TIMED, **changes), p=0.4)).identical


@pytest.mark.parametrize("limit", [{"seconds": 3600}, {"iterations": 10**12}], ids=json.dumps)
@pytest.mark.parametrize("looks", [0, 8])
def test_a_cancelled_run_replays(project, limit, looks):
    save_instance(project, TOWN)
    asked = count()
    run = solved(project, Options(**limit), lambda: next(asked) >= looks, p=0.4)
    assert replay_run(project, run).identical


def test_a_run_replays_after_its_instance_and_scenario_have_changed(project):
    one_way = distance_matrix(TOWN) + range(len(TOWN.places))
    roads = replace(TOWN, metric="matrix", matrix=Matrix(tuple(TOWN.nodes), one_way))
    save_instance(project, replace(roads, customers=roads.customers[2:]))
    start = solved(project, Options(method="sweep"))
    save_instance(project, roads)
    save_scenario(project, "town", "winter", {"1": 0.1, "2": 0}, default=1 / 3)
    run = solved(project, TIMED, scenario="winter", start_run=start)
    save_scenario(project, "town", "winter", 0.9)
    save_instance(project, replace(TOWN, customers=TOWN.customers[5:]))
    assert replay_run(project, run).identical


def test_a_plan_that_the_solver_would_not_make_differs(project):
    [run] = queue(project)
    with pytest.raises(InputError, match="no finished plan"):
        replay_run(project, run)
    finish_with(project, run)
    before = sql(project.path, "SELECT count(*) FROM entry")
    assert "the plan differs in 6 of 6 routes" in replay_run(project, run).summary
    assert sql(project.path, "SELECT count(*) FROM entry") == before


def test_a_run_of_another_version_says_so_and_its_plan_is_checked(project, monkeypatch):
    finish_with(project, *queue(project))
    monkeypatch.setattr("store.history.replay.program_version", lambda: "9.0")
    summary = replay_run(project, 1).summary
    assert f"Version {program_version()} made it, and this is 9.0" in summary
    assert "keeps every rule" in summary

    stored = get_plan(project, 1)
    rounded = replace(stored, routes=tuple(replace(r, lower_bound=0.0) for r in stored.routes))
    assert replay_run(project, 1, call=lambda *_, **__: rounded).identical

    change = """UPDATE plan SET content = replace(content, '"c1"', '"c2"')"""
    sql(project.path, "DROP TRIGGER plan_no_update", change)
    with pytest.raises(ProjectError, match="No route serves c1"):
        replay_run(project, 1)
