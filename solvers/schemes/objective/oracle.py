"""A caller's value oracle as the schemes' submodular function."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from solvers.core.budget import Budget
from solvers.core.checks import number
from solvers.core.errors import InputError
from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.subsets import NO_ITEM

Oracle = Callable[[list[int]], float]

# Values are remembered for sets of this many items in all.
_MOST_REMEMBERED = 2_000_000


@dataclass(frozen=True)
class OracleFunction:
    oracle: Oracle
    # The caller's position of each of this function's items.
    positions: Indices
    # What 1 here is worth to the caller.
    unit: float
    budget: Budget
    _known: dict[tuple[int, ...], float] = field(default_factory=dict)

    @property
    def cost(self) -> int:
        """That of a short Python function."""
        return 1000

    def ask(self, positions: list[int]) -> float:
        """The oracle's value, whatever the time."""
        key = tuple(sorted(set(positions)))
        if key not in self._known:
            if len(self._known) * len(key) > _MOST_REMEMBERED:
                self._known.clear()
            self._known[key] = _checked(self.oracle(list(key))) / self.unit
        return self._known[key]

    def values(self, base: Indices, sets: Indices) -> Floats:
        common, values = self.positions[base].tolist(), []
        for items in np.append(self.positions, NO_ITEM)[sets].tolist():
            checkpoint(self.budget)
            values.append(self.ask(common + [item for item in items if item != NO_ITEM]))
        return np.array(values)

    def losses(self, base: Indices, items: Indices) -> Floats:
        # The last row keeps every item.
        sets = np.where(np.eye(len(items) + 1, len(items), dtype=np.bool_), NO_ITEM, items)
        values = self.values(base, sets)
        lost: Floats = values[-1] - values[:-1]
        return lost

    def on(self, items: Indices) -> "OracleFunction":
        return replace(self, positions=self.positions[items])


def _checked(value: object) -> float:
    try:
        return number("oracle", value, 0, math.inf)
    except InputError:
        raise InputError("oracle", "must return a finite number of at least 0.") from None
