"""Committed days, read straight from their JSON: decoding a year of orders takes seconds."""

import datetime as dt
import json
import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache

from sqlmodel import col, select

from engine.costing.hours import overtime
from engine.dispatch.shifts import OWN_TYPE
from engine.model import Fleet, Instance, VehicleType
from engine.model.priorities import MUST
from engine.model.values import DAY
from engine.serial import Data, order_id_from_data, vehicle_type_from_data
from store.days.commits import Revision, list_revisions
from store.days.outcomes import Outcome, Result, by_stop, outcomes_by_day
from store.errors import stored_content
from store.instances.versions import instance_info, load_version, stored_units, version_info
from store.project.file import Project
from store.project.tables import DayRow
from store.reports.figures import ITEMS, Figures
from store.reports.units import Conversion, dimension_of, stored_amounts

_DAYS_A_READ = 20
_ROUNDING = 1e-6  # minutes


class StoredDay:
    def __init__(
        self,
        revision: Revision,
        data: Data,
        fleet: Fleet,
        conversion: Conversion,
        outcomes: Mapping[str, Outcome],
    ) -> None:
        self.revision, self.date, self.data = revision, revision.date, data
        self.conversion, self._fleet, self._outcomes = conversion, fleet, outcomes
        self.orders: dict[str, Data] = {order["id"]: order for order in data["orders"]}
        self._hired = {each["name"]: vehicle_type_from_data(each) for each in data.get("hired", ())}
        self._swapped = {each["vehicle"] for each in data.get("swaps", ())}
        self._origins: dict[str, int | None] = {
            order_id_from_data(move): move.get("from_vehicle", move["from"])
            for move in data["moved"]
        }
        self.shifts: dict[int, list[Data]] = {}  # each one's trips, by its number
        for route in data["routes"]:
            self.shifts.setdefault(route["vehicle"], []).append(route)
        self._order_counts = _order_counts(data)

    @property
    def cost_factor(self) -> float:
        """A cost that is a distance follows its unit."""
        return 1.0 if self.revision.has_costs else self.conversion.distance

    def vehicle(self, number: int) -> str:
        first = self.shifts[number][0]
        id_ = first.get("vehicle_id") or str(number)
        if first.get("vehicle_type") and id_ != OWN_TYPE:
            return id_
        return f"{OWN_TYPE} {1 if id_ == OWN_TYPE else id_}"

    def driver(self, number: int) -> str:
        return str(self.shifts[number][0].get("driver", ""))

    def shift_figures(self, number: int) -> Figures:
        trips, figures = self.shifts[number], Figures(shifts=1)
        vehicle = self._type(trips[0])
        for trip in trips:
            amounts = stored_amounts(trip)
            if (fill := self._fill(vehicle, amounts, trip["load"])) is not None:
                figures.fill, figures.filled = figures.fill + fill, figures.filled + 1
            figures.add_amounts(self.conversion.amounts(amounts))
            figures.add_amounts({ITEMS: Decimal(len(trip["load"]))})
            figures.trips += 1
            figures.length += trip["expected_length"] * self.conversion.distance
            cost = trip["expected_cost" if "expected_cost" in trip else "expected_length"]
            figures.add_cost(self.date, cost * self.cost_factor)
            self.count_stops(trip, [figures] * len(trip["stops"]))
        if "return" in trips[0]:
            began = trips[0]["departure"] - trips[0].get("loading", 0.0)
            figures.minutes = trips[-1]["return"] - began
            figures.overtime = overtime(vehicle, figures.minutes)
        return figures

    def count_stops(self, trip: Data, into: Sequence[Figures]) -> None:
        """Each of the trip's stops, with its driver and its outcome, into its own figures."""
        number, driver = trip["vehicle"], trip.get("driver", "")
        stands_in = driver != self._type(trip).driver
        for at, stop in enumerate(trip.get("orders") or trip["stops"]):
            figures, order = into[at], self.orders[stop]
            figures.stops += 1
            figures.orders += self._order_counts.get(stop, 1)
            if (home := self._origins.get(stop, number)) is not None:
                figures.regular += 1
                if stands_in:
                    figures.usual += driver == self._usual_driver(home)
                else:
                    figures.usual += home == number and number not in self._swapped
            if (outcome := self._outcomes.get(stop)) is None:
                continue
            figures.recorded += 1
            if outcome.result is not Result.DELIVERED:
                figures.failed += 1
            elif outcome.time is not None:
                visit = trip["schedule"][at] if "schedule" in trip else None
                figures.late += _is_late(order, visit, outcome.time)

    def left_out(self) -> Iterator[tuple[str, Figures]]:
        """The customer of each stop that is on no route."""
        for entry in self.data["unserved"]:
            order = self.orders[order_id_from_data(entry)]
            optional = order.get("prize") is not None and order.get("priority", 0) < MUST
            yield entry["customer"], Figures(unserved=int(not optional), skipped=int(optional))

    def _type(self, trip: Data) -> VehicleType:
        name = trip.get("vehicle_type", "")
        return self._hired.get(name) or self._fleet.by_name.get(name, self._fleet.types[0])

    def _usual_driver(self, number: int) -> str:
        standing = self.data.get("standing_vehicles", ())
        usual = standing[number - 1]["driver"] if number <= len(standing) else None
        return self._fleet.types[0].driver if usual is None else str(usual)

    def _fill(
        self, vehicle: VehicleType, amounts: Mapping[str, Decimal], load: Sequence[Data]
    ) -> float | None:
        """Of the limit that the trip comes closest to."""
        fills = [0.0] if vehicle.capacity or vehicle.volume or vehicle.capacities else []
        for key, amount in amounts.items():
            if capacity := dimension_of(key, self.conversion.then).capacity(vehicle):
                fills.append(float(amount / capacity))
        if vehicle.floor is not None:
            area = sum(box["width"] * box["length"] for box in load)
            fills.append(area / float(vehicle.floor.area))
        return max(fills, default=None)


def _order_counts(day: Data) -> dict[str, int]:
    """Of the visits that join or divide orders. A divided one counts at its first served part."""
    counts, seen = {}, set[tuple[str, ...]]()
    unserved = {order_id_from_data(entry) for entry in day["unserved"]}
    for stop in day["orders"]:
        if "part" in stop and stop["id"] not in unserved:
            own = {
                (stop["customer"], o.get("shared_number", o.get("number", "")), o.get("since", ""))
                for o in stop.get("joined", [stop])
            }
            counts[stop["id"]] = len(own - seen)
            seen |= own
        elif "joined" in stop:
            counts[stop["id"]] = len(stop["joined"])
    return counts


def _is_late(order: Data, visit: Data | None, done: float) -> bool:
    """Whether service began after the window that it was planned in, and in no later one.

    A day that was revised under way can have a stop planned after all its windows.
    """
    windows = [*order.get("more_windows", ())]
    if order.get("closes") is not None or order.get("opens") is not None:
        windows.append([order.get("opens") or 0.0, order.get("closes", math.inf)])
    if not windows:
        return False
    planned, began = (visit["start"], done - visit["end"] + visit["start"]) if visit else (0, done)

    def off(time: float) -> float:
        return min(max(opens - time, time - closes, 0.0) for opens, closes in windows)

    if planned >= DAY and off(planned - DAY) < off(planned):  # a night shift's small hours
        planned, began = planned - DAY, began - DAY
    ends = [closes for _, closes in windows]
    due = min((end for end in ends if end >= planned - _ROUNDING), default=max(ends))
    return began > due and off(began) >= 1  # outcomes are told to the minute


def stored_days(
    project: Project, instance: Instance, since: dt.date | None, until: dt.date | None
) -> Iterator[StoredDay]:
    """Each date's latest revision, the earliest date first. `instance` is the latest version."""
    name, first, last = instance.name, since or dt.date.min, until or dt.date.max
    latest = {each.date: each for each in reversed(list_revisions(project, name))}
    revisions = [revision for date, revision in latest.items() if first <= date <= last]
    outcomes = outcomes_by_day(project, name, since, until)
    by_units = {stored_units(project, instance_info(project, name).version_id): instance}

    @cache
    def terms(version_id: int) -> tuple[Fleet, Conversion]:
        info, units = version_info(project, version_id), stored_units(project, version_id)
        if units not in by_units:  # loading a version is slow
            by_units[units] = load_version(project, version_id)
        return info.fleet, Conversion(by_units[units], info.distance_unit, instance)

    for start in range(0, len(revisions), _DAYS_A_READ):
        part = revisions[start : start + _DAYS_A_READ]
        wanted = col(DayRow.id).in_([revision.id for revision in part])
        with project.read() as session:
            contents = dict(session.exec(select(DayRow.id, DayRow.content).where(wanted)).all())
        for revision in part:
            fleet, conversion = terms(revision.version_id)
            recorded = by_stop(outcomes.get(revision.date, {}))
            with stored_content(f"day {revision.date}"):
                data = json.loads(contents[revision.id])
                day = StoredDay(revision, data, fleet, conversion, recorded)
            yield day
