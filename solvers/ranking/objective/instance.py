"""A ranking problem as kernels see it: what is left once shown and pinned items are placed."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.quota import Quota
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel


class Instance(NamedTuple):
    """Items are numbered in the order that breaks ties, so `relevance` never rises.

    Positions count from 0. The *level* of a set of items is its relevance plus the weight of the
    topics that it covers. A ranking's value is `base`, plus the level of the items up to each
    position times the fall in discount after that position.
    """

    # Item i has the topics `topics[starts[i]:starts[i + 1]]`.
    starts: Indices
    topics: Indices
    # Topic s has the items `members[member_starts[s]:member_starts[s + 1]]`, in rising order.
    member_starts: Indices
    members: Indices
    # Only topics that can still be covered and are worth something, the neediest first.
    weight: Floats
    need: Indices
    relevance: Floats
    # One entry per position, then a 0 for items that are left out.
    discount: Floats
    quota: Quota
    # The value of the pinned items.
    base: float


def discounts(count: int) -> Floats:
    """1 / log2(t + 1) for t from 1 to `count`."""
    logarithms: Floats = np.log2(np.arange(2.0, count + 2.0))
    return 1 / logarithms


@kernel
def transpose(
    starts: Indices, entries: Indices, rows: Indices, renumbered: Indices, columns: int
) -> tuple[Indices, Indices]:
    """List by column the given `rows` of a sparse table. Columns renumbered to -1 are dropped."""
    column_starts = np.zeros(columns + 2, np.int64)
    for row in rows:
        for at in range(starts[row], starts[row + 1]):
            if renumbered[entries[at]] >= 0:
                column_starts[renumbered[entries[at]] + 2] += 1
    for column in range(columns):
        column_starts[column + 2] += column_starts[column + 1]
    listed = np.empty(column_starts[columns + 1], np.int64)
    for number in range(len(rows)):
        for at in range(starts[rows[number]], starts[rows[number] + 1]):
            column = renumbered[entries[at]]
            if column >= 0:
                listed[column_starts[column + 1]] = number
                column_starts[column + 1] += 1
    return column_starts[: columns + 1], listed
