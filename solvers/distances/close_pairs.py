"""Distances between near copies, for which |a|² + |b|² - 2ab has lost too many digits.

A few are computed one by one. A flood of them is measured from one of its own vectors, which
brings the digits back to a matrix product.
"""

from collections.abc import Callable

import numpy as np

from solvers.kernels.arrays import Floats, Indices

# Marks an entry of a row that is still to be computed.
PENDING = -1.0
# Below this share of the squared norms, a squared distance has too few digits left.
CANCELLATION = 1e-4

# Up to this many coordinates in all, pairs are computed one by one.
_ONE_BY_ONE = 20_000_000
# A matrix product pays from this many rows.
_FEWEST_ROWS = 8
_BLOCK = 1024


def is_flood(pending: int, width: int) -> bool:
    return pending * width > _ONE_BY_ONE


def resolve_floods(
    rows: Floats,
    items: Indices,
    vectors_of: Callable[[Indices], Floats],
    from_squares: Callable[[Floats], Floats],
) -> None:
    """Fill most pending entries in the `rows` of `items`, from squared Euclidean distances."""
    for slot in range(len(items)):
        slots = slot + np.flatnonzero(rows[slot, items[slot:]] == PENDING)
        if len(slots) < _FEWEST_ROWS:
            continue
        slots, near = np.append(slot, slots), np.flatnonzero(rows[slot] == PENDING)
        origin = vectors_of(items[slot : slot + 1])
        left = vectors_of(items[slots]) - origin
        for start in range(0, len(near), _BLOCK):
            columns = near[start : start + _BLOCK]
            right = vectors_of(columns)
            right -= origin
            products = left @ right.T
            sizes = np.einsum("ij,ij->i", left, left)[:, None] + np.einsum("ij,ij->i", right, right)
            squares = sizes - 2 * products
            block = np.ix_(slots, columns)
            known = rows[block]
            is_found = (known == PENDING) & (squares >= CANCELLATION * sizes)
            rows[block] = np.where(is_found, from_squares(np.maximum(squares, 0)), known)
