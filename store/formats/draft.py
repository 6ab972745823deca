"""What an instance file holds, before the options are laid over it."""

from dataclasses import dataclass, field
from decimal import Decimal

from engine.model import Customer, Floor, Matrix, Metric


@dataclass
class Draft:
    """The depot is still one of `places`. Items are in `size_unit`, or else the floor's."""

    places: list[Customer] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)  # where each id first stands, if faulty too
    depot: str | None = None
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
