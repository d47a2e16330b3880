"""How far two items repeat each other, and what a page is then worth.

Each item keeps a share of its worth whatever else is on the page. The rest is collected once, by
the item on the page that overlaps with it most. docs/objective.md has the formula.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats, Floats32
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries, transposed
from solvers.profiles.layout import Layout, flood_factor, sameness

# A near copy of a better item keeps this share of what another repeat keeps.
_COPY_KEEPS = 0.03


class Overlap(NamedTuple):
    # Items overlap not at all from this share of the mean distance, and fully `fade` nearer.
    reach: float
    fade: float
    # How much the reach grows for items that are far from the rest, and shrinks for central ones.
    local: float
    # The share of its worth that a repeat keeps.
    keep: float
    # However many items are alike, together they count as fewer than this many.
    group: float


@kernel
def overlap_credits(layout: Layout, worth: Floats, overlap: Overlap) -> tuple[Floats, Sparse]:
    """What each item earns by itself, and a row for each with what it gives of each sampled one."""
    sample, count, described = layout.sample, len(worth), layout.described
    starts = np.zeros(len(sample) + 1, np.int64)
    columns = np.empty(len(sample) * count + 1, np.int64)
    values = np.empty(len(columns))
    shares, weights = np.empty(count, np.float32), np.zeros(count, np.float32)
    for member in sample:
        weights[member] = 1 / layout.crowds[member]
    keeps = np.empty(count)
    for item in range(count):
        keeps[item] = overlap.keep * (1 - (1 - _COPY_KEEPS) * layout.copied[item])
    claimed, filled, alone = np.zeros(count, np.float32), 0, 0.0
    for slot in range(len(sample)):
        member = sample[slot]
        _fill_overlaps(layout, layout.rows[slot], member, overlap, shares)
        shares[member], alike = 1.0, np.float32(0)
        for item in range(count):
            alike += shares[item] * weights[item]
            claimed[item] = max(claimed[item], shares[item])
        others = max(float(alike) - 1, 0.0)
        factor = (1 - keeps[member]) * weights[member] / (1 + others / overlap.group)
        alone += weights[member] / (1 + others)
        for item in range(count):
            # No branch, since it would often be mispredicted.
            columns[np.uint64(filled)] = item
            filled += shares[item] > 0
        starts[slot + 1] = filled
        for entry in entries(starts, slot):
            other = np.uint64(columns[entry])
            # An item cannot stand for a better one beyond its own worth.
            values[entry] = factor * shares[other] * min(worth[member], worth[other])
    # An item with nothing to compare is taken to be as much of a repeat as the usual one.
    own, unknown = np.empty(count), alone / weights.sum() if len(sample) else 1.0
    for item in range(count):
        # What no sampled item stands for has only itself.
        unclaimed = 1 - claimed[item] if described[item] else unknown
        own[item] = (
            (keeps[item] + (1 - keeps[item]) * unclaimed) * worth[item] / layout.crowds[item]
        )
    return own, transposed(Sparse(starts, columns[:filled], values[:filled], count))


@kernel
def overlaps(layout: Layout, distances: Floats32, item: int, overlap: Overlap) -> Floats32:
    """From 0 to 1: how far each item repeats `item`, given their distances from it."""
    shares = np.empty(len(distances), np.float32)
    _fill_overlaps(layout, distances, item, overlap, shares)
    return shares


@leaf
def _fill_overlaps(
    layout: Layout, distances: Floats32, item: int, overlap: Overlap, shares: Floats32
) -> None:
    local, slope = np.float32(overlap.local), np.float32(1 / overlap.fade)
    reach = np.float32(overlap.reach + overlap.local * (min(float(layout.means[item]), 2.0) - 2))
    distinct_from = np.float32(layout.distinct_from)
    means, described = layout.means, layout.described
    flood = np.float32(flood_factor(layout.crowds[item]))
    for other in range(len(shares)):
        gap = reach + local * min(means[other], np.float32(2)) - distances[other]
        share = max(gap * slope, flood * sameness(distances[other], distinct_from))
        shares[other] = min(share, np.float32(1)) * np.float32(described[other])
