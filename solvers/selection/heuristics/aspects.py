"""xQuAD and PM-2, which pick by how strongly each item answers each topic or sub-query."""

import numpy as np

from solvers.constraints.constraints import Constraints
from solvers.constraints.quota import Quota, admits, spare_picks
from solvers.core.budget import Budget
from solvers.inputs.scores import Relevance
from solvers.inputs.topics import Topics
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.clock import Alarm, has_expired
from solvers.kernels.compiled import kernel, leaf
from solvers.kernels.sparse import Sparse, entries

# A run that reads no more strengths than this is never cut short.
_ALWAYS_ALLOWED = 10_000_000


def aspect_picks(
    algorithm: str,
    topics: Topics,
    relevance: Relevance,
    diversity: float,
    constraints: Constraints,
    budget: Budget,
) -> Indices:
    """The free picks in order, after the shown and pinned items; short if the deadline comes."""
    strengths = Sparse(topics.starts, topics.members, topics.strengths, len(topics.names))
    weights = np.zeros(strengths.width)
    weights[topics.members] = topics.weights[topics.members]
    weights /= weights.max() or 1.0
    weights /= weights.sum() or 1.0
    is_pm2 = algorithm == "pm2"
    merit = (0.0 if is_pm2 else 1 - diversity) * relevance.values
    placed = np.concatenate((constraints.shown, constraints.pinned))
    quota, order = constraints.quota, relevance.order
    return _pick(is_pm2, strengths, weights, merit, diversity, placed, order, quota, budget.alarm)


@kernel
def _pick(
    is_pm2: bool,
    strengths: Sparse,
    weights: Floats,
    merit: Floats,
    diversity: float,
    placed: Indices,
    by_score: Indices,
    quota: Quota,
    alarm: Alarm,
) -> Indices:
    # For each topic: PM-2's seats, or xQuAD's chance that no pick has answered it.
    state, rates = np.full(len(weights), 0.0 if is_pm2 else 1.0), np.empty(len(weights))
    for item in placed:
        _record(is_pm2, strengths, item, state)
    picks, is_free = np.empty(quota.picks, np.int64), quota.free.copy()
    taken = np.zeros(len(quota.low), np.int64)
    for step in range(quota.picks):
        if step * (len(strengths.values) + len(merit)) > _ALWAYS_ALLOWED and has_expired(alarm):
            return picks[:step]
        _fill_rates(is_pm2, weights, state, diversity, rates)
        best, best_value, spare = -1, 0.0, spare_picks(quota, taken)
        for item in by_score:
            if is_free[item] and admits(quota, taken, spare, quota.group[item]):
                value = merit[item]
                for entry in entries(strengths.starts, item):
                    value += rates[np.uint64(strengths.columns[entry])] * strengths.values[entry]
                if best < 0 or value > best_value:
                    best, best_value = item, value
        picks[step], is_free[best] = best, False
        taken[quota.group[best]] += 1
        _record(is_pm2, strengths, best, state)
    return picks


@leaf
def _fill_rates(
    is_pm2: bool, weights: Floats, state: Floats, diversity: float, rates: Floats
) -> None:
    """What a strength of 1 in each topic adds to the next pick's value."""
    neediest, highest = 0, -1.0
    for topic in range(len(weights)):
        if is_pm2:
            quotient = weights[topic] / (2 * state[topic] + 1)
            rates[topic] = (1 - diversity) * quotient
            if quotient > highest:
                neediest, highest = topic, quotient
        else:
            rates[topic] = diversity * weights[topic] * state[topic]
    if is_pm2:
        rates[neediest] = diversity * highest


@leaf
def _record(is_pm2: bool, strengths: Sparse, item: int, state: Floats) -> None:
    total = 0.0
    for entry in entries(strengths.starts, item):
        total += strengths.values[entry]
    for entry in entries(strengths.starts, item):
        topic, strength = strengths.columns[entry], strengths.values[entry]
        if not is_pm2:
            state[topic] *= 1 - strength
        elif total > 0:
            state[topic] += strength / total
