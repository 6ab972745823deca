"""Which instances are large, and what they have no time for.

The figures are not measured as it runs, so that a replay makes the same choices.
"""

from collections.abc import Mapping

from engine.kernels.variants import variant_for
from engine.model import Instance
from engine.options import Options

LARGE = 1000  # customers; up to here a stopped solve always finishes its best plan
_ITERATIONS_A_SECOND = 20_000
# Seconds for each customer. From these on, a search with sampled days beats one without:
_TO_SAMPLE, _TO_SAMPLE_WITH_TIMES = 0.0006, 0.006
_TWICE_AS_SLOW = 4000  # customers, since a first plan tries every route for each of them
_TO_PASS_THROUGH_LATE_PLANS = 0.003  # with fewer, all routes are never on time at once again
_TO_FINISH, _TO_MEND = 3e-4, 1.5e-4  # a plan, until the first has been timed


def is_large(instance: Instance) -> bool:
    return len(instance.customers) > LARGE


def seconds_of(options: Options) -> float:
    """The limit, or about the time that the iterations stand for."""
    return options.iterations / _ITERATIONS_A_SECOND if options.iterations else options.seconds


def must_hurry(instance: Instance, probabilities: Mapping[str, float], options: Options) -> bool:
    """Whether there is too little time to sample days for each stop that is placed."""
    if not (is_large(instance) and variant_for(instance, probabilities, options.risk).risk):
        return False
    needed = _TO_SAMPLE_WITH_TIMES if instance.has_deadlines else _TO_SAMPLE
    needed *= len(instance.customers) * (1 + len(instance.customers) / _TWICE_AS_SLOW)
    return options.auto_risk or seconds_of(options) < needed


def must_stay_valid(instance: Instance, options: Options) -> bool:
    """Whether there is too little time to search by way of plans that break a limit."""
    needed = _TO_PASS_THROUGH_LATE_PLANS * len(instance.customers)
    return is_large(instance) and instance.has_deadlines and seconds_of(options) < needed


def seconds_to_finish(instance: Instance, options: Options) -> float:
    mends = options.risk > 0 and not options.auto_risk
    return (_TO_FINISH + _TO_MEND * mends) * len(instance.customers)
