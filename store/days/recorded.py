"""Past days as the planner of the week takes them: their orders, and the vehicles that came."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, islice

from engine.model import Fleet, Instance, VehicleType
from engine.standing.week.recorded import RecordedDay
from store.days.history import open_days, past_orders, served_by
from store.formats.values.words import unaccented
from store.instances.versions import customers_added, instance_info
from store.project.file import Project

LATEST_DAYS = 200  # that plans learn from

_Names = tuple[str, str]  # of a vehicle and of its driver, as a file has them
_MOST_OF_A_TYPE = 1_000


def recorded_days(
    project: Project, name: str, instance: Instance, mark: Sequence[int] | None = None
) -> list[RecordedDay]:
    """The latest open days, the earliest first."""
    past = past_orders(project, name, instance, LATEST_DAYS, mark)
    named = served_by(project, open_days(project, name, mark)[:LATEST_DAYS])
    ids = vehicle_ids(instance, named)
    return [
        RecordedDay(
            date,
            orders,
            {
                customer: ids[names]
                for customer, names in named.get(date, {}).items()
                if names in ids
            },
        )
        for date, orders in reversed(past)
    ]


def customers_since(project: Project, name: str) -> dict[str, dt.date]:
    """Of those who came after the first version, the date on which they did."""
    founded = instance_info(project, name, 1).created_at
    added = customers_added(project, name).items()
    return {id_: moment.astimezone().date() for id_, moment in added if moment != founded}


@dataclass
class _Round:
    """What was driven under a name that the fleet does not know."""

    names: set[_Names] = field(default_factory=set)
    customers: Counter[str] = field(default_factory=Counter)
    dates: set[dt.date] = field(default_factory=set)


def vehicle_ids(
    instance: Instance, named: Mapping[dt.date, Mapping[str, _Names]]
) -> dict[_Names, str]:
    """The fleet's vehicle of that name or with that driver.

    Other names still say who is served together. Each gets a vehicle that is left, the heaviest
    round the largest that may serve its customers.
    """
    known, ids = _Known(instance.fleet), dict[_Names, str]()
    rounds: dict[str, _Round] = defaultdict(_Round)
    for date, by_customer in named.items():
        for customer, names in by_customer.items():
            if id_ := ids.get(names) or known.vehicle(*names):
                ids[names] = id_
            elif customer in instance.by_id and (label := known.label(*names)):
                rounds[label].names.add(names)
                rounds[label].customers[customer] += 1
                rounds[label].dates.add(date)

    def load(label: str) -> float:
        dimension, own = instance.dimensions[0], rounds[label]
        amounts = (dimension.amount(instance.by_id[c]) * n for c, n in own.customers.items())
        return float(sum(amounts)) / len(own.dates)

    # With more names than vehicles, such as those of stand-ins, the regular ones count.
    room = (
        None if instance.fleet.vehicles is None else instance.fleet.vehicles - len({*ids.values()})
    )
    regular = sorted(rounds, key=lambda label: (-rounds[label].customers.total(), label))[:room]
    for label in sorted(regular, key=load, reverse=True):
        id_ = _vehicle_left(instance, rounds[label], {*ids.values()})
        ids |= dict.fromkeys(rounds[label].names, id_) if id_ else {}
    return ids


def _vehicle_left(instance: Instance, driven: _Round, taken: set[str]) -> str | None:
    def merit(each: VehicleType) -> tuple[object, ...]:
        named = any(_loose(each.name) == _loose(vehicle) for vehicle, _ in driven.names)
        served = (n for c, n in driven.customers.items() if each.may_serve(instance.by_id[c]))
        return named, sum(served), each.size

    types = sorted(instance.fleet.types, key=merit, reverse=True)
    return next((id_ for each in types for id_ in _ids(each) if id_ not in taken), None)


class _Known:
    def __init__(self, fleet: Fleet) -> None:
        self._ids = {_loose(id_): id_ for each in fleet.types for id_ in _ids(each)}
        single = (each for each in fleet.types if each.driver and each.count == 1)
        self._drivers = {_loose(each.driver): each.vehicle_id(1) for each in single}
        self._types = set(map(_loose, fleet.by_name))

    def vehicle(self, vehicle: str, driver: str) -> str | None:
        """A customer knows the driver, so one whom the fleet names goes before the vehicle."""
        return self._drivers.get(_loose(driver)) or self._ids.get(_loose(vehicle))

    def label(self, vehicle: str, driver: str) -> str:
        """The name of a whole type tells no vehicles apart."""
        return _loose(driver if _loose(vehicle) in self._types else vehicle or driver)


def _ids(vehicle_type: VehicleType) -> Iterator[str]:
    most = min(vehicle_type.count or _MOST_OF_A_TYPE, _MOST_OF_A_TYPE)
    return map(vehicle_type.vehicle_id, islice(count(1), most))


def _loose(name: str) -> str:
    return "".join(filter(str.isalnum, unaccented(name).casefold()))
