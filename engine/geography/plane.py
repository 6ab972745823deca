"""Where the places of an instance lie on a flat sheet, for the sweep and for maps."""

from collections.abc import Iterable, Sequence

from engine.arrays import Ints, np
from engine.geography.distances import EARTH_RADIUS_KM, Floats
from engine.model import Customer, Instance, Point

MANY_CUSTOMERS = 300  # whose distances no longer fit the processor's cache
_LANDMARKS = 40
_CACHE_LINE = 8  # distances


def has_positions(instance: Instance) -> bool:
    return all(place.position is not None for place in instance.places)


def plane_positions(instance: Instance) -> Floats:
    """East and north of the depot, in the order of `sites`. Degrees become kilometres.

    If a position is missing, all are estimated from the distance matrix, with no true north.
    """
    if instance.matrix is not None and not has_positions(instance):
        points = _estimate(
            instance.matrix.values, [instance.matrix.rows[i] for i in instance.sites]
        )
    else:
        positions = (place.position for place in instance.sites.values())
        points = _array(at for at in positions if at is not None)
        if instance.geographic:
            return _project(points, points)
    offsets: Floats = points - points[0]
    return offsets


def customers_by_area(instance: Instance) -> tuple[Customer, ...]:
    """Neighbours follow each other, so that their distances lie together in memory."""
    points = plane_positions(instance)[1 : len(instance.customers) + 1]

    def halved(rows: Ints) -> list[int]:
        if len(rows) <= _CACHE_LINE:
            return list(rows)
        rows = rows[np.argsort(points[rows, np.ptp(points[rows], axis=0).argmax()], kind="stable")]
        return halved(rows[: len(rows) // 2]) + halved(rows[len(rows) // 2 :])

    return tuple(instance.customers[row] for row in halved(np.arange(len(points))))


def on_plane(instance: Instance, points: Sequence[Point]) -> Floats:
    """Where further points in degrees lie among the `plane_positions`."""
    sites = [place.position for place in instance.sites.values() if place.position]
    return _project(_array(points), _array(sites))


def _array(points: Iterable[Point]) -> Floats:
    return np.array([(at.x, at.y) for at in points])


def _project(degrees: Floats, sites: Floats) -> Floats:
    """Equirectangular around the depot, and whole across the date line."""
    east = (degrees[:, 0] - sites[0, 0] + 180) % 360 - 180
    north = degrees[:, 1] - sites[0, 1]
    narrowing = np.cos(np.radians(sites[:, 1].mean()))
    points: Floats = EARTH_RADIUS_KM * np.radians(np.column_stack((east * narrowing, north)))
    return points


def _estimate(matrix: Floats, rows: list[int]) -> Floats:
    """Landmark multidimensional scaling (de Silva and Tenenbaum 2004)."""
    landmarks = np.unique(np.linspace(0, len(rows) - 1, _LANDMARKS).astype(int))
    chosen = np.array(rows)[landmarks]
    # The shorter way, because a closed one-way street is often given as a huge distance.
    squares = np.minimum(matrix[np.ix_(rows, chosen)], matrix[np.ix_(chosen, rows)].T) ** 2
    centred = squares - squares[landmarks].mean(axis=0)
    inner = centred[landmarks] - centred[landmarks].mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-inner / 2)
    points = np.zeros((len(rows), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1] > 0:
            along = centred @ vector / (2 * np.sqrt(value))
            # An eigenvector's sign is arbitrary; this one is the same on every machine.
            points[:, axis] = along * np.sign(along[np.abs(along).argmax()])
    return points
