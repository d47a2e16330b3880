"""Distances between embeddings."""

import math

import numpy as np

from solvers.core.errors import InputError
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf

COSINE, ANGULAR, EUCLIDEAN, MANHATTAN = range(4)

# Below this share of the squared norms, |a|² + |b|² - 2ab has lost too many digits.
_CANCELLATION = 1e-4


def prepare_vectors(embeddings: Floats, kind: int) -> tuple[Floats, Flags, float]:
    """Vectors that cannot overflow, which of them are missing, and the length of their unit."""
    peaks = _peaks(embeddings)
    peak = float(peaks.max(initial=0.0))
    if not math.isfinite(peak):
        first = int(np.flatnonzero(~np.isfinite(peaks))[0])
        raise InputError("embeddings", "holds NaN or infinity; send finite numbers.", first)
    # A power of two, so that scaling rounds nothing.
    unit = 1.0 if kind in (COSINE, ANGULAR) else math.ldexp(1, max(math.frexp(peak)[1] - 1, -1022))
    return _standardised(embeddings, peaks, kind, unit), peaks == 0, unit


def vector_rows(kind: int, vectors: Floats, blank: Flags, items: Indices, rows: Floats) -> None:
    """Fill `rows` with the distances from `items`, which ascend, to every item."""
    if kind != MANHATTAN:
        # For a matrix times its own transpose, NumPy computes only one triangle.
        np.matmul(vectors if len(items) == len(vectors) else vectors[items], vectors.T, out=rows)
    _products_to_distances(kind, vectors, blank, items, rows)


@leaf
def vector_distance(kind: int, vectors: Floats, first: int, second: int) -> float:
    total = 0.0
    if kind == MANHATTAN:
        for axis in range(vectors.shape[1]):
            total += abs(vectors[first, axis] - vectors[second, axis])
        return total
    for axis in range(vectors.shape[1]):
        difference = vectors[first, axis] - vectors[second, axis]
        total += difference * difference
    if kind == EUCLIDEAN:
        return math.sqrt(total)
    if total < 1e-28:  # parallel vectors, but for the rounding of their lengths
        return 0.0
    if kind == COSINE:
        return total / 2
    opposite = 0.0
    for axis in range(vectors.shape[1]):
        both = vectors[first, axis] + vectors[second, axis]
        opposite += both * both
    return 2 / math.pi * math.atan2(math.sqrt(total), math.sqrt(opposite))


@kernel
def _peaks(embeddings: Floats) -> Floats:
    # Without their sign, floats order as their bits do, with NaN last; and integers vectorise.
    bits = embeddings.view(np.int64)
    peaks = np.empty(len(embeddings), np.int64)
    for item in range(len(embeddings)):
        peak = 0
        for axis in range(embeddings.shape[1]):
            peak = max(peak, bits[item, axis] & 0x7FFF_FFFF_FFFF_FFFF)
        peaks[item] = peak
    return peaks.view(np.float64)


@kernel
def _standardised(embeddings: Floats, peaks: Floats, kind: int, unit: float) -> Floats:
    count, width = embeddings.shape
    vectors = np.empty((count, width))
    origin = np.zeros(width)
    # Measured from one of their own, vectors that lie close together keep their digits. From an
    # outlier they would lose them, so where lengths count it is the shortest.
    nearest = -1
    for item in range(count if kind != ANGULAR else 0):
        if peaks[item] > 0 and (nearest < 0 or (kind != COSINE and peaks[item] < peaks[nearest])):
            nearest = item
    for turn in range(count):
        item = (turn + max(nearest, 0)) % count
        by_direction = kind <= ANGULAR and peaks[item] > 0
        factor = 1 / max(peaks[item], 1e-300) if by_direction else 1 / unit
        squares = 0.0
        for axis in range(width):
            value = embeddings[item, axis] * factor
            vectors[item, axis] = value
            squares += value * value
        shrink = 1 / math.sqrt(squares) if by_direction else 1.0
        for axis in range(width):
            vectors[item, axis] *= shrink
        if item == nearest:
            for axis in range(width):
                origin[axis] = vectors[item, axis]
        for axis in range(width):
            vectors[item, axis] -= origin[axis]
    return vectors


@kernel
def _products_to_distances(
    kind: int, vectors: Floats, blank: Flags, items: Indices, rows: Floats
) -> None:
    count = len(vectors)
    norms = np.empty(count)
    for item in range(count):
        norm = 0.0
        for axis in range(vectors.shape[1]):
            norm += vectors[item, axis] * vectors[item, axis]
        norms[item] = norm
    for slot in range(len(items)):
        item = items[slot]
        for other in range(count):
            size = norms[item] + norms[other]
            squared = size - 2 * rows[slot, other]
            if blank[item] or blank[other] or size == 0:
                distance = 0.0
            elif kind == COSINE and squared > _CANCELLATION * size + 1e-28:
                distance = squared / 2
            elif kind == EUCLIDEAN and squared > _CANCELLATION * size:
                distance = math.sqrt(squared)
            elif kind == ANGULAR and abs(rows[slot, other]) < 1 - _CANCELLATION:
                distance = math.acos(rows[slot, other]) / math.pi
            else:
                distance = vector_distance(kind, vectors, item, other)
            rows[slot, other] = distance
