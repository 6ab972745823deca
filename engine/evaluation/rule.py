"""What a rule that the walk obeys tells the rest of the engine.

Reasons, schedules and days under way ask `engine.evaluation.walk.RULES`, and know no rule by name.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from engine.evaluation.limits import Limit, Obstacle
from engine.kernels.network import Network
from engine.kernels.problem import Problem, VehicleData
from engine.model import Customer, Instance, VehicleType
from engine.plan import TIME_SLACK, Route, Schedule


class Log(NamedTuple):
    """What a walk writes down."""

    steps: list[tuple[float, float, float, float]]  # arrival, start, end, and the latest start
    pauses: list[tuple[int, float, float]]  # the step that each comes before, its start and end


class Refused(NamedTuple):
    """Trips that the walk does not allow."""

    problem: Problem
    network: Network
    group: int
    trips: Sequence[Sequence[int]]
    path: Sequence[int]
    busy: float  # minutes of driving, service and reloading

    @property
    def vehicle(self) -> VehicleData:
        return self.problem.vehicles[self.group]

    @property
    def label(self) -> str:
        return self.problem.groups[self.group].label


class Past(NamedTuple):
    """A shift up to `clock`, from which on the driver is free."""

    schedules: Sequence[Schedule]  # the last leg may go on beyond it
    clock: float

    @property
    def start(self) -> float:
        return self.schedules[0].start

    def legs(self) -> Iterator[tuple[float, float]]:
        for each in self.schedules:
            for stops in range(len(each.visits) + 1):
                if (leaves := each.leaves_after(stops)) <= self.clock + TIME_SLACK:
                    yield leaves, min(each.arrives_after(stops), self.clock)


class Outlook(NamedTuple):
    """A shift under way, from its start to its expected end."""

    instance: Instance
    vehicle_type: VehicleType
    vehicle: VehicleData
    times: Past | None
    length: float
    # The orders of the trip that it is on:
    delivered: Sequence[Customer]
    undelivered: Sequence[Customer]  # failed or cancelled, so their goods stay aboard
    ahead: Sequence[Customer]


class Rule(ABC):
    @abstractmethod
    def lifted(self, network: Network, vehicle: VehicleData) -> tuple[Network, VehicleData]:
        """The figures with which the walk ignores it."""

    @abstractmethod
    def obstacles(self, refused: Refused) -> Iterator[Obstacle]:
        """Why not, as far as this rule is to blame."""

    @abstractmethod
    def breach(self, outlook: Outlook) -> str:
        """What the vehicle would do against it, as in "go beyond its range"; else nothing."""

    def after(self, vehicle: VehicleData, trips: Sequence[Route]) -> VehicleData:
        """The figures for further trips. They may allow too much, but not too little."""
        return vehicle


class PausingRule(Rule):
    """It makes the vehicle stand still. The walk does not try every way to place its pauses."""

    limit: Limit
    noun: str  # as in "with its breaks"

    @abstractmethod
    def applies(self, vehicle: VehicleData) -> bool: ...

    @abstractmethod
    def scheduled(self, schedule: Schedule, pauses: Sequence[tuple[float, float]]) -> Schedule:
        """With the pauses that the walk has logged for that trip."""

    @abstractmethod
    def resumed(self, vehicle: VehicleData, past: Past) -> tuple[VehicleData, float]:
        """The figures for a walk that starts early enough to repeat the part of the past that
        still counts, and the minutes of driving in that part."""

    def blamed(self, reason: str) -> str:
        return f"with its {self.noun}, {reason}"
