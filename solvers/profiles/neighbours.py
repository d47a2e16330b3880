"""Sums over each item's neighbours, which the signs are made of.

The *affinity* of two items is their closeness once the pool's centre is taken out, since what all
results share is the query: m(u) + m(j) - 1 - d(u, j), where m is the mean distance.
"""

import math

import numpy as np

from solvers.kernels.arrays import Floats, Floats32, Indices
from solvers.kernels.compiled import kernel

_FAR = np.float32(1e9)


@kernel
def mean_affinity(sample: Indices, rows: Floats32, means: Floats32, weights: Floats) -> Floats:
    """Each item's affinity to the other sampled ones, averaged by `weights`."""
    sums, own, total = np.zeros(len(means), np.float32), np.zeros(len(means)), 0.0
    for slot in range(len(sample)):
        weight, offset = np.float32(weights[sample[slot]]), means[sample[slot]] - np.float32(1)
        own[sample[slot]] = weight
        total += np.float64(weight)
        for item in range(len(means)):
            sums[item] += weight * (offset - rows[slot, item])
    affinity = np.zeros(len(means))
    for item in range(len(means)):
        others = total - own[item]
        if others > 1e-9:
            affinity[item] = means[item] + (sums[item] - own[item] * (means[item] - 1)) / others
    return affinity


@kernel
def positive_affinity(sample: Indices, rows: Floats32, means: Floats32, counts: Floats) -> Floats:
    """The root mean square of each item's affinities to the others, with negative ones as 0."""
    sums = np.zeros(len(means), np.float32)
    for slot in range(len(sample)):
        member = sample[slot]
        weight, offset, before = np.float32(counts[member]), means[member] - 1, sums[member]
        for item in range(len(means)):
            affinity = max(np.float32(offset) + means[item] - rows[slot, item], np.float32(0))
            sums[item] += weight * affinity * affinity
        sums[member] = before
    sizes: Floats = np.sqrt(sums / max(counts.sum(), 1.0))
    return sizes


@kernel
def spread_over_affinity(sample: Indices, rows: Floats32, means: Floats32, counts: Floats) -> float:
    """The standard deviation of the mean distances, over the mean size of an affinity."""
    weights, total, pairs = counts.astype(np.float32), 0.0, 1e-9
    everyone = weights.sum()
    for slot in range(len(sample)):
        member = sample[slot]
        offset, sizes = means[member] - np.float32(1), np.float32(0)
        for item in range(len(means)):
            sizes += weights[item] * abs(offset + means[item] - rows[slot, item])
        total += weights[member] * (sizes - weights[member] * abs(offset + means[member]))
        pairs += weights[member] * (everyone - weights[member])
    squares = 0.0
    for item in range(len(means)):
        squares += counts[item] * (means[item] - 1) ** 2
    return math.sqrt(squares / max(counts.sum(), 1.0)) / max(total / pairs, 1e-9)


@kernel
def nearest_four(sample: Indices, rows: Floats32, counts: Floats) -> Floats32:
    """In four rows: each item's distances to its nearest counted neighbours, at most 2."""
    nearest = np.full((4, len(counts)), np.float32(2))
    first, second, third, fourth = nearest[0], nearest[1], nearest[2], nearest[3]
    for slot in range(len(sample)):
        member = sample[slot]
        for item in range(len(counts) if counts[member] > 0 else 0):
            distance = _FAR if item == member else rows[slot, item]
            fourth[item] = min(fourth[item], max(third[item], distance))
            third[item] = min(third[item], max(second[item], distance))
            second[item] = min(second[item], max(first[item], distance))
            first[item] = min(first[item], distance)
    return nearest


@kernel
def nearest_better(sample: Indices, rows: Floats32, ranks: Floats) -> Floats:
    """Each item's distance to the nearest that outranks it, at most the mean distance."""
    nearest = np.ones(len(ranks))
    for slot in range(len(sample)):
        rank = ranks[sample[slot]]
        for item in range(len(ranks)):
            nearest[item] = min(nearest[item], rows[slot, item] if rank < ranks[item] else _FAR)
    return nearest
