"""One matrix as a delta: the rows and columns of the places that are new or changed."""

import base64
import zlib
from collections.abc import Sequence

from engine.arrays import Flags, Floats, np
from engine.model import Matrix
from engine.serial import Data, matrix_from_data
from store.instances.deltas.spans import Rebuilt, spans

_MILLION = 1e6


def matrix_delta(old: Matrix, new: Matrix) -> Data | None:
    """None if over a quarter of the places differ: their lines are half of the whole."""
    most = len(new.ids) // 4
    before = np.array([old.rows.get(id_, -1) for id_ in new.ids])
    fresh = before < 0
    differs = old.values[np.ix_(before, before)] != new.values
    differs[fresh, :] = differs[:, fresh] = False
    fresh |= _covering(differs, most + 1)
    if fresh.sum() > most:
        return None
    places = zip(new.ids, before.tolist(), fresh.tolist(), strict=True)
    entries = (id_ if is_fresh else row for id_, row, is_fresh in places)
    lines = np.stack([new.values[fresh], new.values[:, fresh].T])
    return {"places": spans(entries)} | _packed(lines.ravel())


def _covering(differs: Flags, most: int) -> Flags:
    """Few places whose rows and columns hold every difference, or else `most` places."""
    pairs = differs | differs.T
    counts, chosen = pairs.sum(axis=1), np.zeros(len(pairs), dtype=bool)
    for _ in range(most):
        place = counts.argmax()
        if counts[place] <= 0:
            break
        counts -= pairs[place]
        counts[place], chosen[place] = 0, True
    return chosen


def is_delta(data: Data) -> bool:
    return "places" in data


def rebuilt_matrix(whole: Data, deltas: Sequence[Data]) -> Matrix:
    """Only the last matrix is built, so a delta costs the length of its lines."""
    first = matrix_from_data(whole)
    if not deltas:
        return first
    places, stages = Rebuilt(), []
    places.apply(first.ids)
    for delta in deltas:
        known = len(places.stored)
        places.apply(delta["places"])
        stages.append((np.array(places.numbers), known))
    # What belongs to places that have left or changed since goes to a spare row and column.
    spare = len(places.numbers)
    final = np.full(len(places.stored), spare)
    final[places.numbers] = np.arange(spare)
    values = np.empty((spare + 1, spare + 1))
    values[np.ix_(final[: len(first.ids)], final[: len(first.ids)])] = first.values
    for delta, (numbers, known) in zip(deltas, stages, strict=True):
        every, fresh = final[numbers], final[numbers[numbers >= known]]
        if (fresh < spare).any():
            rows, columns = _unpacked(delta).reshape(2, len(fresh), len(every))
            values[np.ix_(fresh, every)] = rows
            values[np.ix_(every, fresh)] = columns.T
    return Matrix(tuple(places.entries()), values[:spare, :spare])


def _packed(values: Floats) -> Data:
    """Figures of up to six decimals pack into half the room as whole multiples of one step."""
    millionths = np.rint(values * _MILLION).astype("<i8")
    if np.array_equal(millionths / _MILLION, values):
        step = int(np.gcd.reduce(millionths)) or 1
        raw = (millionths // step).astype("<i8").tobytes()
    else:
        step, raw = None, values.astype("<f8").tobytes()
    planes = np.frombuffer(raw, dtype=np.uint8).reshape(-1, 8).T  # like bytes lie together
    return {"step": step, "lines": base64.b64encode(zlib.compress(planes.tobytes())).decode()}


def _unpacked(delta: Data) -> Floats:
    planes = np.frombuffer(zlib.decompress(base64.b64decode(delta["lines"])), dtype=np.uint8)
    raw = planes.reshape(8, -1).T.tobytes()
    if delta["step"] is None:
        return np.frombuffer(raw, dtype="<f8")
    values: Floats = np.frombuffer(raw, dtype="<i8") * delta["step"] / _MILLION
    return values
