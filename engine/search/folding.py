"""Overbooking the fleet's own vehicles with the stops of those beyond it, in little time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from engine.evaluation.evaluator import Evaluator
from engine.search.plans import LoadedRoute, slots_by_vehicle
from engine.search.risk import MOST_OVERBOOKED_STOPS
from engine.stopping import with_checkpoints

_NEAR = 60  # stops, among whose routes the choice is


def folded(evaluator: Evaluator, routes: Sequence[LoadedRoute]) -> list[LoadedRoute]:
    """Each goes to the nearby route that has grown least, beside a stop with a window like its own.

    A stop that no vehicle of the fleet may serve stays where it is. The routes have no loads.
    """
    problem, network = evaluator.problem, evaluator.problem.network
    stops, grown = [list(route.nodes) for route in routes], np.zeros(len(routes))
    spare, surplus = [vehicle.count for vehicle in problem.vehicles], list[int]()
    slot_of = np.full(len(problem.probability), -1)
    for slots in sorted(slots_by_vehicle(routes), key=lambda s: -sum(len(stops[k]) for k in s)):
        spare[group := routes[slots[0]].group] -= 1
        surplus += slots * (spare[group] < 0)
        for slot in slots * (spare[group] >= 0):
            slot_of[stops[slot]] = slot
    hosts, groups = np.flatnonzero(slot_of >= 0), np.array([route.group for route in routes])
    host_groups, due = groups[slot_of[hosts]], np.minimum(network.closes, 1e6)
    for old, node in with_checkpoints([(slot, node) for slot in surplus for node in stops[slot]]):
        able = hosts[problem.admits[node, host_groups]]
        if len(able) > _NEAR:
            able = able[np.sort(np.argpartition(problem.distance[node, able], _NEAR)[:_NEAR])]
        able = able[[len(stops[slot]) < MOST_OVERBOOKED_STOPS for slot in slot_of[able]]]
        if len(able):
            unlike = abs(due[able] - due[node]) + abs(network.opens[able] - network.opens[node])
            keys = problem.distance[node, able], unlike, grown[slot_of[able]]
            slot = slot_of[beside := int(able[np.lexsort(keys)[0]])]
            stops[slot].insert(stops[slot].index(beside) + 1, node)
            stops[old].remove(node)
            grown[slot] += problem.probability[node]
    return [replace(route, nodes=own) for route, own in zip(routes, stops, strict=True) if own]
