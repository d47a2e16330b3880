"""The best swap of one pick for one other item."""

import numpy as np

from solvers.constraints.quota import Quota, allows_swap
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import leaf
from solvers.kernels.sparse import Sparse, entries
from solvers.selection.feasibility.usage import Usage, bar_places


@leaf
def best_swap(
    quota: Quota,
    taken: Indices,
    usage: Usage,
    picks: Indices,
    losses: Floats,
    refunds: Floats,
    direct: Floats,
    parts: Floats,
    frozen_until: Indices,
    step: int,
    credits: Sparse,
    best: Floats,
    second: Floats,
    owners: Indices,
) -> tuple[int, int]:
    """The place to empty and the item to put there; -1 if there is no swap to make.

    A swap is worth the item's gain, less the pick's loss, plus a refund for the pick's clients that
    the item takes over, less their distance (Resende and Werneck's decomposition).
    """
    least_loss = np.inf
    for loss in losses:
        least_loss = min(least_loss, loss)
    # Without credits, starting from the item that gains most rules out nearly all others at once.
    first, most, has_credits = -1, -np.inf, credits.width > 0
    for item in range(0 if has_credits else len(direct)):
        if direct[item] > most and frozen_until[item] <= step:
            first, most = item, direct[item]
    best_change, best_place, best_item = -np.inf, -1, -1
    for turn in range(-1 if first >= 0 else 0, len(direct)):
        item = first if turn < 0 else turn
        if (direct[item] - least_loss <= best_change and not has_credits) or frozen_until[
            item
        ] > step:
            continue
        gain, refund = direct[item], 0.0
        for entry in entries(credits.starts, item):
            client, credit = np.uint64(credits.columns[entry]), credits.values[entry]
            gain += max(credit - best[client], 0.0)
            regained = max(min(credit, best[client]) - second[client], 0.0)
            refunds[owners[client]] += regained
            refund += regained
        if refund == 0 and gain - least_loss <= best_change:
            continue
        if len(usage.clashes):
            bar_places(usage, item, picks, refunds)
        for place in range(len(picks)):
            change = gain - losses[place] + refunds[place]
            refunds[place] = 0.0
            if change > best_change:
                change -= parts[place, item] if parts.shape[1] else 0.0
                leaving, entering = quota.group[picks[place]], quota.group[item]
                if change > best_change and allows_swap(quota, taken, leaving, entering):
                    best_change, best_place, best_item = change, place, item
    return best_place, best_item
