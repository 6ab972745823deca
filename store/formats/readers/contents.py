"""What an instance file holds, before the options are laid over it."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

from engine.model import Customer, Fleet, Floor, Matrix, Metric
from store.formats.options import FileOptions


@dataclass
class Contents:
    """The depot is still one of `places`. `size_unit` is the floor's, if that has one."""

    places: list[Customer] = field(default_factory=list)
    rows: dict[str, int] = field(default_factory=dict)  # where each id first stands, if faulty too
    depot: str | None = None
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
    depots: list[str] = field(default_factory=list)  # all, where the file names more than `depot`
    fleet: Fleet | None = None  # where a capacity, a floor and a number do not say it all
    speed: float | None = None
    durations: Matrix | None = None


def with_fleet(options: FileOptions, contents: Contents) -> FileOptions:
    """The options, with the fleet filled in from the file, or else from the configured one."""
    # A file that states a capacity states the whole fleet: no floor there means none.
    usual = contents if contents.states_fleet else options.default_fleet or contents
    if options.capacity is None:
        options = replace(options, capacity=usual.capacity, capacity_unit=usual.capacity_unit)
    return replace(
        options,
        floor=options.floor or contents.floor or usual.floor,
        vehicles=options.vehicles or contents.vehicles or usual.vehicles,
    )
