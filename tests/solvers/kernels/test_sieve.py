import numba
import numpy as np
import pytest

from solvers.kernels.sieve import list_between


@numba.njit
def listed(values, low, high):
    positions = np.full(len(values) + 1, -1)
    return positions, list_between(values, low, high, positions)


@pytest.mark.parametrize("length", [0, 1, 63, 64, 65, 128, 1001])
@pytest.mark.parametrize(("low", "high"), [(-np.inf, np.inf), (0, np.inf), (2, 4), (3, 3)])
def test_it_lists_what_numpy_finds_and_writes_nothing_more(length, low, high):
    values = np.random.default_rng(length).integers(0, 10, length).astype(float)
    positions, found = listed(values, float(low), float(high))
    assert positions[:found].tolist() == np.flatnonzero((low < values) & (values < high)).tolist()
    assert (positions[found:] == -1).all()
