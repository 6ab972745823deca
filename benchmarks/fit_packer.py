"""Fit the packer's weights with CMA-ES, and print them for engine/packing/weights.py.

    python benchmarks/fit_packer.py FILE ... [--lifo] [--rotate] [--generations N]

Each file is planned briefly. The loads to fit on are its routes with a few stops exchanged for
neighbours, which is what the search asks for. Check the result on other files.
"""

import argparse
from pathlib import Path

import numpy as np

from engine.geography.distances import Floats
from engine.kernels.jit import kernel
from engine.kernels.problem import Ints, Orders, Problem, Sides, make_problem
from engine.model import resolve_probabilities
from engine.options import Options
from engine.packing.retry import NOT_FOUND, find_load
from engine.packing.skyline import PackerWorkspace, new_workspace
from engine.solve import solve
from store.formats.reading import read_instance

LOADS, SAMPLE, EFFORT = 3000, 200, 20  # a file; of those, a generation; tries a load
PRICE_OF_WORK = 0.25  # about the share of further loads that 1% more effort finds, in per cent
FULLNESS = {False: (0.88, 1.0), True: (0.78, 0.95)}  # at which loads are doubtful, by LIFO
LIMITS = {
    "least_spare": (0.002, 1),
    "memory": (0, 0.98),
    "tries": (1, 99),
    "more_tries": (0.5, 99),
}


@kernel
def count_found(
    orders: Orders, floor: Sides, workspace: PackerWorkspace, loads: Ints, seed: int
) -> int:
    """A row of `loads` is the number of stops, then the stops."""
    found = 0
    for row in range(len(loads)):
        nodes = loads[row, 1 : loads[row, 0] + 1]
        found += find_load(orders, floor, workspace, nodes, seed + row, EFFORT) != NOT_FOUND
    return found


def loads_of(path: Path, options: Options, rng: np.random.Generator) -> tuple[Problem, Ints]:
    instance = read_instance(path).instance
    problem = make_problem(instance, resolve_probabilities(instance), options.rules)
    plan = solve(instance, 1, options)
    routes = [[instance.nodes[stop] for stop in route.stops] for route in plan.routes]
    near = np.argsort(problem.distance[:, 1:], axis=1)[:, :12] + 1
    area, floor = problem.orders.area, problem.vehicles[0].floor_area
    emptiest, fullest = FULLNESS[options.lifo]
    loads = np.zeros((LOADS, max(map(len, routes)) + 4), np.int64)
    for row in loads:
        while not row[0]:
            nodes = list(routes[rng.integers(len(routes))])
            for _ in range(rng.integers(1, 4)):
                place = rng.integers(len(nodes))
                if (new := rng.choice(near[nodes[place]])) not in nodes:
                    nodes[place : place + rng.integers(2)] = [new]
            if emptiest * floor < area[nodes].sum() < fullest * floor:
                row[: len(nodes) + 1] = len(nodes), *nodes
    return problem, loads


def fit(cases: list[tuple[Problem, Ints]], generations: int) -> dict[str, float]:
    import cma  # optional: the `benchmark` extra

    workspace = new_workspace(max(len(problem.orders.width) for problem, _ in cases))
    row = int(cases[0][0].rules.lifo)
    names, start = workspace.weights.dtype.names or (), np.array(workspace.weights[row].tolist())
    lowest, highest = np.array([LIMITS.get(name, (-99, 99)) for name in names]).T
    scale = np.where(lowest > 0, start, np.maximum(np.abs(start), 1))

    def weights(step: Floats) -> Floats:
        return np.clip(start + step * scale, lowest, highest)

    def loss(step: Floats, samples: list[Ints], seed: int) -> float:
        workspace.weights[row], total = tuple(weights(step)), 0.0
        for (problem, _), loads in zip(cases, samples, strict=True):
            workspace.work[0] = 0
            found = count_found(problem.orders, problem.vehicles[0].floor, workspace, loads, seed)
            total += PRICE_OF_WORK * np.log(workspace.work[0]) - np.log(found + 5)
        return total / len(cases)

    rng = np.random.default_rng(0)
    strategy = cma.CMAEvolutionStrategy(0 * start, 0.4, {"seed": 1, "popsize": 20, "verbose": -9})
    for generation in range(generations):
        samples, steps = [rng.choice(loads, SAMPLE) for _, loads in cases], strategy.ask()
        strategy.tell(steps, [loss(step, samples, generation * SAMPLE) for step in steps])
    return dict(zip(names, weights(strategy.mean).tolist(), strict=True))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", type=Path, nargs="+", help="with full floors, as in 2L-CVRP")
    parser.add_argument("--lifo", action="store_true")
    parser.add_argument("--rotate", action="store_true")
    parser.add_argument("--generations", type=int, default=60)
    arguments = parser.parse_args()
    options = Options(iterations=5000, lifo=arguments.lifo, rotate=arguments.rotate)
    rng = np.random.default_rng(0)
    cases = [loads_of(path, options, rng) for path in arguments.files]
    for name, weight in fit(cases, arguments.generations).items():
        print(f"{name} {weight:.3g}")


if __name__ == "__main__":
    main()
