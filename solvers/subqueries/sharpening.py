"""Turns matches into strengths. Raw cosines make every item look like an answer to everything."""

import math
from typing import NamedTuple

import numpy as np

from solvers.kernels.arrays import Floats
from solvers.kernels.compiled import kernel
from solvers.kernels.sparse import Sparse
from solvers.subqueries.matching import Matches


class Sharpening(NamedTuple):
    """With z = slope × (match - centring × the sub-query's mean match - midpoint), a strength is
    sigmoid(z) times the item's softmax of contrast × z over the sub-queries.
    """

    # A weaker match is none, so a sub-query that nothing answers changes no strength.
    threshold: float
    midpoint: float
    slope: float
    centring: float
    contrast: float


@kernel
def sharpen(matches: Matches, by_embedding: Sharpening, by_text: Sharpening) -> Sparse:
    """A row of strengths for each item."""
    count, width = matches.values.shape
    means = _mean_matches(matches)
    starts, columns = np.zeros(count + 1, np.int64), np.empty(count * width, np.int64)
    strengths, logits, filled = np.empty(count * width), np.empty(width), 0
    for item in range(count):
        first, highest, total = filled, -math.inf, 0.0
        for part in range(width):
            value, kind = matches.values[item, part], int(matches.by_embedding[item, part])
            numbers = by_embedding if kind else by_text
            if value >= numbers.threshold and value > 0:
                z = numbers.slope * (
                    value - numbers.centring * means[kind, part] - numbers.midpoint
                )
                columns[filled], strengths[filled] = part, 1 / (1 + math.exp(-z))
                logits[filled - first] = numbers.contrast * z
                highest = max(highest, logits[filled - first])
                filled += 1
        for place in range(filled - first):
            logits[place] = math.exp(logits[place] - highest)
            total += logits[place]
        for place in range(filled - first):
            strengths[first + place] *= logits[place] / total
        starts[item + 1] = filled
    return Sparse(starts, columns[:filled], strengths[:filled], width)


@kernel
def _mean_matches(matches: Matches) -> Floats:
    """For each sub-query: in row 0 over the items matched by text, and in row 1 by embedding."""
    count, width = matches.values.shape
    means, sizes = np.zeros((2, width)), np.zeros((2, width))
    for item in range(count):
        for part in range(width):
            kind = int(matches.by_embedding[item, part])
            sizes[kind, part] += 1
            means[kind, part] += matches.values[item, part]
    for kind in range(2):
        for part in range(width):
            means[kind, part] /= max(sizes[kind, part], 1)
    return means
