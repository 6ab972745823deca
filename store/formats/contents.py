"""What an instance file holds, before the options are laid over it."""

from dataclasses import dataclass, field
from decimal import Decimal

from engine.model import Customer, Fleet, Floor, Matrix, Metric


@dataclass
class Contents:
    """The depots are still among `places`. `size_unit` is the floor's, if that has one."""

    places: list[Customer] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)  # where each id first stands, if faulty too
    depots: list[str] = field(default_factory=list)  # the main one first
    has_ids: bool = True  # of its own; else they were matched with the last version's
    states_fleet: bool = False
    capacity: Decimal | None = None
    capacity_unit: str = ""
    floor: Floor | None = None
    vehicles: int | None = None
    metric: Metric = Metric.EUCLIDEAN
    matrix: Matrix | None = None
    geographic: bool = False
    size_unit: str = ""
    weight_unit: str = ""
    distance_unit: str = ""
    volume_unit: str = ""
    fleet: Fleet | None = None  # where a capacity, a floor and a number do not say it all
    load_units: dict[str, str] = field(default_factory=dict)  # of each further dimension
    fleet_volume_unit: str = ""
    fleet_load_units: dict[str, str] = field(default_factory=dict)
    speed: float | None = None
    durations: Matrix | None = None
    roads: str = ""  # the server that its two matrices came from, as an export writes it
    other_roads: dict[str, tuple[Matrix, Matrix]] = field(default_factory=dict)  # by size
    balance: float = 0.0
    split: bool = False
    # The ids and the fields of the service times that are 0, and not blank.
    without_service: set[tuple[str, str]] = field(default_factory=set)
