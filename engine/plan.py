"""The plan: routes, each with ordered stops and a load."""

from dataclasses import KW_ONLY, dataclass, field, replace
from decimal import Decimal

from engine.model import Amounts, Customer

TIME_SLACK = 1e-6  # minutes, for rounding errors


@dataclass(frozen=True, slots=True)
class Placement:
    """One item as placed: `x` and `width` run across, `y` and `length` from the cab to the door."""

    customer: str
    item: int
    x: Decimal
    y: Decimal
    width: Decimal
    length: Decimal


Placements = tuple[Placement, ...]


@dataclass(frozen=True, slots=True)
class SampleDay:
    """Who ordered on one made-up day of an overbooked route, and the load for that day."""

    stops: tuple[str, ...]
    load: Placements


@dataclass(frozen=True, slots=True)
class Visit:
    customer: str
    arrival: float
    start: float
    end: float

    @property
    def waiting(self) -> float:
        return self.start - self.arrival


@dataclass(frozen=True, slots=True)
class Break:
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class Schedule:
    """The times of one trip when all its customers order, in minutes after the first midnight."""

    departure: float
    back: float  # at its end place, or done with the last stop where it has none
    visits: tuple[Visit, ...]
    _: KW_ONLY
    loading: float = 0.0  # minutes at the depot, up to the departure
    breaks: tuple[Break, ...] = ()  # with those at the depot before it

    @property
    def start(self) -> float:
        """Of the loading."""
        return self.departure - self.loading

    @property
    def duration(self) -> float:
        return self.back - self.departure

    def leaves_after(self, stops: int) -> float:
        return self.visits[stops - 1].end if stops else self.departure

    def arrives_after(self, stops: int) -> float:
        """At the place that follows so many stops."""
        return self.visits[stops].arrival if stops < len(self.visits) else self.back

    def free_after(self, stops: int) -> float:
        """When the driver is done with so many stops, and with all else that it states."""
        return max([self.leaves_after(stops), *(each.end for each in self.breaks)])

    def begun(self, stops: int, time: float) -> "Schedule":
        """So many stops, and what else has begun by then. `back` is when the vehicle would reach
        the next place, if it drove on without a break."""
        done, arrival = self.leaves_after(stops), self.arrives_after(stops)
        taken = tuple(b for b in self.breaks if b.start < time or b.end <= done + TIME_SLACK)
        coming = (b for b in self.breaks if b not in taken and b.end <= arrival + TIME_SLACK)
        arrival -= sum(each.end - each.start for each in coming)
        return replace(self, back=arrival, visits=self.visits[:stops], breaks=taken)

    def until(self, time: float) -> "Schedule":
        """Without what would interrupt it after that time."""
        return replace(self, breaks=tuple(b for b in self.breaks if b.end <= time + TIME_SLACK))

    def continued(self, rest: "Schedule") -> "Schedule":
        visits, breaks = self.visits + rest.visits, self.breaks + rest.breaks
        return replace(self, back=rest.back, visits=visits, breaks=breaks)

    def following(self, wait: "Schedule") -> "Schedule":
        """With what the driver does in a wait at the depot before it."""
        return replace(self, breaks=wait.breaks + self.breaks)


@dataclass(frozen=True, slots=True)
class Route:
    """One trip of one vehicle.

    `optimal` is about the order of these stops alone. `lower_bound` holds for any valid order.
    """

    stops: tuple[str, ...]
    expected_length: float
    weight: Decimal
    optimal: bool
    lower_bound: float
    load: Placements | None  # None when overbooked; empty when there are no items
    overflow_risk: float = 0.0
    sample_day: SampleDay | None = None
    _: KW_ONLY
    vehicle_type: str = ""
    vehicle_id: str | None = field(default=None, compare=False)  # None beyond the fleet
    driver: str = ""
    depot: str = field(default="", compare=False)  # follows from the type; older plans lack it
    trip: int = 1
    volume: Decimal = Decimal(0)
    amounts: Amounts = ()  # of further dimensions
    pickup: Decimal = Decimal(0)
    pickup_volume: Decimal = Decimal(0)
    end: str = ""  # where that is not its depot: the id of a place, or LAST_STOP
    cost: float | None = None  # None where it is the length
    schedule: Schedule | None = None  # None without times, or if late when everybody orders
    shift: str = ""  # on a day, the id of the one that drives it
    standing_route: int | None = None  # on a day, its place in the standing plan's routes, from 1
    customer_ids: tuple[str, ...] = ()  # of its stops, if any order has an id of its own
    # A plan numbers nameless vehicles itself, and its routes must still equal those it was given.
    _named_vehicle: str | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_named_vehicle", self.vehicle_id if self.vehicle_type else None)

    @property
    def customers(self) -> tuple[str, ...]:
        """Whom each stop is for."""
        return self.customer_ids or self.stops

    @property
    def expected_cost(self) -> float:
        """A vehicle's first trip bears its fixed cost and all its waiting."""
        return self.expected_length if self.cost is None else self.cost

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


# A promise rests on recorded days that the plan was not made from, or else on made-up ones.
FEWEST_RECORDED_DAYS, FEWEST_MADE_UP_DAYS = 10, 20


@dataclass(frozen=True, slots=True)
class TypicalDay:
    """Means over steady days that the plan was not tuned on. Shares are of the orders."""

    risk: float  # at which the routes were first searched for
    cost: float
    length: float
    vehicles: float
    moved_share: float
    unserved_share: float
    days: int
    price: float  # of a change of driver
    # Plans of earlier versions lack the rest.
    source: str | None = None  # of the days: recorded, or made_up
    cost_low: float | None = None  # four days in five cost between these two
    cost_high: float | None = None
    orders: float | None = None
    hours: float | None = None  # of all vehicles; None without times

    @property
    def is_promise(self) -> bool:
        """Whether it is known to rest on enough days."""
        fewest = {"recorded": FEWEST_RECORDED_DAYS, "made_up": FEWEST_MADE_UP_DAYS}
        return self.source in fewest and self.days >= fewest[self.source]


@dataclass(frozen=True, slots=True)
class Unserved:
    order: str
    reason: str


Trace = tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Plan:
    """Two plans are equal when their routes and loads are, however long they took.

    A vehicle's trips follow each other in `routes`.
    """

    method: str
    routes: tuple[Route, ...]
    vehicles_available: int | None
    vehicles_needed: int = 0  # proven lower bound, from total weight, floor area and stop limit
    seconds: Seconds = field(default=Seconds(), compare=False)
    curve: tuple[tuple[float, float], ...] = field(default=(), compare=False)  # second, best cost
    trace: Trace = field(default=(), compare=False, repr=False)  # see engine.kernels.budget
    typical_day: TypicalDay | None = field(default=None, kw_only=True)  # only with the risk auto
    shortage: str = field(default="", compare=False, kw_only=True)  # which limit and type it lacks
    unserved: tuple[Unserved, ...] = field(default=(), kw_only=True)  # optional orders
    uncollected_prizes: float = field(default=0.0, kw_only=True)  # theirs, as expected a day
    parts: tuple[Customer, ...] = field(default=(), kw_only=True)  # of orders that were divided

    def __post_init__(self) -> None:
        ids = [route.vehicle_id for route in self.routes if route.vehicle_id is not None]
        alike = all(not route.vehicle_type and route.trip == 1 for route in self.routes)
        if alike and (not ids or len(set(ids)) < len(ids)):
            # Routes that name no vehicle, or come from several plans, take the fleet's in order.
            most = self.vehicles_available
            routes = (
                replace(route, vehicle_id=str(number) if most is None or number <= most else None)
                for number, route in enumerate(self.routes, 1)
            )
            object.__setattr__(self, "routes", tuple(routes))

    @property
    def expected_length(self) -> float:
        return sum((route.expected_length for route in self.routes), 0.0)

    @property
    def expected_cost(self) -> float:
        return sum((route.expected_cost for route in self.routes), 0.0)

    @property
    def by_vehicle(self) -> list[list[Route]]:
        """Each vehicle's trips."""
        vehicles: list[list[Route]] = []
        for route in self.routes:
            if route.trip == 1 or not vehicles:
                vehicles.append([])
            vehicles[-1].append(route)
        return vehicles

    def stop_for(self, order: Customer) -> str:
        """The stop whose place a day's order takes: that part, or else its customer's last."""
        own = [part.id for part in self.parts if part.customer == order.customer]
        return order.id if order.id in own else own[-1] if own else order.customer

    @property
    def vehicles_used(self) -> int:
        return len(self.by_vehicle)

    @property
    def within_fleet(self) -> bool:
        if any(route.vehicle_type and route.vehicle_id is None for route in self.routes):
            return False
        return self.vehicles_available is None or self.vehicles_used <= self.vehicles_available

    @property
    def overbooked(self) -> bool:
        return any(route.overbooked for route in self.routes)

    @property
    def fleet_status(self) -> str:
        """`within`, `cannot_fit` (proven) or `none_found`."""
        if self.within_fleet:
            return "within"
        proven = self.vehicles_needed > (self.vehicles_available or self.vehicles_needed)
        return "cannot_fit" if proven else "none_found"

    @property
    def fleet_warning(self) -> str | None:
        """What a dispatcher must be told when the plan needs more vehicles than there are."""
        if self.within_fleet:
            return None
        needs = (
            f"This plan needs {self.vehicles_used} vehicles, "
            f"but the fleet has {self.vehicles_available}."
        )
        if self.vehicles_used <= (self.vehicles_available or self.vehicles_used):
            needs = "This plan needs vehicles that the fleet does not have."
        if self.shortage:
            needs += f" {self.shortage}"
        if self.fleet_status == "cannot_fit":
            return (
                f"{needs} The orders cannot fit: they take at least "
                f"{self.vehicles_needed} vehicles."
            )
        if self.method == "given":
            return f"{needs} A search that starts from these routes may find a plan within it."
        advice = "More time may find one." if self.method == "search" else "Try method search."
        return f"{needs} No plan within the fleet was found. {advice}"
