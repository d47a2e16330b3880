"""The items' vectors, dense or sparse, for whoever needs only the cosines between them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.distances.float32 import float32_vectors
from solvers.kernels.arrays import Floats, Floats32
from solvers.kernels.compiled import leaf
from solvers.kernels.sparse import Sparse, empty_sparse

_NO_WORDS = empty_sparse(0)


class Directions(NamedTuple):
    """Only one of `dense` and `sparse` has columns; those of a sparse row ascend."""

    # Single precision is what pyversity computes in.
    dense: Floats32
    sparse: Sparse
    # One over each vector's length; 0 marks an item that has no vector.
    scales: Floats


def dense_directions(embeddings: ArrayLike) -> Directions:
    rows, scales = float32_vectors(embeddings)
    return Directions(rows, _NO_WORDS, scales)


def sparse_directions(rows: Sparse) -> Directions:
    """`rows` have unit length or are empty."""
    scales = (np.diff(rows.starts) > 0).astype(np.float64)
    return Directions(np.empty((len(scales), 0), np.float32), rows, scales)


@leaf
def cosine(directions: Directions, first: int, second: int) -> float:
    dense, sparse, scales = directions
    starts, columns, values, width = sparse
    product = np.float32(0)
    for column in range(dense.shape[1]):
        product += dense[first, column] * dense[second, column]
    total = float(product)
    if width:
        left, right = starts[first], starts[second]
        while left < starts[first + 1] and right < starts[second + 1]:
            ahead = columns[left] - columns[right]
            if ahead == 0:
                total += values[left] * values[right]
            left += ahead <= 0
            right += ahead >= 0
    return float(min(max(total * scales[first] * scales[second], -1.0), 1.0))
