"""The paper's rounding: in round i, take each item with probability min(1, z / (γ f(2^i)))."""

import numpy as np

from solvers.kernels.arrays import Flags, Floats, Indices
from solvers.ranking.objective.instance import Instance
from solvers.ranking.search.greedy import greedy_ranking


def round_probabilities(placed: Floats, ends: Indices, discount: Floats, gamma: float) -> Floats:
    """p(e, i), one column a round. `placed` is z by stage, and `discount[t - 1]` is f(t)."""
    length = int(ends[-1])
    times = np.minimum(2 ** np.arange(1, max((length - 1).bit_length(), 1) + 1), length)
    chances: Floats = placed[:, ends.searchsorted(times)] / (gamma * discount[times - 1])
    return chances.clip(0, 1)


def draw_rounds(probabilities: Floats, generator: np.random.Generator) -> Flags:
    """The sets A_i, one column each."""
    return generator.random(probabilities.shape) < probabilities


def ranking_from_rounds(instance: Instance, prefix: Indices, rounds: Flags) -> Indices:
    """`prefix`, then A_1, A_2 and so on, then the items never drawn, within the group limits.

    The paper leaves the order within a round open; here the item that adds most goes first.
    """
    rounds_ahead = np.logical_or.accumulate(rounds, axis=1).sum(axis=1)
    # More than any two items' gains differ by, since no weight or relevance is above 1.
    head_start = 3.0 + np.diff(instance.starts).max()
    return greedy_ranking(instance, prefix, head_start * rounds_ahead)
