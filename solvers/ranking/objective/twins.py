"""Interchangeable items: those of one group with the same topics."""

import numpy as np

from solvers.constraints.quota import Quota
from solvers.kernels.arrays import Flags, Indices
from solvers.kernels.compiled import kernel
from solvers.ranking.objective.instance import Instance


def is_needed(
    member_starts: Indices, members: Indices, need: Indices, group: Indices, quota: Quota
) -> Flags:
    """Items that hold an optimal ranking. They come most relevant first.

    Twins are best placed in that order, so one that follows as many twins as its topics need covers
    nothing. If it also follows a full share of its group, one of those is unused and as good.
    """
    labels = _split_by_topics(member_starts, members, group.copy(), len(quota.low))
    most_needed = np.zeros(len(group), np.int64)
    np.maximum.at(most_needed, members, need.repeat(np.diff(member_starts)))
    share = np.minimum(quota.high[group], quota.picks)
    needed: Flags = (_earlier_alike(labels) < most_needed) | (_earlier_alike(group) < share)
    return needed


def twin_labels(instance: Instance) -> Indices:
    """Equal for twins that are also equally relevant."""
    relevance, groups = instance.relevance, len(instance.quota.low)
    tier = np.searchsorted(-relevance, -relevance)
    alike = np.unique(tier * groups + instance.quota.group, return_inverse=True)[1]
    return _split_by_topics(instance.member_starts, instance.members, alike, len(alike))


def _earlier_alike(labels: Indices) -> Indices:
    order = labels.argsort(kind="stable")
    counts = np.empty(len(labels), np.int64)
    counts[order] = np.arange(len(labels)) - labels[order].searchsorted(labels[order])
    return counts


@kernel
def _split_by_topics(
    member_starts: Indices, members: Indices, labels: Indices, unused: int
) -> Indices:
    """Relabel the members of each topic in turn, with labels from `unused` up."""
    renamed = np.zeros(unused + len(members), np.int64)
    for topic in range(len(member_starts) - 1):
        first_new = unused
        for at in range(member_starts[topic], member_starts[topic + 1]):
            label = labels[members[at]]
            if renamed[label] < first_new:
                renamed[label] = unused
                unused += 1
            labels[members[at]] = renamed[label]
    return labels
