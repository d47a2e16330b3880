"""What is left of a default page's promises once the objective has done its part."""

import numpy as np

from solvers.constraints.quota import first_admitted
from solvers.core.solution import Solution
from solvers.kernels.arrays import Indices
from solvers.selection.objective.valuation import PROFILE_TERMS
from solvers.selection.objective.value import value_of
from solvers.selection.problem import Problem


def replace_junk(problem: Problem, solution: Solution) -> None:
    """For a scheme, whose page a swap may still improve: duplicates and junk give way."""
    model, order = problem.model, problem.pool.relevance.order
    if problem.weights.keys().isdisjoint(PROFILE_TERMS):
        return
    tiers = np.searchsorted(model.features.cliffs, model.pool.relevance.order.argsort(), "right")
    is_left_off = ~np.isin(order, solution.picks)
    keys = is_left_off, tiers[order], (model.is_duplicate | model.is_spent)[order]
    picks = first_admitted(problem.objective.quota, order[np.lexsort(keys)])
    solution.offer(picks, value_of(problem.objective, picks), "local_search")


def parts_first(problem: Problem, picks: Indices) -> Indices:
    """A text that is on the page beside a longer one that holds it goes just before that."""
    if problem.weights.keys().isdisjoint(PROFILE_TERMS):
        return picks
    model = problem.model
    if not len(model.duplicates.pairs) or len(problem.pool.constraints.limits.layout):
        return picks
    page: list[int] = []
    # For each item, the first on the page that it duplicates.
    holders = np.full(len(problem.pool), -1)
    for item in picks.tolist():
        # One that duplicates a better item adds nothing, and is already last.
        is_moved = holders[item] >= 0 and not (model.is_duplicate[item] or model.is_spent[item])
        page.insert(page.index(holders[item]) if is_moved else len(page), item)
        is_copy = model.copies_of(np.array([item]))
        holders[is_copy & ((holders < 0) | (is_moved & (holders == holders[item])))] = item
    return np.array(page, np.int64)
