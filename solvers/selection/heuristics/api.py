"""The library's call for a heuristic's picks alone."""

import math

from numpy.typing import ArrayLike

from solvers.constraints.constraints import build_constraints
from solvers.core.algorithm import Options, look_up
from solvers.core.budget import Budget, Deadline
from solvers.core.checks import item_count, number
from solvers.core.weights import DEFAULT_DIVERSITY
from solvers.inputs.scores import scale_scores
from solvers.kernels.arrays import Indices
from solvers.selection.heuristics.algorithms import VECTOR_HEURISTICS
from solvers.selection.heuristics.directions import dense_directions
from solvers.selection.heuristics.picks import sequential_picks

_UNLIMITED = Budget.until(Deadline(math.inf), epsilon=0, seed=0)


def select_sequentially(
    embeddings: ArrayLike,
    scores: ArrayLike | None = None,
    *,
    k: int = 10,
    diversity: float = DEFAULT_DIVERSITY,
    algorithm: str = "mmr",
    options: Options | None = None,
) -> Indices:
    """The positions that `mmr`, `msd`, `dpp`, `ssd` or `cover` picks, in order.

    Scores are taken as sent, and there is no objective, no proof and no time budget; `select`
    has those, and constraints too. A row of zeros is a missing embedding.

    Raises `InputError` for input that cannot be solved.
    """
    options = look_up(VECTOR_HEURISTICS, algorithm).check_options(options)
    diversity = number("diversity", diversity, 0, 1)
    count = item_count(embeddings=embeddings, scores=scores)
    constraints = build_constraints(count, k, [])
    relevance = scale_scores(scores, count, "none", False)
    if count == 0:
        return relevance.order
    directions = dense_directions(embeddings)
    if diversity == 0:
        return relevance.order[: constraints.size]
    return sequential_picks(
        algorithm, directions, relevance, diversity, constraints, options, _UNLIMITED
    )
