"""Barman's rounding of a fractional answer to k' points.

Add to W a diagonal as large as any edge between fractional points. That adds a constant to every
whole answer, and makes the objective convex along any trade between two of those points. So one
end of each trade loses nothing, and makes one of the two whole. The diagonal adds as much at one
end as at the other, so the better end is found without it.
"""

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.dks.problem import Dks

_WHOLE = 1e-7


def round_shares(dks: Dks, shares: Floats, linear: Floats) -> Indices:
    """`linear` is what each point is worth beside its edges to the others."""
    support = np.flatnonzero(shares > _WHOLE)
    if len(support) == dks.picks:
        return support
    split = support[shares[support] < 1 - _WHOLE]
    matrix = dks.instance.distances[np.ix_(split, split)]
    parts = shares[split]
    slopes = linear[split] + dks.instance.distances[split] @ shares
    while len(left := np.flatnonzero((parts > _WHOLE) & (parts < 1 - _WHOLE))) > 1:
        one, other = left[:2]
        ends = np.array([min(1 - parts[one], parts[other]), -min(parts[one], 1 - parts[other])])
        gains = ends * (slopes[one] - slopes[other]) - ends**2 * matrix[one, other]
        traded = ends[gains.argmax()]
        parts[[one, other]] += traded, -traded
        slopes += traded * (matrix[one] - matrix[other])
    rounded = shares.copy()
    rounded[split] = parts
    return np.sort(rounded.argpartition(-dks.picks)[-dks.picks :])
