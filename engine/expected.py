"""Expected length of a route on which absent customers are skipped; the depot is always present."""

from collections.abc import Mapping, Sequence

from engine.arrays import np
from engine.geography.distances import Floats, distance_matrix
from engine.model import Instance


def expected_length(
    instance: Instance, stops: Sequence[str], probabilities: Mapping[str, float], depot: str = ""
) -> float:
    tour = [depot or instance.depot.id, *stops]
    present = np.array([1.0, *(probabilities[stop] for stop in stops)])
    return expected_length_of_nodes(distance_matrix(instance, tour), present, range(1, len(tour)))


def expected_length_of_nodes(distance: Floats, probability: Floats, nodes: Sequence[int]) -> float:
    """The same for node numbers. Node 0 is the depot, and has probability 1."""
    tour = np.array([0, *nodes, 0])
    last_present = np.zeros(len(tour))  # the chance that a place is the last one present so far
    last_present[0] = 1.0
    total = 0.0
    for position in range(1, len(tour)):
        p = probability[tour[position]]
        total += p * (last_present * distance[tour, tour[position]]).sum()
        last_present *= 1 - p
        last_present[position] = p
    return float(total)
