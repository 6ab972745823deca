"""A very large depot: a tight mixed fleet with windows, on which each customer orders with p = 0.3.

    python benchmarks/large.py limits [--customers N] [--seconds S]
    python benchmarks/large.py sectors [--customers N] [--seconds S] [--days D]
    python benchmarks/large.py adopt [--orders N]

`limits` times each kind of plan, and how soon it ends when stopped at several moments. `sectors`
drives the plan of `--risk auto` and plain sectors through the same days. `adopt` times that
command. Exits with 1 if a target is missed.
"""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from engine.dispatch.day import Mode, Standing
from engine.errors import StoppedError
from engine.evaluation.evaluator import Evaluator
from engine.kernels.problem import make_problem
from engine.model import Customer, Depot, Fleet, Instance, Point, VehicleType
from engine.model.weekdays import WHOLE_WEEK
from engine.options import AUTO_RISK, Options, Rules
from engine.plan import Plan
from engine.search.planning import checked_plan
from engine.solve import solve
from engine.standing.routes import Overbooking
from engine.standing.simulation import simulate
from engine.standing.week.brief import Brief, usual_vehicles
from engine.standing.week.planner import plan_weekdays

P, OVERRUN, STOP_SECONDS, ADOPT_SECONDS = 0.3, 1.1, 1.0, 10.0
WINDOWS = [(None, None), (None, None), (420, 600), (480, 720), (600, 840), (720, 900)]
STOPS_AT = (0.05, 0.2, 0.35, 0.5, 0.7, 0.9)  # shares of the limit


def depot(count: int) -> Instance:
    """A mean day fills four fifths of the fleet. One shop in five takes no truck."""
    rng, customers = random.Random(1), []
    for number in range(count):
        opens, closes = rng.choice(WINDOWS)
        at = Point(rng.uniform(-40, 40), rng.uniform(-40, 40))
        bans = ("Truck",) if rng.random() < 0.2 else ()
        weight, service = rng.randint(5, 40), rng.choice([5, 15])
        customers.append(
            Customer(
                f"c{number}",
                at,
                weight,
                opens=opens,
                closes=closes,
                service=service,
                not_vehicles=bans,
            )
        )
    shift = {"opens": 360, "closes": 1080, "hour_cost": 15}
    van = VehicleType("Van", 130, count=count // 30, fixed_cost=30, **shift)
    truck = VehicleType("Truck", 250, count=count // 60, fixed_cost=50, distance_cost=1.3, **shift)
    return Instance(
        "large", Depot("depot", Point(0, 0)), customers, Fleet.of([van, truck]), speed=50
    )


def sectors(instance: Instance) -> Plan:
    """Each vehicle gets a slice around the depot as large as its room, and drives it by window."""
    chances = dict.fromkeys(instance.by_id, P)
    evaluator = Evaluator(problem := make_problem(instance, chances, Rules()))
    x, y = np.array([(at.x, at.y) for each in instance.customers if (at := each.position)]).T
    waiting = np.argsort(np.arctan2(y, x)) + 1
    weights = np.array([0.0, *(float(each.weight) for each in instance.customers)])
    rooms = [float(group.type.capacity or 0) * (group.count or 0) for group in problem.groups]
    overbooking, routes, network = Overbooking(evaluator), [], problem.network
    for group in reversed(range(len(rooms))):  # trucks first, since not everybody admits them
        able = waiting[problem.admits[waiting, group]]
        share = (
            rooms[group] / sum(rooms[: group + 1]) * weights[waiting].sum() / weights[able].sum()
        )
        taken = able[np.diff(np.floor(np.arange(len(able) + 1) * min(share, 1.0))) > 0]
        waiting = waiting[~np.isin(waiting, taken)]
        before = weights[taken].cumsum() - weights[taken]
        slices = (before / weights[taken].sum() * problem.vehicles[group].count).astype(int)
        for number in np.unique(slices):
            nodes = taken[slices == number]
            nodes = nodes[np.lexsort((problem.distance[0, nodes], network.closes[nodes]))]
            routes += overbooking.routes(group, (tuple(nodes.tolist()),))
    return checked_plan(evaluator, chances, Options(risk=AUTO_RISK), routes)


def verdict(met: bool, text: str) -> bool:
    print(f"{'met' if met else 'MISSED'} {text}", flush=True)
    return met


def kinds(instance: Instance, seconds: float) -> Iterator[tuple[str, Callable[..., Plan]]]:
    for risk in (AUTO_RISK, 0.1, 0.0):
        options = Options(seconds=seconds, risk=risk)
        yield f"--risk {risk}", partial(solve, instance, P, options, may_give_up=True)  # as a run
    chances = dict.fromkeys(instance.by_id, P)
    week = partial(plan_weekdays, instance, chances, Options(seconds=seconds))
    yield "plan --fresh", partial(week, Brief(WHOLE_WEEK))
    usual = usual_vehicles(instance.fleet, sectors(instance))
    yield "plan", partial(week, Brief(WHOLE_WEEK, usual=(usual,)))


def limits(instance: Instance, seconds: float) -> Iterator[bool]:
    for _, make in kinds(depot(120), 0.2):  # which loads the kernels
        make()
    for name, make in kinds(instance, seconds):
        began = time.perf_counter()
        plan, lags = make(), []
        took = time.perf_counter() - began
        for share in STOPS_AT:
            moment = time.perf_counter() + share * seconds
            with suppress(StoppedError):
                make(should_stop=lambda moment=moment: time.perf_counter() >= moment)
            lags.append(time.perf_counter() - moment)
        yield verdict(
            took <= OVERRUN * seconds and max(lags) <= STOP_SECONDS,
            f"{name}: {took:.1f} s, {plan.vehicles_used} vehicles of {plan.vehicles_available}; "
            f"stops within {max(lags):.2f} s",
        )


def against_sectors(instance: Instance, seconds: float, days: int) -> Iterator[bool]:
    chances, scores = dict.fromkeys(instance.by_id, P), []
    ours = solve(instance, P, Options(seconds=seconds, risk=AUTO_RISK))
    for name, plan in (("--risk auto", ours), ("sectors", sectors(instance))):
        found = simulate(Standing(instance, plan, Rules()), chances, days, 99, mode=Mode.STEADY)
        moves = (found.price or 0) * found.moved_share * found.orders / days
        scores.append((found.unserved, found.mean_cost + moves))
        print(
            f"  {name}: a day costs {found.mean_cost:,.0f} on {found.mean_vehicles:.0f} vehicles, "
            f"{found.moved_share:.1%} moved, {found.unserved} unserved in {days} days",
            flush=True,
        )
    change = scores[0][1] / scores[1][1] - 1
    yield verdict(scores[0] < scores[1], f"cost with the price of moves: {change:+.1%}")


def adopting(orders: int) -> Iterator[bool]:
    """Of twice as many customers, with weights, and vehicles enough."""
    rng, count = random.Random(2), 2 * orders
    rows = (
        f"c{n},{rng.uniform(-40, 40):.3f},{rng.uniform(-40, 40):.3f},{rng.randint(5, 40)}"
        for n in range(count)
    )
    with tempfile.TemporaryDirectory() as folder:

        def milkrun(*arguments: str) -> float:
            began, command = time.perf_counter(), Path(sys.executable).with_name("milkrun")
            subprocess.run(
                [command, "--project", "large.db", *arguments],
                cwd=folder,
                check=True,
                stdout=subprocess.DEVNULL,
            )
            return time.perf_counter() - began

        Path(folder, "large.csv").write_text("\n".join(["id,x,y,weight", "depot,0,0,0", *rows]))
        milkrun("import", "large.csv", "--capacity", "1000")
        for run, risk in enumerate(("0", "auto"), 1):
            milkrun("run", "large", "--p", "0.5", "--risk", risk, "--wait")
            took = milkrun("adopt", str(run))
            yield verdict(took <= ADOPT_SECONDS, f"adopt, of --risk {risk}: {took:.1f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("limits", "sectors", "adopt"))
    parser.add_argument("--customers", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--days", type=int, default=3)
    parser.add_argument("--orders", type=int, default=5000)
    given = parser.parse_args()
    if given.what == "adopt":
        met = adopting(given.orders)
    elif given.what == "limits":
        met = limits(depot(given.customers), given.seconds)
    else:
        met = against_sectors(depot(given.customers), given.seconds, given.days)
    return 0 if all(list(met)) else 1


if __name__ == "__main__":
    sys.exit(main())
