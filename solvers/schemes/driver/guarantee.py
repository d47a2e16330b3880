"""Whether a run met the conditions of its theorem."""

import numpy as np

from solvers.core.budget import Budget
from solvers.kernels.arrays import Indices
from solvers.schemes.dks.parameters import Run
from solvers.schemes.objective.checkpoint import OutOfTimeError, checkpoint
from solvers.selection.problem import Problem

# Rounding in a supplied matrix, as a share of the distances compared.
_SLACK = 1e-9


def unmet_condition(problem: Problem, run: Run, budget: Budget) -> str | None:
    """The first condition that failed, if any did.

    Pinned items count in the value, and so do the distances to shown ones.
    """
    distances, objective, pool = problem.distances, problem.objective, problem.pool
    free = np.flatnonzero(objective.quota.free)
    on_a_page = np.concatenate((free, pool.constraints.pinned))
    has_distances = objective.spread > 0
    if has_distances and not (distances.is_metric or distances.is_supplied):
        return "The distances are not known to be a metric; angular, euclidean and manhattan are."
    if "relevance" in problem.weights and pool.relevance.values[on_a_page].min() < 0:
        return "Some scores are negative, so the objective is not monotone."
    if run.parameters.shortlist < len(free):
        return "The scheme ran on a shortlist, not on every item."
    if run.parameters.parts > 1:
        return "At this size the theorem's constants give one part, and this run had more."
    if not run.is_exhausted:
        return "The enumeration did not finish."
    measured = np.concatenate((on_a_page, pool.constraints.shown))
    try:
        if has_distances and distances.is_supplied and not _is_metric(problem, measured, budget):
            return "The distances break the triangle inequality."
    except OutOfTimeError:
        return "The deadline came before the triangle inequality was checked."
    return None


def _is_metric(problem: Problem, items: Indices, budget: Budget) -> bool:
    checkpoint(budget, 8 * len(items) ** 2)
    distances = problem.distances.among(items)
    for via in distances:
        checkpoint(budget, 3 * distances.size)
        detour = via * (1 + _SLACK)
        if (distances > detour + detour[:, None]).any():
            return False
    return True
