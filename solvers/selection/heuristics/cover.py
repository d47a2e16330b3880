"""`cover`: each pick adds the most to Σ_u √c_u, where c_u sums u's similarity to the picks."""

import numpy as np
from scipy.sparse import csr_array

from solvers.constraints.quota import Quota, admits, spare_picks
from solvers.core.budget import Budget
from solvers.kernels.arrays import Floats, Floats32, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import as_scipy
from solvers.selection.heuristics.directions import Directions

# Up to this many items, rows of similarities are kept; past it they are computed again.
_MOST_KEPT = 2000
# Dense multiplications between two looks at the clock, and how many a sparse one is worth.
_BLOCK_WORK, _SPARSE_COST = 100_000_000, 100
# A run that reads no more similarities than this is not worth cutting short.
_ALWAYS_ALLOWED = 300_000


def cover(
    directions: Directions,
    scores: Floats,
    diversity: float,
    placed: Indices,
    quota: Quota,
    budget: Budget,
) -> Indices:
    """The picks that follow `placed`; fewer than `quota.picks` if the deadline comes."""
    similarities = _Similarities(directions)
    block = similarities.block
    covered = np.zeros(len(scores), np.float32)
    for start in range(0, len(placed), block):
        if start and budget.expired():
            return placed[:0]
        covered += similarities.rows(placed[start : start + block]).sum(axis=0)

    picks = np.empty(quota.picks, np.int64)
    merit, values = (1 - diversity) * scores, np.where(quota.free, np.inf, -np.inf)
    taken, allowance = np.zeros(len(quota.low), np.int64), _ALWAYS_ALLOWED
    for step in range(quota.picks):
        _close_full_groups(quota, taken, values)
        # Gains only shrink, so an item's last value bounds its present one.
        stale = (-values).argsort()[: np.count_nonzero(values > -np.inf)]
        best_value = -np.inf
        while len(stale) and values[stale[0]] >= best_value:
            items, stale = stale[:block], stale[block:]
            allowance -= len(items) * len(scores)
            if allowance < 0 and budget.expired():
                return picks[:step]
            values[items] = fresh = merit[items] + diversity * _gains(
                similarities.rows(items), covered
            )
            best_value = max(best_value, fresh.max())
        picks[step] = best = values.argmax()
        covered += similarities.rows(picks[step : step + 1])[0]
        values[best] = -np.inf
        taken[quota.group[best]] += 1
    return picks


class _Similarities:
    """Cosines clipped to [0, 1], up to `block` rows at a time."""

    def __init__(self, directions: Directions) -> None:
        dense, sparse, scales = directions
        count, values = len(scales), sparse.values
        self._scales = scales.astype(np.float32)
        self._vectors = as_scipy(sparse) if len(values) else dense
        self._transposed = csr_array(self._vectors.T) if len(values) else dense.T
        self._kept = np.empty((count, count), np.float32) if count <= _MOST_KEPT else None
        self._known, self._unknown = np.zeros(count, np.bool_), count
        self.block = max(1, _BLOCK_WORK // (dense.size + _SPARSE_COST * (len(values) + 2 * count)))

    def rows(self, items: Indices) -> Floats32:
        if self._kept is None:
            return self._compute(items)
        if self._unknown and len(new := items[~self._known[items]]):
            self._kept[new], self._known[new] = self._compute(new), True
            self._unknown -= len(new)
        return self._kept.take(items, axis=0)

    def _compute(self, items: Indices) -> Floats32:
        products = self._vectors[items] @ self._transposed
        if not isinstance(products, np.ndarray):
            products = products.toarray().astype(np.float32, order="C")
        cosines: Floats32 = products * self._scales
        cosines *= self._scales[items, None]
        return cosines.clip(0, 1, out=cosines)


@kernel
def _gains(rows: Floats32, covered: Floats32) -> Floats:
    gains = np.empty(len(rows))
    for row in range(len(rows)):
        gain = np.float32(0)
        for item in range(len(covered)):
            gain += np.sqrt(covered[item] + rows[row, item]) - np.sqrt(covered[item])
        gains[row] = gain
    return gains


@kernel
def _close_full_groups(quota: Quota, taken: Indices, values: Floats) -> None:
    spare = spare_picks(quota, taken)
    for item in range(len(values)):
        if not admits(quota, taken, spare, quota.group[item]):
            values[item] = -np.inf
