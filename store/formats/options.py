"""What the user says about a file. It overrides what the file says or seems to say."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Literal

from engine.errors import InputError
from engine.model import Floor

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["dmy", "mdy", "ymd"]


@dataclass(frozen=True, kw_only=True)
class FileOptions:
    capacity: Decimal | None = None
    capacity_unit: str = ""
    floor: Floor | None = None
    vehicles: int | None = None
    depot: str | None = None
    matrix: Path | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | None = None
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # header to field; "" ignores it
    default_fleet: "FileOptions | None" = None  # for a file that has no fleet of its own
    default_depot: str | None = None  # for a file that has no row `depot`

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"--decimal must be point or comma, not {self.decimal}.")
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InputError(f"--date-order must be dmy, mdy or ymd, not {self.date_order}.")


NO_OPTIONS = FileOptions()
