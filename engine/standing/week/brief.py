"""What the plan for a group of weekdays is made from, besides an instance and its chances."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from engine.dispatch.lineup import Lineup
from engine.model import Fleet
from engine.model.weekdays import Weekdays
from engine.plan import Plan
from engine.standing.week.recorded import RecordedDay, driven_vehicles

UsualVehicles = Mapping[str, str]  # ids by customer
Chances = Mapping[str, float]


@dataclass(frozen=True)
class Brief:
    weekdays: Weekdays
    history: tuple[RecordedDay, ...] = ()  # of all weekdays
    usual: tuple[UsualVehicles, ...] = ()  # so far, on each of these weekdays; a change has a price
    others: tuple[tuple[UsualVehicles, Chances], ...] = ()  # of the weekdays that are planned

    def wishes(self) -> Iterator[tuple[UsualVehicles, Chances | None]]:
        yield from ((usual, None) for usual in self.usual)
        yield from self.others


def usual_vehicles(fleet: Fleet, plan: Plan) -> dict[str, str]:
    """Those that drive its routes in this fleet. Routes beyond the fleet have none."""
    lineup, found = Lineup.of(fleet, plan), dict[str, str]()
    for number, trips in enumerate(plan.by_vehicle, 1):
        if (vehicle := lineup.at(number)) and vehicle.id:
            found |= {stop: vehicle.id for trip in trips for stop in trip.stops}
    return found


def usual_before(
    history: Sequence[RecordedDay], weekdays: Weekdays, standing: Mapping[int, UsualVehicles]
) -> tuple[UsualVehicles, ...]:
    """For each weekday: the standing vehicle, and for who has none, the one that came most."""
    on_any = driven_vehicles(history, weekdays)
    return tuple(
        on_any | driven_vehicles(history, [weekday]) | {**standing.get(weekday, {})}
        for weekday in weekdays
    )
