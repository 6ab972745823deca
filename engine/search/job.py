"""What `solve` hands to a method, and what the method hands back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from engine.kernels.budget import Budget
from engine.kernels.problem import Ints, PackedRoute, Problem
from engine.options import Options
from engine.plan import Plan
from engine.progress import OnProgress


@dataclass(frozen=True, eq=False)
class Job:
    problem: Problem
    options: Options
    budget: Budget
    report: OnProgress
    to_plan: Callable[[Sequence[PackedRoute]], Plan]  # builds and checks, for plans so far
    own_loads: Sequence[Ints]  # by node: a load of that customer's items alone


@dataclass(frozen=True, eq=False)
class Outcome:
    routes: Sequence[PackedRoute]
    route_seconds: float  # spent ordering stops; the rest counts as clustering
    curve: Sequence[tuple[float, float]] = ()
