from random import Random

import pytest

from engine.evaluation.insertions import Insertions
from engine.kernels.problem import make_problem
from engine.options import Rules
from tests.engine.fleets import tiny_fleet


@pytest.mark.parametrize("matrix", [False, True])
def test_the_least_lateness_without_a_stop_is_never_above_that_of_the_walk(matrix):
    late = exact = 0
    for seed in range(40):
        instance, random = tiny_fleet(seed, 8, matrix=matrix), Random(seed)
        evaluator = Insertions(make_problem(instance, dict.fromkeys(instance.by_id, 1), Rules()))
        for group in range(len(evaluator.vehicles)):
            nodes = tuple(random.sample(range(1, 9), random.randint(1, 8)))
            bounds = evaluator.least_lateness_without(group, (nodes,))
            for node, bound in zip(nodes, bounds, strict=True):
                walked = evaluator.lateness(group, [[n for n in nodes if n != node]])
                assert bound <= walked
                late += walked > 0
                exact += 0 < walked < bound + 1e-5
    assert exact > late / 2 > 50
