"""A fractional ranking with its multipliers: what first-order steps start from and change."""

from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.ranking.bounds.dual_bound import Prices, no_prices
from solvers.ranking.bounds.stages import Stages
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.value import level_gains, reached_at


class Point(NamedTuple):
    """The last axis is the stage."""

    # The paper's z and y.
    placed: Floats
    covered: Floats
    surplus: Floats
    # The multiplier of keeping an item placed from each stage to the next.
    carry: Floats
    # The sum of each topic's rebates.
    rebates: Floats


class Iterate(NamedTuple):
    point: Point
    multipliers: Prices
    # The items that the last steps moved.
    moving: Flags

    def copy(self) -> "Iterate":
        return self.at_stages(np.arange(len(self.multipliers.rent)))

    def overwrite(self, source: "Iterate") -> None:
        """Become `source`; fresh memory would cost several times as much."""
        for mine, theirs in zip(
            self.point + self.multipliers, source.point + source.multipliers, strict=True
        ):
            mine[:] = theirs

    def at_stages(self, stages: Indices) -> "Iterate":
        *by_stage, group_rent = self.multipliers
        offer, rebate, rent = (array.take(stages, -1) for array in by_stage)
        point = Point(*(array.take(stages, -1) for array in self.point))
        return Iterate(point, Prices(offer, rebate, rent, group_rent.copy()), self.moving.copy())


def iterate_from(instance: Instance, stages: Stages, ranking: Indices) -> Iterate:
    """Topics that `ranking` has covered offer little, and a place costs what it earns there."""
    position = np.full(len(instance.relevance), len(ranking))
    position[ranking] = np.arange(len(ranking))
    reached = reached_at(instance.starts, instance.topics, instance.need, ranking)
    placed = np.clip(stages.size - position[:, None], 0, 1)
    covered = np.clip(stages.size - reached[:, None], 0, 1)
    multipliers = no_prices(instance, len(stages.ends))
    shares = instance.weight / instance.need
    multipliers.offer[:] = (
        shares[:, None] * (1 - 0.7 * covered) * (instance.need[:, None] <= stages.ends)
    )
    multipliers.rent[:] = np.sort(level_gains(instance, ranking))[-stages.ends]
    surplus, carry, rebates = (
        np.zeros(like.shape) for like in (multipliers.rebate, placed, covered)
    )
    return Iterate(
        Point(placed, covered, surplus, carry, rebates), multipliers, position < len(ranking)
    )
