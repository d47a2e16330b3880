"""Coverage and representation as the schemes' submodular function."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.core.budget import Budget
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.subsets import NO_ITEM
from solvers.selection.objective.credits import two_best


@dataclass(frozen=True)
class CreditFunction:
    credits: Sparse
    # The row of `credits` for each of this function's items.
    rows: Indices
    budget: Budget

    @cached_property
    def cost(self) -> int:
        return 2 * math.ceil(float(np.diff(self.credits.starts)[self.rows].mean())) + 1

    def values(self, base: Indices, sets: Indices) -> Floats:
        checkpoint(self.budget, (len(base) + sets.size) * self.cost + self.credits.width)
        return _values(self.credits, self.rows, base, sets)

    def losses(self, base: Indices, items: Indices) -> Floats:
        chosen, width = self.rows[np.concatenate((items, base))], self.credits.width
        checkpoint(self.budget, len(chosen) * self.cost + width)
        best, second, owners = np.empty(width), np.empty(width), np.empty(width, np.int64)
        two_best(self.credits, chosen, best, second, owners)
        return np.bincount(owners, best - second, len(items))[: len(items)].astype(np.float64)

    def on(self, items: Indices) -> "CreditFunction":
        return replace(self, rows=self.rows[items])


@kernel
def _values(credits: Sparse, rows: Indices, base: Indices, sets: Indices) -> Floats:
    starts, clients, amounts, width = credits
    floor, levels, base_value = np.zeros(width), np.zeros(width), 0.0
    for item in base:
        for entry in range(starts[rows[item]], starts[rows[item] + 1]):
            client = clients[entry]
            base_value += max(amounts[entry] - floor[client], 0.0)
            floor[client] = levels[client] = max(floor[client], amounts[entry])
    values = np.empty(len(sets))
    for row in range(len(sets)):
        value = base_value
        for slot in range(sets.shape[1]):
            if sets[row, slot] != NO_ITEM:
                item = rows[sets[row, slot]]
                for entry in range(starts[item], starts[item + 1]):
                    level = levels[clients[entry]]
                    value += max(amounts[entry] - level, 0.0)
                    levels[clients[entry]] = max(amounts[entry], level)
        values[row] = value
        for slot in range(sets.shape[1]):
            if sets[row, slot] != NO_ITEM:
                item = rows[sets[row, slot]]
                for entry in range(starts[item], starts[item + 1]):
                    levels[clients[entry]] = floor[clients[entry]]
    return values
