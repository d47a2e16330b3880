"""Cliffs: steps between neighbouring scores that are over a third of the scores' range."""

from itertools import pairwise

import numpy as np

from solvers.inputs.scores import Relevance
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel

# In a list this long, one promoted or buried score hides no cliff among the others.
_TRIMMED_FROM = 8
# Under a total, a few short items below a cliff must not add up to one above it either.
_TIER_SHARE = 0.2


def find_cliffs(relevance: Relevance) -> list[int]:
    """For each cliff, how many items are above it, ascending."""
    if not relevance.has_scores:
        return []
    scored = relevance.order[: np.count_nonzero(relevance.is_scored)]
    return _cliffs(relevance.unscaled, scored).tolist()  # type: ignore[no-any-return]


@kernel
def _cliffs(scores: Floats, order: Indices) -> Indices:
    count = len(order)
    is_cliff = np.zeros(count + 1, np.bool_)
    first, last = 0, count - 1
    for _ in range(2 if count > 1 else 0):
        # Halved, so that no difference overflows.
        third = (scores[order[first]] / 2 - scores[order[last]] / 2) / 3
        for place in range(first, last):
            is_cliff[place + 1] |= scores[order[place]] / 2 - scores[order[place + 1]] / 2 > third
        if count >= _TRIMMED_FROM:
            first, last = first + is_cliff[1], last - is_cliff[count - 1]
    return is_cliff.nonzero()[0]


def tier_factors(cliffs: list[int], order: Indices, floors: Floats, ceilings: Floats) -> Floats:
    """For each item, a factor on its gains that puts them below any gain above its cliff.

    Whatever else is on the page, an item gains at least its floor and at most its ceiling.
    """
    factors = np.ones(len(order))
    for above, end in pairwise([*cliffs, len(order)]):
        upper, tier = order[:above], order[above:end]
        least = _TIER_SHARE * float((floors[upper] * factors[upper]).min())
        most = float(ceilings[tier].max())
        factors[tier] = min(least / most if most else 1.0, factors[upper[-1]])
    return factors
