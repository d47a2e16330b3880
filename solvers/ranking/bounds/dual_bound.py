"""The Lagrangian bound: any multipliers at all prove one, so no solver's tolerance can spoil it.

A topic pays each of its items `offer - rebate`. If the topic is covered it has paid at least
need × offer less all its rebates, so it keeps at most its weight less that. Places in the ranking
and in groups are rented out. Each item then picks the stage to enter at that earns it most, and
everyone's earnings add up to at least the value of any ranking.
"""

from typing import NamedTuple

import numpy as np

from solvers.constraints.quota import admits, spare_picks
from solvers.core.rounding import EPSILON
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.ranking.bounds.stages import Stages
from solvers.ranking.objective.instance import Instance

# An item's earnings are a sum over its topics and the stages.
_ROUNDED = 64 * EPSILON


class Prices(NamedTuple):
    """The last axis is the stage, and values are per unit of its mass, but for `group_rent`."""

    offer: Floats
    # One row for each entry of `Instance.topics`. Read only where the topic needs several items.
    rebate: Floats
    rent: Floats
    group_rent: Floats


def no_prices(instance: Instance, stages: int) -> Prices:
    entries = len(instance.topics) if instance.need.max(initial=0) > 1 else 0
    return Prices(
        np.zeros((len(instance.need), stages)),
        np.zeros((entries, stages)),
        np.zeros(stages),
        np.zeros(len(instance.quota.low)),
    )


def cells_per_stage(instance: Instance) -> int:
    """A cell is one item, topic or membership at one stage."""
    return len(instance.relevance) + len(instance.need) + len(instance.topics)


def pass_seconds(cells: int) -> float:
    """A generous estimate for one uninterruptible pass over multipliers."""
    return 6e-9 * cells


@kernel
def bounds_by_first_item(
    instance: Instance, stages: Stages, multipliers: Prices, margin: float, entry: Indices
) -> Floats:
    """For each item, a bound on the rankings that start with it; -inf where none may.

    Sets `entry` to the first stage at which each item has a rebate, or earns within `margin` of
    its most; to the number of stages if there is none.
    """
    quota, need, weight = instance.quota, instance.need, instance.weight
    offer, rebate, mass = multipliers.offer, multipliers.rebate, stages.mass
    count = len(mass)
    bounds = np.empty(len(quota.free), np.float64)
    rebates = np.zeros((len(need), count), np.float64)
    earnings = np.empty(count + 1, np.float64)
    taken = np.zeros(len(quota.low), np.int64)
    spare = spare_picks(quota, taken)
    # The first stage is one item, whose gain is known; `total` is what the later ones earn.
    total = instance.base
    for item in range(len(bounds)):
        bounds[item], entry[item] = -np.inf, count
        if not quota.free[item]:
            continue
        gain, first = instance.relevance[item], count
        for stage in range(count):
            earnings[stage] = gain - multipliers.rent[stage]
        for at in range(instance.starts[item], instance.starts[item + 1]):
            topic = instance.topics[at]
            if need[topic] == 1:
                gain += weight[topic]
                for stage in range(count):
                    earnings[stage] += max(offer[topic, stage], 0.0)
            elif need[topic] > 1:
                for stage in range(count):
                    given = max(rebate[at, stage], 0.0)
                    earnings[stage] += max(offer[topic, stage] - given, 0.0)
                    rebates[topic, stage] += given
                    first = min(first, stage if given > 0 else count)
        earnings[count], most = -multipliers.group_rent[quota.group[item]], 0.0
        for stage in range(count - 1, 0, -1):
            earnings[stage] = earnings[stage + 1] + mass[stage] * earnings[stage]
            most = max(most, earnings[stage])
        earnings[0] = earnings[1] + mass[0] * earnings[0]
        total += most
        if admits(quota, taken, spare, quota.group[item]):
            bounds[item] = mass[0] * gain + earnings[1] - most
        for stage in range(first):
            if earnings[stage] >= most - margin:
                first = stage
                break
        entry[item] = first

    for stage in range(1, count):
        kept = multipliers.rent[stage] * stages.size[stage]
        for topic in range(len(need)):
            if 0 < need[topic] <= stages.ends[stage]:
                paid = need[topic] * max(offer[topic, stage], 0.0) - rebates[topic, stage]
                kept += max(weight[topic] - paid, 0.0)
        total += mass[stage] * kept
    for group in range(len(taken)):
        rent = multipliers.group_rent[group]
        total += rent * (quota.high[group] if rent > 0 else quota.low[group])
    total += _ROUNDED * _turnover(instance, stages, multipliers)
    for item in range(len(bounds)):
        bounds[item] += total
    return bounds


@leaf
def _turnover(instance: Instance, stages: Stages, multipliers: Prices) -> float:
    """All that changes hands. It cancels out of a bound, but its rounding does not."""
    count, turnover = len(instance.relevance), 0.0
    for group in instance.quota.group:
        turnover += abs(multipliers.group_rent[group])
    for stage in range(len(stages.mass)):
        paid = abs(multipliers.rent[stage]) * count + max(instance.relevance[0], 0.0) * count
        for topic in range(len(instance.need)):
            members = instance.member_starts[topic + 1] - instance.member_starts[topic]
            paid += max(multipliers.offer[topic, stage], 0.0) * members
        for at in range(len(multipliers.rebate)):
            paid += max(multipliers.rebate[at, stage], 0.0)
        turnover += stages.mass[stage] * paid
    return turnover
