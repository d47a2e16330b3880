"""The order in which guesses are tried. Any order gives the same guarantee."""

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import MaxSumInstance, marginals
from solvers.schemes.objective.subsets import EMPTY


def order_best_first(
    instance: MaxSumInstance, steps: int, generator: np.random.Generator
) -> Indices:
    """Points by their share of a fractional answer, then by their gradient there.

    The fractional answer comes from stochastic Frank-Wolfe steps, starting from the uniform one.
    """
    count, picks, function = len(instance), instance.picks, instance.function
    checkpoint(instance.budget, count**2)
    shares = np.full(count, picks / count)
    edges, added, gradient = instance.distances @ shares, np.zeros(count), instance.linear
    for step in range(steps):
        rate = 2 / (step + 3)
        drawn = np.flatnonzero(generator.random(count) < shares)
        added += (rate if step else 1) * (marginals(function, EMPTY, drawn, count) - added)
        gradient = instance.linear + edges + added
        vertex = gradient.argpartition(-picks)[-picks:]
        shares *= 1 - rate
        shares[vertex] += rate
        edges += rate * (instance.edges_to(vertex) - edges)
    return np.lexsort((-gradient, -shares))
