"""Solves the LP for what follows a prefix, and proves a bound from its duals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.core.budget import Budget
from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.bounds.dual_bound import (
    Prices,
    bounds_by_first_item,
    cells_per_stage,
    pass_seconds,
)
from solvers.ranking.bounds.stages import build_stages, ends_after
from solvers.ranking.objective.instance import Instance
from solvers.schemes.ptas.knapsack_cover import violated_covers
from solvers.schemes.ptas.time_indexed_lp import TimeIndexedLp

_SECONDS_PER_CELL_BUILT = 1e-5
# A larger model would be slow to cancel, and the simplex would not finish it.
_MOST_OVERHEAD_SECONDS = 0.1


class Relaxed(NamedTuple):
    # The stages after the prefix, and the z of each item at each.
    ends: Indices
    placed: Floats
    # For each item that could come next.
    bounds: Floats
    # No row is violated and no column is missing.
    is_optimal: bool


class ResidualLp:
    def __init__(
        self, instance: Instance, ends: Indices, feasible: Indices, budget: Budget
    ) -> None:
        """The model starts with the items of the ranking `feasible`, which complete any prefix."""
        self._instance, self._ends, self._budget = instance, ends, budget
        self._model = TimeIndexedLp(instance, build_stages(instance.discount, ends))
        self._feasible = feasible
        self._pass_seconds = pass_seconds(cells_per_stage(instance) * len(ends))

    def solutions(self, prefix: Indices, rest: Instance) -> Iterator[Relaxed]:
        """One for each round of added rows and columns, up to the optimum or the deadline."""
        model, skipped = self._model, len(prefix)
        stages = build_stages(rest.discount, ends_after(self._ends, skipped))
        entry = np.empty(len(rest.relevance), np.int64)
        bounds = np.full(len(entry), np.inf)
        wanted = np.concatenate((prefix, self._feasible))
        while self._add_items(wanted):
            model.fix(prefix, rest)
            if not (model.glop.solve(self._budget) and self.affords(self._pass_seconds)):
                return
            placed, covered, multipliers = model.read()
            latest = bounds_by_first_item(rest, stages, _after(multipliers, skipped), 0.0, entry)
            bounds = np.minimum(bounds, latest)
            priced_in = np.flatnonzero((entry < len(stages.ends)) & (model.placed_at < 0))
            best_first = priced_in[np.argsort(-latest[priced_in], kind="stable")]
            wanted = best_first[: 3 * rest.quota.picks + 16]
            is_optimal = len(wanted) == 0
            for cover in violated_covers(self._instance, placed, covered):
                is_optimal = False
                if not self.affords(self._pass_seconds):
                    break
                model.add_cover(cover)
            yield Relaxed(stages.ends, placed[:, skipped:], bounds, is_optimal)
            if is_optimal:
                return

    def affords(self, seconds: float) -> bool:
        """Whether there is time for this, and then to free the model."""
        overhead = self._model.glop.overhead_seconds
        return overhead <= _MOST_OVERHEAD_SECONDS and self._budget.affords(seconds + overhead / 2)

    def _add_items(self, items: Indices) -> bool:
        starts, missing = self._instance.starts, items[self._model.placed_at[items] < 0]
        cells = len(self._ends) * (starts[missing + 1] - starts[missing] + 1)
        # Stop as soon as those still to come cannot all be added.
        for item, to_come in zip(
            missing.tolist(), cells[::-1].cumsum()[::-1].tolist(), strict=True
        ):
            if not self.affords(_SECONDS_PER_CELL_BUILT * to_come):
                return False
            self._model.add_item(item)
        return True


def _after(multipliers: Prices, skipped: int) -> Prices:
    """The multipliers of the stages after a prefix. A touch more rent keeps mere ties out."""
    offer, rebate, rent, group_rent = multipliers
    later = offer[:, skipped:].copy(), rebate[:, skipped:].copy()
    return Prices(*later, rent[skipped:] + 1e-13, group_rent)
