"""Which variables the first-order method moves, and how far.

Each size is one over the sum along its row or column of the LP (Pock and Chambolle). Items far from
earning a place sit out, so the sums stay small, and the steps long, however many items there are.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.bounds.iterate import Iterate
from solvers.ranking.bounds.stages import Stages
from solvers.ranking.objective.instance import Instance


class StepSizes(NamedTuple):
    # The items that move, and the first stage at which each item does.
    items: Indices
    entry: Indices
    # The size of multiplier that each topic can be expected to need.
    topic_scale: Floats
    placed: Floats
    covered: Floats
    carry: Floats
    offer: Floats
    rent: Floats
    group_rent: Floats


def choose_entries(
    instance: Instance, iterate: Iterate, entry: Indices, promise: Floats
) -> Indices:
    """Add to `entry` the items in use; of those that sat out, let only the most promising in."""
    count = len(iterate.multipliers.rent)
    in_use = (iterate.point.placed > 0).sum(axis=1) * instance.quota.free
    np.minimum(entry, count - in_use, out=entry)
    newcomers = np.flatnonzero((entry < count) & ~iterate.moving)
    if len(newcomers) > (room := instance.quota.picks + 16):
        entry[newcomers[np.argpartition(-promise[newcomers], room)[room:]]] = count
    iterate.moving[:] = entry < count
    return entry


def step_sizes(instance: Instance, stages: Stages, entry: Indices) -> StepSizes:
    count, mass, quota = len(stages.mass), stages.mass, instance.quota
    items = np.flatnonzero(entry < count)
    need = np.maximum(instance.need, 1)
    scale = np.maximum(instance.weight / need, 1e-9)
    rows = np.minimum(need, 2)

    topic_sizes = instance.member_starts[1:] - instance.member_starts[:-1]
    cells = (np.arange(len(need)) * (count + 1)).repeat(topic_sizes) + entry[instance.members]
    entering = np.bincount(cells, minlength=len(need) * (count + 1)).reshape(-1, count + 1)
    members = entering[:, :count].cumsum(axis=1)
    stakes = (scale * rows * (instance.need > 0)).repeat(topic_sizes)
    stake = np.bincount(instance.members, stakes, len(entry))
    worth = stake[items] + instance.relevance[items] - instance.relevance[-1]
    place_scale = max(0.25 * worth.sum() / max(len(items), 1), 1e-9)

    crowd = np.bincount(entry, minlength=count)[:count].cumsum()
    group_crowd = np.bincount(quota.group[items], minlength=len(quota.low))
    return StepSizes(
        items,
        entry,
        scale,
        placed=1 / (stake + 4 * place_scale),
        covered=1 / (scale[:, None] * (need[:, None] + (rows[:, None] - 1) * members)),
        carry=0.75 * place_scale * np.minimum(mass[:-1], mass[1:]),
        offer=scale[:, None] / (need[:, None] + rows[:, None] * members),
        rent=place_scale / np.maximum(crowd, 1),
        group_rent=1.5 * place_scale * mass[-1] / np.maximum(group_crowd, 1),
    )
