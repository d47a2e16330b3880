"""Limits, priced into the bound: a page pays a penalty for what it uses, and is given all the room.

A feasible page uses no more than the room, so it loses nothing under any multipliers >= 0.
"""

from typing import NamedTuple

from solvers.core.rounding import SLACK
from solvers.kernels.arrays import Floats
from solvers.kernels.compiled import leaf
from solvers.kernels.sparse import Sparse, entries


class LimitPenalty(NamedTuple):
    uses: Sparse
    room: Floats
    multipliers: Floats


@leaf
def charge(penalty: LimitPenalty, weights: Floats) -> float:
    """Take each item's penalty off its weight; return what the room is worth."""
    uses, multipliers, worth = penalty.uses, penalty.multipliers, 0.0
    for limit in range(uses.width):
        multipliers[limit] = max(multipliers[limit], 0.0)
        worth += multipliers[limit] * penalty.room[limit] * (1 + SLACK)
    for item in range(len(uses.starts) - 1):
        for entry in entries(uses.starts, item):
            weights[item] -= multipliers[uses.columns[entry]] * uses.values[entry]
    return worth


@leaf
def update_penalty_direction(penalty: LimitPenalty, shares: Floats, direction: Floats) -> float:
    """Bend `direction` toward larger multipliers on overfull limits; return its squared length."""
    uses, length = penalty.uses, 0.0
    for limit in range(uses.width):
        direction[limit] = 0.6 * direction[limit] - penalty.room[limit]
    for item in range(len(uses.starts) - 1):
        if shares[item] > 0:
            for entry in entries(uses.starts, item):
                direction[uses.columns[entry]] += shares[item] * uses.values[entry]
    for limit in range(uses.width):
        if direction[limit] < 0 and penalty.multipliers[limit] <= 0:
            direction[limit] = 0.0
        length += direction[limit] * direction[limit]
    return length
