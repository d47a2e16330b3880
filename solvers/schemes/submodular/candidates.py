"""The sets that each part of a random partition offers for a guess Q, and their two filters."""

import math

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel
from solvers.schemes.dks.parameters import Run
from solvers.schemes.dks.prediction import Prediction
from solvers.schemes.dks.program import solve_program
from solvers.schemes.dks.rounding import round_shares
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import marginals
from solvers.schemes.objective.subsets import NO_ITEM, first_subsets

# Lets Q match itself at any tolerance.
_ROUNDING = 1e-12


def candidate_sets(prediction: Prediction, tolerance: float, run: Run) -> list[Indices] | None:
    """Of each part's first sets, those that pass the filters; None if some part has none."""
    dks, limit = prediction.dks, run.parameters.candidates
    if (points := _likeliest_first(prediction, tolerance)) is None:
        return None
    parts = run.parameters.parts_for(dks.picks)
    sizes = set_sizes(dks.picks, parts, tolerance)
    candidates = []
    for part in random_partition(points, parts, run.generator):
        checkpoint(dks.instance.budget, 10 * max(sizes) * max(limit, len(sizes)))
        sets = np.append(part, NO_ITEM)[first_subsets(len(part), tuple(sizes), limit)]
        candidates.append(sets[mismatches(prediction, sets) <= tolerance + _ROUNDING])
        if not len(candidates[-1]):
            return None
    return candidates


def _likeliest_first(prediction: Prediction, tolerance: float) -> Indices | None:
    """Only a part's first sets are reached, so they begin with the answer to Barman's program."""
    dks = prediction.dks
    added = marginals(dks.instance.function, dks.fixed, prediction.guess, len(dks.instance))
    predicted = prediction.gains() + added
    # The other half of the filters' width is for a part's own straying from the whole.
    if (shares := solve_program(prediction, predicted, tolerance / 2)) is None:
        return None
    is_chosen = np.zeros(len(predicted), np.bool_)
    is_chosen[round_shares(dks, shares, dks.linear + added)] = True
    return dks.open[np.lexsort((-predicted[dks.open], ~is_chosen[dks.open]))]


def predicted_weights(prediction: Prediction, sets: Indices) -> Floats:
    """The weight that each set would add to an answer whose other picks are as predicted."""
    dks, is_item = prediction.dks, sets != NO_ITEM
    others = np.maximum(dks.picks - is_item.sum(axis=1), 0)
    outward: Floats = others * (prediction.edges[sets] * is_item).sum(axis=1)
    return dks.instance.weights(sets, dks.linear) + outward


def random_partition(items: Indices, parts: int, generator: np.random.Generator) -> list[Indices]:
    """Deal each run of `parts` items at random, one to a part; the first part is a largest.

    As in the paper, an item is equally likely to be in any part. Dealing also keeps the parts
    level, which the paper gets from their being far larger than any real input's.
    """
    whole = len(items) - len(items) % parts
    dealt = generator.permuted(items[:whole].reshape(-1, parts), axis=1)
    rest = generator.permutation(items[whole:])
    return [np.concatenate((dealt[:, part], rest[part : part + 1])) for part in range(parts)]


def set_sizes(picks: int, parts: int, tolerance: float) -> list[int]:
    """From (1 - γ')t to (1 + γ')t for t = k'/s, and always t rounded either way; nearest first."""
    share = picks / parts
    low = min(math.floor(share), math.ceil((1 - tolerance) * share))
    high = max(math.ceil(share), math.floor((1 + tolerance) * share))
    return sorted(range(max(low, 1), high + 1), key=lambda size: abs(size - share))


def mismatches(prediction: Prediction, sets: Indices) -> Floats:
    """For each set U, the least γ' that meets both conditions.

    They are ‖w̄(U) - w̄(Q)‖∞ ≤ 2γ' and |1̄(U)ᵀw̄(Q) - 1̄(Q)ᵀw̄(Q)| ≤ 4γ'. W is symmetric, so the
    second difference is a mean over Q of the first, and needs no check of its own.
    """
    dks, instance = prediction.dks, prediction.dks.instance
    checkpoint(instance.budget, (sets.size + 2 * len(sets)) * len(instance))
    largest = _largest_deviations(instance.distances, dks.vertices, sets, prediction.means)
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
