"""The `diversity` knob as weights."""

import sys
from fractions import Fraction

import numpy as np

from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Indices
from solvers.pool import Pool
from solvers.profiles.model import variety_share


def knob_weights(pool: Pool, sizes: Indices, diversity: float) -> dict[str, float]:
    """Up to the default, `novelty` displaces the scores. Past it, plain `coverage` comes in.

    All terms share one discount, so their rates hold at every position, for any `k`.
    """
    variety = variety_share(diversity) if 0 < diversity < 1 else diversity
    width = max(2 * diversity - 1, 0.0)
    coverage = Fraction(variety * width) / _average_item_worth(pool.topics, sizes)
    relevance = Fraction(1 - variety) / Fraction(pool.relevance.span)
    excess = max(Fraction(1), max(coverage, relevance) / Fraction(sys.float_info.max))
    # It fades fast, since a caller who asks rank for more wants the topics served.
    novelty = Fraction(variety * (1 - width) ** 3)
    weights = {"coverage": coverage, "relevance": relevance, "novelty": novelty}
    return {name: float(weight / excess) for name, weight in weights.items()}


def _average_item_worth(topics: Topics, sizes: Indices) -> Fraction:
    """Over items with topics, the sum of weight / required; exact, so that it cannot overflow."""
    weights = np.where(topics.required <= sizes, topics.weights, 0.0)
    heaviest = float(weights.max(initial=0.0))
    if heaviest == 0:
        return Fraction(1)
    total = float((weights / heaviest / topics.required) @ sizes)
    items = int(np.count_nonzero(topics.starts[1:] > topics.starts[:-1]))
    return Fraction(heaviest) * Fraction(total / items)
