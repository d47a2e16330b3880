"""Groups the embeddings that are equal apart from rounding.

Hashing would miss them, as rounding can cross any boundary. Sorted by one random projection,
they lie close together.
"""

import math
from functools import lru_cache

import numpy as np

from solvers.kernels.arrays import Floats, Floats32, Indices
from solvers.kernels.compiled import kernel, leaf

# Of a vector's length, in each coordinate: covers float16, and three decimals of a unit vector.
_TOLERANCE = 6e-4
# Positions far from the origin are long yet distinct, so their tolerance is also at most this
# share of the pool's extent.
_EXTENT_TOLERANCE = 2e-3
# Rounding errors are uniform, so this many tolerances are five standard deviations.
_WINDOW = 3.0
# Keeps a flood of near copies linear. Exact copies are always neighbours.
_MOST_COMPARED = 256
_AXES_AT_A_TIME = 16


def group_vectors(vectors: Floats | Floats32, by_direction: bool) -> Indices:
    """For each row, one row that stands for all that equal it; -1 for a row of zeros."""
    projections, lengths = _project(vectors, _direction(vectors.shape[1], vectors.dtype))
    tolerances = _TOLERANCE * lengths
    if not by_direction and lengths.any():
        present = vectors if lengths.all() else vectors[lengths > 0]
        extent = (present.max(axis=0) / 2 - present.min(axis=0) / 2).max()
        tolerances = np.minimum(tolerances, 2 * _EXTENT_TOLERANCE * extent)
    return _sweep(vectors, projections, projections.argsort(), lengths, tolerances)


@lru_cache(maxsize=8)
def _direction(width: int, dtype: np.dtype) -> Floats | Floats32:
    return np.random.default_rng(0).normal(size=width).astype(dtype)


@kernel
def _project(vectors: Floats | Floats32, direction: Floats | Floats32) -> tuple[Floats, Floats]:
    """Each row's product with `direction`, and its length; both 0 if it is not finite."""
    projections, lengths = np.zeros(len(vectors)), np.zeros(len(vectors))
    for item in range(len(vectors)):
        product = squares = np.float32(0)
        for axis in range(len(direction)):
            product += vectors[item, axis] * direction[axis]
            squares += vectors[item, axis] * vectors[item, axis]
        if 1e-20 < squares < 1e20:
            projections[item], lengths[item] = product, math.sqrt(squares)
        else:
            projections[item], lengths[item] = _project_extreme(vectors[item], direction)
    return projections, lengths


@leaf
def _project_extreme(row: Floats | Floats32, direction: Floats | Floats32) -> tuple[float, float]:
    peak, product, squares = 0.0, 0.0, 0.0
    for value in row:
        peak = max(peak, abs(value))
    for axis in range(len(row) if peak else 0):
        product += row[axis] / peak * direction[axis]
        squares += (row[axis] / peak) ** 2
    if not squares >= 1:
        return 0.0, 0.0
    return product * peak, min(math.sqrt(squares) * peak, 1e308)


@kernel
def _sweep(
    vectors: Floats | Floats32,
    projections: Floats,
    rising: Indices,
    lengths: Floats,
    tolerances: Floats,
) -> Indices:
    groups, leaders, count = np.full(len(rising), -1), np.empty(len(rising), np.int64), 0
    window = _WINDOW * math.sqrt(vectors.shape[1])
    for item in rising:
        if lengths[item] == 0:
            continue
        groups[item] = item
        for place in range(count - 1, max(count - _MOST_COMPARED, 0) - 1, -1):
            other = leaders[place]
            if projections[item] - projections[other] > window * tolerances[item]:
                break
            if _is_within(vectors[item], vectors[other], tolerances[item]):
                groups[item] = other
                break
        leaders[count] = item
        count += groups[item] == item
    return groups


@leaf
def _is_within(one: Floats | Floats32, other: Floats | Floats32, tolerance: float) -> bool:
    for start in range(0, len(one), _AXES_AT_A_TIME):
        differs = False
        for axis in range(start, min(start + _AXES_AT_A_TIME, len(one))):
            differs |= abs(one[np.uint64(axis)] - other[np.uint64(axis)]) > tolerance
        if differs:
            return False
    return True
