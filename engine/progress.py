"""What a solver tells its caller while it works."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from engine.plan import Plan


class Stage(StrEnum):
    COMPILING = "compiling"
    CLUSTERING = "clustering"
    SEARCHING = "searching"
    ORDERING = "ordering"
    SIMULATING = "simulating"


@dataclass(frozen=True, slots=True)
class Progress:
    stage: Stage
    fraction: float = 0.0
    seconds: float = 0.0
    best_length: float | None = None
    plan: Plan | None = None  # now and then: the best plan so far, checked
    best_cost: float | None = None  # where the search lowers a cost that is not the length


OnProgress = Callable[[Progress], None]
