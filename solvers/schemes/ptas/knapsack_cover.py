"""Separation of the knapsack-cover rows: Σ z(e) over S \\ A ≥ (need - |A|) y, for every A ⊆ S."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.objective.instance import Instance

_TOLERANCE = 1e-6


class Cover(NamedTuple):
    topic: int
    stage: int
    # The set A.
    excluded: Indices


def violated_covers(instance: Instance, placed: Floats, covered: Floats) -> Iterator[Cover]:
    """The most violated row of each topic and stage that has one, given z and y by stage.

    Moving an item into A takes its z from the left side and y from the right. So the worst A holds
    the items with z > y, and its row reads Σ min(z, y) ≥ need × y.
    """
    is_placed = placed.max(axis=1)[instance.members] > 0
    items = instance.members[is_placed]
    topics = np.arange(len(covered)).repeat(np.diff(instance.member_starts))[is_placed]
    supplied = np.zeros(covered.shape)
    np.add.at(supplied, topics, np.minimum(placed[items], covered[topics]))
    for topic, stage in np.argwhere(supplied < instance.need[:, None] * covered - _TOLERANCE):
        members = items[topics.searchsorted(topic) : topics.searchsorted(topic + 1)]
        yield Cover(topic, stage, members[placed[members, stage] > covered[topic, stage]])
