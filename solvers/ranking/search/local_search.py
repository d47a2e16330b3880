"""Swaps and insertions, each priced from the few positions that decide a topic."""

import numpy as np

from solvers.constraints.quota import allows_swap
from solvers.kernels.arrays import Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel
from solvers.kernels.randomness import Stream, uniform
from solvers.ranking.objective.instance import Instance

# Swaps and worsening moves aim only at this many first positions, where most of the value lies.
_HEAD = 64
_NOISE = 1e-12


@kernel
def anneal(
    instance: Instance,
    order: Indices,
    picks: int,
    heat: float,
    hot_sweeps: int,
    effort: float,
    stream: Stream,
    alarm: Alarm,
) -> bool:
    """Rearrange `order`, whose first `picks` items are the ranking; say whether anything moved.

    A sweep offers each item its best move to an earlier position. While `heat` falls to 0 over
    `hot_sweeps`, it may take a loss of about that size; then sweeps go on until none gains, or
    about `effort` positions have been tried.
    """
    quota, starts, topics = instance.quota, instance.starts, instance.topics
    need, weight, relevance = instance.need, instance.weight, instance.relevance
    discount = instance.discount
    # Where each topic gets one item fewer than it needs, as many, and one more; `picks` for never.
    before = np.zeros(len(need), np.int64)
    reached = np.zeros(len(need), np.int64)
    after = np.zeros(len(need), np.int64)
    seen = np.zeros(len(need), np.int64)
    mover = np.zeros(len(need), np.int64)
    taken = np.zeros(len(quota.low), np.int64)
    gain = np.zeros(picks, np.float64)
    change = np.zeros(picks + 2, np.float64)
    stale, moved, sweep, last_move = True, False, 0, 0
    while sweep <= max(last_move, hot_sweeps):
        sweep += 1
        temperature = heat * (hot_sweeps + 1 - sweep) / hot_sweeps if sweep <= hot_sweeps else 0.0
        for source in range(1, len(order)):
            effort -= min(source, picks) + stale * (len(need) + 4 * picks)
            if effort < 0 or has_expired(alarm):
                return moved
            if stale:
                stale = False
                for topic in range(len(need)):
                    before[topic] = picks if need[topic] > 1 else -1
                    reached[topic], after[topic], seen[topic] = picks, picks, 0
                for group in range(len(taken)):
                    taken[group] = 0
                for place in range(picks):
                    item = order[place]
                    taken[quota.group[item]] += 1
                    gain[place] = relevance[item]
                    for at in range(starts[item], starts[item + 1]):
                        topic = topics[at]
                        seen[topic] += 1
                        if seen[topic] == need[topic]:
                            reached[topic] = place
                            gain[place] += weight[topic]
                        elif seen[topic] == need[topic] - 1:
                            before[topic] = place
                        elif seen[topic] == need[topic] + 1:
                            after[topic] = place

            item, origin = order[source], min(source, picks)
            # `change` holds the steps in what the item would add, from one position to the next.
            for at in range(starts[item], starts[item + 1]):
                topic = topics[at]
                mover[topic] = item + 1
                if before[topic] < origin:
                    change[min(reached[topic], origin) + 1] += weight[topic]
                    change[before[topic] + 1] -= weight[topic]
            inside, group = source < picks, quota.group[item]
            inserts = inside or allows_swap(quota, taken, quota.group[order[picks - 1]], group)
            best, target, swaps = -np.inf, -1, False
            adds, inserted, advanced = relevance[item] + change[origin + 1], 0.0, 0.0
            for place in range(origin - 1, -1, -1):
                other, fall = order[place], discount[place] - discount[place + 1]
                advanced += fall * adds
                adds += change[place + 1]
                inserted += fall * (adds - gain[place])
                if inserts and inserted > best:
                    best, target, swaps = inserted, place, False
                swapped = advanced - relevance[other] * (discount[place] - discount[origin])
                if place >= _HEAD or swapped <= best:
                    continue
                if inside or allows_swap(quota, taken, quota.group[other], group):
                    # The other item's topics come later, but for those that the two share.
                    for at in range(starts[other], starts[other + 1]):
                        topic = topics[at]
                        if mover[topic] == item + 1:
                            if place < reached[topic] <= origin:
                                sooner = discount[max(place, before[topic])]
                                swapped -= weight[topic] * (sooner - discount[reached[topic]])
                        elif place <= reached[topic] < origin:
                            later = discount[min(origin, after[topic])]
                            swapped -= weight[topic] * (discount[reached[topic]] - later)
                    if swapped > best:
                        best, target, swaps = swapped, place, True
            for at in range(starts[item], starts[item + 1]):
                change[min(reached[topics[at]], origin) + 1] = change[before[topics[at]] + 1] = 0

            is_hot = temperature > 0 and 0 <= target < _HEAD
            if best > _NOISE or (is_hot and best > temperature * np.log(uniform(stream))):
                vacated = target if swaps else min(source, picks - 1)
                order[source] = order[vacated]
                for place in range(vacated, target, -1):
                    order[place] = order[place - 1]
                order[target] = item
                stale, moved, last_move = True, True, sweep
    return moved
