"""Distances between the places of an instance."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from engine.model import Instance, Matrix, Metric

EARTH_RADIUS_KM = 6371.0088  # IUGG mean radius
_ROWS_AT_ONCE = 256  # keeps temporaries small beside a large matrix

Floats = NDArray[np.float64]


def distance_matrix(instance: Instance, ids: Sequence[str] | None = None) -> Floats:
    """From row to column, for `ids` in their order; by default for all places, by node number."""
    if ids is None:
        ids = [place.id for place in instance.places]
    if instance.matrix is not None:
        return _part(instance.matrix, ids)
    positions = [instance.places[instance.nodes[id_]].position for id_ in ids]
    points = np.array([(at.x, at.y) for at in positions if at is not None]).reshape(-1, 2)
    result = np.empty((len(ids), len(ids)))
    for start in range(0, len(ids), _ROWS_AT_ONCE):
        block = slice(start, start + _ROWS_AT_ONCE)
        result[block] = between(instance.metric, points[block], points)
    return result


def driving_minutes(instance: Instance, ids: Sequence[str]) -> Floats:
    """Like `distance_matrix`, for an instance that is `timed`."""
    if instance.durations is not None:
        return _part(instance.durations, ids)
    return distance_matrix(instance, ids) * (60 / (instance.speed or math.inf))


def _part(matrix: Matrix, ids: Sequence[str]) -> Floats:
    rows = np.array([matrix.rows[id_] for id_ in ids], dtype=np.intp)
    return matrix.values[np.ix_(rows, rows)]


def legs(instance: Instance, stops: Sequence[str], depot: str = "") -> list[float]:
    """The distance to each stop from the one before, and last the way back to the depot."""
    if not stops:
        return []
    tour = [depot or instance.depot.id, *stops, depot or instance.depot.id]
    return [float(leg) for leg in np.diagonal(distance_matrix(instance, tour), 1)]


def between(metric: Metric, origins: Floats, targets: Floats) -> Floats:
    across = origins[:, None, 0] - targets[None, :, 0]
    up = origins[:, None, 1] - targets[None, :, 1]
    if metric is Metric.GREAT_CIRCLE:
        cosines = np.outer(np.cos(np.radians(origins[:, 1])), np.cos(np.radians(targets[:, 1])))
        haversine = np.sin(np.radians(up) / 2) ** 2 + cosines * np.sin(np.radians(across) / 2) ** 2
        return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))
    result: Floats = np.sqrt(across * across + up * up)
    if metric is Metric.TENTHS:
        return np.floor(10 * result) / 10
    if metric is Metric.CEILING:
        return np.ceil(result)
    return np.floor(result + 0.5) if metric is Metric.ROUNDED else result
