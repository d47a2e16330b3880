"""A solution in the caller's terms, in display order."""

from functools import partial

import numpy as np

from solvers.core.budget import Budget
from solvers.core.proof import least_size
from solvers.core.result import Result, build_result
from solvers.core.solution import Solution
from solvers.selection.feasibility.duplicates import first_copy
from solvers.selection.problem import Problem


def report(problem: Problem, solution: Solution, algorithm: str, budget: Budget) -> Result:
    constraints = problem.pool.constraints
    copy = first_copy(constraints, problem.distances, solution.picks) if constraints.rules else None
    indices = constraints.checked_page(solution.picks, problem.pool.notices, copy)
    gains, terms = np.zeros(len(indices)), {}
    with np.errstate(over="ignore", invalid="ignore"):
        for name, term in problem.terms.items():
            earned = term.gains(indices, constraints.shown) * term.unit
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
