import subprocess
import sys
from dataclasses import replace

import pytest

from engine.errors import InputError, PlanCheckError
from engine.generator import generate
from engine.model import Customer, Depot, Fleet, Floor, Instance, Item, Point
from engine.options import Options
from engine.search.paper import sweep
from engine.solve import solve

SWEEP = Options(method="sweep")
INSTANCE = generate(20, 3, 0)


def with_fleet(vehicles):
    return replace(INSTANCE, fleet=replace(INSTANCE.fleet, vehicles=vehicles))


def test_no_customers_need_no_routes():
    plan = solve(replace(INSTANCE, customers=()), None, SWEEP)
    assert (plan.routes, plan.expected_length, plan.within_fleet) == ((), 0, True)


def test_a_solver_s_fault_never_comes_out_as_a_plan(monkeypatch):
    run = sweep.run
    monkeypatch.setattr(sweep, "run", lambda job: replace(run(job), routes=run(job).routes[1:]))
    with pytest.raises(PlanCheckError, match="No route serves"):
        solve(INSTANCE, 0.5, SWEEP)


def test_a_plan_beyond_the_fleet_says_whether_any_could_fit():
    free = solve(with_fleet(None), 1, SWEEP)
    assert free.fleet_warning is None
    assert free.vehicles_needed < free.vehicles_used
    assert "cannot fit" in solve(with_fleet(free.vehicles_needed - 1), 1, SWEEP).fleet_warning
    assert "Try method search" in solve(with_fleet(free.vehicles_needed), 1, SWEEP).fleet_warning


@pytest.mark.parametrize("changes", [{"weight": 161}, {"items": [Item(26, 15), Item(20, 15)]}])
def test_an_order_that_no_vehicle_can_carry_is_refused(changes):
    customer = replace(INSTANCE.customers[0], id="too-much", **changes)
    with pytest.raises(InputError, match="too-much"):
        solve(replace(INSTANCE, customers=[customer]), 1, SWEEP)


def test_only_search_starts_from_a_plan():
    with pytest.raises(InputError, match="Only method search"):
        solve(INSTANCE, 1, SWEEP, start=solve(INSTANCE, 1, SWEEP))


def test_the_timings_add_up():
    seconds = solve(INSTANCE, 0.5, SWEEP).seconds
    assert min(seconds.cluster, seconds.route) > 0
    assert seconds.total == pytest.approx(seconds.cluster + seconds.route)


def test_importing_the_front_door_loads_no_numba():
    modules = (
        "engine.solve, engine.check, engine.generator, engine.standing.simulation, "
        "engine.dispatch.adjust, engine.dispatch.advice"
    )
    code = f"import sys, {modules}, store.text.drawing.map; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_sizes_too_fine_for_the_floor_name_their_customer():
    fine = Customer("B", Point(1, 1), 1, [Item("333.333333", 800)])
    instance = Instance("", Depot("0", Point(0, 0)), [fine], Fleet(9, Floor(2450, 13600)))
    with pytest.raises(InputError, match=r"333\.333333 of B"):
        solve(instance, 1, Options(method="sweep"))
