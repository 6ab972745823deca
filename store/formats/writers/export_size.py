"""Keeping an exported instance within what an import reads."""

import io
import zipfile
from statistics import fmean

from engine.errors import InputError, setting
from engine.model import Instance, Matrix
from store.formats.parsing.decoding import MAX_BYTES
from store.formats.parsing.workbook import MAX_CELLS
from store.formats.writers.customer_table import Matrices, matrices_of

_MOST_PLAIN_CELLS = 200_000  # of a workbook's matrices, which take seconds beyond that
_SHARE = 0.9  # of a limit, since the customers need room too
_SAMPLED_ROWS = 20


def form_of_matrices(instance: Instance, *, workbook: bool) -> Matrices:
    matrices = matrices_of(instance).values()
    cells = sum(each.values.size for each in matrices)
    too_many = workbook and cells > _SHARE * MAX_CELLS
    if too_many or sum(map(_text_bytes, matrices)) > _SHARE * MAX_BYTES:
        return Matrices.LEFT_OUT
    return Matrices.PACKED if workbook and cells > _MOST_PLAIN_CELLS else Matrices.PLAIN


def _text_bytes(matrix: Matrix) -> float:
    sample = matrix.values[:: max(1, len(matrix.ids) // _SAMPLED_ROWS)]
    return matrix.values.size * fmean(len(f"{value},") for value in sample.ravel().tolist())


def left_out_warning(instance: Instance) -> str:
    said = "The distances and times between all places are more than an import reads, "
    said += "so they are left out. "
    if instance.roads is None:
        return said + "Import the file together with your matrix."
    return said + "Imported under the same name, the file keeps its roads; else give their source."


def refuse_oversized(content: str | bytes) -> None:
    """Very many order lines, or long notes, can fill a file too."""
    if isinstance(content, str):
        size, cure = len(content.encode()), "Shorten the customers' notes."
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        cure = "Choose csv as the " + setting("format") + "."
    if size > MAX_BYTES:
        said = f"This export would hold {size >> 20} MB, and an import reads {MAX_BYTES >> 20}. "
        raise InputError(said + cure)
