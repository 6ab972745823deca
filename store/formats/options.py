"""What the user says about a file. It overrides what the file says or seems to say."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NamedTuple

from engine.errors import InputError
from engine.model import Customer, Floor, Instance
from store.addresses.matches import Located
from store.formats.report import Answer

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]
Ids = Literal["match", "file"]
Rounding = Literal["nearest", "none", "tenths"]


class Load(NamedTuple):
    """An amount of a further dimension, as it was typed."""

    name: str
    amount: Decimal
    unit: str


class Rate(NamedTuple):
    """Minutes for each `unit` of weight; without one, for that of the orders."""

    minutes: float
    unit: str = ""


class UsualRules(NamedTuple):
    """For the vehicles and customers that have none of their own."""

    breaks: str = ""
    service_per_item: float = 0.0
    service_per_weight: Rate = Rate(0.0)


@dataclass(frozen=True, kw_only=True)
class Layout:
    """How one system writes its tables: what was detected, and what a user had to correct.

    The columns hold for any table that has such a header, the rest only for the same `headers`.
    """

    headers: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    swap: bool = False
    count_once: bool | None = None
    match_ids: bool = False
    delimiter: str = ""
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None

    def updated(self, newer: "Layout") -> "Layout":
        return replace(newer, columns={**self.columns, **newer.columns})

    def to_data(self) -> dict[str, Any]:
        return asdict(self) | {"headers": list(self.headers)}

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Layout":
        known: dict[str, Any] = {
            each.name: data[each.name] for each in fields(cls) if each.name in data
        }
        return replace(cls(**known), headers=tuple(data.get("headers", ())))


@dataclass(frozen=True)
class Former:
    """The ids that an instance no longer has, and as many of their customers as are known."""

    ids: frozenset[str] = frozenset()
    customers: tuple[Customer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    capacity: Decimal | None = None
    capacity_unit: str = ""
    capacities: tuple[Load, ...] = ()  # of further dimensions
    floor: Floor | None = None
    vehicles: int | None = None
    volume: Decimal | None = None
    volume_unit: str = ""
    fleet: Path | None = None
    depot: str | None = None
    depot_at: str | None = None  # as typed, since only the file tells degrees from x and y
    matrix: Path | None = None
    durations: Path | None = None
    fill_gaps: bool = False
    rounding: Rounding | None = None
    roads: str | None = None
    map: str | None = None  # as typed; `map_name` is the one that counts
    bar_unreachable: bool | None = None  # None: as the instance did before
    speed: float | None = None
    speed_unit: str = ""  # km or mi, if it was typed; else that of the distances
    # These are for whoever has none of their own. Times are in minutes.
    shift: tuple[float | None, float | None] | None = None
    max_duration: float | None = None
    trips: int | None = None
    reload: float | None = None
    service: float | None = None
    service_per_item: float | None = None
    service_per_weight: Rate | None = None
    breaks: str | None = None
    earlier_rules: UsualRules = field(default_factory=UsualRules)  # of imports of that instance
    balance: float | None = None
    split: bool | None = None
    ignore_times: bool = False
    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # header to meaning; "" ignores it
    swap: bool | None = None  # latitude and longitude, or x and y
    count_once: bool | None = None  # a total that each line repeats; None adds them and warns
    skip_unknown: bool = False  # in a day's orders, leave out the ids that are no customers
    layout: Layout | None = None  # of an earlier file
    last: Instance | None = None  # its fleet, depots and speed serve where nothing else gives any
    roads_declined: bool = False  # for that instance, by an earlier import
    usual_map: str = ""  # of that instance
    accept_doubtful: bool = False  # take the map's best guess at an address
    can_review: bool = False  # somebody can be asked, so faults need not list the addresses
    corrections: Mapping[str, Located] = field(default_factory=dict)  # just made, by address
    usual_corrections: Mapping[str, Located] = field(default_factory=dict)  # by `spelled` address
    former: Former = field(default_factory=Former)
    ids: Ids | None = None  # where the file's are not those of `last`: keep those, or take these
    default_fleet: "FileOptions | None" = None  # for a file that has no fleet of its own

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal must be point or comma, not {self.decimal}.")
        if self.ids not in (None, "match", "file"):
            raise InputError(f"--ids must be match or file, not {self.ids}.")
        if self.rounding not in (None, "nearest", "none", "tenths"):
            raise InputError(f"--rounding must be nearest, none or tenths, not {self.rounding}.")

    @property
    def roads_off(self) -> bool:
        return means_no_roads(self.roads or "")

    @property
    def map_name(self) -> str:
        """The map that was named, else the instance's usual one; blank for none."""
        name = (self.map or self.usual_map).strip()
        return "" if means_no_roads(name) else name

    @property
    def names_server(self) -> bool:
        """Or a map, which also gives driving times."""
        from_map = self.map_name and not self.matrix
        return bool(self.roads or from_map) and not self.roads_off

    def answered(self, answer: Answer) -> "FileOptions":
        """With the answer to one of a reader's questions."""
        return replace(self, columns={**self.columns, **answer.columns}, **answer.options)


NO_OPTIONS = FileOptions()


def means_no_roads(server: str) -> bool:
    return server.strip().casefold() in ("none", "no", "off")
