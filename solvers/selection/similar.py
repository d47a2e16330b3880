"""For each item of a page, the items that were left off because it stands for them."""

import numpy as np

from solvers.distances.pairwise import Distances
from solvers.kernels.arrays import Indices
from solvers.pool import Pool

MOST_SIMILAR = 100
# An item stands for those within this share of its mean distance to the rest of the pool.
_NEAR = 2 / 3
# Two copies' distances to an item may round differently, and the earlier copy should keep it.
_CLEARLY_NEARER = 1 - 1e-4


def similar_items(
    pool: Pool, distances: Distances, page: Indices, most: int
) -> tuple[Indices, ...]:
    """Each item that is left goes to the nearest that stands for it, shown ones included."""
    constraints, blank = pool.constraints, distances.table.blank
    nearest, owner = np.full(len(pool), np.inf), np.full(len(pool), -1)
    others = max(np.count_nonzero(~blank) - 1, 1)
    placed = np.concatenate((page, constraints.shown))
    apart = constraints.limits.apart
    for place, row in enumerate(distances.each_row(placed, apart) if most else ()):
        if not blank[placed[place]]:
            is_near = row <= _NEAR * row.sum() / others
            is_near |= row < apart
            is_won = is_near & (row < _CLEARLY_NEARER * nearest)
            nearest[is_won], owner[is_won] = row[is_won], place
    owner[blank] = owner[page] = owner[constraints.shown] = -1
    for rule in constraints.rules:
        if rule.argument == "min_score":
            owner[rule.items] = -1
    left = pool.relevance.order[owner[pool.relevance.order] >= 0]
    left = left[nearest[left].argsort(kind="stable")]
    return tuple(left[owner[left] == place][:most] for place in range(len(page)))
