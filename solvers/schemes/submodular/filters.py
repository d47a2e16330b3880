"""The two conditions that admit a set U to a part's candidates, given the guess Q."""

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.schemes.dks.profile import Profile
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.subsets import NO_ITEM


def mismatches(profile: Profile, sets: Indices) -> Floats:
    """For each set U, the least γ' that meets both conditions.

    They are ‖w̄(U) - w̄(Q)‖∞ ≤ 2γ' and |1̄(U)ᵀw̄(Q) - 1̄(Q)ᵀw̄(Q)| ≤ 4γ'. W is symmetric, so the
    second difference is a mean over Q of the first, and needs no check of its own.
    """
    dks, instance = profile.dks, profile.dks.instance
    checkpoint(instance.budget, (sets.size + 2 * len(sets)) * len(instance))
    largest = _largest_deviations(instance.distances, dks.vertices, sets, profile.means)
    return largest / (2 * dks.unit or 1.0)


@kernel
def _largest_deviations(
    distances: Floats, vertices: Indices, sets: Indices, means: Floats
) -> Floats:
    deviations, totals = np.empty(len(sets)), np.empty(len(means))
    for row in range(len(sets)):
        for point in range(len(means)):
            totals[point] = 0.0
        size = 0
        while size < sets.shape[1] and sets[row, size] != NO_ITEM:
            item = sets[row, size]
            for point in range(len(means)):
                totals[point] += distances[item, point]
            size += 1
        share, largest = 1 / size, 0.0
        for vertex in vertices:
            largest = max(largest, abs(totals[vertex] * share - means[vertex]))
        deviations[row] = largest
    return deviations
