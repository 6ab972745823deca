"""Random numbers for kernels: SplitMix64, which gives the same on every machine."""

import numpy as np
from numpy.typing import NDArray

from engine.kernels.jit import inline

Random = NDArray[np.int64]  # one element: the generator's state

_STEP = 0x9E3779B97F4A7C15


def new_random(seed: int) -> Random:
    return np.array([seed], dtype=np.int64)


@inline
def scramble(value: int) -> int:
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def fraction(value: int) -> float:
    """A number between 0 and 1, both left out, that depends on `value` alone."""
    return ((scramble(value) & 0xFFFFFFFF) + 0.5) / 2.0**32


@inline
def uniform(random: Random) -> float:
    random[0] = np.uint64(random[0]) + np.uint64(_STEP)  # unsigned, so it may wrap
    return fraction(random[0])


@inline
def below(random: Random, limit: int) -> int:
    return int(uniform(random) * limit)
