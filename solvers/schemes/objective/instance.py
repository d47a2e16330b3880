"""Max-Sum Diversification as the paper states it: choose p points to maximise disp(S) + f(S)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from solvers.core.budget import Budget
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.subsets import EMPTY, NO_ITEM

_OPERATIONS_TO_SORT_AN_ENTRY = 15


class SetFunction(Protocol):
    """A monotone submodular function. Evaluating it may raise `OutOfTimeError`."""

    @property
    def cost(self) -> int:
        """Roughly how many operations each item of a set takes; 1 if it is always 0."""

    def values(self, base: Indices, sets: Indices) -> Floats:
        """The value of `base` joined with each of `sets`."""

    def losses(self, base: Indices, items: Indices) -> Floats:
        """What `base` joined with `items` would lose without each of `items`."""

    def on(self, items: Indices) -> "SetFunction":
        """The same function on `items` alone, with `items[i]` called i."""


def gains(function: SetFunction, base: Indices, items: Indices) -> Floats:
    """What each of `items` adds to `base`."""
    values = function.values(base, np.append(items, NO_ITEM).reshape(-1, 1))
    added: Floats = values[:-1] - values[-1]
    return added


def marginals(function: SetFunction, base: Indices, items: Indices, count: int) -> Floats:
    """For each of `count` points, the value with it less that without it, at `base` and `items`."""
    added = gains(function, np.concatenate((base, items)), np.arange(count))
    added[items] = function.losses(base, items)
    return added


@dataclass(frozen=True)
class MaxSumInstance:
    """f is `linear` plus `function`, apart so that the linear part is never merely sampled."""

    distances: Floats
    linear: Floats
    function: SetFunction
    picks: int
    # Every step on the instance ends by this deadline.
    budget: Budget

    def __len__(self) -> int:
        return len(self.linear)

    @cached_property
    def diameter(self) -> float:
        checkpoint(self.budget, self.distances.size)
        return float(self.distances.max())

    @cached_property
    def reach(self) -> Floats:
        """Entry (u, j) is the sum of the j largest distances from u."""
        checkpoint(self.budget, _OPERATIONS_TO_SORT_AN_ENTRY * self.distances.size)
        largest = np.sort(self.distances, axis=1)[:, : -self.picks : -1]
        return np.hstack((np.zeros((len(self), 1)), largest.cumsum(axis=1)))

    def edges_to(self, points: Indices) -> Floats:
        """Each point's total distance to `points`."""
        checkpoint(self.budget, len(points) * len(self))
        return _row_sum(self.distances, points)

    def weights(self, sets: Indices, linear: Floats) -> Floats:
        """For each set, the distances over its pairs plus `linear` over its items."""
        checkpoint(self.budget, sets.size * sets.shape[1])
        return _weights(self.distances, linear, sets)

    def value(self, chosen: Indices) -> float:
        sets = chosen[None]
        return float(self.weights(sets, self.linear)[0] + self.function.values(EMPTY, sets)[0])


@kernel
def _row_sum(matrix: Floats, rows: Indices) -> Floats:
    total = np.zeros(matrix.shape[1])
    for row in rows:
        for column in range(len(total)):
            total[column] += matrix[row, column]
    return total


@kernel
def _weights(distances: Floats, linear: Floats, sets: Indices) -> Floats:
    weights = np.empty(len(sets))
    for row in range(len(sets)):
        total = 0.0
        for slot in range(sets.shape[1]):
            item = sets[row, slot]
            if item != NO_ITEM:
                total += linear[item]
                for earlier in range(slot):
                    total += distances[item, sets[row, earlier]]
        weights[row] = total
    return weights
