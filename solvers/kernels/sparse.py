"""A sparse matrix in the form that kernels take."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf


class Sparse(NamedTuple):
    """Row i has `values` at `columns`, both from `starts[i]` up to `starts[i + 1]`."""

    starts: Indices
    columns: Indices
    values: Floats
    width: int


def empty_sparse(height: int) -> Sparse:
    return Sparse(np.zeros(height + 1, np.int64), np.empty(0, np.int64), np.empty(0), 0)


def as_scipy(matrix: Sparse) -> csr_array:
    starts, columns, values, width = matrix
    return csr_array((values, columns, starts), shape=(len(starts) - 1, width))


@leaf
def entries(starts: Indices, row: int) -> range:
    """The positions of a row's entries. Unsigned, to skip numba's check for negative indices."""
    return range(np.uint64(starts[row]), np.uint64(starts[row + 1]))


@kernel
def transposed(matrix: Sparse) -> Sparse:
    height = len(matrix.starts) - 1
    # Counted two places on, so that filling a row leaves its end where the next row starts.
    starts = np.zeros(matrix.width + 2, np.int64)
    for column in matrix.columns:
        starts[np.uint64(column + 2)] += 1
    for column in range(matrix.width):
        starts[column + 2] += starts[column + 1]
    columns = np.empty(len(matrix.columns), np.int64)
    values = np.empty(len(matrix.columns))
    for row in range(height):
        for entry in entries(matrix.starts, row):
            end = np.uint64(matrix.columns[entry] + 1)
            place = np.uint64(starts[end])
            starts[end] += 1
            columns[place], values[place] = row, matrix.values[entry]
    return Sparse(starts[:-1], columns, values, height)
