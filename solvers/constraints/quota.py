"""Group limits as kernels see them.

The sets of `picks` free items that meet the limits are the bases of a matroid. So a greedy pass
maximises any linear function over them, and single swaps connect them all.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf


class Quota(NamedTuple):
    """What is left to choose once pinned and shown items are set aside. Always satisfiable."""

    picks: int
    free: Flags
    # Items that no limit binds share group 0. `low` and `high` count picks, not pinned items.
    group: Indices
    low: Indices
    high: Indices


@leaf
def spare_picks(quota: Quota, taken: Indices) -> int:
    """How many picks no group's minimum has a claim on, with `taken` items in each group."""
    spare = quota.picks
    for group in range(len(taken)):
        spare -= max(taken[group], quota.low[group])
    return spare


@leaf
def admits(quota: Quota, taken: Indices, spare: int, group: int) -> bool:
    """Whether one more item of `group` leaves a way to finish the page."""
    count = taken[group]
    return bool(count < quota.low[group] or (spare > 0 and count < quota.high[group]))


@leaf
def allows_swap(quota: Quota, taken: Indices, leaving: int, entering: int) -> bool:
    """Whether a full page may trade an item of group `leaving` for one of group `entering`."""
    return bool(
        leaving == entering
        or (taken[leaving] > quota.low[leaving] and taken[entering] < quota.high[entering])
    )


@kernel
def first_admitted(quota: Quota, preference: Indices) -> Indices:
    """Walk items in order of `preference` and take each that fits; short if the order runs out."""
    chosen = np.empty(quota.picks, np.int64)
    taken = np.zeros(len(quota.low), np.int64)
    spare = spare_picks(quota, taken)
    count = 0
    for item in preference:
        if count == quota.picks:
            break
        group = quota.group[item]
        if quota.free[item] and admits(quota, taken, spare, group):
            spare -= taken[group] >= quota.low[group]
            taken[group] += 1
            chosen[count] = item
            count += 1
    return chosen[:count]


@kernel
def heaviest(quota: Quota, weights: Floats) -> Indices:
    """The page of greatest total weight, heaviest first; ties go to the lowest index."""
    # A heap yields the few items needed in linear time, where a sort would order them all.
    heap = np.empty(len(weights), np.int64)
    size = 0
    for item in range(len(weights)):
        if quota.free[item]:
            heap[size] = item
            size += 1
    for root in range(size // 2 - 1, -1, -1):
        _sift_down(heap, size, root, weights)

    chosen = np.empty(quota.picks, np.int64)
    taken = np.zeros(len(quota.low), np.int64)
    spare = spare_picks(quota, taken)
    count = 0
    while count < quota.picks and size > 0:
        item = heap[0]
        size -= 1
        heap[0] = heap[size]
        _sift_down(heap, size, np.int64(0), weights)
        group = quota.group[item]
        if admits(quota, taken, spare, group):
            spare -= taken[group] >= quota.low[group]
            taken[group] += 1
            chosen[count] = item
            count += 1
    return chosen[:count]


@leaf
def _sift_down(heap: Indices, size: int, root: int | np.int64, weights: Floats) -> None:
    item = heap[root]
    while 2 * root + 1 < size:
        child = 2 * root + 1
        first = heap[child]
        if child + 1 < size:
            second = heap[child + 1]
            if weights[second] > weights[first] or (
                weights[second] == weights[first] and second < first
            ):
                child, first = child + 1, second
        if weights[item] > weights[first] or (weights[item] == weights[first] and item < first):
            break
        heap[root] = first
        root = child
    heap[root] = item
