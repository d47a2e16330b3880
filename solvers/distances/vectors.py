"""Distances between embeddings."""

import math
from functools import partial

import numpy as np

from solvers.core.errors import InputError
from solvers.distances.close_pairs import CANCELLATION, PENDING, is_flood, resolve_floods
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf

COSINE, ANGULAR, EUCLIDEAN, MANHATTAN = range(4)

# Parallel vectors are up to this far apart, squared, by the rounding of their lengths.
_PARALLEL = 1e-28
# Nearer than this to opposite, an angle cannot be taken from its cosine.
_OPPOSITE = 1e-7
# With fewer coordinates to compare than this, it is not worth checking for bits.
_BITS_FROM = 5_000_000
# This many vectors stay in the processor's cache while the others pass by.
_TILE = 8
_BLOCK = 1024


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
    if kind == MANHATTAN:
        step = two_values_step(vectors, blank) if len(items) * vectors.size > _BITS_FROM else 0.0
        if step:
            _hamming_rows(vectors, blank, items, rows, step)
        else:
            _manhattan_rows(vectors, blank, items, rows)
        return
    # For a matrix times its own transpose, NumPy computes only one triangle.
    np.matmul(vectors if len(items) == len(vectors) else vectors[items], vectors.T, out=rows)
    if pending := _products_to_distances(kind, vectors, blank, items, rows):
        if is_flood(pending, vectors.shape[1]):
            resolve_floods(rows, items, vectors.__getitem__, partial(_from_squares, kind))
        _fill_pending(kind, vectors, items, rows)


def _from_squares(kind: int, squares: Floats) -> Floats:
    if kind == EUCLIDEAN:
        return np.sqrt(squares)
    distances = squares / 2 if kind == COSINE else 2 / math.pi * np.arcsin(np.sqrt(squares) / 2)
    return np.where(squares < _PARALLEL, 0.0, distances)


def _hamming_rows(vectors: Floats, blank: Flags, items: Indices, rows: Floats, step: float) -> None:
    """Counts of differing bits come from a matrix product, and are exact in single precision."""
    left = (vectors[items] != 0).astype(np.float32)
    for start in range(0, len(vectors), _BLOCK):
        right = (vectors[start : start + _BLOCK] != 0).astype(np.float32)
        differing = left.sum(axis=1)[:, None] + right.sum(axis=1) - 2 * (left @ right.T)
        rows[:, start : start + _BLOCK] = differing
    rows *= step
    rows[blank[items]] = rows[:, blank] = 0.0


@kernel
def two_values_step(vectors: Floats, blank: Flags) -> float:
    """If the vectors are bits, each axis being 0 or one other value of one size: that size."""
    step, others = 0.0, np.zeros(vectors.shape[1])
    for item in range(len(vectors)):
        if blank[item]:
            continue
        differs, row = False, vectors[item]
        for axis in range(len(row) if step == 0 else 0):
            step = max(step, abs(row[axis]))
        for axis in range(len(row)):
            value, other = row[axis], others[axis]
            differs |= (value != 0) & ((abs(value) != step) | (value == -other))
            others[axis] = value if value != 0 else other
        if differs:
            return 0.0
    return step


@kernel
def _manhattan_rows(vectors: Floats, blank: Flags, items: Indices, rows: Floats) -> None:
    for start in range(0, len(items), _TILE):
        for other in range(len(vectors)):
            for slot in range(start, min(start + _TILE, len(items))):
                item = items[slot]
                rows[slot, other] = (
                    0.0
                    if blank[item] or blank[other]
                    else vector_distance(MANHATTAN, vectors, item, other)
                )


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
    if total < _PARALLEL:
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
) -> int:
    """Returns how many it left pending."""
    count, pending = len(vectors), 0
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
            if blank[item] or blank[other] or size == 0 or item == other:
                distance = 0.0
            elif kind == COSINE and squared > CANCELLATION * size + _PARALLEL:
                distance = squared / 2
            elif kind == EUCLIDEAN and squared > CANCELLATION * size:
                distance = math.sqrt(squared)
            elif kind == ANGULAR and _OPPOSITE - 1 < rows[slot, other] < 1 - CANCELLATION:
                distance = math.acos(rows[slot, other]) / math.pi
            elif kind == ANGULAR and rows[slot, other] < 0:
                distance = vector_distance(kind, vectors, item, other)
            else:
                distance = PENDING
                pending += 1
            rows[slot, other] = distance
    return pending


@kernel
def _fill_pending(kind: int, vectors: Floats, items: Indices, rows: Floats) -> None:
    for slot in range(len(items)):
        for other in range(len(vectors)):
            if rows[slot, other] == PENDING:
                rows[slot, other] = vector_distance(kind, vectors, items[slot], other)
