"""Bounds and rankings for each prefix, by first-order steps from its parent's multipliers."""

import numpy as np

from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.kernels.arrays import Floats, Indices
from solvers.ranking.bounds.dual_bound import bounds_by_first_item, cells_per_stage, pass_seconds
from solvers.ranking.bounds.iterate import Iterate, iterate_from
from solvers.ranking.bounds.primal_dual import take_steps
from solvers.ranking.bounds.stages import Stages, build_stages, ends_after
from solvers.ranking.bounds.step_sizes import choose_entries, step_sizes
from solvers.ranking.objective.instance import Instance
from solvers.ranking.search.polish import Polisher, completed_by_score

_CELLS_REMEMBERED = 2_000_000


class Lagrangian:
    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        budget: Budget,
        polisher: Polisher,
        ends: Indices,
    ) -> None:
        self._instance, self._solution, self._budget = instance, solution, budget
        self._polisher, self._ends = polisher, ends
        self._cells = cells_per_stage(instance) * len(ends)
        self._root: tuple[Indices, Iterate] | None = None
        self._recent: dict[bytes, tuple[Indices, Iterate]] = {}
        self._stalls = 0
        # Estimated from the size of the work, not read from the clock.
        self.seconds_spent = 0.0

    def relax(self, prefix: Indices, rest: Instance) -> Floats | None:
        solution, budget = self._solution, self._budget
        if not self._affords_passes(3):
            return None
        stages = build_stages(rest.discount, ends_after(self._ends, len(prefix)))
        iterate, start = self._starting_iterate(prefix, stages), None
        entry = np.empty(len(rest.relevance), np.int64)
        bounds = np.full(len(entry), np.inf)
        history: list[float] = []
        while True:
            gap = (history[-1] if history else solution.bound) - solution.value
            margin = 0.3 * min(gap, 0.05 * abs(solution.value)) / rest.quota.picks
            latest = bounds_by_first_item(rest, stages, iterate.multipliers, margin, entry)
            self.seconds_spent += 3e-4 + pass_seconds(self._cells)
            history.append(float(np.minimum(bounds, latest, out=bounds).max()))
            if len(prefix) == 0:
                solution.tighten(history[-1])
                if len(history) > 2 and len(history).bit_count() == 1:
                    self._round(prefix, iterate, stages)
            if rest.quota.picks == 1 or budget.is_met(solution.value, history[-1]):
                return bounds
            if self._has_stalled(history, prefix) or not self._affords_passes(3):
                break
            start = start or iterate.copy()
            start.overwrite(iterate)
            sizes = step_sizes(rest, stages, choose_entries(rest, iterate, entry, latest))
            point, multipliers, alarm = iterate.point, iterate.multipliers, budget.alarm
            take_steps(
                rest, stages, sizes, point, multipliers, start.point, start.multipliers, alarm
            )
            if not self._affords_passes(1):
                break
        if not budget.was_cut:
            if self._stalls % 4 == 0:
                self._round(prefix, iterate, stages)
            self._stalls += 1
            self._remember(prefix, stages, iterate)
        return bounds

    def _affords_passes(self, passes: int) -> bool:
        return self._budget.affords(passes * pass_seconds(self._cells))

    def _has_stalled(self, history: list[float], prefix: Indices) -> bool:
        """Whether branching would close the gap sooner than more steps at the latest pace."""
        window, patience = (1, 2) if len(prefix) else (max(6, len(history) // 3), 10)
        if len(history) <= window + 1:
            return False
        return patience * (history[-1 - window] - history[-1]) <= history[-1] - self._solution.value

    def _round(self, prefix: Indices, iterate: Iterate, stages: Stages) -> None:
        """Search from the items in the order in which the fractional ranking places them."""
        earliness = iterate.point.placed @ stages.mass
        earliness[prefix] = np.arange(len(prefix), 0, -1) + 2
        order = np.argsort(-earliness, kind="stable")
        self._polisher.descend(completed_by_score(self._instance, order), "lagrangian")

    def _starting_iterate(self, prefix: Indices, stages: Stages) -> Iterate:
        if self._root is None:
            return iterate_from(self._instance, stages, self._solution.picks)
        ancestors = (prefix[:length].tobytes() for length in range(len(prefix) - 1, 0, -1))
        ends, iterate = next(filter(None, map(self._recent.get, ancestors)), self._root)
        return iterate.at_stages(ends.searchsorted(stages.ends + len(prefix)))

    def _remember(self, prefix: Indices, stages: Stages, iterate: Iterate) -> None:
        if len(prefix) == 0:
            self._root = stages.ends, iterate
            return
        self._recent[prefix.tobytes()] = stages.ends + len(prefix), iterate
        if len(self._recent) > min(_CELLS_REMEMBERED / self._cells, 1000):
            del self._recent[next(iter(self._recent))]
