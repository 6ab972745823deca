"""An evaluator that runs the walk compiled.

With breaks, a walk drives its shift many times over, and a day's repair asks for thousands.
"""

from typing import Any

import numpy as np

from engine.evaluation.evaluator import Trips
from engine.evaluation.insertions import Insertions
from engine.evaluation.schedules import schedules_of
from engine.evaluation.walk import Walked, path_of
from engine.kernels.jit import kernel, plain_int
from engine.kernels.network import Network
from engine.kernels.problem import Ints, Problem
from engine.plan import Schedule
from engine.search.moves.rules import shortest_day, walk
from engine.search.moves.state import group_records


class CompiledInsertions(Insertions):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._records = list(group_records(problem.vehicles))

    def walk_anew(self, group: int, trips: Trips) -> Walked:
        path = np.array(path_of(trips), np.int64)
        return Walked(*_walked(self.problem.network, self._records[group], path))

    def schedules(self, group: int, trips: Trips) -> list[Schedule]:
        path = np.array(path_of(trips), np.int64)
        day = _shortest(self.problem.network, self._records[group], path)
        return schedules_of(self.problem, self.network, group, trips, day)


@kernel
def _shortest(network: Network, vehicle: Any, path: Ints) -> Any:
    return shortest_day(network, vehicle, path)


@kernel
def _walked(network: Network, vehicle: Any, path: Ints) -> tuple[float, float, float, float]:
    late, departure, duration, busy = walk(network, vehicle, path, plain_int(len(path)))
    return late, departure, duration, busy


def load_kernels() -> None:
    from engine.packing.packer import tiny_problem

    evaluator = CompiledInsertions(tiny_problem())
    evaluator.walk(0, [[1]])
    evaluator.schedules(0, [[1]])
