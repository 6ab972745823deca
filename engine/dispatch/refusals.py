"""Why a vehicle cannot take a stop, and why a stop is unserved, by the limit that truly binds."""

from collections import Counter
from typing import NamedTuple

from engine.dispatch.day import Late
from engine.dispatch.optional import added_cost
from engine.dispatch.placing import Placer, Routes
from engine.evaluation.insertions import NEW_TRIP, FrozenTrips, inserted
from engine.evaluation.limits import BANNED, TRIPS, WINDOW, Limit
from engine.evaluation.obstacles import delays, load_obstacles, obstacles
from engine.evaluation.screening import why_unreachable
from engine.kernels.problem import FIRST_DIMENSION

_MOST_NAMED = 3
NOT_EVEN_ALONE = "Even on an empty vehicle"

NO_VEHICLE = "No vehicle is available."


class Refusal(NamedTuple):
    reason: str  # a clause
    late: tuple[Late, ...] = ()

    @property
    def sentence(self) -> str:
        """Names keep their spelling."""
        first = self.reason.partition(" ")[0]
        plain = first in ("the", "there", "no", "a", "without", "that", "every", "with", "after")
        return (first.capitalize() if plain else first) + self.reason[len(first) :] + "."


def why_invalid(placer: Placer, number: int, trips: FrozenTrips) -> Refusal:
    """For trips that the vehicle cannot drive. If they are only late, it names all who would be."""
    evaluator, group = placer.evaluator, placer.group(number)
    resumed = placer.resumed_late(number, trips)
    if resumed and all(evaluator.carries(group, nodes) for nodes in trips):
        late = tuple(Late(each.order, each.minutes) for each in resumed if each.minutes)
        first, rule = resumed[0], placer.begun[number].pausing[0]
        # One without minutes names its rule itself.
        return Refusal(rule.blamed(first.reason) if first.minutes else first.reason, late)
    found = obstacles(evaluator, group, trips)
    if not found:
        nodes = next((nodes for nodes in trips if not placer.loader.fits(group, nodes)), trips[0])
        return Refusal(placer.loader.why_not_placed(group, nodes))
    if found[0].limit.of_goods or found[0].limit is TRIPS:
        return Refusal(found[0].reason)
    places = placer.problem.instance.places
    late = tuple(
        Late(places[each.node].id if each.node else None, each.minutes)
        for each in found
        if each.minutes
    )
    reason = "; ".join(obstacle.reason for obstacle in found[:_MOST_NAMED])
    more = len(found) - _MOST_NAMED
    return Refusal(f"{reason}; and {more} more" if more > 0 else reason, late)


class Miss(NamedTuple):
    """The nearest that a vehicle comes to taking one more stop."""

    limit: Limit | None  # None if only the items could not be placed
    minutes: float  # late
    trips: FrozenTrips


def nearest_miss(
    placer: Placer, number: int, trips: FrozenTrips, node: int, trip: int | None = None
) -> Miss:
    """`trip` narrows it to the one of that index, or to a new one with `NEW_TRIP`."""
    evaluator, group = placer.evaluator, placer.group(number)
    gaps = [
        gap
        for gap in evaluator.gaps(group, trips, node)
        if trip in (None, NEW_TRIP if gap[3] == NEW_TRIP else gap[2])
    ]
    if gaps:
        late, _, index, position = min(gaps)
        longer = inserted(trips, index, position, node)
        if late and placer.resumed_late(number, longer):
            return Miss(placer.begun[number].pausing[0].limit, late, longer)
        if late and placer.problem.needs_walk and (found := delays(evaluator, group, longer)):
            return Miss(found[0].limit, late, longer)
        return Miss(WINDOW if late else None, late, longer)
    if trip == NEW_TRIP or not trips:
        index, position = len(trips), NEW_TRIP
    else:
        loads = [sum(map(placer.share, nodes)) for nodes in trips]
        index, position = loads.index(min(loads)) if trip is None else trip, 0
    longer = inserted(trips, index, position, node)
    found = load_obstacles(evaluator, group, longer[index])
    return Miss(found[0].limit if found else TRIPS, 0, longer)


def why_unserved(placer: Placer, routes: Routes, node: int) -> str:
    spares, alone = placer.spares(routes), ((node,),)
    one_of_each = list({placer.group(n): n for n in (*routes, *spares)}.values())
    if not one_of_each:
        return NO_VEHICLE
    if not any(placer.valid(number, alone) for number in one_of_each):
        return _why_not_alone(placer, one_of_each, node)
    if node in placer.optional and (placed := placer.place(routes, node, ())) is not None:
        added, prize = added_cost(placer, routes, placed), placer.optional[node]
        return f"It is optional: serving it would add {added:,.1f}, for a prize of {prize:,.10g}."
    misses = {number: nearest_miss(placer, number, trips, node) for number, trips in routes.items()}
    limits = Counter(
        miss.limit.excess if miss.limit else "no load found for" for miss in misses.values()
    )
    tried = ", ".join(f"{words} {count}" for words, count in limits.most_common())
    reason = "No vehicle is spare, and none has room"
    if spares:
        why = why_invalid(placer, _closest_alone(placer, spares, node), alone).reason
        reason = f"No spare vehicle can serve it ({why}), and no other has room"
    reason += f": {tried} of the {len(routes)} that leave."
    if late := [(miss.minutes, number) for number, miss in misses.items() if miss.minutes]:
        number = min(late)[1]
        why = why_invalid(placer, number, misses[number].trips).reason
        reason += f" {placer.vehicles.label(number)} comes closest, but {why}."
    return reason


def _why_not_alone(placer: Placer, numbers: list[int], node: int) -> str:
    groups, vehicles, alone = [placer.group(n) for n in numbers], placer.vehicles, ((node,),)
    reason = why_unreachable(placer.evaluator, node, groups)
    if reason is None:
        why = why_invalid(placer, _closest_alone(placer, numbers, node), alone).reason
        reason = f"{NOT_EVEN_ALONE}, {why}."
    able = (n for n in sorted(vehicles.out) if vehicles.exists(n) and placer.valid(n, alone))
    if (number := next(able, None)) is not None:
        reason += f" {vehicles.label(number)} could serve it, but is out."
    return reason


def _closest_alone(placer: Placer, numbers: list[int], node: int) -> int:
    def distance(number: int) -> tuple[bool, bool, float, int]:
        miss, vehicle = nearest_miss(placer, number, (), node), placer.group(number)
        capacity = placer.problem.vehicles[vehicle].limits[FIRST_DIMENSION]
        of_goods = miss.limit is not None and miss.limit.of_goods
        return miss.limit is BANNED, of_goods, miss.minutes, -capacity

    return min(numbers, key=distance)
