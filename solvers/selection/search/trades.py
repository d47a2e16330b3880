"""Moves that no swap makes: one long item for several short ones, or one that displaces two."""

import numpy as np

from solvers.constraints.quota import heaviest
from solvers.core.budget import Budget
from solvers.core.rounding import SLACK
from solvers.core.solution import Solution
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm
from solvers.kernels.randomness import Stream, below, uniform
from solvers.selection.feasibility.pages import with_grace
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import candidates, completed


def traded(problem: Problem, picks: Indices, stream: Stream, alarm: Alarm) -> tuple[Indices, float]:
    """A feasible page near `picks`, and its value. One leaves or enters; greedy does the rest."""
    others = candidates(problem)
    if len(picks) and uniform(stream) < 0.5:
        leaving = picks[below(stream, len(picks))]
        return completed(problem, picks[picks != leaving], others[others != leaving], alarm, 1.0)
    # Squared, so that well-scored items are tried most.
    entering = others[int(uniform(stream) ** 2 * len(others))]
    kept = np.append(entering, np.roll(picks, below(stream, len(picks))))
    return completed(problem, kept, others, alarm, cost_power=uniform(stream))


def by_weight(problem: Problem, weights: Floats, alarm: Alarm) -> tuple[Indices, float]:
    """A feasible page with what fits of the heaviest items, and its value."""
    kept = heaviest(problem.objective.quota, weights)
    return completed(problem, kept, candidates(problem), alarm, cost_power=0.5)


def top_up(problem: Problem, solution: Solution, budget: Budget) -> None:
    """Add the items that fit and cost the page nothing, or paging would never reach them."""
    if len(solution.picks) < problem.objective.quota.picks:
        alarm = with_grace(budget.alarm, len(problem.pool), 0.25)
        fuller, value = completed(problem, solution.picks, candidates(problem), alarm)
        is_no_worse = value >= solution.value - SLACK * abs(solution.value)
        if len(fuller) > len(solution.picks) and is_no_worse:
            solution.picks, solution.value = fuller, value
