"""The five heuristics on plain arrays."""

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.inputs.scores import Relevance
from solvers.kernels.arrays import Indices
from solvers.selection.heuristics import criteria
from solvers.selection.heuristics.cover import cover
from solvers.selection.heuristics.directions import Directions
from solvers.selection.heuristics.sequence import extend

_CRITERIA = {"mmr": criteria.mmr, "msd": criteria.msd, "dpp": criteria.dpp, "ssd": criteria.ssd}


def sequential_picks(
    algorithm: str,
    directions: Directions,
    relevance: Relevance,
    diversity: float,
    constraints: Constraints,
    options: Options,
    budget: Budget,
) -> Indices:
    """The free picks in order, after the shown and pinned items; short if the deadline comes."""
    placed, quota = np.concatenate((constraints.shown, constraints.pinned)), constraints.quota
    if algorithm == "cover":
        return cover(directions, relevance.values, diversity, placed, quota, budget)
    criterion = _CRITERIA[algorithm](relevance.values, diversity, options)
    sequence = np.empty(len(placed) + quota.picks, np.int64)
    sequence[: len(placed)] = placed
    filled = extend(sequence, criterion, directions, relevance.order, quota, budget.alarm)
    return sequence[len(placed) : len(placed) + filled]
