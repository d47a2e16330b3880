"""Where each score stands among the others, in a way that no single extreme score can sway."""

from typing import NamedTuple

import numpy as np

from solvers.inputs.scores import Relevance
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel

# A smaller pool cannot spare its best and its worst score.
_TRIMMED_FROM = 6
_EVEN_WITHIN = 1e-3


class Standing(NamedTuple):
    # 1 from the second best score up, and 0 from the second worst down.
    levels: Floats
    # Best first.
    order: Indices
    # From 1. Equal scores share the best of their ranks.
    ranks: Floats
    # Evenly spaced scores say no more than the order does.
    is_order_only: bool


def standing_of(relevance: Relevance) -> Standing:
    levels, ranks, is_order_only = _standing(relevance.unscaled, relevance.order)
    return Standing(levels, relevance.order, ranks, is_order_only)


@kernel
def _standing(scores: Floats, order: Indices) -> tuple[Floats, Floats, bool]:
    count = len(order)
    levels, ranks = np.ones(count), np.ones(count)
    if count == 0:
        return levels, ranks, True
    trimmed = int(count >= _TRIMMED_FROM)
    high, low = scores[order[trimmed]], scores[order[-1 - trimmed]]
    # Differences of the largest floats overflow.
    shrink = 0.5 if high - low == np.inf else 1.0
    span = high * shrink - low * shrink
    for place in range(count):
        item = order[place]
        if scores[item] <= low and scores[item] < high:
            levels[item] = 0.0
        elif scores[item] < high:
            levels[item] = (scores[item] * shrink - low * shrink) / span
        is_tied = place > 0 and scores[item] == scores[order[place - 1]]
        ranks[item] = ranks[order[place - 1]] if is_tied else place + 1
    steps, unevenness = count - 1 - 2 * trimmed, 0.0
    for step in range(1, steps):
        unevenness = max(unevenness, abs((1 - levels[order[trimmed + step]]) * steps - step))
    return levels, ranks, bool(span > 0 and unevenness < _EVEN_WITHIN)
