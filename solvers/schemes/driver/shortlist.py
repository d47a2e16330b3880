"""The items that a scheme works on: all the free ones, or as many as the budget allows."""

import math

import numpy as np

from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.distances.table import row
from solvers.distances.vectors import MANHATTAN
from solvers.kernels.arrays import Indices
from solvers.schemes.objective.checkpoint import OPERATIONS_A_SECOND, checkpoint
from solvers.schemes.objective.instance import MaxSumInstance, SetFunction, gains
from solvers.selection.problem import Problem

_LONGEST_BY_DEFAULT = 1000
_SHARE_OF_BUDGET = 0.1


def shortlist_size(problem: Problem, seconds: float, options: Options) -> int:
    quota = problem.objective.quota
    affordable = math.sqrt(_SHARE_OF_BUDGET * seconds * OPERATIONS_A_SECOND / _entry_cost(problem))
    default = max(
        int(min(affordable, _LONGEST_BY_DEFAULT)), quota.picks + max(quota.picks // 2, 100)
    )
    size: int = max(options.get("shortlist", default), quota.picks)
    return min(size, int(quota.free.sum()))


def shortlist(
    problem: Problem, function: SetFunction, known: Indices, size: int, budget: Budget
) -> Indices:
    """A `known` answer and the items that would add the most to it, in input order."""
    objective = problem.objective
    items = np.flatnonzero(objective.quota.free)
    if size == len(items):
        return items
    direct = objective.linear.copy()
    if objective.spread > 0:
        for item in known:
            checkpoint(budget)
            direct += objective.spread * row(objective.table, item)
    direct[known] = np.inf
    worth = direct[items] + gains(function, known, items)
    return np.sort(items[worth.argpartition(-size)[-size:]])


def instance_on(
    problem: Problem, function: SetFunction, items: Indices, budget: Budget
) -> MaxSumInstance:
    objective = problem.objective
    checkpoint(budget, len(items) ** 2 * _entry_cost(problem))
    if objective.spread > 0:
        distances = problem.distances.among(items)
        distances *= objective.spread
    else:
        distances = np.zeros((len(items), len(items)))
    linear, picks = objective.linear[items], objective.quota.picks
    return MaxSumInstance(distances, linear, function.on(items), picks, budget)


def _entry_cost(problem: Problem) -> float:
    """Operations for one entry of the matrix. Most metrics use a fast matrix product."""
    table = problem.distances.table
    if problem.objective.spread == 0 or table.slots.min() >= 0:
        return 8
    words = len(table.features.values) / len(table.blank)
    width: int = table.vectors.shape[1]
    return 15 + words / 2 + width / (4 if table.kind == MANHATTAN else 25)
