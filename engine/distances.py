"""Distances between the places of an instance."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.model import Instance, Metric

EARTH_RADIUS_KM = 6371.0088  # IUGG mean radius
_ROWS_AT_ONCE = 256  # keeps temporaries small beside a large matrix

Floats = NDArray[np.float64]


def distance_matrix(instance: Instance, ids: Sequence[str] | None = None) -> Floats:
    """From row to column, for `ids` in their order; by default for all places, by node number."""
    if ids is None:
        ids = [place.id for place in instance.places]
    if instance.matrix is not None:
        rows = np.array([instance.matrix.rows[id_] for id_ in ids], dtype=np.intp)
        return instance.matrix.values[np.ix_(rows, rows)]
    positions = [instance.places[instance.nodes[id_]].position for id_ in ids]
    points = np.array([(at.x, at.y) for at in positions if at is not None]).reshape(-1, 2)
    result = np.empty((len(ids), len(ids)))
    for start in range(0, len(ids), _ROWS_AT_ONCE):
        block = slice(start, start + _ROWS_AT_ONCE)
        result[block] = _between(instance.metric, points[block], points)
    return result


def legs(instance: Instance, stops: Sequence[str]) -> list[float]:
    """The distance to each stop from the one before, and last the way back to the depot."""
    if not stops:
        return []
    tour = [instance.depot.id, *stops, instance.depot.id]
    return [float(leg) for leg in np.diagonal(distance_matrix(instance, tour), 1)]


def _between(metric: Metric, origins: Floats, targets: Floats) -> Floats:
    across = origins[:, None, 0] - targets[None, :, 0]
    up = origins[:, None, 1] - targets[None, :, 1]
    if metric is Metric.GREAT_CIRCLE:
        cosines = np.outer(np.cos(np.radians(origins[:, 1])), np.cos(np.radians(targets[:, 1])))
        haversine = np.sin(np.radians(up) / 2) ** 2 + cosines * np.sin(np.radians(across) / 2) ** 2
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
    result: Floats = np.sqrt(across * across + up * up)
    return np.floor(result + 0.5) if metric is Metric.ROUNDED else result
