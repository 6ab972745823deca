"""What is left of a weekday's planning when a large instance has too little time for it."""

import math
from collections.abc import Mapping
from enum import Enum, auto

from engine.arrays import Ints, np
from engine.kernels.problem import Problem
from engine.model import Instance
from engine.options import Options
from engine.plan import FEWEST_MADE_UP_DAYS
from engine.search.size import is_large, seconds_of
from engine.standing.auto_risk import seconds_a_day
from engine.standing.week.brief import Brief
from engine.standing.week.tuning import Wishes
from engine.stopping import with_checkpoints

# The least that tuning takes. They are not measured, so that a replay takes the same steps.
_SECONDS_AN_ORDER, _SECONDS_A_CUSTOMER = 0.02, 0.003
_MOSTLY = 0.8  # of a day's orders


class Steps(Enum):
    ALL = auto()
    TUNING = auto()  # and no judging, which is left to adopting
    KEEPING = auto()  # the usual vehicles as they are
    SEARCH = auto()  # that of the risk auto


def affordable_steps(
    instance: Instance, chances: Mapping[str, float], options: Options, brief: Brief
) -> Steps:
    orders, seconds = math.fsum(chances.values()), seconds_of(options)
    tuning = _SECONDS_AN_ORDER * orders + _SECONDS_A_CUSTOMER * len(instance.customers)
    judging = FEWEST_MADE_UP_DAYS * seconds_a_day(instance, orders)
    if not is_large(instance) or seconds >= tuning + judging:
        return Steps.ALL
    if seconds >= tuning:
        return Steps.TUNING
    known = {customer for usual in brief.usual for customer in usual}
    have_one = math.fsum(chances.get(customer, 0.0) for customer in known)
    return Steps.KEEPING if known and have_one >= _MOSTLY * orders else Steps.SEARCH


def kept_vehicles(problem: Problem, wishes: Wishes) -> Ints:
    """By customer: the vehicle that is wished for, or else that of the nearest who has one."""
    bonus = np.where(wishes.allowed, wishes.bonus, -1.0)
    usual: Ints = bonus.argmax(axis=1)
    settled = bonus.max(axis=1) > 0
    hosts = np.flatnonzero(settled)
    for customer in with_checkpoints(np.flatnonzero(~settled)):
        if len(able := hosts[wishes.allowed[customer, usual[hosts]]]):
            usual[customer] = usual[able[problem.distance[customer + 1, able + 1].argmin()]]
    return usual
