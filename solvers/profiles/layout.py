"""How a pool's items lie among each other, with each crowd of near copies counted once."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.compiled import kernel, leaf

# Items stop being near copies between these shares of the distance between unrelated ones.
_COPY_UP_TO, _DISTINCT_FROM = 0.18, 0.28
# The first distinct items are part of the reference however far down a flood has pushed them.
_ALWAYS_COUNTED = 12
_FLOOD_FROM = 3


class Layout(NamedTuple):
    # The items whose distances to all the others are known, ascending.
    sample: Indices
    # A row for each of those, in units of the mean distance.
    rows: Floats32
    # Whether an item has anything to compare.
    described: Flags
    # Each item's mean distance to the others.
    means: Floats32
    # The number of its near copies, itself included.
    crowds: Floats
    # From 0 to 1: how far it is a near copy of a better scored item.
    copied: Floats32
    # What it counts for in the pool's statistics: one over that, or 0 outside the reference.
    counts: Floats
    # From 1, in the order of the scores. A near copy of a better item takes up no rank.
    ranks: Floats
    # What the rows were multiplied by; and the distance from which items are no near copies.
    scale: float
    distinct_from: float

    @property
    def copy_up_to(self) -> float:
        return self.distinct_from * _COPY_UP_TO / _DISTINCT_FROM


@kernel
def measure_layout(
    sample: Indices,
    rows: Floats32,
    described: Flags,
    order: Indices,
    is_distinct: Flags,
    eligible: int,
    reference: int,
) -> Layout:
    """Scales `rows` in place.

    Statistics come from the first `reference` items of `order`, and from none past `eligible`.
    Items that are not `is_distinct` take up no rank, and count for nothing.
    """
    count = len(order)
    places = np.empty(count, np.int32)
    for place in range(count):
        places[order[place]] = place
    is_counted = np.zeros(count, np.bool_)
    for item in order[:reference]:
        is_counted[item] = is_distinct[item]
    unrelated = _unrelated(sample, rows, described, is_counted, order[:eligible])
    distinct_from = np.float32(_DISTINCT_FROM * unrelated)

    copies, copied = np.zeros(count, np.float32), np.zeros(count, np.float32)
    for slot in range(len(sample)):
        member = sample[slot]
        for item in range(count):
            copy = sameness(rows[slot, item], distinct_from) * np.float32(item != member)
            copies[item] += copy
            copied[item] = max(copied[item], copy if places[member] < places[item] else copy * 0)
    crowds, counts, ranks, rank = np.ones(count), np.zeros(count), np.empty(count), 0.0
    for place in range(count):
        item = order[place]
        crowds[item] += copies[item] * described[item]
        copied[item] = min(copied[item] * described[item] * flood_factor(crowds[item]), 1.0)
        rank += is_distinct[item] * (1 - copied[item])
        ranks[item] = max(rank, 1.0)
        if is_distinct[item] and place < eligible and (is_counted[item] or rank <= _ALWAYS_COUNTED):
            counts[item] = 1 / crowds[item]

    means, mean = _mean_distances(sample, rows, counts)
    scale = np.float32(1 / mean if mean > 1e-30 else 1.0)
    for slot in range(len(sample)):
        for item in range(count):
            rows[slot, item] *= scale
    for item in range(count):
        means[item] = means[item] * scale if described[item] else 1.0
    return Layout(
        sample,
        rows,
        described,
        means,
        crowds,
        copied,
        counts,
        ranks,
        float(scale),
        float(distinct_from * scale),
    )


@leaf
def sameness(distance: np.float32, distinct_from: np.float32) -> np.float32:
    """From 1 for a near copy to 0."""
    slope = np.float32(_DISTINCT_FROM / (_DISTINCT_FROM - _COPY_UP_TO)) / distinct_from
    return min(max((distinct_from - distance) * slope, np.float32(0)), np.float32(1))


@leaf
def flood_factor(crowd: float) -> float:
    """In a large crowd, items that are only partly near copies count as whole ones."""
    return max(crowd / _FLOOD_FROM, 1.0)


@kernel
def _unrelated(
    sample: Indices, rows: Floats32, described: Flags, is_counted: Flags, items: Indices
) -> float:
    """A flood pulls down the mean distance, but not that of the remotest items.

    The remotest of all may be a stray, so this is the second. Items past the reference count only
    where they show it to be a flood.
    """
    means, _ = _mean_distances(sample, rows, is_counted.astype(np.float64))
    remotest = np.zeros((2, 2))
    for item in items:
        for scope in range(1 + is_counted[item] if described[item] else 0):
            remotest[scope, 1] = max(remotest[scope, 1], min(remotest[scope, 0], means[item]))
            remotest[scope, 0] = max(remotest[scope, 0], means[item])
    of_all, of_reference = remotest[0, 1], remotest[1, 1]
    return float(max(of_all if of_all > 2 * of_reference else of_reference, 1e-30))


@kernel
def _mean_distances(sample: Indices, rows: Floats32, counts: Floats) -> tuple[Floats32, float]:
    """Each item's mean distance to the other sampled ones, weighted by `counts`; and their mean."""
    means, own, total = np.zeros(len(counts), np.float32), np.zeros(len(counts)), 0.0
    for slot in range(len(sample)):
        own[sample[slot]] = weight = np.float32(counts[sample[slot]])
        total += float(weight)
        for item in range(len(counts)):
            means[item] += weight * rows[slot, item]
    mean = 0.0
    for item in range(len(counts)):
        means[item] /= max(total - own[item], 1e-9)
        mean += own[item] * means[item]
    return means, mean / max(total, 1e-9)
