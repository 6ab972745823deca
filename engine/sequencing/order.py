"""The best order of one route's stops: local search, then a proof or else a lower bound."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from engine.generator import generate
from engine.kernels.budget import Budget, Deadline
from engine.kernels.problem import Problem, make_problem
from engine.model import resolve_probabilities
from engine.options import Rules
from engine.sequencing import wait_and_see_bound
from engine.sequencing.bound import lower_bound
from engine.sequencing.local_search import descend, kick
from engine.sequencing.tour import TOLERANCE, Proof, Tour, length_of, make_tour

_KICKS_BEFORE_PROOF, _KICKS_WITHOUT_PROOF = 0.5, 10  # per stop


class Ordering(NamedTuple):
    nodes: tuple[int, ...]
    length: float
    optimal: bool
    lower_bound: float


class Prover(NamedTuple):
    prove: Callable[[Tour, float, Deadline], Proof]
    instant_stops: int  # up to here a proof costs less than looking for a good order first
    most_stops: int


WAIT_AND_SEE = Prover(wait_and_see_bound.prove, 11, wait_and_see_bound.MOST_STOPS)


def first_order(
    problem: Problem,
    nodes: Sequence[int],
    budget: Budget,
    share: float,
    prover: Prover = WAIT_AND_SEE,
) -> Ordering:
    """The quick part: a proof for a short route, else a local optimum.

    Never longer than the given order, which is kept on a tie. Work ends once `share` of the budget
    is spent; the shortest routes are proven even then.
    """
    given = Ordering(tuple(nodes), length_of(problem, nodes), False, 0.0)
    stops = _ever_present(problem, nodes)
    if len(stops) < 2:
        return _with_bound(given, given.length)
    deadline = Deadline(budget, share)
    if len(stops) <= prover.instant_stops:
        return _prove(problem, given, prover, deadline)
    stops = descend(problem, stops, deadline)
    if len(stops) <= prover.most_stops and not deadline.look():
        stops = kick(problem, stops, _KICKS_BEFORE_PROOF, deadline)
    return _shorter(problem, given, stops)


def finish_order(
    problem: Problem,
    ordering: Ordering,
    budget: Budget,
    share: float,
    prover: Prover = WAIT_AND_SEE,
    *,
    grace: bool = False,
) -> Ordering:
    """The slow part: a proof, or else a lower bound and more local search.

    With `grace`, a slice of this work is done even if the share is already spent.
    """
    if ordering.optimal:
        return ordering
    deadline = Deadline(budget, share)
    provable = len(_ever_present(problem, ordering.nodes)) <= prover.most_stops
    if (grace or not deadline.look()) and provable:
        ordering = _prove(problem, ordering, prover, deadline)
        if ordering.optimal:
            return ordering
        deadline = Deadline(budget, share)  # one more slice, for a bound worth showing
    bound = lower_bound(problem, ordering.nodes, ordering.length, deadline)
    ordering = _with_bound(ordering, bound)
    if provable or ordering.optimal:
        return ordering
    stops = kick(problem, _ever_present(problem, ordering.nodes), _KICKS_WITHOUT_PROOF, deadline)
    return _with_bound(_shorter(problem, ordering, stops), bound)


def load_kernels(prover: Prover = WAIT_AND_SEE) -> None:
    instance = generate(5, 1, 0)
    problem = make_problem(instance, resolve_probabilities(instance, 0.5), Rules())
    deadline = Deadline(Budget(math.inf), 1.0)
    nodes = descend(problem, range(1, 6), deadline)
    prover.prove(make_tour(problem, nodes), length_of(problem, nodes), deadline)


def _prove(problem: Problem, ordering: Ordering, prover: Prover, deadline: Deadline) -> Ordering:
    stops = _ever_present(problem, ordering.nodes)
    proof = prover.prove(make_tour(problem, stops), ordering.length, deadline)
    ordering = _shorter(problem, ordering, [stops[place - 1] for place in proof.order])
    return _with_bound(ordering, ordering.length if proof.finished else proof.lower_bound)


def _ever_present(problem: Problem, nodes: Sequence[int]) -> list[int]:
    """The others cost nothing anywhere, and would only multiply the ties."""
    return [node for node in nodes if problem.probability[node] > 0]


def _shorter(problem: Problem, ordering: Ordering, stops: Sequence[int]) -> Ordering:
    length = length_of(problem, stops)
    if length >= ordering.length * (1 - TOLERANCE):
        return ordering
    never = [node for node in ordering.nodes if problem.probability[node] == 0]
    return ordering._replace(nodes=(*stops, *never), length=length)


def _with_bound(ordering: Ordering, bound: float) -> Ordering:
    bound = max(float(bound), ordering.lower_bound)
    optimal = bound >= ordering.length * (1 - TOLERANCE)
    return ordering._replace(optimal=optimal, lower_bound=ordering.length if optimal else bound)
