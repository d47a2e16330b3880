"""Subsets, best first.

A family of sets is a matrix with one set a row; short rows are padded with `NO_ITEM`.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import comb

import numpy as np

from solvers.core.scheme_report import COUNTABLE
from solvers.kernels.arrays import Indices
from solvers.kernels.compiled import kernel

NO_ITEM = -1
EMPTY: Indices = np.empty(0, np.int64)


def members(sets: Indices) -> Indices:
    """The items of one padded set, or of several disjoint ones."""
    items: Indices = sets[sets != NO_ITEM]
    return items


def subset_count(count: int, size: int) -> int:
    """Exact up to `COUNTABLE`, and above it otherwise."""
    return 2 * COUNTABLE if min(size, count - size) > COUNTABLE.bit_length() else comb(count, size)


def subset_batches(count: int, size: int, limit: int, batch: int) -> Iterator[Indices]:
    """Up to `limit` subsets of range(count): all those of the first j before any that holds j."""
    upcoming = np.arange(size)
    total = min(limit, subset_count(count, size))
    for start in range(0, total, batch):
        sets = np.empty((min(batch, total - start), size), np.int64)
        _continue_colex(upcoming, sets)
        yield sets


# Every guess asks for the same two families, one for each length of part.
@lru_cache(maxsize=4)
def first_subsets(count: int, sizes: tuple[int, ...], limit: int) -> Indices:
    """The first subsets of each size, in turn, `limit` in all (or one of each size)."""
    share = max(1, limit // len(sizes))
    families = [sets for size in sizes for sets in subset_batches(count, size, share, share)]
    padded = np.full((max(map(len, families)), len(families), max(sizes)), NO_ITEM)
    for column, sets in enumerate(families):
        padded[: len(sets), column, : sets.shape[1]] = sets
    rows = padded.reshape(-1, max(sizes))
    held: Indices = rows[rows[:, 0] != NO_ITEM]
    return held


@kernel
def _continue_colex(upcoming: Indices, sets: Indices) -> None:
    size = len(upcoming)
    for row in range(len(sets)):
        for slot in range(size):
            sets[row, slot] = upcoming[slot]
        slot = 0
        while slot + 1 < size and upcoming[slot] + 1 == upcoming[slot + 1]:
            upcoming[slot] = slot
            slot += 1
        upcoming[slot] += 1
