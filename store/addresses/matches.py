"""What a map says to an address, as the readers and the screens need it."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from engine.model import Point

# What the sheet says of a position that may not be the door's.
STREET_ONLY, UNCONFIRMED = "street only", "unconfirmed"


class Confidence(StrEnum):
    SURE = "sure"
    DOUBTFUL = "doubtful"
    NONE = "none"


class Located(NamedTuple):
    position: Point
    note: str = ""


@dataclass(frozen=True, slots=True)
class Candidate:
    address: str  # as the map writes it
    position: Point
    is_house: bool  # else it is somewhere in the street

    @property
    def located(self) -> Located:
        return Located(self.position, "" if self.is_house else STREET_ONLY)

    @property
    def guessed(self) -> Located:
        """If it is taken although nobody has looked at it."""
        return Located(
            self.position, UNCONFIRMED if self.is_house else f"{STREET_ONLY}, {UNCONFIRMED}"
        )

    @property
    def label(self) -> str:
        return self.address if self.is_house else f"{self.address} ({STREET_ONLY})"


@dataclass(frozen=True, slots=True)
class Match:
    """The best candidate comes first. Even where there is no match, some may be worth a look."""

    confidence: Confidence
    candidates: tuple[Candidate, ...] = ()
    reason: str = ""  # why it is not sure

    @property
    def best(self) -> Candidate | None:
        return None if self.confidence is Confidence.NONE else self.candidates[0]
