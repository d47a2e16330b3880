"""Solves the LP for what follows a prefix, and proves a bound from its duals."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Indices
from solvers.budget import Budget
from solvers.ranking.dual_bound import Prices, bounds_by_first_item, cells_per_stage, pass_seconds
from solvers.ranking.instance import Instance
from solvers.ranking.ptas.knapsack_cover import violated_covers
from solvers.ranking.ptas.time_indexed_lp import TimeIndexedLp
from solvers.ranking.stages import build_stages, ends_after

_SECONDS_PER_CELL_BUILT = 1e-5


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
        self._feasible = feasible.tolist()
        self._pass_seconds = pass_seconds(cells_per_stage(instance) * len(ends))

    def solutions(self, prefix: Indices, rest: Instance) -> Iterator[Relaxed]:
        """One for each round of added rows and columns, up to the optimum or the deadline."""
        model, skipped = self._model, len(prefix)
        stages = build_stages(rest.discount, ends_after(self._ends, skipped))
        entry = np.empty(len(rest.relevance), np.int64)
        bounds = np.full(len(entry), np.inf)
        wanted = [*prefix.tolist(), *self._feasible]
        while self._add_items(wanted):
            model.fix(prefix, rest)
            if not (model.glop.solve(self._budget) and self.affords(self._pass_seconds)):
                return
            placed, covered, prices = model.read()
            latest = bounds_by_first_item(rest, stages, _after(prices, skipped), 0.0, entry)
            bounds = np.minimum(bounds, latest)
            priced_in = np.flatnonzero((entry < len(stages.ends)) & (model.placed_at < 0))
            best_first = priced_in[np.argsort(-latest[priced_in], kind="stable")]
            wanted = best_first[: 3 * rest.quota.picks + 16].tolist()
            is_optimal = not wanted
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
        return self._budget.affords(seconds + self._model.glop.overhead_seconds / 2)

    def _add_items(self, items: list[int]) -> bool:
        starts = self._instance.starts
        for item in items:
            cells = len(self._ends) * (starts[item + 1] - starts[item] + 1)
            if not self.affords(_SECONDS_PER_CELL_BUILT * cells):
                return False
            self._model.add_item(item)
        return True


def _after(prices: Prices, skipped: int) -> Prices:
    """The prices of the stages after a prefix. A touch more rent keeps mere ties out."""
    offer, rebate, rent, group_rent = prices
    later = offer[:, skipped:].copy(), rebate[:, skipped:].copy()
    return Prices(*later, rent[skipped:] + 1e-13, group_rent)
