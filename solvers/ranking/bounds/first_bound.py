"""A first bound, from one sort."""

import numpy as np

from solvers.constraints.quota import first_admitted
from solvers.kernels.arrays import Floats
from solvers.ranking.objective.instance import Instance


def _item_worths(instance: Instance) -> Floats:
    """Each item's relevance, plus weight / need for each of its topics."""
    shares = (instance.weight / instance.need).repeat(np.diff(instance.member_starts))
    return np.bincount(instance.members, shares, len(instance.relevance)) + instance.relevance


def _level_ceilings(instance: Instance) -> Floats:
    """For each position, a level that no ranking exceeds there.

    It is the lesser of two sums: the best worths, as if no two items shared a topic; and the best
    relevance with every topic whose need fits. Group limits form a matroid, so one greedy pass
    finds the best sum for every length at once.
    """
    quota = instance.quota
    worths = _item_worths(instance)
    unshared = worths[first_admitted(quota, np.argsort(-worths))]
    relevance = instance.relevance[first_admitted(quota, np.arange(len(worths)))]
    covered = np.bincount(instance.need - 1, instance.weight, quota.picks)
    ceilings: Floats = np.minimum(unshared.cumsum(), (relevance + covered).cumsum())
    return ceilings


def first_bound(instance: Instance) -> float:
    return instance.base - float(_level_ceilings(instance) @ np.diff(instance.discount))
