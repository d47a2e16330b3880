"""The items that a pool's shape is judged from: all of them, or a part of a large pool."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Indices
from solvers.distances.geometry import Geometry

WHOLE_UP_TO = 1000
SMALLEST = 256


class Panel(NamedTuple):
    members: Indices
    # From each member to every item.
    distances: Floats
    # For every item, its mean distance to the members; and the mean of that over the members.
    means: Floats
    mean: float


def survey(geometry: Geometry, order: Indices) -> Panel:
    """A large pool's panel is half the first in `order`, half spread evenly over the rest."""
    blank, count = geometry.table.blank, len(geometry)
    if count <= WHOLE_UP_TO:
        members = np.arange(count)
    else:
        members = order[~blank[order]]
        size = max(SMALLEST, WHOLE_UP_TO**2 // count)
        if len(members) > size:
            head = size // 2
            spread = head + np.arange(size - head) * (len(members) - head) // (size - head)
            members = np.concatenate((members[:head], members[spread]))
        members = np.sort(members)
    distances = geometry.load(members)
    described = len(members) - np.count_nonzero(blank[members])
    means = distances.sum(axis=0) / described
    return Panel(members, distances, means, float(means[members].sum() / described))
