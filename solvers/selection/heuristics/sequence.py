"""Picks one item after another under a criterion.

Novelty never rises, so an item that already trails the best of this round need not be compared
with the remaining picks. Most items are compared with few picks, or none.
"""

import math

import numpy as np

from solvers.constraints.quota import Quota, admits, spare_picks
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.selection.heuristics.criteria import (
    DPP,
    IN_SPAN,
    MMR,
    MSD,
    SSD,
    Criterion,
    criterion_value,
)
from solvers.selection.heuristics.directions import Directions, cosine

_COMPARISONS_A_POLL = 64
# Comparisons that are never cut short, so that a late start changes no ordinary page: those of
# 20 picks from 10,000 items, which any first answer makes too.
_ALWAYS_ALLOWED, _ALLOWED_PICKS = 200_000, 20
# In a smaller pool of long vectors, no more of them than read this many numbers.
_ALLOWED_NUMBERS, _SPARSE_COST = 100_000_000, 30


@kernel
def extend(
    sequence: Indices,
    criterion: Criterion,
    directions: Directions,
    by_score: Indices,
    quota: Quota,
    alarm: Alarm,
) -> int:
    """Fill the last `quota.picks` places of `sequence`; returns how many were filled in time."""
    kind, merit, diversity, fresh, window = criterion
    count, placed, scales = len(merit), len(sequence) - quota.picks, directions.scales
    free, group = quota.free, quota.group
    novelty, compared = np.empty(count), np.zeros(count, np.int64)
    for item in range(count):
        novelty[item] = fresh
    # Row i is item i in the orthonormal basis of the picks: a Cholesky factor, filled on demand.
    factor = np.empty((count, len(sequence) if kind >= DPP else 0))
    taken = np.zeros(len(quota.low), np.int64)
    width = directions.dense.shape[1] + _SPARSE_COST * len(directions.sparse.values) // count
    allowance = min(_ALWAYS_ALLOWED, max(_ALLOWED_PICKS * count, _ALLOWED_NUMBERS // (width + 1)))

    for step in range(len(sequence)):
        best, best_value, spare = -1, -math.inf, spare_picks(quota, taken)
        for position in range(1 if step < placed else count):
            item = sequence[step] if step < placed else by_score[position]
            if criterion_value(kind, diversity, merit[item], fresh) < best_value:
                break
            if step >= placed and (compared[item] > step or not free[item]):
                continue
            if step >= placed and len(taken) > 1 and not admits(quota, taken, spare, group[item]):
                continue
            value = criterion_value(
                kind, diversity, merit[item], fresh if window else novelty[item]
            )
            while compared[item] < step and value >= best_value:
                allowance -= 1
                if allowance < 0 and allowance % _COMPARISONS_A_POLL == 0 and has_expired(alarm):
                    return max(step - placed, 0)
                pick = sequence[compared[item]]
                similarity = cosine(directions, item, pick) if scales[item] else 1.0
                if kind == MSD:
                    novelty[item] -= 1 + similarity if scales[pick] else 2.0
                elif kind == MMR:
                    if scales[pick] or not scales[item]:
                        novelty[item] = min(novelty[item], -similarity)
                elif scales[item]:
                    product = similarity + (kind == SSD)
                    _project(factor, novelty, item, pick, compared[item], product, window)
                else:
                    novelty[item] = 0.0
                compared[item] += 1
                # A pick that leaves the window gives novelty back, so there is no stopping early.
                if window == 0 or compared[item] == step:
                    value = criterion_value(kind, diversity, merit[item], novelty[item])
            if best < 0 or value > best_value or (value == best_value and item < best):
                best, best_value = item, value
            if step == 0 and kind != DPP:
                break
        sequence[step] = best
        # Past every step, which marks the item as picked.
        compared[best] = len(sequence)
        if not scales[best]:
            novelty[best] = 0.0
        taken[group[best]] += step >= placed
    return quota.picks


@leaf
def _project(
    factor: Floats, novelty: Floats, item: int, pick: int, column: int, product: float, window: int
) -> None:
    """One Gram-Schmidt step: take from `item` its part along what `pick` added to the span."""
    oldest = max(column - window, 0) if window else 0
    along = 0.0
    if novelty[pick] > IN_SPAN:
        for earlier in range(oldest, column):
            product -= factor[item, earlier] * factor[pick, earlier]
        along = product / math.sqrt(novelty[pick])
    factor[item, column] = along
    novelty[item] -= along * along
    if 0 < window <= column:
        novelty[item] += factor[item, oldest] * factor[item, oldest]
