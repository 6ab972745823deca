"""The vehicles that can be somebody's usual one, and which of them are alike."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from engine.arrays import Flags, Floats, Ints
from engine.dispatch.matching import best_matching
from engine.evaluation.evaluator import Evaluator
from engine.model import Instance
from engine.packing.packer import own_loads
from engine.stopping import with_checkpoints


def candidates(instance: Instance, needed: int, wanted: Iterable[str]) -> list[str]:
    """Those that are `wanted` or named, and of each type enough others for a busy day."""
    fleet = instance.fleet
    named = dict.fromkeys(
        id_ for id_ in chain(wanted, instance.named_vehicles) if fleet.type_of(id_)
    )
    ids: list[str] = []
    for each in fleet.types:
        banned = sum(bool(each.number_of(id_)) for id_ in instance.named_vehicles)
        count = min(needed + banned, each.count or needed + banned)
        numbers = {*range(1, count + 1), *filter(None, map(each.number_of, named))}
        ids += map(each.vehicle_id, sorted(numbers))
    return ids


class Vehicles:
    """Each has a group of its own in the evaluator's problem. Arrays go by customer and vehicle."""

    def __init__(self, evaluator: Evaluator, ids: Sequence[str]) -> None:
        problem, self.ids = evaluator.problem, ids
        singles = [group.single for group in problem.groups]
        self.groups = [singles.index(id_) for id_ in ids]
        nodes, loads = range(1, len(problem.instance.customers) + 1), own_loads(evaluator)
        self._kinds: list[object] = []
        columns: dict[object, list[bool]] = {}
        for group in with_checkpoints(self.groups):
            data = problem.vehicles[group]._replace(count=0)
            kind = data, problem.groups[group].type.floor, problem.admits[:, group].tobytes()
            if kind not in columns:
                columns[kind] = [
                    evaluator.carries(group, [node]) and loads[group][node] is not None
                    for node in nodes
                ]
            self._kinds.append(kind)
        self.allowed: Flags = np.array([columns[kind] for kind in self._kinds], np.bool_).T

    def exchanged(self, usual: Ints, gain: Floats) -> list[int]:
        """For each vehicle, the like one that should have its customers, for the most `gain`."""
        every, kinds = range(len(self.ids)), self._kinds
        gains = {old: gain[usual == old].sum(axis=0) for old in np.unique(usual).tolist()}
        pairs = {
            (old, new): points
            for old, own in with_checkpoints(gains.items())
            for new in every
            if kinds[old] == kinds[new] and (points := round(100 * own[new]))
        }
        heirs = best_matching(pairs)
        for old in (*gains, *every):
            if old not in heirs:
                taken = set(heirs.values())
                heirs[old] = next(n for n in every if kinds[n] == kinds[old] and n not in taken)
        return [heirs[old] for old in every]


def without_gaps(used: Iterable[int], count: int) -> list[int]:
    """Vehicles without names go by their place in the plan, so the last ones fill its gaps."""
    used, heirs = set(used), list(range(count))
    gaps = [number for number in range(len(used)) if number not in used]
    for old, new in zip(sorted(n for n in used if n >= len(used)), gaps, strict=True):
        heirs[old], heirs[new] = new, old
    return heirs
