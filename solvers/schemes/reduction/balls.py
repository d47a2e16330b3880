"""The reduction from dispersion to Densest k-Subgraph (sections 4.2 and 5.2).

Guess u, the pick nearest to the others, and v, the farthest point from u that is not picked.
Every point farther from u than Δ = d(u, v) must then be picked. The structural lemma puts the
optimum at p(p - 1)Δ/16 or more, so an additive error in the rest is a small relative one.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from solvers.kernels.arrays import Indices
from solvers.schemes.dks.problem import Dks
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import MaxSumInstance, gains


def reduce_to_dks(instance: MaxSumInstance, order: Indices, u: int, v: int, accuracy: float) -> Dks:
    """Split the points, kept in `order`, by the balls around u of radius Δ and Δ* = 20Δ/ε."""
    from_u, delta = instance.distances[u, order], instance.distances[u, v]
    inside, outer = from_u <= delta, from_u * accuracy > 20 * delta
    return Dks(instance, order[inside], order[~inside & ~outer], order[outer])


def pairs(instance: MaxSumInstance, order: Indices) -> Iterator[tuple[int, int, int]]:
    """Every (u, v) that passes the ball test, with v's place among the farthest from u.

    Pairs that force few points, and points early in `order`, come first.
    """
    for u in order.tolist():
        yield u, int(instance.distances[u].argmax()), 0
    ranks = order.argsort()
    by_centre = (_pairs_around(instance, ranks, u) for u in order.tolist())
    for _, _, u, v, place in heapq.merge(*by_centre):
        yield u, v, place


def _pairs_around(instance: MaxSumInstance, ranks: Indices, u: int) -> Iterator[tuple[int, ...]]:
    checkpoint(instance.budget)
    farthest = (-instance.distances[u]).argsort(kind="stable")[: instance.picks].copy()
    regret = 0
    for place in range(1, instance.picks):
        regret += 1 + int(ranks[farthest[place - 1]])
        yield regret, int(ranks[u]), u, int(farthest[place]), place


def ceiling(dks: Dks) -> float:
    """No answer that holds the points fixed by `dks` is worth more than this in the instance."""
    instance, picks = dks.instance, dks.picks
    alone = instance.linear + instance.edges_to(dks.fixed) + instance.reach[:, picks - 1] / 2
    most = alone[dks.open] + gains(instance.function, dks.fixed, dks.open)
    return instance.value(dks.fixed) + float(np.partition(most, -picks)[-picks:].sum())
