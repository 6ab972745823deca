"""Breaks, pickups, two windows and open routes: method `search` beside VROOM, and keep's speed.

    python benchmarks/rounds.py [vroom] [breaks] [day] [--seconds S] [--seeds N]

`vroom` compares costs with a lunch break, the only kind that VROOM knows, on one core each. It
needs the `benchmark` extra. `breaks` plans under the other kinds. `day` times keep and a tick on
Today at 255 customers. Every plan is checked as it is made. Exits with 1 if a target is missed.
"""

import argparse
import json
import math
import sys
import tempfile
from datetime import timedelta
from pathlib import Path
from statistics import fmean

from day import time_keep, time_steady_ticks
from made_up import drinks_round

from engine.evaluation.evaluator import Evaluator
from engine.geography.distances import distance_matrix, driving_minutes
from engine.kernels.problem import make_problem
from engine.model import LAST_STOP, Instance, VehicleType
from engine.model.breaks import breaks_of
from engine.options import Options, Rules
from engine.solve import solve

LUNCH = "30 between 11:30-13:00"
OTHER_BREAKS = ("30 after 4h", "45 after 2h driving", "eu")
SIZES = (100, 160, 220)
TARGET_SAVING = 0.01
_TICKS, _CENTS = 100, 1000  # VROOM takes whole numbers: for a minute, and for a unit of cost


def own_cost(instance: Instance, seconds: float) -> float:
    plan = solve(instance, 1.0, Options(seconds=seconds))
    return plan.expected_cost if plan.within_fleet else math.inf


def _times(*windows: tuple[float, float]) -> list[list[int]]:
    return [[round(_TICKS * time) for time in window] for window in windows]


def _vroom_problem(instance: Instance, vehicles: list[VehicleType]) -> dict:
    def vehicle(number: int, kind: VehicleType) -> dict:
        [meal] = breaks_of(kind.breaks).meals
        lunch = {"id": 1, "service": round(_TICKS * meal.minutes), "time_windows": _times(meal[:2])}
        return {
            "id": number,
            "start_index": 0,
            **({} if kind.end == LAST_STOP else {"end_index": 0}),
            "capacity": [int(kind.capacity)],
            "costs": {"fixed": round(_CENTS * kind.fixed_cost)},
            "time_window": _times(instance.shift(kind))[0],
            "breaks": [lunch],
        }

    jobs = [
        {
            "id": node,
            "location_index": node,
            "delivery": [int(order.weight)],
            "pickup": [int(order.pickup)],
            "service": round(_TICKS * order.service_minutes),
            **({"time_windows": _times(*instance.windows(order))} if order.closes else {}),
        }
        for node, order in enumerate(instance.customers, 1)
    ]
    ids = list(instance.nodes)
    matrices = {
        "costs": (_CENTS * distance_matrix(instance, ids)).round().astype(int).tolist(),
        "durations": (-(-_TICKS * driving_minutes(instance, ids) // 1)).astype(int).tolist(),
    }
    fleet = [vehicle(number, kind) for number, kind in enumerate(vehicles)]
    return {"vehicles": fleet, "jobs": jobs, "matrices": {"car": matrices}}


def vroom_cost(instance: Instance, seconds: float) -> float:
    """As milkrun prices its routes; infinity if it leaves a stop out.

    VROOM gives every vehicle its lunch, while milkrun owes none to a shift that ends before 13:00
    or starts after 11:30.
    """
    import vroom

    types = instance.fleet.types
    vehicles = [kind for kind in types for _ in range(kind.count)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        path.write_text(json.dumps(_vroom_problem(instance, vehicles)))
        problem = vroom.Input.from_json(path)
    limit = timedelta(seconds=seconds)
    found = problem.solve(exploration_level=5, nb_threads=1, timeout=limit).to_dict()
    evaluator = Evaluator(make_problem(instance, dict.fromkeys(instance.by_id, 1.0), Rules()))
    total = math.inf if found["unassigned"] else 0.0
    for route in found["routes"]:
        nodes = [step["id"] for step in route["steps"] if step["type"] == "job"]
        total += evaluator.cost(types.index(vehicles[route["vehicle"]]), [nodes])
    return total


def beside_vroom(seeds: int, seconds: float) -> bool:
    savings = []
    for seed in range(seeds):
        instance = drinks_round(SIZES[seed % len(SIZES)], seed, LUNCH)
        ours, theirs = own_cost(instance, seconds), vroom_cost(instance, seconds)
        print(f"        {instance.name}: milkrun {ours:,.1f}, VROOM {theirs:,.1f}", flush=True)
        if math.isfinite(theirs) or math.isinf(ours):  # a day that only VROOM fails is no saving
            savings.append(1 - ours / theirs if math.isfinite(ours) else -math.inf)
    mean = fmean(savings) if savings else -math.inf
    met = mean >= TARGET_SAVING
    print(f"{'met   ' if met else 'MISSED'}  {mean:.1%} below VROOM, over {len(savings)} days")
    return met


def under_breaks(rule: str, seeds: int, seconds: float) -> bool:
    days = (drinks_round(SIZES[seed % len(SIZES)], seed, rule) for seed in range(seeds))
    mean = fmean(own_cost(instance, seconds) for instance in days)
    met = math.isfinite(mean)
    print(f"{'met   ' if met else 'MISSED'}  valid within the fleet, {rule}: mean {mean:,.1f}")
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help="vroom, breaks or day; else all three")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=6)
    arguments = parser.parse_args()
    known, seeds, seconds = {"vroom", "breaks", "day"}, arguments.seeds, arguments.seconds
    if not (parts := set(arguments.parts) or known) <= known:
        parser.error("the parts are vroom, breaks and day")
    met = []
    if "vroom" in parts:
        met.append(beside_vroom(seeds, seconds))
    if "breaks" in parts:
        met += [under_breaks(rule, seeds, seconds) for rule in OTHER_BREAKS]
    if "day" in parts:
        options = Options(seconds=seconds)
        for rule in (LUNCH, *OTHER_BREAKS):
            print(rule)
            met.append(time_keep(drinks_round(255, 0, rule), options))
        print("eu, overbooked")
        met.append(time_keep(drinks_round(255, 0, "eu"), Options(seconds=seconds, risk=0.25)))
        met.append(time_steady_ticks(drinks_round(255, 0, "eu"), options))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
