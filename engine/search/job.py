"""What a method is given, and what it hands back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from engine.evaluation.evaluator import Evaluator
from engine.kernels.budget import Budget
from engine.kernels.problem import Ints, PackedRoute, Problem
from engine.options import Options
from engine.plan import Plan
from engine.progress import OnProgress
from engine.search.fallback import Fallback


class Homes(NamedTuple):
    """The vehicle id of each customer's standing vehicle, and what serving it by another costs."""

    vehicles: Mapping[str, str]
    price: float


class Prizes(NamedTuple):
    """The stops that may be left out, each with what that costs."""

    values: Mapping[str, float]
    outweigh_cost: bool = False  # they stand for "serve as many as there is room for"


@dataclass(frozen=True, eq=False)
class Job:
    evaluator: Evaluator
    options: Options
    budget: Budget
    report: OnProgress
    to_plan: Callable[[Sequence[PackedRoute]], Plan]  # builds and checks, for plans so far
    own_loads: Sequence[Sequence[Ints | None]]  # by group and node: its items alone
    homes: Homes | None = None
    prizes: Prizes | None = None
    brief: bool = False  # so few iterations that its cooling takes fewer steps
    fallback: Fallback | None = None  # of a large instance

    @property
    def problem(self) -> Problem:
        return self.evaluator.problem


@dataclass(frozen=True, eq=False)
class Outcome:
    routes: Sequence[PackedRoute]
    route_seconds: float  # spent ordering stops; the rest counts as clustering
    curve: Sequence[tuple[float, float]] = ()
