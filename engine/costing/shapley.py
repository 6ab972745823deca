"""Each stop's mean detour over all the orders in which a route could have gained its stops.

That is the Shapley value of the game in which any set of the stops is driven in the route's own
sequence. The game is a sum over legs: one is driven when both its ends are present and nobody
between them is. The value of such a term has a closed form, so nothing is sampled.
"""

from functools import lru_cache

from engine.arrays import Floats, np


def mean_detours(distances: Floats) -> Floats:
    """`distances` are between a route's start, its stops and its end, in that order.

    The results add up to the route's length. None is negative, whatever shortcuts a matrix has.
    """
    stops = len(distances) - 2
    for_ends, against_skipped = _weights(stops)
    gains, losses = distances * for_ends, distances * against_skipped
    # Of the legs that start before a stop, those that do not end by then pass it.
    passing = np.cumsum(losses.sum(axis=1))[:-2] - np.cumsum(losses.sum(axis=0))[1:-1]
    values = np.maximum((gains.sum(axis=0) + gains.sum(axis=1))[1:-1] - passing, 0.0)
    length, total = np.trace(distances, 1), values.sum()
    return values * (length / total) if total > 0 else np.full(stops, length / stops)


@lru_cache(maxsize=64)
def _weights(stops: int) -> tuple[Floats, Floats]:
    """What part of a leg falls to a stop at its end, and is taken off each stop that it skips."""
    places = np.arange(stops + 2)
    skipped = places[None, :] - places[:, None] - 1
    is_stop = ((places > 0) & (places <= stops)).astype(int)
    ends = is_stop[:, None] + is_stop[None, :]
    counts = (skipped >= 0) & (ends > 0)  # without any stop, nobody drives
    players = np.maximum(skipped + ends, 1)
    # The chance that an end comes after the other, if that is a stop, and before all skipped ones.
    for_ends = counts / np.where(ends == 2, players * np.maximum(players - 1, 1), players)
    return for_ends, np.where(skipped > 0, for_ends * ends / np.maximum(skipped, 1), 0.0)
