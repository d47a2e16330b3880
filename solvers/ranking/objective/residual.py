"""What is left to solve once a prefix is fixed."""

import numpy as np

from solvers.constraints.quota import Quota
from solvers.kernels.arrays import Indices
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.value import value_of


def residual(instance: Instance, prefix: Indices) -> Instance:
    """Items and topics keep their numbers. Each need falls by what the prefix covers.

    A topic is open while its need is positive; one that can no longer be reached gets -1.
    """
    quota, left = instance.quota, instance.quota.picks - len(prefix)
    free, need = quota.free.copy(), instance.need.copy()
    free[prefix] = False
    for item in prefix.tolist():
        need[topics_of(instance, item)] -= 1
    need[need > left] = -1
    taken = np.bincount(quota.group[prefix], minlength=len(quota.low))
    return instance._replace(
        need=need,
        discount=instance.discount[len(prefix) :],
        quota=Quota(left, free, quota.group, np.maximum(quota.low - taken, 0), quota.high - taken),
        base=value_of(instance, prefix),
    )


def topics_of(instance: Instance, item: int) -> Indices:
    return instance.topics[instance.starts[item] : instance.starts[item + 1]]
