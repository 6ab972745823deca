"""Distances between the places of an instance."""

import math
from collections.abc import Sequence

from engine.arrays import Floats as Floats
from engine.arrays import np
from engine.model import Instance, Matrix, Metric
from engine.stopping import with_checkpoints

EARTH_RADIUS_KM = 6371.0088  # IUGG mean radius
_CELLS_AT_ONCE = 40_000  # keeps temporaries in the processor's cache


def distance_matrix(instance: Instance, ids: Sequence[str] | None = None) -> Floats:
    """From row to column, for `ids` in their order; by default for all places, by node number."""
    if ids is None:
        ids = [place.id for place in instance.places]
    if instance.matrix is not None:
        return _part(instance.matrix, ids)
    positions = [instance.sites[id_].position for id_ in ids]
    points = np.array([(at.x, at.y) for at in positions if at is not None]).reshape(-1, 2)
    return between(instance.metric, points, points)


def driving_minutes(instance: Instance, ids: Sequence[str]) -> Floats:
    """Like `distance_matrix`, for an instance that is `timed`."""
    if instance.durations is not None:
        return _part(instance.durations, ids)
    return distance_matrix(instance, ids) * (60 / (instance.speed or math.inf))


def _part(matrix: Matrix, ids: Sequence[str]) -> Floats:
    rows = np.array([matrix.rows[id_] for id_ in ids], dtype=np.intp)
    if len(rows) ** 2 <= _CELLS_AT_ONCE:
        return matrix.values[np.ix_(rows, rows)]
    result = np.empty((len(rows), len(rows)))
    for index, row in with_checkpoints(enumerate(rows)):
        result[index] = matrix.values[row][rows]
    return result


def legs_along(instance: Instance, ids: Sequence[str]) -> list[float]:
    """The distance from each of these places to the next."""
    return [float(leg) for leg in np.diagonal(distance_matrix(instance, ids), 1)]


def legs(instance: Instance, stops: Sequence[str], depot: str = "") -> list[float]:
    """Of a round trip: the distance to each stop from the one before, and last the way back."""
    depot = depot or instance.depot.id
    return legs_along(instance, [depot, *stops, depot]) if stops else []


def between(metric: Metric, origins: Floats, targets: Floats) -> Floats:
    result, rows = np.empty((len(origins), len(targets))), 1 + _CELLS_AT_ONCE // (len(targets) + 1)
    axes = list(zip(_axes(metric, origins), _axes(metric, targets), strict=True))
    spare = np.empty((2, *result[:rows].shape))  # making new ones would take most of the time
    for start in with_checkpoints(range(0, len(origins), rows)):
        block = slice(start, start + rows)
        squares, along = spare[:, : len(origins) - start]
        squares[:] = 0
        for ours, theirs in axes:
            squares += np.square(np.subtract(ours[block, None], theirs, along), along)
        result[block] = _measured(metric, np.sqrt(squares, squares))
    return result


def _axes(metric: Metric, points: Floats) -> Sequence[Floats]:
    """Degrees become points on the unit sphere, so that no pair needs a sine."""
    x, y = points.T.copy()
    if metric is not Metric.GREAT_CIRCLE:
        return x, y
    east, north = np.radians(x), np.radians(y)
    return np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)


def _measured(metric: Metric, straight: Floats) -> Floats:
    if metric is Metric.GREAT_CIRCLE:
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(straight / 2, 1))
    if metric is Metric.TENTHS:
        return np.floor(10 * straight) / 10
    if metric is Metric.CEILING:
        return np.ceil(straight)
    return np.floor(straight + 0.5) if metric is Metric.ROUNDED else straight
