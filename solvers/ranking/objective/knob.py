"""The `diversity` knob as weights."""

import sys
from fractions import Fraction

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Indices
from solvers.pool import Pool


def knob_weights(pool: Pool, sizes: Indices, diversity: float) -> dict[str, float]:
    """At 0.5, an average item whose topics are all new gains as much as the range of the scores.

    Both terms share one discount, so this rate holds at every position, for any `k` and any page.
    """
    coverage = Fraction(diversity) / _average_item_worth(pool.topics, sizes)
    relevance = Fraction(1 - diversity) / Fraction(pool.relevance.span)
    excess = max(Fraction(1), max(coverage, relevance) / Fraction(sys.float_info.max))
    return {"coverage": float(coverage / excess), "relevance": float(relevance / excess)}


def _average_item_worth(topics: Topics, sizes: Indices) -> Fraction:
    """Over items with topics, the sum of weight / required; exact, so that it cannot overflow."""
    weights = np.where(topics.required <= sizes, topics.weights, 0.0)
    heaviest = float(weights.max(initial=0.0))
    if heaviest == 0:
        return Fraction(1)
    total = float((weights / heaviest / topics.required) @ sizes)
    items = int(np.count_nonzero(topics.starts[1:] > topics.starts[:-1]))
    return Fraction(heaviest) * Fraction(total / items)
