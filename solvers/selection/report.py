"""A solution in the caller's terms, in display order."""

from functools import partial

import numpy as np

from solvers.constraints.limits import NO_LIMITS
from solvers.core.budget import Budget
from solvers.core.proof import least_size
from solvers.core.result import Result, build_result
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.selection.feasibility.pages import in_feasible_order
from solvers.selection.problem import Problem
from solvers.selection.search.greedy import greedy_picks


def display_order(problem: Problem, solution: Solution) -> Indices:
    """The most relevant item, then each by what it adds; each as early as windows allow."""
    picks, constraints = solution.picks, problem.pool.constraints
    if len(picks) < 2 or (_is_in_greedy_order(problem, solution) and not constraints.rules):
        return picks
    is_picked = np.zeros(len(problem.pool), np.bool_)
    is_picked[picks] = True
    order = problem.pool.relevance.order
    by_score = order[is_picked[order]]
    objective, appeal = problem.objective, np.ones(len(order))
    first = by_score[: 0 if problem.has_leader else 1]
    usual, _ = greedy_picks(objective, NO_LIMITS, first, by_score, appeal, len(picks))
    if not (constraints.limits.bind and constraints.limits.window.any()):
        return usual
    spaced = in_feasible_order(constraints, objective.table, usual).picks
    return picks if spaced is None else spaced


def _is_in_greedy_order(problem: Problem, solution: Solution) -> bool:
    starts_right = problem.has_leader or solution.picks[0] == problem.pool.relevance.order[0]
    return solution.found_by == "greedy" and "relevance" in problem.weights and bool(starts_right)


def report(problem: Problem, solution: Solution, algorithm: str, budget: Budget) -> Result:
    indices = np.concatenate((problem.pool.constraints.pinned, solution.picks))
    gains, terms = np.zeros(len(indices)), {}
    with np.errstate(over="ignore", invalid="ignore"):
        for name, term in problem.terms.items():
            earned = term.gains(indices) * term.unit
            terms[name] = sum(earned.tolist(), 0.0)
            gains += problem.weights[name] * earned
    return build_result(
        solution,
        budget,
        algorithm=algorithm,
        unit=problem.unit,
        finest=partial(finest_number, problem),
        indices=indices,
        gains=gains,
        terms=terms,
        weights=problem.weights,
        notices=problem.pool.notices,
        breadth=problem.knobs.breadth if problem.knobs else None,
    )


def finest_number(problem: Problem) -> float:
    """The smallest number, other than 0, that the objective is made of."""
    objective, table, weights = problem.objective, problem.distances.table, problem.weights
    return least_size(
        (
            *((weights[name], np.array([term.unit])) for name, term in problem.terms.items()),
            (weights.get("relevance", 0), problem.pool.relevance.values),
            (problem.unit, objective.credits.values),
            (problem.unit * objective.spread, table.rows[table.slots[table.slots >= 0]]),
        )
    )
