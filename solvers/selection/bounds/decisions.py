"""What a node of the tree decides before it branches."""

from typing import NamedTuple

import numpy as np

from solvers.constraints.limits import Limits
from solvers.core.rounding import SLACK
from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.selection.bounds.relaxation import DECIDED, Relaxation
from solvers.selection.feasibility.usage import fits, new_usage, record
from solvers.selection.objective.value import Objective

DEPTH, DECISIONS = 0, 1


class Path(NamedTuple):
    """The way from the root to the node that comes next."""

    # Decided items, in the order of deciding.
    trail: Indices
    # For each branching whose second branch is still to come: its place in `trail`, its bound.
    forks: Indices
    bounds: Floats
    # How many forks there are, or -1 at the end; and how long the trail is.
    sizes: Indices


@kernel
def leave_out_misfits(
    objective: Objective, limits: Limits, relaxation: Relaxation, path: Path
) -> None:
    """Decide against the items that do not fit beside those that this branch takes."""
    decisions, usage = relaxation.decisions, new_usage(limits, len(relaxation.top))
    for item in range(len(decisions)):
        if decisions[item] > 0:
            record(usage, limits.apart, objective.table, item, np.int64(1))
    for item in range(len(decisions)):
        if objective.quota.free[item] and decisions[item] == 0 and not fits(usage, item):
            path.trail[path.sizes[DECISIONS]], decisions[item] = item, -DECIDED
            path.sizes[DECISIONS] += 1


@leaf
def decide(
    relaxation: Relaxation, free: Flags, path: Path, bound: float, enough: float
) -> tuple[int, float]:
    """Leave out the items that would cost too much of `bound`.

    Returns the item to branch on, or -1 when all of `top` is decided; and the highest cut.
    """
    weights, decisions, sizes = relaxation.weights, relaxation.decisions, path.sizes
    chosen, lightest = -1, np.inf
    for item in relaxation.top:
        if decisions[item] == 0:
            lightest = min(lightest, weights[item])
            if chosen < 0 or weights[item] > weights[chosen]:
                chosen = item
    pruned = -np.inf
    if chosen >= 0:
        for item in range(len(weights)):
            with_item = bound - lightest + weights[item] + SLACK * (abs(bound) + abs(lightest))
            if (
                with_item <= enough
                and weights[item] < lightest
                and free[item]
                and not decisions[item]
            ):
                pruned = max(pruned, with_item)
                path.trail[sizes[DECISIONS]], decisions[item] = item, -DECIDED
                sizes[DECISIONS] += 1
    return chosen, pruned
