"""The items that a pool's shape is judged from: all of them, or a part of a large pool."""

from typing import NamedTuple

import numpy as np

from solvers.distances.pairwise import Distances
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel

WHOLE_UP_TO = 512
_SMALLEST = 128
# Copies are found through the panel, so its better half has to reach past the page's end.
_PER_PLACE, _LARGEST = 3, 800


class Panel(NamedTuple):
    members: Indices
    # From each member to every item.
    distances: Floats
    # For every item, its mean distance to the other members; and the mean of that over members.
    means: Floats
    mean: float


def survey(distances: Distances, order: Indices, depth: int) -> Panel:
    """For a page that ends at position `depth`, among items that are best first in `order`."""
    blank, count = distances.table.blank, len(distances)
    size = max(_SMALLEST, WHOLE_UP_TO**2 // count, min(_PER_PLACE * depth, _LARGEST))
    members = np.arange(count) if count <= size else _part_of(order[~blank[order]], size)
    rows = distances.load(members)
    return Panel(members, rows, *_means(members, rows, blank))


@kernel
def _means(members: Indices, distances: Floats, blank: Flags) -> tuple[Floats, float]:
    totals, described = np.zeros(len(blank)), 0
    for slot in range(len(members)):
        described += not blank[members[slot]]
        for item in range(len(blank)):
            totals[item] += distances[slot, item]
    means, mean = totals / described, 0.0
    for member in members:
        means[member] = totals[member] / max(described - 1, 1)
        mean += means[member]
    return means, mean / described


def _part_of(order: Indices, size: int) -> Indices:
    """Half from the head of `order`, and half spread evenly over the rest."""
    if len(order) > size:
        head = size // 2
        spread = head + np.arange(size - head) * (len(order) - head) // (size - head)
        order = np.concatenate((order[:head], order[spread]))
    return np.sort(order)
