"""The first answer: at each position, the item that does the most."""

import math

import numpy as np

from solvers.constraints.quota import admits, spare_picks
from solvers.core.algorithm import Options
from solvers.core.budget import Budget
from solvers.core.solution import Solution
from solvers.kernels.arrays import Floats, Indices
from solvers.kernels.compiled import kernel, leaf
from solvers.ranking.bounds.first_bound import first_bound
from solvers.ranking.objective.instance import Instance
from solvers.ranking.objective.value import value_of

NO_PREFIX = np.empty(0, np.int64)

# The best item of each run of this many is remembered, so a step does not read every item.
_RUN = 64


def greedy(instance: Instance, budget: Budget, options: Options) -> Solution:
    picks = greedy_ranking(instance)
    return Solution(picks, value_of(instance, picks), first_bound(instance))


def greedy_ranking(
    instance: Instance, prefix: Indices = NO_PREFIX, bonus: Floats | None = None
) -> Indices:
    """Complete `prefix`. An item earns weight / (items still needed) from each open topic.

    `bonus` adds to what each item earns.
    """
    # Shares that are multiples of one power of two add and subtract exactly, so ties stay ties.
    quantum = 2.0 ** max(math.frexp(instance.weight.max(initial=0.0))[1] - 38, -1000)
    own = instance.relevance.copy() if bonus is None else instance.relevance + bonus
    return _complete(instance, prefix, own, quantum)


@kernel
def _complete(instance: Instance, prefix: Indices, own: Floats, quantum: float) -> Indices:
    quota, starts, topics = instance.quota, instance.starts, instance.topics
    member_starts, members, weight = instance.member_starts, instance.members, instance.weight
    ranking = np.empty(quota.picks, np.int64)
    taken = np.zeros(len(quota.low), np.int64)
    spare = spare_picks(quota, taken)
    seen = np.zeros(len(weight), np.int64)
    share = np.zeros(len(weight), np.float64)
    credit = np.zeros(len(own), np.float64)
    # 1 + the best item of each run, or 0 where that must be found again.
    leader = np.zeros((len(own) + _RUN - 1) // _RUN, np.int64)
    stale = np.empty(len(weight), np.int64)

    for place in range(quota.picks):
        left = quota.picks - place
        count = 0
        if place == 0 or (len(weight) > 0 and left < min(instance.need[0], 16)):
            for topic in range(len(weight)):
                stale[topic] = topic
            count = len(weight)
        else:
            for at in range(starts[ranking[place - 1]], starts[ranking[place - 1] + 1]):
                stale[count] = topics[at]
                count += 1
        for at in range(count):
            topic = stale[at]
            need = instance.need[topic] - seen[topic]
            # A large need is repriced only as it halves, which keeps the work near linear.
            if place > 0 and 8 < need <= left and need & (need - 1):
                continue
            due = np.ceil(weight[topic] / need / quantum) * quantum if 0 < need <= left else 0.0
            change, share[topic] = due - share[topic], due
            if change != 0:
                for member in range(member_starts[topic], member_starts[topic + 1]):
                    credit[members[member]] += change
                    leader[members[member] // _RUN] = 0

        item = prefix[place] if place < len(prefix) else _best(own, credit, leader)
        while not admits(quota, taken, spare, quota.group[item]):
            own[item], leader[item // _RUN] = -np.inf, 0
            item = _best(own, credit, leader)
        own[item], leader[item // _RUN] = -np.inf, 0
        ranking[place] = item
        spare -= taken[quota.group[item]] >= quota.low[quota.group[item]]
        taken[quota.group[item]] += 1
        for at in range(starts[item], starts[item + 1]):
            seen[topics[at]] += 1
    return ranking


@leaf
def _best(own: Floats, credit: Floats, leader: Indices) -> int:
    best, most = 0, -np.inf
    for run in range(len(leader)):
        if leader[run] == 0:
            first, highest = run * _RUN, -np.inf
            for item in range(run * _RUN, min((run + 1) * _RUN, len(own))):
                if own[item] + credit[item] > highest:
                    first, highest = item, own[item] + credit[item]
            leader[run] = first + 1
        item = leader[run] - 1
        if own[item] + credit[item] > most:
            best, most = item, own[item] + credit[item]
    return best
