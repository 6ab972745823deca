"""The plan: routes, each with ordered stops and a load."""

from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Placement:
    """One item as placed: `x` and `width` run across, `y` and `length` from the cab to the door."""

    customer: str
    item: int
    x: Decimal
    y: Decimal
    width: Decimal
    length: Decimal


Load = tuple[Placement, ...]


@dataclass(frozen=True, slots=True)
class SampleDay:
    """Who ordered on one made-up day of an overbooked route, and the load for that day."""

    stops: tuple[str, ...]
    load: Load


@dataclass(frozen=True, slots=True)
class Route:
    """`optimal` is about the order of these stops alone. `lower_bound` holds for any order."""

    stops: tuple[str, ...]
    expected_length: float
    weight: Decimal
    optimal: bool
    lower_bound: float
    load: Load | None  # None when overbooked; empty when there are no items
    overflow_risk: float = 0.0
    sample_day: SampleDay | None = None

    @property
    def overbooked(self) -> bool:
        return self.load is None

    @property
    def gap(self) -> float:
        """The most that a better order could save, as a share of the expected length."""
        if self.optimal or self.expected_length <= 0:
            return 0.0
        return max(0.0, 1 - self.lower_bound / self.expected_length)


@dataclass(frozen=True, slots=True)
class Seconds:
    """T_clust, T_rout and T_tot, without start-up and compilation."""

    cluster: float = 0.0
    route: float = 0.0
    total: float = 0.0


Trace = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Plan:
    """Two plans are equal when their routes and loads are, however long they took."""

    method: str
    routes: tuple[Route, ...]
    vehicles_available: int | None
    vehicles_needed: int = 0  # proven lower bound, from total weight, floor area and stop limit
    seconds: Seconds = field(default=Seconds(), compare=False)
    curve: tuple[tuple[float, float], ...] = field(default=(), compare=False)  # second, best length
    trace: Trace = field(default=(), compare=False, repr=False)  # see engine.kernels.budget

    @property
    def expected_length(self) -> float:
        return sum((route.expected_length for route in self.routes), 0.0)

    @property
    def vehicles_used(self) -> int:
        return len(self.routes)

    @property
    def within_fleet(self) -> bool:
        return self.vehicles_available is None or self.vehicles_used <= self.vehicles_available

    @property
    def overbooked(self) -> bool:
        return any(route.overbooked for route in self.routes)

    @property
    def fleet_status(self) -> str:
        """`within`, `cannot_fit` (proven) or `none_found`."""
        if self.vehicles_available is None or self.within_fleet:
            return "within"
        return "cannot_fit" if self.vehicles_needed > self.vehicles_available else "none_found"

    @property
    def fleet_warning(self) -> str | None:
        """What a dispatcher must be told when the plan needs more vehicles than there are."""
        if self.within_fleet:
            return None
        needs = (
            f"This plan needs {self.vehicles_used} vehicles, "
            f"but the fleet has {self.vehicles_available}."
        )
        if self.fleet_status == "cannot_fit":
            return (
                f"{needs} The orders cannot fit: their weights, floor areas or number of "
                f"stops take at least {self.vehicles_needed} vehicles."
            )
        advice = "More time may find one." if self.method == "search" else "Try method search."
        return f"{needs} No plan within the fleet was found. {advice}"
