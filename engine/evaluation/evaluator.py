"""Whether a vehicle may drive some trips, when it would, and what that costs.

`group` is an index of `problem.groups`, a trip is its nodes in order, and a vehicle's `trips` are
in order too. Whether the items can be placed on the floor is a question for the packer.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from engine.evaluation import rules
from engine.evaluation.rules import DURATION, EARLIEST, NO_STOPS, TOLERANCE, Span
from engine.expected import expected_length_of_nodes
from engine.kernels.problem import Problem
from engine.model import clock_time, listed, plain
from engine.plan import Schedule, Visit

Trip = Sequence[int]
Trips = Sequence[Trip]


class Limit(StrEnum):
    BANNED = "banned"
    WEIGHT = "weight"
    VOLUME = "volume"
    STOPS = "stops"
    AREA = "area"
    TRIPS = "trips"
    WINDOW = "window"
    SHIFT = "shift"  # or the depot's hours
    DURATION = "duration"


class Room(NamedTuple):
    """What is left on a trip, in the problem's whole units; negative when exceeded."""

    weight: int
    area: int
    stops: int
    volume: int


class Delay(NamedTuple):
    limit: Limit
    node: int  # the stop that is late, or else the depot
    minutes: float


class Obstacle(NamedTuple):
    limit: Limit
    reason: str  # a clause with both figures, such as "there would be 9 stops, but the limit is 8"


class Evaluator:
    def __init__(self, problem: Problem) -> None:
        orders, clock = problem.orders, problem.clock
        self.problem, self.vehicles = problem, problem.vehicles
        # Indexing these is several times quicker than indexing arrays.
        self.weight: list[int] = orders.weight.tolist()
        self.area: list[int] = orders.area.tolist()
        self.volume: list[int] = orders.volume.tolist()
        self._has_volume, self._has_bans = any(self.volume), not problem.admits.all()
        self._visits: list[Span] = []
        if clock is not None:
            times = zip(
                *(a.tolist() for a in (clock.service, clock.opens, clock.closes)), strict=True
            )
            self._visits = [(service, opens, closes, 0.0) for service, opens, closes in times]
            self._ready: list[float] = clock.ready.tolist()
            self._duration, self._pace = [row.data for row in clock.duration], clock.pace

    @cached_property
    def distance(self) -> Sequence[Sequence[float]]:
        return [row.data for row in self.problem.distance]

    def valid(self, group: int, trips: Trips) -> bool:
        return (
            len(trips) <= self.vehicles[group].trips
            and all(self.carries(group, trip) for trip in trips)
            and self.drivable(group, trips)
        )

    def admits(self, group: int, nodes: Trip) -> bool:
        return not self._has_bans or all(self.problem.admits[node, group] for node in nodes)

    def carries(self, group: int, nodes: Trip) -> bool:
        """Whether the vehicle may serve these stops on one trip, in some order."""
        fits = rules.carries(self.vehicles[group], *self._totals(nodes), len(nodes))
        return fits and self.admits(group, nodes)

    def room(self, group: int, nodes: Trip) -> Room:
        vehicle, (weight, volume, area) = self.vehicles[group], self._totals(nodes)
        return Room(
            vehicle.capacity - weight,
            vehicle.floor_area - area,
            vehicle.max_stops - len(nodes),
            vehicle.volume - volume,
        )

    def _totals(self, nodes: Trip) -> tuple[int, int, int]:
        return (
            sum(map(self.weight.__getitem__, nodes)),
            sum(map(self.volume.__getitem__, nodes)) if self._has_volume else 0,
            sum(map(self.area.__getitem__, nodes)),
        )

    def length(self, group: int, nodes: Trip) -> float:
        """When everybody orders."""
        distance, depot = self.distance, self.vehicles[group].depot
        return sum([distance[a][b] for a, b in pairwise((depot, *nodes, depot))], 0.0)

    def cost(self, group: int, trips: Trips) -> float:
        """When everybody orders."""
        vehicle, trips = self.vehicles[group], [trip for trip in trips if trip]
        minutes = self.span(group, trips)[DURATION] if vehicle.minute_cost else 0.0
        length = sum([self.length(group, trip) for trip in trips], 0.0)
        return rules.cost(vehicle, float(bool(trips)), length, minutes, 0.0)

    def expected_length(self, group: int, nodes: Trip) -> float:
        problem, depot = self.problem, self.vehicles[group].depot
        return expected_length_of_nodes(problem.distance, problem.probability, nodes, depot)

    def expected_costs(self, group: int, trips: Trips, lengths: Sequence[float]) -> list[float]:
        """Of each trip, given its expected length. The first bears the fixed cost and the waiting.

        Waiting is that of the day on which everybody orders, if that day is on time.
        """
        vehicle, chances, clock = self.vehicles[group], self.problem.probability, self.problem.clock
        idle = [math.prod(1 - chances[node] for node in trip) for trip in trips]
        minutes, waiting = [0.0] * len(trips), 0.0
        if clock is not None and vehicle.minute_cost:
            for index, trip in enumerate(trips):
                driving = expected_length_of_nodes(clock.duration, chances, trip, vehicle.depot)
                service = sum(chances[node] * clock.service[node] for node in trip)
                reload = vehicle.reload * (1 - idle[index]) if index else 0.0
                minutes[index] = driving * clock.pace + service + reload
            if self.drivable(group, trips):
                waiting = self.waiting(group, trips)
        leaves = [1 - math.prod(idle)] + [0.0] * (len(trips) - 1)
        figures = zip(leaves, lengths, minutes, strict=True)
        return [float(rules.cost(vehicle, *each, waiting)) for each in figures]

    def waiting(self, group: int, trips: Trips) -> float:
        """Minutes, at stops and between trips. Needs a clock."""
        vehicle = self.vehicles[group]
        legs = (leg for trip in trips for leg in pairwise((vehicle.depot, *trip, vehicle.depot)))
        busy = sum(self.driving(a, b) + self._visits[b][DURATION] for a, b in legs)
        return max(
            0.0, self.span(group, trips)[DURATION] - busy - vehicle.reload * (len(trips) - 1)
        )

    def driving(self, origin: int, target: int) -> float:
        """Minutes; only for a problem with a clock."""
        return self._duration[origin][target] * self._pace  # type: ignore[no-any-return]

    def drivable(self, group: int, trips: Trips) -> bool:
        return not self._visits or not rules.lateness(self.vehicles[group], self.span(group, trips))

    def span(self, group: int, trips: Trips) -> Span:
        """Of the vehicle's whole day."""
        vehicle, day, pause = self.vehicles[group], NO_STOPS, 0.0
        for trip in filter(None, trips if self._visits else ()):
            day, pause = rules.join(day, pause, self._trip_span(group, trip)), vehicle.reload
        return day

    def _trip_span(self, group: int, trip: Trip) -> Span:
        vehicle, join, visits = self.vehicles[group], rules.join, self._visits
        ready = max(vehicle.opens, *map(self._ready.__getitem__, trip))
        span, last = (0.0, ready, math.inf, 0.0), vehicle.depot
        for node in trip:
            span, last = join(span, self._duration[last][node] * self._pace, visits[node]), node
        return join(span, self.driving(last, vehicle.depot), (0.0, 0.0, vehicle.closes, 0.0))

    def schedules(self, group: int, trips: Trips) -> list[Schedule]:
        """Each trip leaves as early as it can without adding to the waiting. Needs a clock.

        Trips that are not on time get the times at which they would really arrive.
        """
        vehicle, places = self.vehicles[group], self.problem.instance.places
        free, result = self.span(group, trips)[EARLIEST], []
        for trip in trips:
            time = max(free, self._trip_span(group, trip)[EARLIEST])
            departure = time = max(time, vehicle.opens, *map(self._ready.__getitem__, trip))
            visits = []
            for last, node in pairwise((vehicle.depot, *trip)):
                arrival = time + self.driving(last, node)
                start = max(arrival, self._visits[node][EARLIEST])
                time = start + self._visits[node][DURATION]
                visits.append(Visit(places[node].id, arrival, start, time))
            back = time + self.driving(trip[-1], vehicle.depot)
            result.append(Schedule(departure, back, tuple(visits)))
            free = back + vehicle.reload
        return result

    def delays(self, group: int, trips: Trips) -> list[Delay]:
        """Who would be late and by how much, in the order of the day."""
        if self.drivable(group, trips):
            return []
        vehicle, schedules = self.vehicles[group], self.schedules(group, trips)
        stops = (node for trip in trips for node in trip)
        starts = (visit.start for schedule in schedules for visit in schedule.visits)
        found = [
            Delay(Limit.WINDOW, node, start - self._visits[node][rules.LATEST])
            for node, start in zip(stops, starts, strict=True)
        ]
        back, departure = schedules[-1].back, schedules[0].departure
        found.append(Delay(Limit.SHIFT, vehicle.depot, back - vehicle.closes))
        found.append(Delay(Limit.DURATION, vehicle.depot, back - departure - vehicle.max_duration))
        return [delay for delay in found if delay.minutes > TOLERANCE] or [max(found, key=_minutes)]

    def obstacle(self, group: int, trips: Trips) -> Obstacle | None:
        """The first rule that these trips break."""
        return next(iter(self.obstacles(group, trips)), None)

    def obstacles(self, group: int, trips: Trips) -> list[Obstacle]:
        found = [each for trip in trips for each in self.load_obstacles(group, trip)]
        if len(trips) > (most := self.vehicles[group].trips):
            name = self.problem.groups[group].label
            found.append(
                Obstacle(
                    Limit.TRIPS, f"there would be {len(trips)} trips, but {name} drives {most}"
                )
            )
        delays = self.delays(group, trips)
        return found + [Obstacle(delay.limit, self.why_late(group, delay)) for delay in delays]

    def load_obstacles(self, group: int, nodes: Trip) -> list[Obstacle]:
        instance, room = self.problem.instance, self.room(group, nodes)
        vehicle, name = self.problem.groups[group].type, self.problem.groups[group].label
        orders, found = [instance.customers[node - 1] for node in nodes], []
        if not self.admits(group, nodes):
            banned = [
                c.label for n, c in zip(nodes, orders, strict=True) if not self.admits(group, [n])
            ]
            found.append(Obstacle(Limit.BANNED, f"{name} may not serve {listed(banned, 3)}"))

        def both(limit: Limit, words: str, field: str, most: Decimal | None, unit: str) -> None:
            total = plain(sum((getattr(order, field) for order in orders), Decimal(0)))
            figures = (f"{plain(amount or Decimal(0))} {unit}".rstrip() for amount in (total, most))
            found.append(Obstacle(limit, words.format(*figures, name=name)))

        if room.weight < 0:
            words = "the goods would weigh {}, but {name} carries {}"
            both(Limit.WEIGHT, words, "weight", vehicle.capacity, instance.weight_unit)
        if room.volume < 0:
            words = "the goods would take up {}, but {name} holds {}"
            both(Limit.VOLUME, words, "volume", vehicle.volume, instance.volume_unit)
        if room.stops < 0:
            reason = (
                f"there would be {len(nodes)} stops, but the limit is {len(nodes) + room.stops}"
            )
            found.append(Obstacle(Limit.STOPS, reason))
        if room.area < 0 and (floor := vehicle.floor) is not None:
            if sum(order.area for order in orders) > floor.area:
                words = "the items would cover {}, but the floor has {}"
                both(Limit.AREA, words, "area", floor.area, floor.unit and f"{floor.unit}²")
            else:  # the rest of the floor is too narrow for any of them
                found.append(
                    Obstacle(Limit.AREA, f"the items cannot lie on a floor of {floor.label}")
                )
        return found

    def why_late(self, group: int, delay: Delay) -> str:
        vehicle, name = self.vehicles[group], self.problem.groups[group].label
        late = f"{math.ceil(round(delay.minutes, 6)) or 1} min"
        if delay.limit is Limit.WINDOW:
            customer = self.problem.instance.customers[delay.node - 1]
            closes = clock_time(self._visits[delay.node][rules.LATEST])
            return f"{customer.label} would be reached {late} late (it closes at {closes})"
        if delay.limit is Limit.SHIFT:
            return f"{name} would be back {late} late (it is due at {clock_time(vehicle.closes)})"
        return (
            f"{name} would be out {late} too long (the limit is {vehicle.max_duration / 60:.4g} h)"
        )


def _minutes(delay: Delay) -> float:
    return delay.minutes
