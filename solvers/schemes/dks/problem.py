"""Densest k-Subgraph with a forced set I and a submodular function h (sections 2.2 and 5.1)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.kernels.arrays import Floats, Indices
from solvers.schemes.objective.checkpoint import checkpoint
from solvers.schemes.objective.instance import MaxSumInstance


@dataclass(frozen=True)
class Dks:
    """Choose `picks` (k') of the `open` points (V'), which are best first.

    `forced` is I. The `outer` points are in every answer too, and count in h, but have no edges.
    Values stay in the instance's units, since scaling by the number of pairs changes no choice.
    """

    instance: MaxSumInstance
    open: Indices
    forced: Indices
    outer: Indices

    @cached_property
    def fixed(self) -> Indices:
        return np.concatenate((self.forced, self.outer))

    @property
    def picks(self) -> int:
        return self.instance.picks - len(self.fixed)

    @cached_property
    def vertices(self) -> Indices:
        return np.concatenate((self.open, self.forced))

    @cached_property
    def unit(self) -> float:
        """The distance that has weight 1: V's diameter, which is at most the paper's 2Δ*."""
        if not len(self.outer):
            return self.instance.diameter
        checkpoint(self.instance.budget, 4 * len(self.vertices) ** 2)
        return float(self.instance.distances[np.ix_(self.vertices, self.vertices)].max())

    @cached_property
    def linear(self) -> Floats:
        """What each point is worth whatever else is chosen: its relevance and its edges to I."""
        return self.instance.linear + self.instance.edges_to(self.forced)

    def nearest_to(self, answer: Indices) -> Indices:
        """The `picks` open points that come first, with those of `answer` before the rest."""
        return self.open[np.argsort(~np.isin(self.open, answer), kind="stable")[: self.picks]]

    def values(self, sets: Indices) -> Floats:
        """The objective of each set of open points, up to a constant."""
        instance = self.instance
        return instance.weights(sets, self.linear) + instance.function.values(self.fixed, sets)
