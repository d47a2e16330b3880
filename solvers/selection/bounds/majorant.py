"""For a supplied matrix that is far from concave: a concave one that values no page less.

Raising any distances gives such a majorant, as does moving weight between an item's distances and
its linear part. The best raises and moves are the dual of the doubly non-negative relaxation, and
ADMM finds good ones in a few dozen steps. It only proposes them: the proof is the usual one on the
majorant, so it holds however early the steps end.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import eigh
from scipy.linalg.blas import sgemm, sgemv

from solvers.core.budget import Budget
from solvers.core.rounding import SLACK
from solvers.distances.pairwise import Distances
from solvers.kernels.arrays import Flags, Floats
from solvers.selection.problem import Problem

# A step's seconds for each n³ and each n², and the share of the budget that all steps may take.
_PER_CUBE, _PER_SQUARE, _SHARE = 2e-10, 1e-7, 0.45
# Fewer steps gain too little for the search that they displace, and more gain nothing.
_FEWEST_STEPS, _MOST_STEPS = 12, 100
# The proof that follows takes about as long as this many steps.
_CLOSING_STEPS = 3
_PENALTY, _OVERSHOOT = 1.0, 1.6


def majorant(problem: Problem, budget: Budget) -> Problem | None:
    """None if the budget is too short to find one."""
    objective, count = problem.objective, len(problem.pool)
    matrix, picks = objective.table.rows, objective.quota.picks
    step_seconds = _PER_CUBE * count**3 + _PER_SQUARE * count**2
    steps = min(int(_SHARE * budget.seconds / step_seconds), _MOST_STEPS)
    if steps < _FEWEST_STEPS or not budget.affords(_FEWEST_STEPS * step_seconds):
        return None
    pairs = matrix[~np.eye(count, dtype=np.bool_)]
    mean, deviation = float(pairs.mean()), float(pairs.std())
    if not objective.spread * deviation > 1e-6 * float(np.ptp(objective.linear)):
        return None
    worth = matrix - mean
    np.fill_diagonal(worth, 2 * (objective.linear - objective.linear.mean()) / objective.spread)
    stepping = budget.ending_early((_CLOSING_STEPS + 1) * step_seconds)
    raises = deviation * _dual(worth / deviation, objective.quota.free, picks, steps, stepping)

    moves = -(worth.diagonal() + raises.diagonal())
    moves = (moves - moves.min()) / 2
    raised = matrix + np.maximum((raises + raises.T) / 2, 0.0) + (moves[:, None] + moves)
    np.fill_diagonal(raised, 0.0)
    peak = float(raised.max())
    if not math.isfinite(peak):
        return None
    # Each pick has `picks - 1` distances, and its move comes off again, with room for rounding.
    linear = objective.linear - objective.spread * (picks - 1) * (moves - SLACK * peak)
    unit = math.ldexp(1, math.frexp(peak)[1] - 1)
    distances = Distances.of_matrix(raised / unit, problem.distances.unit * unit)
    above = objective._replace(linear=linear, spread=objective.spread * unit, table=distances.table)
    return replace(problem, distances=distances, objective=above)


def _dual(worth: Floats, free: Flags, picks: int, steps: int, budget: Budget) -> Floats:
    """The multipliers of X >= 0 and, on the diagonal, of diag X = x, for max <worth, X>.

    X stands for xx', with a border of sqrt(picks)·x. One copy is held semidefinite with
    X1 = picks·x, and the other to those two conditions. Single precision is enough for a proposal.
    """
    count, border, single = len(worth), math.sqrt(picks), np.float32
    share, diagonal = picks / count, np.arange(1, count + 1)
    penalty = _PENALTY / (share * (1 - share) + 1 / count)
    gradient = np.pad(worth / penalty, (1, 0)).astype(single)
    normal = (np.append(-border, np.ones(count)) / math.sqrt(picks + count)).astype(single)
    even = np.append(border, np.full(count, share)).astype(single)
    boxed = np.outer(even, even)
    boxed[diagonal, diagonal] = share
    scaled_dual = np.zeros_like(boxed)
    # Products use SciPy's BLAS, as `eigh` does. NumPy has its own, and the idle threads of each
    # spin on the CPUs that the other needs.
    for _ in range(steps):
        if budget.expired():
            break
        target = boxed - scaled_dual + gradient
        across = sgemv(1.0, target.T, normal, trans=True)
        across -= normal * (normal @ across) / 2
        target -= np.outer(normal, across)
        target -= np.outer(across, normal)
        values, vectors = eigh(target, driver="evd", check_finite=False, overwrite_a=True)
        factor = vectors[:, values > 0] * np.sqrt(values[values > 0])
        scaled_dual += sgemm(_OVERSHOOT, factor, factor, trans_b=True).T + (1 - _OVERSHOOT) * boxed
        shares = (scaled_dual[diagonal, diagonal] + 2 * border * scaled_dual[0, 1:]) / (
            1 + 2 * picks
        )
        boxed = np.maximum(scaled_dual, 0)
        boxed[diagonal, diagonal] = shares = np.clip(shares, 0, free)
        boxed[0, 1:] = boxed[1:, 0] = border * shares
        boxed[0, 0] = picks
        scaled_dual -= boxed
    multipliers: Floats = -penalty * scaled_dual[1:, 1:].astype(np.float64)
    return multipliers
