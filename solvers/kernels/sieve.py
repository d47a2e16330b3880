"""Finds the few values of a long row that lie in a range."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import leaf

_WORD_BITS = 64


@leaf
def list_between(values: Floats, low: float, high: float, positions: Indices) -> int:
    """List the `positions` of `values` above `low` and below `high`. Returns how many there are.

    They are marked as bits, several at a time. A branch for each would often be mispredicted.
    """
    found = 0
    for start in range(0, len(values), _WORD_BITS):
        block, marks = values[start : start + _WORD_BITS], 0
        for place in range(len(block)):
            marks |= ((low < block[place]) & (block[place] < high)) << place
        while marks:
            positions[np.uint64(found)] = start + trailing_zeros(marks)
            found += 1
            # Clears the lowest mark.
            marks &= marks - 1
    return found
