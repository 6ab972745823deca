"""The state of a day that is under way: the time, and how far each shift has come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple

from engine.model import Customer
from engine.model.orders import orders_in
from engine.plan import TIME_SLACK, Route


class Seen(NamedTuple):
    """A stop's outcome, as far as it matters to the rest of the day."""

    delivered: bool
    time: float | None = None  # when the driver was done there


class Lateness(NamedTuple):
    order: str | None  # None for a rule of the shift, such as its end
    minutes: float
    reason: str  # a clause


class News(StrEnum):
    LEFT = "left"
    NOT_LEFT = "not_left"
    DELAY = "delay"
    BREAKDOWN = "breakdown"


class Notice(NamedTuple):
    """What the dispatcher has said of a shift, against what the plan and the clock suggest."""

    shift: str
    news: News
    time: float | None  # when it was said
    minutes: float | None = None  # the delay, or the new start


@dataclass(frozen=True, kw_only=True)
class Position:
    trips: int = 0  # that have left; loading counts as leaving
    stops: int = 0  # of the last of them, those whose service has begun
    back: bool = True  # from the last of them
    free: float | None = None  # no further trip starts before
    returning: tuple[Customer, ...] = ()  # goods aboard that have no stop any more
    late: tuple[Lateness, ...] = ()
    held: bool = False  # its further trips would be late, and stay as they are until a repair

    def reached(self, trips: Sequence[Route]) -> tuple[str, ...]:
        """The stops of the shift's past."""
        if not self.trips:
            return ()
        *ended, last = trips[: self.trips]
        return (*(stop for trip in ended for stop in trip.stops), *last.stops[: self.stops])

    def ahead(self, trips: Sequence[Route]) -> tuple[str, ...]:
        """The stops that are left of the trip on which it is."""
        return () if self.back else trips[self.trips - 1].stops[self.stops :]


AT_HOME = Position()


@dataclass(frozen=True)
class UnderWay:
    now: float | None = None  # None where only outcomes and notices tell who has left
    positions: Mapping[str, Position] = field(default_factory=dict)  # of those not `AT_HOME`
    outcomes: Mapping[str, Seen] = field(default_factory=dict)  # that its routes allow for, by stop
    notices: tuple[Notice, ...] = ()
    outdated: bool = False  # the instance has changed since its times were worked out

    def of(self, shift: str) -> Position:
        return self.positions.get(shift, AT_HOME)

    def with_position(self, shift: str, position: Position) -> "UnderWay":
        positions = {**self.positions, shift: position}
        return replace(self, positions={k: v for k, v in positions.items() if v != AT_HOME})

    def is_loading(self, shift: str, trips: Sequence[Route]) -> bool:
        """Whether the latest of its `trips` that count as having left is still at the dock."""
        position = self.of(shift)
        if position.back or position.stops or self.now is None:
            return False
        times = trips[position.trips - 1].schedule
        return times is not None and self.now < times.departure

    def about(self, shift: str) -> list[Notice]:
        return [each for each in self.notices if each.shift == shift]

    def breakdown_on(self, route: Route) -> Notice | None:
        """The one that cut this trip short. Its schedule then ends there, and not at the depot."""
        position, times = self.of(route.shift), route.schedule
        if route.trip > position.trips or route.end:
            return None

        def ended_it(time: float | None) -> bool:
            if times is None:
                return route.trip == position.trips and position.back
            if time is None:
                return times.back <= times.visits[-1].end + TIME_SLACK
            return times.visits[-1].start <= time <= times.back + TIME_SLACK

        breakdowns = (each for each in self.about(route.shift) if each.news is News.BREAKDOWN)
        return next((each for each in breakdowns if ended_it(each.time)), None)

    def handed_over(self, heirs: Mapping[str, str]) -> "UnderWay":
        positions = {heirs.get(shift, shift): each for shift, each in self.positions.items()}
        notices = (each._replace(shift=heirs.get(each.shift, each.shift)) for each in self.notices)
        return replace(self, positions=positions, notices=tuple(notices))


def start_of(route: Route) -> float | None:
    """When its loading begins."""
    return route.schedule.start if route.schedule else None


def goods_of(order: Customer) -> tuple[object, ...]:
    return order.weight, order.volume, order.amounts, order.items


def cancelled_of(visit: Customer, loaded: Customer) -> tuple[Customer, ...]:
    """The orders that the visit has lost since it was loaded, if that is all that has changed."""
    now, then = ({order.id: order for order in orders_in(each)} for each in (visit, loaded))
    if any(id_ not in then or goods_of(now[id_]) != goods_of(then[id_]) for id_ in now):
        return ()
    return tuple(order for id_, order in then.items() if id_ not in now)


def is_aboard(visit: Customer, loaded: Customer) -> bool:
    return goods_of(visit) == goods_of(loaded) or bool(cancelled_of(visit, loaded))
