"""Distances as kernels read them: a row at a time, computed on first use and then kept."""

from typing import NamedTuple

import numpy as np

from solvers.distances.float32 import distance_up_to
from solvers.distances.vectors import MANHATTAN, vector_distance
from solvers.kernels.arrays import Flags, Floats, Floats32, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, empty_sparse, entries

# These follow the kinds of `vectors`.
TEXT, JACCARD, WEIGHTED_JACCARD, SUPPLIED, COSINE32 = range(MANHATTAN + 1, MANHATTAN + 6)
OVERLAPS = (TEXT, JACCARD, WEIGHTED_JACCARD)


class Table(NamedTuple):
    kind: int
    # Items with nothing to measure. They are at distance 0 from everything.
    blank: Flags
    rows: Floats
    # Where in `rows` each item is, or -1; and the reverse, followed by the next slot to reuse.
    slots: Indices
    owners: Indices
    # Each kind has one of these three sources. Floats32 come with one over each one's length.
    vectors: Floats = np.empty((0, 0))
    vectors32: Floats32 = np.empty((0, 0), np.float32)
    scales: Floats = np.empty(0)
    # Each item's words or topics, and the items that hold each of those.
    features: Sparse = empty_sparse(0)
    holders: Sparse = empty_sparse(0)


@kernel
def row(table: Table, item: int) -> Floats:
    """The distances from `item` to every item. The next call may overwrite them."""
    distances: Floats = table.rows[slot_of(table, item)]
    return distances


@leaf
def slot_of(table: Table, item: int, horizon: float = np.inf) -> int:
    """Where `row` is in the table's rows.

    Rows of vectors32 serve only to find duplicates, so past `horizon` they may fall short.
    """
    slot: int = table.slots[item]
    if slot < 0:
        slot = table.owners[-1]
        table.owners[-1] = (slot + 1) % len(table.rows)
        if table.owners[slot] >= 0:
            table.slots[table.owners[slot]] = -1
        table.owners[slot], table.slots[item] = item, slot
        if table.kind <= MANHATTAN:
            for other in range(len(table.blank)):
                table.rows[slot, other] = (
                    0.0
                    if table.blank[item] or table.blank[other]
                    else vector_distance(table.kind, table.vectors, item, other)
                )
        elif table.kind == COSINE32:
            vectors32, scales = table.vectors32, table.scales
            for other in range(len(table.blank)):
                table.rows[slot, other] = distance_up_to(vectors32, scales, item, other, horizon)
        else:
            _overlap_row(table.kind, table.features, table.holders, item, table.rows[slot])
    return slot


@kernel
def keep_only(items: Indices, slots: Indices, owners: Indices) -> None:
    """Give `items` the first rows of a table, and empty the others."""
    capacity = len(owners) - 1
    for item in range(len(slots)):
        slots[item] = -1
    for slot in range(capacity):
        owners[slot] = items[slot] if slot < len(items) else -1
    for slot in range(len(items)):
        slots[items[slot]] = slot
    owners[capacity] = len(items) if len(items) < capacity else 0


@leaf
def add_row(table: Table, item: int, factor: float, totals: Floats) -> None:
    distances = table.rows[slot_of(table, item)]
    for other in range(len(totals)):
        totals[other] += factor * distances[other]


@kernel
def overlap_rows(
    kind: int, features: Sparse, holders: Sparse, items: Indices, rows: Floats
) -> None:
    for slot in range(len(items)):
        _overlap_row(kind, features, holders, items[slot], rows[slot])


@kernel
def most_shared(features: Sparse, holders: Sparse) -> int:
    """The most entries of `holders` that any item's row reads."""
    most = 0
    for item in range(len(features.starts) - 1):
        shared = 0
        for entry in entries(features.starts, item):
            shared += len(entries(holders.starts, features.columns[entry]))
        most = max(most, shared)
    return most


@leaf
def _overlap_row(kind: int, features: Sparse, holders: Sparse, item: int, out: Floats) -> None:
    """Weighted Jaccard is 1 - Σ min / Σ max of the strengths: Jaccard's own where all are 1."""
    starts, is_weighted = features.starts, kind == WEIGHTED_JACCARD
    for other in range(len(out)):
        out[other] = 0.0
    size = _size(features, item, is_weighted)
    if size == 0:
        return
    for entry in entries(starts, item):
        value = features.values[entry]
        for held in entries(holders.starts, features.columns[entry]):
            theirs = holders.values[held]
            shared = min(value, theirs) if is_weighted else value * theirs
            out[np.uint64(holders.columns[held])] += shared
    for other in range(len(out)):
        shared, other_size = out[other], _size(features, other, is_weighted)
        distance = 1 - (shared if kind == TEXT else shared / (size + other_size - shared))
        # Equal texts differ by the rounding of their lengths.
        out[other] = distance if other_size > 0 and distance > 1e-13 else 0.0


@leaf
def _size(features: Sparse, item: int, is_weighted: bool) -> float:
    if not is_weighted:
        return float(features.starts[item + 1] - features.starts[item])
    size = 0.0
    for entry in entries(features.starts, item):
        size += features.values[entry]
    return size
