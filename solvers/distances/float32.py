"""Cosine distances between embeddings that stay in single precision, as models emit them.

That halves the work where distances only shape the credits of a term: those are then exact for the
distances as computed. Dispersion needs more, since its bound relies on their being Euclidean.
"""

import math
from typing import TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.checks import float_array
from solvers.core.errors import InputError
from solvers.distances.close_pairs import PENDING, is_flood, resolve_floods
from solvers.kernels.arrays import Floats, Floats32, Indices
from solvers.kernels.compiled import kernel, leaf

# Between these squared lengths, a single-precision dot product neither overflows nor vanishes.
_SHORTEST, _LONGEST = 1e-20, 1e20
# Below this, 1 - cos in single precision has too few digits left.
_CANCELLATION = 1e-3
# Twice the most that an axis can add to a rough distance's error, through the product and lengths.
_ERROR_PER_AXIS = 2.0**-22
# Parallel vectors are up to this far apart, by the rounding of their lengths.
_PARALLEL = 5e-13
_AXES_AT_A_TIME = 64


def float32_vectors(embeddings: ArrayLike) -> tuple[Floats32, Floats]:
    """The rows, in place where they are ordinary; and one over each length, or 0 for a blank."""
    source: Floats | Floats32
    if _is_float32_matrix(embeddings):
        source = rows = embeddings
    else:
        source = float_array("embeddings", embeddings, dimensions=2)
        with np.errstate(all="ignore"):
            rows = source.astype(np.float32)
    scales, odd = _scales(rows)
    if len(odd):
        peaks = np.abs(source[odd]).max(axis=1, initial=0)
        if len(broken := odd[~np.isfinite(peaks)]):
            message = "holds NaN or infinity; send finite numbers."
            raise InputError("embeddings", message, int(broken[0]))
        if len(extreme := odd[peaks > 0]):
            rows = rows.copy()
            rows[extreme] = source[extreme] / peaks[peaks > 0, None]
            scales, _ = _scales(rows)
    return rows, scales


def _is_float32_matrix(sent: object) -> TypeGuard[Floats32]:
    return type(sent) is np.ndarray and sent.ndim == 2 and sent.dtype == "f4" and sent.flags.carray


@kernel
def _scales(rows: Floats32) -> tuple[Floats, Indices]:
    """One over each row's length; and the rows that get 0, being too short or too long for that."""
    scales, odd, odd_count = np.zeros(len(rows)), np.empty(len(rows), np.int64), 0
    for item in range(len(rows)):
        squares = np.float32(0)
        for axis in range(rows.shape[1]):
            squares += rows[item, axis] * rows[item, axis]
        if _SHORTEST < squares < _LONGEST:
            scales[item] = 1 / math.sqrt(np.float64(squares))
        else:
            odd[odd_count] = item
            odd_count += 1
    return scales, odd[:odd_count]


def rough_rows(
    vectors32: Floats32, scales: Floats, items: Indices, rows: Floats, exact_below: float
) -> None:
    """Fill `rows` with the distances from `items`, which ascend, each to about six places.

    Those that are in truth below `exact_below` come from `float32_distance`.
    """
    if 2 * len(items) > len(vectors32):
        # Of a matrix with itself, NumPy computes only one triangle.
        products = vectors32 @ vectors32.T
        products = products if len(items) == len(products) else products[items]
    else:
        products = vectors32[items] @ vectors32.T
    redone_below = max(_CANCELLATION, exact_below + vectors32.shape[1] * _ERROR_PER_AXIS)
    if pending := _products_to_distances(scales, items, products, rows, redone_below):
        if is_flood(pending, vectors32.shape[1]):
            resolve_floods(rows, items, lambda some: vectors32[some] * scales[some, None], _halved)
        _fill_pending(vectors32, scales, items, rows)


def _halved(squares: Floats) -> Floats:
    return np.where(squares > 2 * _PARALLEL, squares / 2, 0.0)


@leaf
def float32_distance(vectors32: Floats32, scales: Floats, first: int, second: int) -> float:
    # In one pass: on near copies, the blocks of `distance_up_to` take a third longer.
    distance = _part_of_distance(vectors32[first], scales[first], vectors32[second], scales[second])
    return distance if distance > _PARALLEL and scales[first] and scales[second] else 0.0


@leaf
def distance_up_to(
    vectors32: Floats32, scales: Floats, first: int, second: int, horizon: float
) -> float:
    """`float32_distance` if that is within `horizon`; otherwise some value between the two.

    Each axis can only add to a distance, so most pairs are settled by the first few.
    """
    distance, enough = 0.0, max(horizon, _PARALLEL)
    for start in range(0, vectors32.shape[1], _AXES_AT_A_TIME):
        stop = start + _AXES_AT_A_TIME
        one, other = vectors32[first, start:stop], vectors32[second, start:stop]
        distance += _part_of_distance(one, scales[first], other, scales[second])
        if distance > enough:
            break
    return distance if distance > _PARALLEL and scales[first] and scales[second] else 0.0


@leaf
def _part_of_distance(one: Floats32, scale: float, other: Floats32, other_scale: float) -> float:
    total = 0.0
    for axis in range(len(one)):
        difference = one[axis] * scale - other[axis] * other_scale
        total += difference * difference
    return total / 2


@kernel
def _products_to_distances(
    scales: Floats,
    items: Indices,
    products: Floats32,
    rows: Floats,
    redone_below: float,
) -> int:
    """Returns how many it left pending."""
    pending = 0
    for slot in range(len(items)):
        item, close = items[slot], 0
        own = scales[item]
        for other in range(len(scales)):
            scale = own * scales[other]
            distance = 1 - products[slot, other] * scale
            rows[slot, other] = distance if scale > 0 else 0.0
            close += distance < redone_below
        rows[slot, item] = 0.0
        for other in range(len(scales) if close > 1 else 0):
            if rows[slot, other] < redone_below and other != item and own * scales[other] > 0:
                rows[slot, other] = PENDING
                pending += 1
    return pending


@kernel
def _fill_pending(vectors32: Floats32, scales: Floats, items: Indices, rows: Floats) -> None:
    for slot in range(len(items)):
        for other in range(len(scales)):
            if rows[slot, other] == PENDING:
                rows[slot, other] = float32_distance(vectors32, scales, items[slot], other)
