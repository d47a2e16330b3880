"""Proves how close a page is, with as much effort as the gap and the budget call for."""

import math
from dataclasses import replace

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.kernels.arrays import Floats
from solvers.kernels.clock import Alarm, now
from solvers.selection.bounds.concavity import SMALL_SHIFT, concave_shift
from solvers.selection.bounds.majorant import majorant
from solvers.selection.bounds.relaxation import (
    LimitPenalty,
    Relaxation,
    first_multipliers,
    move_point,
)
from solvers.selection.bounds.tighten import tighten
from solvers.selection.closing import affords_rows
from solvers.selection.feasibility.usage import room_for
from solvers.selection.problem import Problem

_FEW_STEPS, _QUICK_STEPS, _THOROUGH_STEPS = 8, 40, 300
_SORT_SECONDS_PER_ENTRY = 3e-8
# A bound of one step is nearly worthless, so the first gets this long, or this share of the time
# by which the first page was late, whatever the deadline.
_GRACE_SECONDS, _GRACE_SHARE = 0.001, 0.1


def prove(problem: Problem, solution: Solution, budget: Budget) -> None:
    """Give `solution` a bound, and change nothing else."""
    prover = Prover(problem, solution, budget)
    if problem.objective.spread > 0:
        # The page stays as it is, so its gap may never close: costly steps are kept few.
        steps = _FEW_STEPS if problem.objective.credits.width else _THOROUGH_STEPS
        solution.improve(budget, lambda: prover.tighten(steps))


def prove_loosely(
    problem: Problem, loosest: Constraints, solution: Solution, budget: Budget
) -> None:
    """Widen the bound of `solution` to every page that `loosest` allows."""
    if loosest.quota.picks:
        pool = replace(problem.pool, constraints=loosest)
        objective = problem.objective._replace(quota=loosest.quota)
        unbounded = Solution(solution.picks, solution.value)
        Prover(replace(problem, pool=pool, objective=objective), unbounded, budget)
        solution.bound = max(solution.bound, unbounded.bound)


class Prover:
    """Making one sets a first bound from the multipliers alone, which needs no new distances."""

    def __init__(self, problem: Problem, solution: Solution, budget: Budget) -> None:
        self._problem, self._solution, self._budget = problem, solution, budget
        objective, count = problem.objective, len(problem.pool)
        picks, limits = objective.quota.picks, problem.pool.constraints.limits
        room = room_for(limits, picks) if limits.bind else limits.room
        # One pick has no distances, and `distance_bounds` then says so exactly.
        self._is_concave = picks > 1 and not problem.distances.is_supplied
        point, gradient, rounding_error, distance_bounds, decisions, weights = np.zeros((6, count))
        if objective.spread > 0:
            distance_bounds = problem.distances.farthest() * ((picks - 1) / 2)
        self.relaxation = Relaxation(
            *first_multipliers(
                objective.credits, solution.picks, objective.quota.free.nonzero()[0]
            ),
            point,
            gradient,
            rounding_error,
            0.0 if self._is_concave else math.inf,
            distance_bounds,
            decisions,
            weights,
            np.empty(picks, np.int64),
            LimitPenalty(limits.uses, room, np.zeros(len(room))),
            problem.pool.constraints.fewest,
        )
        # Without a point the bound uses `distance_bounds`, which needs no distances.
        if objective.spread > 0 and affords_rows(objective.table, solution.picks, budget):
            move_point(objective, self.relaxation, solution.picks)
        started = now()
        grace = max(_GRACE_SECONDS, _GRACE_SHARE * (started - budget.alarm.at))
        self._step(_QUICK_STEPS, 0, budget.alarm._replace(at=max(budget.alarm.at, started + grace)))

    def tighten(self, steps: int = _THOROUGH_STEPS) -> None:
        objective = self._problem.objective
        picks = objective.quota.picks
        if objective.spread > 0 and picks > 1 and not self._is_concave:
            self.relaxation = self.relaxation._replace(
                distance_bounds=self._exact_distance_bounds()
            )
            self._step(_QUICK_STEPS, 0, self._budget.alarm)
            if self._budget.is_met(self._solution.value, self._solution.bound):
                return
            shift = concave_shift(objective.table.rows, self._budget)
            self.relaxation = self.relaxation._replace(shift=shift)
        # The point cannot move until branching has fixed the length of the page.
        if self.relaxation.fewest < picks:
            steps = 1
        self._step(steps, picks + 8, self._budget.alarm)

    def tighten_by_majorant(self) -> None:
        """After `tighten`, for a supplied matrix that needed a shift to be concave."""
        problem, solution, relaxation = self._problem, self._solution, self.relaxation
        is_one_length = relaxation.fewest == problem.objective.quota.picks
        if not (is_one_length and SMALL_SHIFT < relaxation.shift < math.inf):
            return
        if above := majorant(problem, self._budget):
            unproven = Solution(solution.picks, solution.value)
            Prover(above, unproven, self._budget).tighten()
            solution.tighten(unproven.bound)

    def _exact_distance_bounds(self) -> Floats:
        matrix, others = self._problem.objective.table.rows, len(self.relaxation.top) - 1
        if not self._budget.affords(_SORT_SECONDS_PER_ENTRY * matrix.size):
            return self.relaxation.distance_bounds
        distance_bounds: Floats = np.partition(matrix, -others, axis=1)[:, -others:].sum(axis=1) / 2
        return distance_bounds

    def _step(self, steps: int, moves: int, alarm: Alarm) -> None:
        solution, budget = self._solution, self._budget
        enough = budget.enough(solution.value)
        bound, _ = tighten(
            self._problem.objective,
            self.relaxation,
            solution.value,
            enough,
            steps,
            moves,
            alarm,
        )
        solution.tighten(bound)
