"""Depth-first branch and bound on the relaxation. It can be paused, and has a bound when it is."""

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.constraints.limits import Limits
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel
from solvers.selection.bounds.decisions import DECISIONS, DEPTH, Path, decide, leave_out_misfits
from solvers.selection.bounds.relaxation import DECIDED, Relaxation
from solvers.selection.bounds.tighten import tighten
from solvers.selection.feasibility.pages import by_cp_sat, exactly, in_feasible_order
from solvers.selection.feasibility.usage import all_fit
from solvers.selection.objective.value import Objective, value_of

# For each node: under limits, with credits, and with neither.
_STEPS = 30, 19, 3


class Tree:
    """The pages of one length."""

    def __init__(
        self, objective: Objective, constraints: Constraints, relaxation: Relaxation, bound: float
    ) -> None:
        self._objective, self._constraints, self._relaxation = objective, constraints, relaxation
        count = len(objective.linear)
        trail, forks = np.empty((2, count + 1), np.int64)
        self._path = Path(trail, forks, np.full(count + 1, bound), np.zeros(2, np.int64))
        # The highest bound of any part of the tree that was cut off.
        self._pruned = -np.inf
        # The last `top` has no feasible order, or gained nothing, so its node needs branching.
        self._was_refused = False

    @property
    def is_finished(self) -> bool:
        return bool(self._path.sizes[DEPTH] < 0)

    @property
    def bound(self) -> float:
        """On those of its pages that are worth more than the answer in hand."""
        still_open = self._path.bounds[: self._path.sizes[DEPTH] + 1]
        return float(still_open.max(initial=self._pruned))

    def explore(self, nodes: int, solution: Solution, budget: Budget) -> int:
        """Visit up to `nodes` more, cutting off what cannot gain epsilon; return those left."""
        while nodes > 0 and not self.is_finished and not budget.expired():
            nodes, pruned, has_better = _explore(
                self._objective,
                self._constraints.limits,
                self._relaxation,
                self._path,
                solution.value,
                budget.enough(solution.value),
                nodes,
                self._was_refused,
                budget.alarm,
            )
            self._pruned, self._was_refused = max(self._pruned, pruned), False
            if has_better or not self._constraints.limits.bind:
                self._offer_top(solution, budget)
        return nodes

    def _offer_top(self, solution: Solution, budget: Budget) -> None:
        top = self._relaxation.top.copy()
        if self._constraints.limits.bind:
            table = self._objective.table
            found = in_feasible_order(self._constraints, table, top, budget.alarm)
            if not found.is_proven:
                found = by_cp_sat(self._constraints, table, top, exactly(len(top)), budget)
            if found.picks is None:
                self._was_refused = True
                if not found.is_proven:
                    self._pruned = max(self._pruned, value_of(self._objective, top))
                return
            top = found.picks
        solution.offer(top, value_of(self._objective, top), "branch_and_bound")
        # In another order the same picks may round to less, and must not be offered for ever.
        self._was_refused = self._constraints.limits.bind and solution.picks is not top


@kernel
def _explore(
    objective: Objective,
    limits: Limits,
    relaxation: Relaxation,
    path: Path,
    value: float,
    enough: float,
    nodes: int,
    was_refused: bool,
    alarm: Alarm,
) -> tuple[int, float, bool]:
    """The nodes left, the highest cut, and whether it stopped as `relaxation.top` beats `value`."""
    decisions, top, sizes = relaxation.decisions, relaxation.top, path.sizes
    steps = _STEPS[0 if limits.bind else 1 if objective.credits.width else 2]
    pruned = -np.inf
    while nodes > 0 and sizes[DEPTH] >= 0 and not has_expired(alarm):
        nodes -= 1
        depth = sizes[DEPTH]
        if limits.bind:
            leave_out_misfits(objective, limits, relaxation, path)
        least, last = tighten(objective, relaxation, value, enough, steps, len(top) + 8, alarm)
        least = path.bounds[depth] = min(least, path.bounds[depth])
        chosen = -1
        if least > enough:
            is_better = value_of(objective, top) - value > 1e-12 * abs(value)
            if is_better and not was_refused and all_fit(limits, objective.table, top):
                return nodes, pruned, True
            chosen, cut = decide(relaxation, objective.quota.free, path, last, enough)
            pruned = max(pruned, cut)
        else:
            pruned = max(pruned, least)
        was_refused = False
        if chosen >= 0:
            path.forks[depth], path.bounds[depth + 1] = sizes[DECISIONS], least
            path.trail[sizes[DECISIONS]], decisions[chosen] = chosen, DECIDED
            sizes[DEPTH] += 1
            sizes[DECISIONS] += 1
            continue
        sizes[DEPTH] -= 1
        if depth > 0:
            fork = path.forks[depth - 1]
            for place in range(fork + 1, sizes[DECISIONS]):
                decisions[path.trail[place]] = 0.0
            decisions[path.trail[fork]], sizes[DECISIONS] = -DECIDED, fork + 1
    return nodes, pruned, False
